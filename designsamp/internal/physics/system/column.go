package system

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/tabulated"
)

// column is a Column, or a property of the particles.
type column struct {
	name   string
	values []float64
	// byParticle is set if the values are those of particles, not of tuples.
	byParticle bool
	// varied holds, for each value, its index in System.variations, or NoValue. It is nil if none depends on the design.
	varied []int
	// lacking marks the particles that do not have a property.
	lacking []bool
	// uniform is set if all values are one number. harmonic is set if they may be multiples of a torsion angle.
	uniform, harmonic bool
}

// NoValue stands for the index of a computed value, or of a variation, where there is none.
const NoValue = -1

func (c *column) variation(at int) int {
	if c.varied == nil {
		return NoValue
	}
	return c.varied[at]
}

// variation is a value of a column that depends on the design: a formula of a number, or of an earlier variation.
type variation struct {
	formula *formula.Formula
	name    string
	number  float64
	earlier int
}

// gatherProperties makes a column of each name that any particle has.
func (s *System) gatherProperties() {
	names := map[string]float64{}
	for _, p := range s.Particles {
		maps.Copy(names, p.Properties)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		c := &column{name: name, byParticle: true}
		for _, p := range s.Particles {
			v, has := p.Properties[name]
			c.values, c.lacking = append(c.values, v), append(c.lacking, !has)
		}
		c.uniform = slices.Min(c.values) == slices.Max(c.values)
		s.properties = append(s.properties, c)
	}
}

// checkProperties finds a particle that lacks a property which the formula reads of it.
func (t *term) checkProperties() error {
	for _, r := range t.reads {
		if !slices.Contains(r.column.lacking, true) {
			continue
		}
		for _, tuple := range t.tuples() {
			i := tuple[r.place]
			if t.Computes != "" && t.pairs != nil && !r.column.lacking[i] && t.pairs.directed(tuple[1], tuple[0]) {
				i = tuple[1-r.place]
			}
			if r.column.lacking[i] {
				return fmt.Errorf("particle %d has no property %q; add it to its Properties", i, r.column.name)
			}
		}
	}
	return nil
}

func (s *System) checkColumns(t *term, trial Frame) error {
	byParticle, wanted, each := t.Kind == Pair || t.Kind == External, t.count, "tuples"
	if byParticle {
		wanted, each = len(s.Particles), "particles of the model"
	}
	for _, given := range t.Columns {
		bad := slices.IndexFunc(given.Values, func(v float64) bool { return !Finite(v) })
		switch {
		case !formula.IsName(given.Name):
			return fmt.Errorf("With(%q): a formula cannot refer to that name; %s", given.Name, nameRule)
		case slices.Contains(geometricNames[t.Kind], given.Name):
			return fmt.Errorf("With(%q) would hide the term's own %s; choose another name", given.Name, given.Name)
		case len(given.Values) == 0 && len(given.Changes) > 0:
			return fmt.Errorf("Vary(%q): the term has no such parameter; give its values first, by With", given.Name)
		case len(given.Values) != wanted:
			return fmt.Errorf("With(%q) has %d values; give one for each of the %d %s",
				given.Name, len(given.Values), wanted, each)
		case bad >= 0:
			return fmt.Errorf("With(%q): value %d is %g; make it finite", given.Name, bad, given.Values[bad])
		}
		c := &column{name: given.Name, values: slices.Clone(given.Values), byParticle: byParticle}
		for _, change := range given.Changes {
			if err := s.vary(c, change, trial); err != nil {
				return fmt.Errorf("Vary(%q, %q): %w", c.name, excerpt(change.Formula), err)
			}
		}
		unlike := func(v float64) bool { return v != math.Floor(v) || math.Abs(v) > expr.MostHarmonic }
		c.uniform = slices.Min(c.values) == slices.Max(c.values)
		c.harmonic = t.Kind == Dihedral && !slices.ContainsFunc(c.values, unlike)
		t.columns = append(t.columns, c)
	}
	return nil
}

// geometricNames are what each kind of term sees of the positions, and a column would be seen as too.
var geometricNames = map[Kind][]string{
	External: {"r", "x", "y", "z"}, Bond: {"r"}, Angle: {"theta"}, Dihedral: {"theta"},
}

// vary applies a change. A value that turns out not to depend on the design stays a number.
func (s *System) vary(c *column, change Change, trial Frame) error {
	parsed, err := formula.Parse(change.Formula)
	if err != nil {
		return err
	}
	if len(change.At) == 0 {
		return errors.New("no values are listed; give the index of at least one")
	}
	known := map[variation]int{}
	for k, at := range change.At {
		if at < 0 || at >= len(c.values) || slices.Index(change.At, at) < k {
			return fmt.Errorf("the index %d is out of range or listed twice; values count from 0 to %d", at, len(c.values)-1)
		}
		v := variation{parsed, c.name, c.values[at], c.variation(at)}
		n, err := trial.variation(v)
		if err != nil {
			return err
		}
		if n.Op == expr.Const && !Finite(n.Val()) {
			return fmt.Errorf("value %d comes to %g; make it finite", at, n.Val())
		}
		if n.Op == expr.Const && v.earlier == NoValue {
			c.values[at] = n.Val()
			continue
		}
		if _, ok := known[v]; !ok {
			known[v] = len(s.variations)
			s.variations = append(s.variations, v)
		}
		if c.varied == nil {
			c.varied = slices.Repeat([]int{NoValue}, len(c.values))
		}
		c.varied[at] = known[v]
	}
	return nil
}

func (f Frame) variation(v variation) (*expr.Node, error) {
	before := f.g.Const(v.number)
	if v.earlier != NoValue {
		before = must(f.variation(f.variations[v.earlier]))
	}
	scope := f.designScope()
	scope.Own = map[string]formula.Value{v.name: known(before)}
	return v.formula.Build(f.g, scope)
}

// Varied is the number of Variations.
func (s *System) Varied() int { return len(s.variations) }

// Variations are the values of columns that depend on the design. Loop.Variation gives their indices.
func (f Frame) Variations() []*expr.Node {
	nodes := make([]*expr.Node, len(f.variations))
	for i, v := range f.variations {
		nodes[i] = must(f.variation(v))
	}
	return nodes
}

// value is a column's value at an index, written out.
func (f Frame) value(c *column, at, place int) *expr.Node {
	switch v := c.variation(at); {
	case f.number != nil:
		return f.number(c, at, place)
	case v != NoValue:
		return must(f.variation(f.variations[v]))
	}
	return f.g.Const(c.values[at])
}

func (t *term) checkFunctions() (err error) {
	t.functions = map[string]*tabulated.Function{}
	for _, name := range slices.Sorted(maps.Keys(t.Tables)) {
		measures := slices.Contains([]string{"x", "y", "z", "radius", "dist", "angle", "dihedral"}, name)
		if !formula.IsName(name) || measures && (t.Kind == Global || t.Kind == Compound) {
			return fmt.Errorf("Using(%q): a formula cannot call that name; %s, and not the name of a measure", name, nameRule)
		}
		t.functions[name], err = tabulated.New(t.Tables[name])
		if err != nil {
			return fmt.Errorf("Using(%q): %w", name, err)
		}
	}
	return nil
}
