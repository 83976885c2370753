package expr

import (
	"math"
	"slices"
)

// Add is a + b.
func (g *Graph) Add(a, b *Node) *Node {
	switch {
	case a.Op == Const && b.Op == Const:
		return g.Const(a.Val() + b.Val())
	case a.Is(0):
		return b
	case b.Is(0):
		return a
	case a.ID > b.ID:
		a, b = b, a
	}
	return g.node(key{Op: Add, A: a, B: b})
}

// Sum adds any number of nodes.
func (g *Graph) Sum(terms ...*Node) *Node {
	sum := g.Const(0)
	for _, t := range terms {
		sum = g.Add(sum, t)
	}
	return sum
}

// Sub is a − b.
func (g *Graph) Sub(a, b *Node) *Node { return g.Add(a, g.Scale(-1, b)) }

// Scale is k·a.
func (g *Graph) Scale(k float64, a *Node) *Node { return g.Mul(g.Const(k), a) }

// Mul is a·b. Factors that do not vary are gathered, to be computed once.
func (g *Graph) Mul(a, b *Node) *Node {
	if !a.Fluid && !b.Fluid {
		return g.times(a, b)
	}
	ka, va := g.split(a)
	kb, vb := g.split(b)
	return g.times(g.coefficient(ka, kb), g.monomial(va, vb))
}

// times is a·b with no regrouping.
func (g *Graph) times(a, b *Node) *Node {
	if r, s := rank(a), rank(b); r > s || r == s && a.ID > b.ID {
		a, b = b, a
	}
	switch {
	case b.Op == Const:
		return g.Const(a.Val() * b.Val())
	case a.Is(0):
		return a
	case a.Is(1):
		return b
	}
	return g.node(key{Op: Mul, A: a, B: b})
}

func rank(n *Node) int {
	switch {
	case n.Op == Const:
		return 0
	case !n.Varying:
		return 1
	}
	return 2
}

// split writes n as a factor that does not vary times one that does.
func (g *Graph) split(n *Node) (fixed, varying *Node) {
	switch {
	case !n.Varying:
		return n, g.Const(1)
	case n.Op == Mul && !n.A.Varying:
		return n.A, n.B
	}
	return g.Const(1), n
}

// constantFactor writes n as a number times the rest.
func (g *Graph) constantFactor(n *Node) (float64, *Node) {
	switch {
	case n.Op == Const:
		return n.Val(), g.Const(1)
	case n.Op == Mul && n.A.Op == Const:
		return n.A.Val(), n.B
	}
	return 1, n
}

func (g *Graph) coefficient(a, b *Node) *Node {
	ca, ra := g.constantFactor(a)
	cb, rb := g.constantFactor(b)
	return g.times(g.Const(ca*cb), g.times(ra, rb))
}

// monomial multiplies, adding the exponents of a common base.
func (g *Graph) monomial(a, b *Node) *Node {
	baseA, ea := asPower(a)
	baseB, eb := asPower(b)
	if baseA == baseB && (baseA.nonneg || whole(ea) && whole(eb)) {
		return g.Pow(baseA, ea+eb)
	}
	return g.times(a, b)
}

func asPower(n *Node) (base *Node, exponent float64) {
	if n.Op == Pow {
		return n.A, n.Val()
	}
	return n, 1
}

func whole(v float64) bool { return v == math.Floor(v) }

// Product is a·b, kept as written, for a factor that several products share.
func (g *Graph) Product(a, b *Node) *Node {
	if a.Op == Const || b.Op == Const {
		return g.Mul(a, b)
	}
	return g.node(key{Op: Product, A: a, B: b})
}

// Div is a/b.
func (g *Graph) Div(a, b *Node) *Node {
	switch {
	case a.Op == Const && b.Op == Const:
		return g.Const(a.Val() / b.Val())
	case a.Fluid || b.Fluid:
		return g.Mul(a, g.Pow(b, -1))
	}
	return g.node(key{Op: Div, A: a, B: b})
}

const (
	// largestPow is the largest exponent that is multiplied out. Rounding grows with it, so others use exp and log.
	largestPow = 64
	// largestSplit is the largest power of a product that is taken factor by factor: apart, they could overflow.
	largestSplit = 16
)

// Pow is a^e. Even powers of a distance need no square root.
func (g *Graph) Pow(a *Node, e float64) *Node {
	switch {
	case a.Op == Const:
		return g.Const(math.Pow(a.Val(), e))
	case e == 0:
		return g.Const(1)
	case e == 1:
		return a
	case !whole(2*e) || math.Abs(e) > largestPow:
		return g.node(key{Op: Power, A: a, B: g.Const(e)})
	case a.Fluid && whole(e) && a.Op == Pow && (a.A.nonneg || whole(a.Val())):
		return g.Pow(a.A, a.Val()*e)
	case a.Fluid && whole(e) && a.Op == Mul && !a.A.Varying && math.Abs(e) <= largestSplit:
		return g.Mul(g.Pow(a.A, e), g.Pow(a.B, e))
	}
	return g.node(key{Op: Pow, A: a, bits: math.Float64bits(e)})
}

// Power is a^b.
func (g *Graph) Power(a, b *Node) *Node {
	if b.Op == Const {
		return g.Pow(a, b.Val())
	}
	return g.node(key{Op: Power, A: a, B: b})
}

// Norm2 is the squared length of a vector of one to three components.
func (g *Graph) Norm2(v ...*Node) *Node {
	parts := slices.DeleteFunc(slices.Clone(v), func(c *Node) bool { return c.Is(0) })
	if len(parts) == 0 {
		return g.Const(0)
	}
	parts = append(parts, nil, nil)
	return g.node(key{Op: Norm2, A: parts[0], B: parts[1], C: parts[2]})
}

var functions = map[Op]func(float64) float64{
	Floor: math.Floor, Abs: math.Abs, Exp: math.Exp, Log: math.Log, Sin: math.Sin, Cos: math.Cos,
	Sinh: math.Sinh, Tanh: math.Tanh, Erf: math.Erf, Erfc: math.Erfc,
}

// largestFolded is the largest argument whose exponential becomes a constant:
// its square still fits a float64. Others are left to compiled code, which has more range.
const largestFolded = 300

// Apply is a function of one argument, from Floor to Erfc.
func (g *Graph) Apply(op Op, a *Node) *Node {
	extreme := (op == Exp || op == Sinh) && math.Abs(a.Val()) > largestFolded
	if a.Op == Const && !extreme {
		return g.Const(functions[op](a.Val()))
	}
	return g.node(key{Op: op, A: a})
}

// Atan2 is the angle of the point (x, y).
func (g *Graph) Atan2(y, x *Node) *Node {
	if y.Op == Const && x.Op == Const {
		return g.Const(math.Atan2(y.Val(), x.Val()))
	}
	return g.node(key{Op: Atan2, A: y, B: x})
}
