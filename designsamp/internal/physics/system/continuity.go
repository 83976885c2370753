package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Continuous reports whether the formulas alone show that the energy has no
// finite jump in position. If they do not, it may still have none.
func (s *System) Continuous() bool {
	if len(s.Funcs) > 0 {
		return false
	}
	terms := slices.Clone(s.terms)
	for _, table := range s.Tables {
		terms = append(terms, table.term)
	}
	f := s.trial()
	for _, t := range terms {
		if !f.continuous(t) {
			return false
		}
	}
	return true
}

func (f Frame) continuous(t *term) bool {
	if t.Kind != Pair && t.Kind != Bond {
		return unbroken(must(f.term(t)), nil)
	}
	// A distance to the nearest image is continuous, and so is the shift at a
	// cutoff. That leaves the formula, as a function of r.
	r, properties := f.x[0], map[string]formula.Value{}
	for k, name := range t.properties {
		properties[name+"1"] = known(f.g.Uniform(2, 2*k))
		properties[name+"2"] = known(f.g.Uniform(2, 2*k+1))
	}
	return unbroken(must(f.radial(t, r, properties)), r)
}

// unbroken reports whether u is made of continuous operations. It may divide
// by a length, which paths do not cross the zero of, but by nothing else that
// varies: x/abs(x) jumps.
func unbroken(u, length *expr.Node) bool {
	for _, n := range expr.Reachable(u) {
		if !n.Varying {
			continue
		}
		switch n.Op {
		case expr.Load, expr.Add, expr.Mul, expr.Product, expr.Norm2, expr.Abs, expr.Exp, expr.Log,
			expr.Sin, expr.Cos, expr.Sinh, expr.Tanh, expr.Erf, expr.Erfc:
		case expr.Pow:
			isLength := n.A == length || n.A.Op == expr.Norm2 && n.A.B != nil
			if n.Val() < 0 && !isLength {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// Alone returns the system with only term i in its energy.
func (s *System) Alone(i int) *System {
	alone := *s
	alone.terms, alone.Tables, alone.Funcs = nil, nil, nil
	if err := alone.addTerm(&term{Term: s.Terms[i], properties: s.propertyNames()}); err != nil {
		panic(err) // New has added it once already
	}
	return &alone
}

// Arms lists the arms of the angles and torsions in the states, as counts of the box edges that separate their
// ends. When a count changes the angle jumps. The list is empty if there are none, or no box.
func (f Frame) Arms() (counts []*expr.Node) {
	energy := f.g.Uniform(2, 0)
	inA, inB := f.States(energy)
	for _, n := range expr.Reachable(inA, inB, f.CountRivals(energy)) {
		if n.Op != expr.Atan2 || f.Box == nil {
			continue
		}
		for _, part := range expr.Reachable(n) {
			if part.Op == expr.Floor && part.Varying && !slices.Contains(counts, part) {
				counts = append(counts, part)
			}
		}
	}
	return counts
}
