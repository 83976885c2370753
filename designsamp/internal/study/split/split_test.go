package split

import (
	"math"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

func TestLevelsOnlyRise(t *testing.T) {
	l := levels{thresholds: [quantities][]float64{byEnergy: {1, 2, 2, 4}, byScore: {10, 20}}}
	for _, c := range []struct {
		h             heights
		earlier, want int
	}{{heights{0, 0}, 0, 0}, {heights{1, 10}, 0, 0}, {heights{3, 0}, 0, 3}, {heights{1.5, 25}, 0, 2}, {heights{0, 0}, 3, 3}, {heights{9, 99}, 1, 4}} {
		if got := l.of(c.h, c.earlier); got != c.want {
			t.Errorf("%v after level %d is at %d, want %d", c.h, c.earlier, got, c.want)
		}
	}
}

// Trees must be unbiased wherever the thresholds lie, and wherever splitting ends.
func TestAnyThresholdsGiveTheExactAnswer(t *testing.T) {
	const height, dt, precision = 7, 0.002, 0.04
	solver := exact.Brownian{
		U:     func(x float64) float64 { return height * (x*x - 1) * (x*x - 1) },
		Force: func(x float64) float64 { return -4 * height * x * (x*x - 1) },
		KT:    1, Friction: 1, Dt: dt, Steps: 150, AMin: math.Inf(-1), AMax: -0.4, BMin: 0.4, BMax: math.Inf(1), Lo: -2.5, Hi: 2.5,
	}
	for tObs, want := range map[float64]float64{0: solver.Rate(), 150 * dt: solver.Probability()} {
		for name, change := range map[string]func(*levels){
			"as placed":    func(*levels) {},
			"energy alone": func(l *levels) { l.thresholds[byScore] = nil },
			"all at once": func(l *levels) {
				l.thresholds = [quantities][]float64{byScore: slices.Repeat([]float64{-0.9}, min(l.top, 4))}
			},
			"a low top": func(l *levels) { l.top = 2 },
		} {
			s, err := system.New(system.Spec{
				Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}}, A: "x(0) < -0.4", B: "x(0) > 0.4",
				Terms: []system.Term{{Kind: system.External, Formula: "7*(x^2 - 1)^2"}}, KT: 1, Friction: 1, Dt: dt, TObs: tObs,
			})
			if err != nil {
				t.Fatal(err)
			}
			backend, err := simd.Choose("")
			if err != nil {
				t.Fatal(err)
			}
			c := sampler.Config{Engine: dynamics.New(s, backend), Key: random.Root(1, 0), Team: mcmc.Team{Chains: 32, Threads: 2}}
			b := mcmc.Budget{Precision: precision, Report: func(float64) {}}
			splitter, err := New(t.Context(), c, nil, math.Inf(1), b)
			if err != nil {
				t.Fatal(err)
			}
			change(splitter.levels)
			got, err := splitter.Measure(b)
			if err != nil || got.Relative() > precision || math.Abs(got.Value-want) > 3.5*got.Error {
				t.Errorf("%s, TObs %g: got %v and %v, want %g", name, tObs, got, err, want)
			}
		}
	}
}
