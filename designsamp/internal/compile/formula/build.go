package formula

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Scope is what a formula may refer to.
type Scope struct {
	// Names holds tables of values. A name in two tables is ambiguous.
	Names []map[string]Value
	// Own holds values that hide those of Names.
	Own map[string]Value
	// Functions holds the functions of numbers that depend on the model, such as periodicdistance.
	Functions map[string]Function
	// Geometry holds the functions of particles, such as dist.
	Geometry map[string]Geometry
	// Particles is the number of particles, and Groups names sets of them.
	Particles int
	Groups    map[string][]int
}

// Value builds a name's node when a formula uses it.
type Value func() (*expr.Node, error)

// Function is a function of Arity numbers.
type Function struct {
	Arity int
	Build func(args []*expr.Node) *expr.Node
}

// Geometry is a function of Arity sites, each a particle or a group.
type Geometry struct {
	Arity int
	Build func(sites []Site) (*expr.Node, error)
}

// Site is a particle or, if it has a name, a group.
type Site struct {
	Name     string
	Particle int
}

type builder struct {
	g     *expr.Graph
	scope Scope
	*Formula
	built []*expr.Node
	open  []bool
}

// Build adds the formula to g. Its error is an *Error.
func (f *Formula) Build(g *expr.Graph, scope Scope) (*expr.Node, error) {
	b := builder{g, scope, f, make([]*expr.Node, len(f.parts)), make([]bool, len(f.parts))}
	for i := range f.parts { // unused definitions are checked too
		if _, err := b.part(i); err != nil {
			return nil, err
		}
	}
	return b.built[0], nil
}

func (b *builder) part(i int) (n *expr.Node, err error) {
	if b.built[i] == nil {
		b.open[i] = true
		b.built[i], err = b.build(b.parts[i].body, i)
		b.open[i] = false
	}
	return b.built[i], err
}

func (b *builder) build(s *syntax, part int) (*expr.Node, error) {
	var f function
	switch {
	case s.kind == numberToken:
		return b.g.Const(s.value), nil
	case s.kind == nameToken && !s.call:
		return b.name(s.token, part)
	case s.kind == symbolToken && len(s.args) == 1:
		f = prefixes[s.text]
	case s.kind == symbolToken:
		f = operators[s.text]
	default:
		f = b.function(s.text)
	}
	geometry, spatial := b.scope.Geometry[s.text]
	switch arity := f.arity + geometry.Arity; {
	case arity == 0:
		return nil, b.unknownFunction(s.token)
	case arity != len(s.args):
		return nil, errorAt(s.column, "%s takes %d argument(s), not %d", s.text, arity, len(s.args))
	case spatial:
		return b.measure(s, geometry, part)
	}
	args := make([]*expr.Node, len(s.args))
	for i, a := range s.args {
		var err error
		args[i], err = b.build(a, part)
		if err != nil {
			return nil, err
		}
	}
	return f.build(b.g, args), nil
}

// function finds a function of numbers. Its arity is zero if there is none.
func (b *builder) function(name string) function {
	if f, ok := b.scope.Functions[name]; ok {
		return function{f.Arity, func(_ *expr.Graph, args []*expr.Node) *expr.Node { return f.Build(args) }}
	}
	return functions[name]
}

func (b *builder) unknownFunction(t token) error {
	if len(b.lookup(t.text)) > 0 {
		return errorAt(t.column, `%s is a value here, not a function: write it alone, or "%s*(...)" for a product`,
			t, t.text)
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(functions)), maps.Keys(b.scope.Functions))
	hint := Suggest(t.text, slices.AppendSeq(known, maps.Keys(b.scope.Geometry)))
	if ours := synonyms[t.text]; ours != "" {
		hint = fmt.Sprintf("; did you mean %q?", ours)
	}
	return errorAt(t.column, "unknown function %s%s", t, cmp.Or(wordHint(t.text), hint))
}

func (b *builder) lookup(name string) (found []Value) {
	if v, ok := b.scope.Own[name]; ok {
		return []Value{v}
	}
	for _, table := range b.scope.Names {
		if v, ok := table[name]; ok {
			found = append(found, v)
		}
	}
	return found
}

// name resolves as OpenMM does, to the next later definition or else to the
// scope, and only then to an earlier definition.
func (b *builder) name(t token, part int) (*expr.Node, error) {
	places := b.places[t.text]
	later, _ := slices.BinarySearch(places, part+1)
	i := -1
	switch found := b.lookup(t.text); {
	case later < len(places):
		i = places[later]
	case len(found) > 1:
		return nil, errorAt(t.column, "%s has two meanings here; rename the parameter, constant or property", t)
	case len(found) == 1:
		n, err := found[0]()
		if err != nil {
			return nil, errorAt(t.column, "%v", err)
		}
		return n, nil
	case len(places) > 0:
		i = places[0]
	}
	switch {
	case i >= 0 && b.open[i]:
		return nil, errorAt(t.column, "%s is defined in terms of itself", t)
	case i >= 0:
		return b.part(i)
	case t.text == "pi" || t.text == "π":
		return b.g.Const(math.Pi), nil
	case b.scope.Geometry[t.text].Arity+b.function(t.text).arity > 0:
		return nil, errorAt(t.column, "%s is a function here, and needs arguments, as in %s(0)", t, t.text)
	}
	known := slices.AppendSeq([]string{"pi"}, maps.Keys(b.scope.Own))
	for _, table := range b.scope.Names {
		known = slices.AppendSeq(known, maps.Keys(table))
	}
	for _, d := range b.parts[1:] {
		known = append(known, d.name)
	}
	return nil, errorAt(t.column, "unknown name %s%s", t, cmp.Or(wordHint(t.text), Suggest(t.text, known)))
}

func (b *builder) measure(s *syntax, geometry Geometry, part int) (*expr.Node, error) {
	sites := make([]Site, len(s.args))
	for i, a := range s.args {
		bare := a.kind == nameToken && !a.call
		if bare && b.scope.Groups[a.text] != nil {
			sites[i].Name = a.text
			continue
		}
		n, err := b.build(a, part)
		switch {
		case err != nil && bare && len(b.scope.Groups) > 0:
			hint := Suggest(a.text, slices.Collect(maps.Keys(b.scope.Groups)))
			return nil, errorAt(a.column, "unknown group %s%s", a.token, hint)
		case err != nil:
			return nil, err
		case !n.Is(math.Floor(n.Val())) || n.Val() < 0 || n.Val() >= float64(b.scope.Particles):
			return nil, errorAt(a.column, "%s needs a group or a particle, and particles count from 0 to %d",
				s.text, b.scope.Particles-1)
		}
		sites[i].Particle = int(n.Val())
	}
	n, err := geometry.Build(sites)
	if err != nil {
		return nil, errorAt(s.column, "%v", err)
	}
	return n, nil
}
