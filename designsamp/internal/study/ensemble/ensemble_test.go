package ensemble

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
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
		Space: design.Space{{Name: "k", Min: 0, Max: 4}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2/2"}},
		A:     "x(0) < 0", B: "x(0) > 0", KT: 1, Friction: 1, Dt: dt, TObs: steps * dt,
	})
	if err != nil {
		t.Fatal(err)
	}
	return dynamics.New(s, simd.Available()[0])
}

// The ends of a natural path are jointly Gaussian, and the reactive paths fill one quadrant of that distribution.
func TestPathsEndWhereReactiveOnesDo(t *testing.T) {
	const chains, looks, every = 64, 200, 4
	c := sampler.Config{Engine: spring(t), Key: random.Root(1, 0), Team: mcmc.Team{Chains: chains, Threads: 1}}
	e, err := New(t.Context(), c, []float64{1})
	if err != nil {
		t.Fatal(err)
	}
	if err := e.WarmUp(mcmc.Budget{Report: func(float64) {}}, mcmc.LongestStage); err != nil || !e.Mixed {
		t.Fatalf("the warm-up did not settle: %v", err)
	}
	var sums [chains]float64
	err = e.Play(looks*every, every, func(i int, b paths.Block) {
		for lane, x := range b.View(0).Path.X(steps)[0] {
			sums[i*simd.Lanes+lane] += x
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	decay := math.Pow(1-dt, steps)
	sd := math.Sqrt(decay*decay + (1-decay*decay)/(1-dt/2))
	correlation := decay / sd
	want := sd * math.Sqrt(math.Pi/2) * (1 - correlation) / math.Acos(correlation)
	got := estimate.Ratio(chains, func(i int) (sum, count float64) { return sums[i], looks })
	if !(math.Abs(got.Value-want) < 4*got.Error) || got.Error > want/20 {
		t.Errorf("paths end at %v, want %g", got, want)
	}
}

func TestPlateauIsJudgedByItsDrift(t *testing.T) {
	for _, c := range []struct {
		drift, err   float64
		flat, rising bool
	}{
		{0.04, 0.01, true, false},
		{0.06, 0.01, false, true},
		{-0.06, 0.01, false, false},
		{0, 0.2, false, false}, // too noisy to tell
	} {
		p := Plateau{Slope: estimate.Number{Value: 1}, Drift: estimate.Number{Value: c.drift, Error: c.err}}
		if p.Flat() != c.flat || p.Rising() != c.rising {
			t.Errorf("%+v: flat is %v, and rising %v", c, p.Flat(), p.Rising())
		}
	}
}
