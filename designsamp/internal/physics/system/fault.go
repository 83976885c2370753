package system

import (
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

// maxTableReadings bounds the pairs of one Table that Readings looks at.
const maxTableReadings = 2000

// Readings evaluates the formulas one tuple at a time, to find the one at
// fault. It is slow. Of a Table it reads only the pairs among suspects.
func (s *System) Readings(x, p []float64, suspects []int) (readings []Reading) {
	for _, t := range s.terms {
		for _, tuple := range t.Tuples {
			readings = append(readings, s.read(t, tuple, x, p))
		}
	}
	for _, t := range s.Tables {
		among := *t
		cleared := func(i int) bool { return !slices.Contains(suspects, i) }
		among.Members = slices.DeleteFunc(slices.Clone(t.Members), cleared)
		for _, pair := range among.firstPairs(maxTableReadings) {
			readings = append(readings, s.read(t.term, pair, x, p))
		}
	}
	for i, t := range s.Terms {
		if t.Kind == Func {
			readings = append(readings, readFunc(i, t, x, p))
		}
	}
	return readings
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

func evaluate(x, p []float64, roots ...*expr.Node) values {
	nodes := expr.Reachable(roots...)
	in, out := make([]simd.Row, len(x)+len(p)), make([]simd.Row, len(nodes))
	simd.Broadcast(in, slices.Concat(x, p))
	simd.Compile(simd.Outputs(2, 0, nodes...), simd.Portable).NewRunner().Run(1, nil,
		simd.Stream{Rows: in}, simd.Stream{Rows: in, At: len(x)}, simd.Stream{Rows: out})
	v := values{}
	for i, n := range nodes {
		v[n] = out[i][0]
	}
	return v
}

func (s *System) read(t *term, tuple []int, x, p []float64) Reading {
	f := s.trial()
	u := must(f.instance(t, tuple))
	moved := slices.DeleteFunc(expr.Reachable(u), func(n *expr.Node) bool { return n.Op != expr.Load })
	gradient := f.g.Gradient(u, 1, moved)
	v := evaluate(x, p, append(gradient, u)...)
	r := Reading{Term: t.Label(t.index), Energy: v[u]}
	if len(tuple) > 0 {
		r.Term += ", on " + particleList(tuple)
	}
	bad := slices.IndexFunc(gradient, func(n *expr.Node) bool { return !Finite(v[n]) })
	if !Finite(r.Energy) {
		r.Fault = fmt.Sprintf("the energy is %g, because %s", r.Energy, s.cause(t, v, u))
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
