package lanewise

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// wave has a term in Go with the given gradient.
func wave(t *testing.T, gradient func(x, p, grad []float64)) *Evaluator {
	s, err := system.New(system.Spec{
		Dim: 2, A: "x(0) < 9", B: "x(0) > 10", KT: 1, Friction: 1, Dt: 0.1, TObs: 1,
		Particles: []system.Particle{{Position: []float64{0.3, 0.4}}},
		Terms: []system.Term{
			{Kind: system.Func, Energy: func(x, _ []float64) float64 { return math.Sin(x[1]) }, Gradient: gradient},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return New(s, 0.1, func() bool { return false })
}

func TestEachLaneGetsItsOwnEnergyAndGradient(t *testing.T) {
	x, out := make([]simd.Row, 2), make([]simd.Row, 3)
	for lane := range simd.Lanes {
		x[1][lane] = float64(lane)
	}
	wave(t, nil).Evaluate(field.Energy|field.Gradient, x, nil, out)
	for lane := range simd.Lanes {
		sin, cos := math.Sincos(float64(lane))
		if got := simd.Gather(make([]float64, 3), out, lane); !floats.EqualApprox(got, []float64{sin, 0, cos}, 1e-7) {
			t.Errorf("lane %d has %v", lane, got)
		}
	}
}

func TestOnlyAWrongGradientIsRefused(t *testing.T) {
	for _, factor := range []float64{1, 1.01, -1} {
		e := wave(t, func(x, _, grad []float64) { grad[1] = factor * math.Cos(x[1]) })
		if err := e.CheckGradients(e.system.Start, nil); (err == nil) != (factor == 1) {
			t.Errorf("%g times the gradient: %v", factor, err)
		}
	}
}
