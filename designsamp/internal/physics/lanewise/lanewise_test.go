package lanewise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const edge, cutoff = 6, 1

// gas has too many pairs to write out, and a term in Go with the given gradient.
func gas(t *testing.T, gradient func(x, p, grad []float64)) *Evaluator {
	spec := system.Spec{
		Dim: 2, Box: []float64{edge, edge}, A: "x(0) < 9", B: "x(0) > 10", KT: 1, Friction: 1, Dt: 0.1, TObs: 1,
		Terms: []system.Term{
			{Kind: system.Pair, Formula: "exp(-r^2)", Cutoff: cutoff, HasCutoff: true},
			{Kind: system.Func, Energy: func(x, _ []float64) float64 { return math.Sin(x[1]) }, Gradient: gradient},
		},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		position := []float64{edge * rng.Float64(), edge * rng.Float64()}
		spec.Particles = append(spec.Particles, system.Particle{Position: position})
	}
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Compile(s, 0.1, simd.Available()[0]).NewEvaluator()
}

// allPairs is the energy of the gas, and then its gradient.
func allPairs(x []float64) []float64 {
	out := make([]float64, 1+len(x))
	grad := out[1:]
	out[0], grad[1] = math.Sincos(x[1])
	for i := 0; i < len(x); i += 2 {
		for j := 0; j < i; j += 2 {
			gap := []float64{math.Remainder(x[i]-x[j], edge), math.Remainder(x[i+1]-x[j+1], edge)}
			if r2 := floats.Dot(gap, gap); r2 < cutoff*cutoff {
				out[0] += math.Exp(-r2) - math.Exp(-cutoff*cutoff)
				floats.AddScaled(grad[i:i+2], -2*math.Exp(-r2), gap)
				floats.AddScaled(grad[j:j+2], 2*math.Exp(-r2), gap)
			}
		}
	}
	return out
}

// The steps are short enough for lists to be reused, and add up to enough for them to go stale.
func TestListsMissNoPairAsParticlesMove(t *testing.T) {
	e, rng := gas(t, nil), rand.New(rand.NewPCG(2, 2))
	n := e.system.Coordinates
	x, out := make([]simd.Row, n), make([]simd.Row, 1+n)
	simd.Broadcast(x, e.system.Start)
	for step := range 30 {
		for i := range x {
			for lane := range simd.Lanes {
				x[i][lane] += 0.03 * rng.NormFloat64()
			}
		}
		e.Evaluate(Energy|Gradient, x, nil, out)
		for lane := range simd.Lanes {
			got := simd.Gather(make([]float64, 1+n), out, lane)
			want := allPairs(simd.Gather(make([]float64, n), x, lane))
			if !floats.EqualApprox(got, want, 1e-7) {
				t.Fatalf("step %d, lane %d: off by %g", step, lane, floats.Distance(got, want, math.Inf(1)))
			}
		}
	}
}

func TestOnlyAWrongGradientIsRefused(t *testing.T) {
	for _, factor := range []float64{1, 1.01, -1} {
		e := gas(t, func(x, _, grad []float64) { grad[1] = factor * math.Cos(x[1]) })
		if err := e.CheckGradients(e.system.Start, nil); (err == nil) != (factor == 1) {
			t.Errorf("%g times the gradient: %v", factor, err)
		}
	}
}
