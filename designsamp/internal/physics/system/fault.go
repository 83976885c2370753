package system

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// Reading is one term on one tuple of particles, at one configuration.
type Reading struct {
	// Term names the term and the particles.
	Term   string
	Energy float64
	// Fault says what is not finite and why. It is empty if the energy and forces are finite.
	Fault string
}

// mostReadings bounds the tuples of one term that Readings looks at, unless it is written out.
const mostReadings = 500

// Readings evaluates the formulas one tuple at a time, to find the one at fault. It is slow. Of a term that is not
// written out, it reads only some tuples that hold suspects. computed gives the computed values at x.
func (s *System) Readings(x, p []float64, computed func(value, particle int) float64, suspects []int) []Reading {
	var readings []Reading
	f := s.trial()
	f.computed = func(value, particle int) *expr.Node { return f.g.Const(computed(value, particle)) }
	in := make([]simd.Row, len(x)+len(p))
	simd.Broadcast(in, slices.Concat(x, p))
	suspect := make([]bool, len(s.Particles))
	for _, i := range suspects {
		suspect[i] = true
	}
	for _, t := range s.terms {
		for _, c := range t.suspicious(x, suspect) {
			readings = append(readings, f.read(t, c.index, c.tuple, in))
		}
	}
	for i, t := range s.Terms {
		if t.Kind == Func {
			readings = append(readings, readFunc(i, t, x, p))
		}
	}
	return readings
}

// candidate is a tuple to read, with its index in the term.
type candidate struct {
	index int
	tuple []int
}

// suspicious lists the tuples to read. Of many pairs it takes the closest: a computed value spreads one's fault to all.
func (t *term) suspicious(x []float64, suspect []bool) (found []candidate) {
	for index, tuple := range t.tuples() {
		if t.layout == written || slices.ContainsFunc(tuple, func(i int) bool { return suspect[i] }) {
			found = append(found, candidate{index, tuple})
		}
	}
	if t.layout == written {
		return found
	}
	if t.pairs != nil {
		square := func(c candidate) float64 { return t.pairs.square(x, c.tuple[0], c.tuple[1]) }
		slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(square(a), square(b)) })
	}
	return found[:min(len(found), mostReadings)]
}

func readFunc(index int, t Term, x, p []float64) Reading {
	r := Reading{Term: t.Label(index), Energy: t.Energy(x, p)}
	gradient := make([]float64, len(x))
	if t.Gradient != nil {
		t.Gradient(x, p, gradient)
	}
	if !Finite(r.Energy) {
		r.Fault = fmt.Sprintf("the energy is %g, as the function returns it", r.Energy)
	} else if !Finite(gradient...) {
		r.Fault = "the force is not finite, as WithGradient's function returns it"
	}
	return r
}

// values holds the value of every node of a graph at one configuration.
type values map[*expr.Node]float64

// evaluate takes rows of the coordinates, then of the design.
func (s *System) evaluate(in []simd.Row, roots ...*expr.Node) values {
	nodes := expr.Reachable(roots...)
	out := make([]simd.Row, len(nodes))
	simd.Compile(simd.Outputs(2, 0, nodes...), simd.Portable).NewRunner().Run(1, nil,
		simd.Stream{Rows: in}, simd.Stream{Rows: in, At: s.Coordinates}, simd.Stream{Rows: out})
	v := values{}
	for i, n := range nodes {
		v[n] = out[i][0]
	}
	return v
}

func (f Frame) read(t *term, index int, tuple []int, in []simd.Row) Reading {
	s, u := f.System, must(f.instance(t, index, tuple))
	moved := slices.DeleteFunc(expr.Reachable(u), func(n *expr.Node) bool { return n.Op != expr.Load })
	gradient := f.g.Gradient(u, 1, moved)
	v := s.evaluate(in, append(gradient, u)...)
	r := Reading{Term: t.Label(t.index), Energy: v[u]}
	if len(tuple) > 0 {
		r.Term += ", on " + particleList(tuple)
	}
	bad := slices.IndexFunc(gradient, func(n *expr.Node) bool { return !Finite(v[n]) })
	what := "the energy"
	if t.Computes != "" {
		what, r.Energy = t.Computes, 0
	}
	if !Finite(v[u]) {
		r.Fault = fmt.Sprintf("%s is %g, because %s", what, v[u], s.cause(t, v, u))
	} else if bad >= 0 {
		r.Fault = "the force is not finite, because " + s.cause(t, v, gradient[bad])
	}
	return r
}

func particleList(particles []int) string {
	last := len(particles) - 1
	if last == 0 {
		return fmt.Sprint("particle ", particles[0])
	}
	list := fmt.Sprint("particles ", particles[0])
	for _, i := range particles[1:last] {
		list += fmt.Sprint(", ", i)
	}
	return fmt.Sprint(list, " and ", particles[last])
}

// origin follows a value that is not finite back to the operation that made it so.
func (v values) origin(n *expr.Node) *expr.Node {
	operands := n.Operands()
	if n.Op == expr.Select {
		operands = []*expr.Node{n.B}
		if v[n.A] == 0 {
			operands[0] = n.C
		}
	}
	for _, a := range operands {
		if !Finite(v[a]) {
			return v.origin(a)
		}
	}
	return n
}

// particlesOf lists the particles whose positions n depends on.
func (s *System) particlesOf(n *expr.Node) (particles []int) {
	for _, a := range expr.Reachable(n) {
		if a.Op == expr.Load {
			particles = append(particles, a.Row/s.Dim)
		}
	}
	slices.Sort(particles)
	return slices.Compact(particles)
}

// cause says in words why n is not finite.
func (s *System) cause(t *term, v values, n *expr.Node) string {
	n = v.origin(n)
	power := n.Op == expr.Pow || n.Op == expr.Power
	switch {
	case n.Op == expr.Const:
		return fmt.Sprintf("its constants come to %g", n.Val())
	case n.Op == expr.Log && v[n.A] <= 0:
		return fmt.Sprintf("it takes the logarithm of %.4g", v[n.A])
	case power && v[n.A] < 0 && math.IsNaN(v[n]):
		return fmt.Sprintf("it takes a root of the negative number %.4g", v[n.A])
	case power && v[n.A] == 0:
		return s.causeOfZero(t, v, n.A)
	case n.Op == expr.Div && v[n.B] == 0:
		return "of a division by zero"
	case n.Op == expr.Sin || n.Op == expr.Cos:
		return fmt.Sprintf("it takes the sine or cosine of %.4g, which is too large", v[n.A])
	case n.Op == expr.Exp || n.Op == expr.Sinh:
		return fmt.Sprintf("the exponential of %.4g overflows", v[n.A])
	}
	return "a number in it overflows"
}

// causeOfZero explains a divisor that is zero.
func (s *System) causeOfZero(t *term, v values, divisor *expr.Node) string {
	particles := s.particlesOf(divisor)
	torsion := false
	for n := range v {
		torsion = torsion || n.Op == expr.Atan2 && v[n.A] == 0 && v[n.B] == 0
	}
	switch {
	case divisor.Op == expr.Norm2 && len(particles) == 1:
		return particleList(particles) + " is at r = 0"
	case divisor.Op == expr.Norm2 && len(particles) == 2:
		return particleList(particles) + " coincide"
	case torsion && t.Kind == Angle:
		return "two of " + particleList(particles) + " coincide"
	case torsion && len(particles) >= 4:
		return "three of " + particleList(particles) + " are collinear, so they have no dihedral angle"
	}
	return "of a division by zero"
}
