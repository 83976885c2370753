package expr

import (
	"math"
	"slices"
)

// share is part of a node's adjoint. It counts only where guard holds, and may
// be NaN elsewhere, because it passed through a branch of a Select.
type share struct{ guard, value *Node }

// Gradient returns scale·∂out/∂v for each leaf v, by reverse accumulation.
func (g *Graph) Gradient(out *Node, scale float64, leaves []*Node) []*Node {
	order := Reachable(out)
	active := map[*Node]bool{}
	for _, v := range leaves {
		active[v] = true
	}
	for _, n := range order {
		active[n] = active[n] || active[n.A] || active[n.B] || active[n.C]
	}
	always := g.Bool(true)
	shares := map[*Node][]share{out: {{always, g.Const(scale)}}}
	give := func(to, guard, value *Node) {
		for i, s := range shares[to] {
			if s.guard == guard {
				shares[to][i].value = g.Add(s.value, value)
				return
			}
		}
		shares[to] = append(shares[to], share{guard, value})
	}
	for _, n := range slices.Backward(order) {
		if len(shares[n]) == 0 || n.A == nil || n.Op == Floor || n.Op == Lookup || !active[n] {
			continue
		}
		guard := g.Bool(false)
		for _, s := range shares[n] {
			guard = g.Or(guard, s.guard)
		}
		if n.Op == Norm2 { // its operands are coordinates, so finite
			guard = always
		}
		adjoint := g.collect(shares[n], guard)
		if n.Op == Select {
			give(n.B, g.And(guard, n.A), adjoint)
			give(n.C, g.And(guard, g.Not(n.A)), adjoint)
			continue
		}
		for i, a := range n.Operands() {
			if active[a] {
				give(a, guard, g.chain(n, i, adjoint))
			}
		}
	}
	grad := make([]*Node, len(leaves))
	for i, v := range leaves {
		grad[i] = g.collect(shares[v], always)
	}
	return grad
}

// collect adds shares into a value that is right wherever guard holds.
func (g *Graph) collect(shares []share, guard *Node) *Node {
	sum := g.Const(0)
	for _, s := range shares {
		if s.guard != guard {
			s.value = g.Select(s.guard, s.value, g.Const(0))
		}
		sum = g.Add(sum, s.value)
	}
	return sum
}

// chain is adjoint times the derivative of n with respect to its operand i.
func (g *Graph) chain(n *Node, i int, adjoint *Node) *Node {
	a, b, zero, one := n.A, n.B, g.Const(0), g.Const(1)
	var d *Node
	switch n.Op {
	case Add:
		return adjoint
	case Norm2:
		return g.Product(g.double(adjoint), n.Operands()[i])
	case Mul, Product:
		d = n.Operands()[1-i]
	case Div:
		d = g.Pow(b, -1)
		if i == 1 {
			d = g.Scale(-1, g.Mul(n, d))
		}
	case Pow:
		d = g.Scale(n.Val(), g.Pow(a, n.Val()-1))
	case Power:
		if i == 0 {
			d = g.Select(g.Compare(Equal, b, zero), zero, g.Mul(b, g.Power(a, g.Sub(b, one))))
		} else {
			d = g.Select(g.Compare(Equal, a, zero), zero, g.Mul(n, g.Apply(Log, a)))
		}
	case Abs:
		d = g.Select(g.Compare(Less, a, zero), g.Const(-1), one)
	case Exp:
		d = n
	case Log:
		d = g.Pow(a, -1)
	case Sin:
		d = g.Apply(Cos, a)
	case Cos:
		d = g.Scale(-1, g.Apply(Sin, a))
	case Sinh:
		d = g.Cosh(a)
	case Tanh:
		d = g.Sub(one, g.Pow(n, 2))
	case Erf, Erfc:
		d = g.Scale(2/math.SqrtPi, g.Apply(Exp, g.Scale(-1, g.Pow(a, 2))))
		if n.Op == Erfc {
			d = g.Scale(-1, d)
		}
	case Atan2:
		d = b
		if i == 1 {
			d = g.Scale(-1, a)
		}
		d = g.Div(d, g.Add(g.Pow(a, 2), g.Pow(b, 2)))
	}
	return g.Mul(adjoint, d)
}

// Cosh is the hyperbolic cosine.
func (g *Graph) Cosh(a *Node) *Node {
	e := g.Apply(Exp, a)
	return g.Scale(0.5, g.Add(e, g.Pow(e, -1)))
}

// doubleBudget bounds the nodes that double visits, since it copies a shared sum for each user.
const doubleBudget = 16

// double is 2n, with the 2 moved into the coefficients of a sum, where it is free.
func (g *Graph) double(n *Node) *Node {
	budget := doubleBudget
	var walk func(n *Node) *Node
	walk = func(n *Node) *Node {
		budget--
		switch {
		case budget > 0 && n.Op == Add && n.Varying:
			return g.Add(walk(n.A), walk(n.B))
		case budget > 0 && n.Op == Select:
			return g.Select(n.A, walk(n.B), walk(n.C))
		}
		return g.Scale(2, n)
	}
	return walk(n)
}
