package expr

import "math"

// Precomputable lists the largest parts of the roots that depend on words alone, so that a table can hold their
// values in place of the words'. It leaves out those that are marked as beyond the range of a float64.
func Precomputable(roots []*Node, beyond map[*Node]bool) (parts []*Node) {
	seen := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		if !n.Listed || seen[n] {
			return
		}
		seen[n] = true
		if !n.Varying && !n.Tunable && !beyond[n] {
			parts = append(parts, n)
			return
		}
		for _, a := range n.Operands() {
			visit(a)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return parts
}

// MostHarmonic is the largest multiple of an angle that Harmonics expands. Beyond it a cosine is cheaper.
const MostHarmonic = 12

// Harmonics returns replacements for each sin(nθ + φ) and cos(nθ + φ) in the roots, for a whole n and a φ that does
// not vary. They are polynomials in the given cosine and sine of θ.
func (g *Graph) Harmonics(roots []*Node, theta, cos, sin *Node) map[*Node]*Node {
	cosines, sines := []*Node{g.Const(1), cos}, []*Node{g.Const(0), sin}
	twice := g.Add(cos, cos)
	for n := 2; n <= MostHarmonic; n++ { // Chebyshev's recurrence
		cosines = append(cosines, g.Sub(g.Mul(twice, cosines[n-1]), cosines[n-2]))
		sines = append(sines, g.Sub(g.Mul(twice, sines[n-1]), sines[n-2]))
	}
	with := map[*Node]*Node{}
	for _, n := range Reachable(roots...) {
		if n.Op != Sin && n.Op != Cos {
			continue
		}
		multiple, phase, linear := g.linear(n.A, theta)
		if !linear || multiple == 0 || !whole(multiple) || math.Abs(multiple) > MostHarmonic {
			continue
		}
		k := int(math.Abs(multiple))
		c, s := cosines[k], g.Scale(math.Copysign(1, multiple), sines[k])
		if n.Op == Sin {
			c, s = s, g.Scale(-1, c)
		}
		with[n] = g.Sub(g.Mul(g.Apply(Cos, phase), c), g.Mul(g.Apply(Sin, phase), s))
	}
	return with
}

// linear writes n as slope·x + rest, with a rest that is free of x, if it plainly is that.
func (g *Graph) linear(n, x *Node) (slope float64, rest *Node, ok bool) {
	switch {
	case n == x:
		return 1, g.Const(0), true
	case !n.Varying:
		return 0, n, true
	case n.Op == Add:
		a, restA, okA := g.linear(n.A, x)
		b, restB, okB := g.linear(n.B, x)
		return a + b, g.Add(restA, restB), okA && okB
	case n.Op == Mul && n.A.Op == Const:
		slope, rest, ok = g.linear(n.B, x)
		return n.A.Val() * slope, g.Mul(n.A, rest), ok
	}
	return 0, n, false
}
