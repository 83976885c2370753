package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Continuous reports whether the formulas alone show that the energy has no
// finite jump in position. If they do not, it may still have none.
func (s *System) Continuous() bool {
	if len(s.Funcs) > 0 {
		return false
	}
	f := s.trial()
	return !slices.ContainsFunc(s.terms, func(t *term) bool { return !f.continuous(t) })
}

// continuous builds a term with words for its numbers, so that one tuple stands for all of its shape.
func (f Frame) continuous(t *term) bool {
	f = f.within(t)
	f.computed = func(value, particle int) *expr.Node { return f.g.Load(spareStream, 1+value*len(f.Particles)+particle) }
	f.number = func(c *column, at, place int) *expr.Node {
		if c.harmonic && c.variation(at) == NoValue {
			return f.g.Const(c.values[at])
		}
		return f.g.Word(slices.Index(t.reads, reading{c, place}))
	}
	if t.Kind == Pair || t.Kind == Bond {
		// A distance to the nearest image is continuous, and so is the shift at a
		// cutoff. That leaves the formula, as a function of r.
		r := f.x[0]
		return (!t.HasCutoff || f.shifted(t)) && unbroken(must(f.radial(t, r, f.scope(t, 0, t.first()))), r)
	}
	if f.box == nil { // where no arm takes another image, an angle is continuous, and a torsion but for its turn at π
		f.theta = f.g.Load(spareStream, 0)
	}
	seen := map[string]bool{}
	for index, tuple := range t.Tuples {
		shape := newMember(t, index).shape
		if !seen[shape] && !f.continuousOn(t, index, tuple) {
			return false
		}
		seen[shape] = true
	}
	return true
}

func (f Frame) continuousOn(t *term, index int, tuple []int) bool {
	u := must(f.instance(t, index, tuple))
	if t.Kind == Dihedral && f.theta != nil {
		u = f.g.Substitute(u, f.g.Harmonics([]*expr.Node{u}, f.theta, f.x[0], f.x[1]))
		return !slices.Contains(expr.Reachable(u), f.theta) && unbroken(u, nil)
	}
	return unbroken(u, nil)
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

// ReadsValues reports whether term i reads a computed value.
func (s *System) ReadsValues(i int) bool {
	return slices.ContainsFunc(s.terms, func(t *term) bool { return t.index == i && t.readsValues })
}

// Alone returns the system with only term i in its energy. If that computes a value, the energy is zero.
func (s *System) Alone(i int) *System {
	alone := *s
	alone.terms, alone.Funcs = nil, nil
	if s.Terms[i].Kind == Func {
		alone.Funcs = s.Terms[i : i+1]
	}
	for _, t := range s.terms {
		if t.index == i || t.Computes != "" {
			single := *t
			single.family = nil
			alone.terms = append(alone.terms, &single)
		}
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
