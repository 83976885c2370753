package split

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/internal/tier"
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
			splitter, b := splitterOf(t, system.Spec{
				Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}}, A: "x(0) < -0.4", B: "x(0) > 0.4",
				Terms: []system.Term{{Kind: system.External, Formula: "7*(x^2 - 1)^2"}}, KT: 1, Friction: 1, Dt: dt, TObs: tObs,
			}, 1, precision)
			change(splitter.levels)
			got, err := splitter.Measure(b)
			if err != nil || got.Relative() > precision || math.Abs(got.Value-want) > 3.5*got.Error {
				t.Errorf("%s, TObs %g: got %v and %v, want %g", name, tObs, got, err, want)
			}
		}
	}
}

// The detour's rate rests on a few long excursions, whose weights are the most uneven of the models here.
func TestErrorsMatchTheScatterOverSeeds(t *testing.T) {
	tier.Slow(t)
	const seeds = 40
	const energy = "30*(x^2+y^2-1)^2 - 12*exp(-4*((x-1)^2+y^2)) - 12*exp(-4*(x^2+(y-1)^2)) + " +
		"8.5*exp(-10*((x-0.7071)^2+(y-0.7071)^2)) - 1.5*exp(-((x+0.7071)^2+(y+0.7071)^2)/2)"
	for _, tObs := range []float64{0, 3} {
		var values, errs []float64
		for seed := range uint64(seeds) {
			splitter, b := splitterOf(t, system.Spec{
				Dim: 2, Particles: []system.Particle{{Position: []float64{1, 0}}},
				A: "(x(0)-1)^2+y(0)^2 < 0.16", B: "x(0)^2+(y(0)-1)^2 < 0.16",
				Terms: []system.Term{{Kind: system.External, Formula: energy}}, KT: 1, Friction: 1, Dt: 0.00025, TObs: tObs,
			}, seed, 0.1)
			got, err := splitter.Measure(b)
			if err != nil {
				t.Fatal(err)
			}
			values, errs = append(values, got.Value), append(errs, got.Error)
		}
		mean, scatter := stat.MeanStdDev(values, nil)
		ratio := scatter / (floats.Norm(errs, 2) / math.Sqrt(seeds))
		t.Logf("TObs %g: %.4g ± %.2g; the scatter is %.2f times the errors", tObs, mean, stat.StdErr(scatter, seeds), ratio)
		if math.Abs(ratio-1) > 3.5/math.Sqrt(2*(seeds-1)) {
			t.Errorf("TObs %g: the errors do not match the scatter", tObs)
		}
	}
}

func splitterOf(t *testing.T, spec system.Spec, seed uint64, precision float64) (*Splitter, mcmc.Budget) {
	t.Helper()
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	backend, err := simd.Choose("")
	if err != nil {
		t.Fatal(err)
	}
	c := sampler.Config{Engine: dynamics.New(s, backend), Key: random.Root(seed, 0), Team: mcmc.Team{Chains: 32, Threads: 2}}
	b := mcmc.Budget{Precision: precision, Report: func(float64) {}}
	splitter, err := New(t.Context(), c, nil, math.Inf(1), b)
	if err != nil {
		t.Fatal(err)
	}
	return splitter, b
}
