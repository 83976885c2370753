package expr

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomNode is a formula in the leaves, of every operation that has bounds of its own.
func randomNode(g *Graph, rng *rand.Rand, depth int, from ...*Node) *Node {
	if depth == 0 {
		return append(from, g.Const(rng.NormFloat64()))[rng.IntN(len(from)+1)]
	}
	a, b := randomNode(g, rng, depth-1, from...), randomNode(g, rng, rng.IntN(depth), from...)
	functions := []Op{Abs, Floor, Exp, Log, Sinh, Tanh, Erf, Erfc, Sin, Cos}
	powers := []float64{-2, -1, -0.5, 0.5, 2, 3}
	choices := []*Node{
		g.Add(a, b), g.Sub(a, b), g.Mul(a, b), g.Div(a, b), g.Atan2(a, b), g.Norm2(a, b), g.Min(a, b),
		g.Pow(a, powers[rng.IntN(len(powers))]), g.Apply(functions[rng.IntN(len(functions))], a),
	}
	return choices[rng.IntN(len(choices))]
}

func TestNoConditionThatHoldsIsRuledOut(t *testing.T) {
	const trials = 3000
	rng := rand.New(rand.NewPCG(1, 2))
	ruledOut := 0
	for range trials {
		g, x, y, _ := leaves()
		known := Ranges{x: {-2, 3}, y: {0.5, 1}}
		a, b := randomNode(g, rng, 2, x, y), randomNode(g, rng, 3, x, y)
		mask := g.And(g.Compare(Less, a, b), g.Not(g.Compare(Less, a, g.Const(rng.NormFloat64()))))
		if known.MayHold(mask) {
			continue
		}
		ruledOut++
		for range 100 {
			at := []float64{5*rng.Float64() - 2, 0.5 + rng.Float64()/2}
			defined := true
			for _, n := range Reachable(mask) {
				defined = defined && math.Abs(eval(n, at)) < math.Inf(1)
			}
			if defined && eval(mask, at) != 0 {
				t.Fatalf("%g < %g at %v, in a condition that was ruled out", eval(a, at), eval(b, at), at)
			}
		}
	}
	if ruledOut < trials/10 {
		t.Errorf("only %d conditions were ruled out, which tests little", ruledOut)
	}
}
