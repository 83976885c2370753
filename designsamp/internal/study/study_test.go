package study

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const dt, steps = 0.02, 20

// spring is a Brownian particle in a harmonic well, whose left half is A and whose right half is B.
func spring(t *testing.T) *dynamics.Engine {
	t.Helper()
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}},
		Space: design.Space{{Name: "k", Min: 0.5, Max: 3}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2/2"}},
		A:     "x(0) < 0", B: "x(0) > 0", KT: 1, Friction: 1, Dt: dt, TObs: steps * dt,
	})
	if err != nil {
		t.Fatal(err)
	}
	return dynamics.New(s, simd.Available()[0])
}

// The ends of a path are jointly Gaussian, so by Sheppard's formula P is the arc cosine of their correlation over π.
func TestEveryMethodFindsTheProbability(t *testing.T) {
	const k, precision = 1, 0.02
	decay := math.Pow(1-k*dt, steps)
	want := math.Acos(decay/math.Sqrt(decay*decay+(1-decay*decay)/(1-k*dt/2))) / math.Pi
	for _, method := range []string{BruteForce, Ladder, Softened} {
		s := &Study{
			Context: t.Context(), Method: method, Report: func(string, float64) {}, Warnings: &judge.Warnings{},
			Config: sampler.Config{Engine: spring(t), Key: random.Root(1, 0), Team: mcmc.Team{Chains: 32, Threads: 1}, L: 1},
		}
		a, err := s.probability([]float64{k}, precision)
		if err != nil {
			t.Fatal(method, err)
		}
		got := a.Found
		if a.Method != method || !(math.Abs(got.Value-want) < 4*got.Error) || got.Relative() > 2*precision {
			t.Errorf("%s: %s gives %v, want %g", method, a.Method, got, want)
		}
	}
}
