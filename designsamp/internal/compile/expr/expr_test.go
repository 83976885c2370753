package expr

import (
	"math"
	"testing"
)

// eval computes a node in plain Go. A mask is zero or not, and leaves holds each leaf by its row.
func eval(n *Node, leaves []float64) float64 {
	var v [3]float64
	for i, operand := range n.Operands() {
		v[i] = eval(operand, leaves)
	}
	a, b, c := v[0], v[1], v[2]
	switch n.Op {
	case Const:
		return n.Val()
	case Load, Uniform:
		return leaves[n.Row]
	case Select:
		return map[bool]float64{true: b, false: c}[a != 0]
	case Less, LessEq, Equal, And, Or, Not:
		holds := map[Op]bool{
			Less: a < b, LessEq: a <= b, Equal: a == b, And: a != 0 && b != 0, Or: a != 0 || b != 0, Not: a == 0,
		}
		return map[bool]float64{true: 1}[holds[n.Op]]
	}
	if f, ok := functions[n.Op]; ok {
		return f(a)
	}
	return map[Op]float64{
		Add: a + b, Mul: a * b, Product: a * b, Div: a / b, Pow: math.Pow(a, n.Val()), Power: math.Pow(a, b),
		Norm2: a*a + b*b + c*c, Atan2: math.Atan2(a, b),
	}[n.Op]
}

func leaves() (g *Graph, x, y, p *Node) {
	g = New()
	return g, g.Load(0, 0), g.Load(0, 1), g.Uniform(0, 2)
}

func TestSimplification(t *testing.T) {
	g, x, y, p := leaves()
	r2, less := g.Norm2(x, y), g.Compare(Less, x, y)
	for name, pair := range map[string][2]*Node{
		"constants fold":   {g.Div(g.Add(g.Const(1), g.Const(5)), g.Pow(g.Const(2), 2)), g.Const(1.5)},
		"1·x + 0·y":        {g.Add(g.Scale(1, x), g.Scale(0, y)), x},
		"sums commute":     {g.Add(x, y), g.Add(y, x)},
		"factors gather":   {g.Mul(g.Scale(2, x), g.Mul(g.Scale(3, p), y)), g.Mul(g.Scale(6, p), g.Mul(y, x))},
		"exponents add":    {g.Div(g.Pow(x, 5), g.Pow(x, 2)), g.Pow(x, 3)},
		"r⁶ needs no root": {g.Pow(g.Pow(r2, 0.5), 6), g.Pow(r2, 3)},
		"zero component":   {g.Norm2(x, g.Const(0), y), r2},
		"negated choice":   {g.Select(g.Not(less), x, y), g.Select(less, y, x)},
		"truth of a mask":  {g.Truth(g.Number(less)), less},
		"substitution":     {g.Substitute(g.Apply(Sin, x), map[*Node]*Node{x: y}), g.Apply(Sin, y)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: the two sides are different nodes", name)
		}
	}
}

func TestUnsoundRulesAreNotApplied(t *testing.T) {
	g, x, _, p := leaves()
	root, at := g.Pow(x, 0.5), []float64{-3, 0, 49}
	for _, square := range []*Node{g.Pow(root, 2), g.Mul(root, root)} {
		if got := eval(square, at); !math.IsNaN(got) {
			t.Errorf("(√−3)² = %g", got)
		}
	}
	if got := eval(g.Pow(g.Pow(x, 2), 0.5), at); got != 3 {
		t.Errorf("√((−3)²) = %g", got)
	}
	if got := eval(g.Apply(Floor, g.Div(p, g.Const(49))), at); got != 1 {
		t.Errorf("floor(49/49) = %g", got)
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	g, x, y, p := leaves()
	u := g.Add(g.Mul(x, y), p)
	cases := []*Node{
		g.Div(x, u), g.Div(g.Const(2), p), g.Pow(u, -2.5), g.Power(u, x), g.Atan2(x, u), g.Cosh(u), g.Product(u, x),
		g.Pow(g.Norm2(x, y, u), -3), g.Min(x, u), g.Max(x, u), g.Apply(Abs, y),
		g.Select(g.Compare(Less, y, x), u, g.Pow(y, 0.5)), // the branch not taken is NaN
	}
	for op := Floor; op <= Erfc; op++ {
		cases = append(cases, g.Apply(op, u))
	}
	const h, scale = 1e-5, -2 // a central difference is good to about h²
	for k, f := range cases {
		for i, d := range g.Gradient(f, scale, []*Node{x, y, p}) {
			at := []float64{0.7, -0.4, 1.1}
			got := eval(d, at)
			at[i] += h
			above := eval(f, at)
			at[i] -= 2 * h
			want := scale * (above - eval(f, at)) / (2 * h)
			if !(math.Abs(got-want) < 1e-7*(1+math.Abs(want))) {
				t.Errorf("case %d, leaf %d: got %g, want %g", k, i, got, want)
			}
		}
	}
}

func TestSeparateDropsOnlyWhatNoDesignChanges(t *testing.T) {
	g, x, y, p := leaves()
	s := g.Separate(g.Sum(g.Mul(p, g.Pow(x, 2)), g.Scale(3, g.Mul(p, y)), g.Apply(Sin, g.Mul(p, x)), g.Apply(Exp, y)))
	if len(s.Features) != 1 || s.Coefficients[0] != p || s.Mixed != g.Apply(Sin, g.Mul(p, x)) {
		t.Fatalf("got %+v", s)
	}
	if got := eval(s.Features[0], []float64{2, 5}); got != 19 {
		t.Errorf("x² + 3y = %g at (2, 5)", got)
	}
}
