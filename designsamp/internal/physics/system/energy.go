package system

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// term is a parsed Term. It acts once on each of its Tuples.
type term struct {
	Term
	parsed *formula.Formula
	// properties lists the names that any particle has.
	properties []string
	// index is the term's place in Model.Energy.
	index int
	// edge is where a term with a cutoff ends: there, or just inside.
	edge float64
}

func (s *System) checkTerms() error {
	if len(s.Terms) == 0 {
		return errors.New(`Model.Energy is empty; add a term, such as External("k*x^2")`)
	}
	properties := s.propertyNames()
	for i, t := range s.Terms {
		if t.Kind == "" {
			return fmt.Errorf("Model.Energy[%d] is an empty Term; "+
				"make one with External, Pair, Bond, Angle, Dihedral, Global or Func", i)
		}
		if err := s.addTerm(&term{Term: t, index: i, properties: properties}); err != nil {
			return fmt.Errorf("%s: %w", t.Label(i), err)
		}
	}
	return nil
}

// propertyNames lists the names that any particle has.
func (s *System) propertyNames() []string {
	names := map[string]float64{}
	for _, p := range s.Particles {
		maps.Copy(names, p.Properties)
	}
	return slices.Sorted(maps.Keys(names))
}

func (s *System) checkModifiers(t Term) error {
	switch {
	case t.Kind != Pair && (t.HasCutoff || t.Types != nil || t.Excluded != nil):
		return errors.New("only a Pair term takes Cutoff, Between and Exclude")
	case t.Kind != Pair && t.Kind != External && t.Only != nil:
		return errors.New("only External and Pair terms take On")
	case t.Kind != Func && t.Gradient != nil:
		return errors.New("only a Func term takes WithGradient; formulas are differentiated for you")
	case t.Kind == Func && t.Energy == nil:
		return errors.New("the function is nil")
	case t.HasCutoff && !positive(t.Cutoff):
		return fmt.Errorf("the cutoff is %g; make it positive and finite", t.Cutoff)
	case s.Box != nil && t.Cutoff > slices.Min(s.Box)/2:
		return fmt.Errorf("the cutoff %g is more than half the shortest edge of Box; "+
			"shorten it or enlarge the box", t.Cutoff)
	}
	lists := slices.Clone(t.Tuples)
	for _, pair := range t.Excluded {
		lists = append(lists, pair[:])
	}
	if t.Only != nil {
		lists = append(lists, t.Only)
	}
	for _, list := range lists {
		if err := s.checkIndices(list); err != nil {
			return err
		}
	}
	return nil
}

func (s *System) addTerm(t *term) (err error) {
	if err := s.checkModifiers(t.Term); err != nil {
		return err
	}
	if t.Kind == Func {
		s.Funcs = append(s.Funcs, t.Term)
		s.keepsLanewise = s.keepsLanewise || t.Kept
		return nil
	}
	t.parsed, err = formula.Parse(t.Formula)
	if err != nil {
		return err
	}
	switch t.Kind {
	case Global:
		t.Tuples = [][]int{nil}
	case External:
		for _, i := range s.members(t.Term) {
			t.Tuples = append(t.Tuples, []int{i})
		}
	case Pair:
		table := s.newTable(t)
		if t.HasCutoff {
			if err := table.findEdge(); err != nil {
				return err
			}
		}
		t.Tuples = table.firstPairs(maxWrittenPairs + 1)
		if len(t.Tuples) > maxWrittenPairs {
			s.Tables = append(s.Tables, table)
			s.keepsLanewise = s.keepsLanewise || t.Kept
			return table.check()
		}
	}
	if len(t.Tuples) == 0 {
		return errors.New("it acts on no particles; check its lists and particle types")
	}
	s.terms = append(s.terms, t)
	_, err = s.trial().term(t)
	return err
}

// members lists, in order, the particles that an External or Pair term may act on.
func (s *System) members(t Term) []int {
	var members []int
	for i, p := range s.Particles {
		if (t.Only == nil || slices.Contains(t.Only, i)) && (t.Types == nil || slices.Contains(t.Types, p.Type)) {
			members = append(members, i)
		}
	}
	return members
}

func (f Frame) sum(wanted func(*term) bool) *expr.Node {
	sum := f.g.Const(0)
	for _, t := range f.terms {
		if wanted(t) {
			sum = f.g.Add(sum, must(f.term(t)))
		}
	}
	return sum
}

func (f Frame) term(t *term) (*expr.Node, error) {
	sum := f.g.Const(0)
	for _, tuple := range t.Tuples {
		u, err := f.instance(t, tuple)
		if err != nil {
			return nil, err
		}
		sum = f.g.Add(sum, u)
	}
	return sum, nil
}

// property is a particle's number, or an error if it lacks it.
func (s *System) property(particle int, name string) (float64, error) {
	v, ok := s.Particles[particle].Properties[name]
	if !ok {
		return 0, fmt.Errorf("particle %d has no property %q; add it to its Properties", particle, name)
	}
	return v, nil
}

// properties are those of a tuple's particles, by the names that the formula sees.
func (f Frame) properties(t *term, tuple []int) map[string]formula.Value {
	properties := map[string]formula.Value{}
	for k, i := range tuple {
		for _, name := range t.properties {
			visible := name
			if t.Kind != External {
				visible += fmt.Sprint(k + 1)
			}
			properties[visible] = func() (*expr.Node, error) {
				v, err := f.property(i, name)
				return f.g.Const(v), err
			}
		}
	}
	return properties
}

func (f Frame) instance(t *term, tuple []int) (*expr.Node, error) {
	properties, local := f.properties(t, tuple), map[string]formula.Value{}
	points := make([]vector, len(tuple))
	for k, i := range tuple {
		points[k] = f.position(i)
	}
	switch t.Kind {
	case Global:
		return t.parsed.Build(f.g, f.globalScope(nil))
	case Pair, Bond:
		if tuple[0] > tuple[1] { // so that all terms on a pair share its distance
			slices.Reverse(points)
		}
		return f.pair(t, f.square(f.separation(points[0], points[1])), properties)
	case External:
		local["r"] = known(f.length(points[0]))
		for k, axis := range axes {
			local[axis] = func() (*expr.Node, error) { return f.inDimensions(k+1, points[0][k]) }
		}
	case Angle:
		local["theta"] = func() (*expr.Node, error) { return f.inDimensions(2, f.angle(points)) }
	case Dihedral:
		local["theta"] = func() (*expr.Node, error) { return f.inDimensions(3, f.dihedral(points)) }
	}
	return f.local(t, properties, local)
}

func (f Frame) local(t *term, properties, geometry map[string]formula.Value) (*expr.Node, error) {
	return t.parsed.Build(f.g, formula.Scope{
		Names: []map[string]formula.Value{f.shared, properties, geometry}, Functions: f.points,
	})
}

func (f Frame) radial(t *term, r *expr.Node, properties map[string]formula.Value) (*expr.Node, error) {
	return f.local(t, properties, map[string]formula.Value{"r": known(r)})
}

// pair is the energy at the squared distance r2, shifted to zero at any cutoff.
func (f Frame) pair(t *term, r2 *expr.Node, properties map[string]formula.Value) (*expr.Node, error) {
	g := f.g
	u, err := f.radial(t, g.Pow(r2, 0.5), properties)
	if err != nil || !t.HasCutoff {
		return u, err
	}
	shift := must(f.radial(t, g.Const(t.edge), properties))
	return g.Select(g.Compare(expr.LessEq, g.Const(t.edge*t.edge), r2), g.Const(0), g.Sub(u, shift)), nil
}
