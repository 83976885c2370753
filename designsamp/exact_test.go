package designsamp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/internal/tier"
)

var (
	// bump has a parameter that enters non-linearly.
	bump = line{"4*(x^2 - 1)^2 + 2*exp(-(x/p)^2) - sin(3*p*x)", func(x, p float64) float64 {
		return 4*(x*x-1)*(x*x-1) + 2*math.Exp(-x*x/(p*p)) - math.Sin(3*p*x)
	}, 0.3, 1.2}
	// moving has a parameter that moves the reactant well by several widths.
	moving = line{"3*(x^2 - 1)^2 + 30*min(x + 0.3, 0)^2*(x + p)^2", func(x, p float64) float64 {
		return 3*(x*x-1)*(x*x-1) + 30*math.Pow(min(x+0.3, 0)*(x+p), 2)
	}, 0.6, 1.5}
)

func TestDrawsMatchTheTransferMatrix(t *testing.T) {
	upward := func(rng *rand.Rand, from, to []float64) float64 {
		to[0] = from[0] + 0.4 + rng.NormFloat64()
		return -2 * 0.4 * (to[0] - from[0])
	}
	for name, c := range map[string]struct {
		line
		o          ds.Options
		references int
	}{
		"non-linear":              {bump, ds.Options{}, 1},
		"non-linear, Booth":       {bump, ds.Options{Reciprocal: ds.BoothZ, L: 2}, 1},
		"moving well":             {moving, ds.Options{}, 2},
		"moving well, Booth":      {moving, ds.Options{Reciprocal: ds.BoothZ}, 2},
		"one far reference":       {moving, ds.Options{Library: ds.LibraryOptions{References: []ds.Design{{"p": 1.5}}, Size: 1000}}, 1},
		"asymmetric proposal":     {barrier, ds.Options{Proposal: upward}, 1},
		"L=8":                     {barrier, ds.Options{L: 8}, 1},
		"paper's move":            {barrier, ds.Options{Paper: true, ESS: 400, Proposal: upward, Thin: 5}, 1},
		"given first path":        {barrier, ds.Options{FirstPath: ds.Path{Frames: [][]float64{{-1}, {1}}}}, 1},
		"probability below 1e-12": {line{barrier.formula, barrier.u, 30, 33}, ds.Options{}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			c.o.Seed = 1
			run := mustSample(t, c.model(), c.o)
			checkExact(t, run, c.lo, c.hi, func(p float64) float64 { return float64(run.Options.L) * c.logP(p) })
			if n := len(run.Library.References); n < c.references {
				t.Errorf("%d references, want at least %d", n, c.references)
			}
			if s := run.Params[0]; c.o.Library.Size == 0 && s.LibraryError > s.Error/math.Sqrt2 {
				t.Errorf("the library's error %g is above the run's; the total is %g", s.LibraryError, s.Error)
			}
		})
	}
}

func TestPriorAndConstraint(t *testing.T) {
	m := barrier.model()
	m.Constraint, m.LogPrior = "p > 4.6", func(p []float64) float64 { return 1.5 * p[0] }
	checkExact(t, mustSample(t, m, ds.Options{Seed: 1}), 4.6, 6, func(p float64) float64 { return 1.5*p + barrier.logP(p) })
}

func TestDiscreteParameter(t *testing.T) {
	m, values := barrier.model(), []float64{5, 3, 3.2, 6}
	m.Design = []ds.Param{{Name: "p", Values: values}}
	var sum, squares, total float64
	for _, p := range values {
		w := math.Exp(barrier.logP(p))
		sum, squares, total = sum+w*p, squares+w*p*p, total+w
	}
	run, mean := mustSample(t, m, ds.Options{Seed: 1}), sum/total
	checkMean(t, run.Params[0], mean, 0)
	checkSpread(t, run, "p", mean, math.Sqrt(squares/total-mean*mean))
}

// The parameter moves only the edge of A, so the references must cover the widest A.
func TestReactantStateThatDependsOnTheDesign(t *testing.T) {
	fixed := line{"4*(x^2 - 1)^2", func(x, _ float64) float64 { return barrier.u(x, 4) }, -0.95, -0.2}
	m := fixed.model()
	m.A = "x(0) < p"
	checkExact(t, mustSample(t, m, ds.Options{Seed: 1}), fixed.lo, fixed.hi, func(p float64) float64 {
		s := fixed.solver(p)
		s.AMax = p
		return math.Log(s.Probability())
	})
}

// The parameter opens a second basin in A, which the central design never visits.
func TestLibraryFindsABasinThatOnlySomeDesignsHave(t *testing.T) {
	l := line{"2*x^2 - p*exp(-(x + 2.5)^2/0.5)", func(x, p float64) float64 { return 2*x*x - p*math.Exp(-(x+2.5)*(x+2.5)/0.5) }, -4, 13}
	lib, err := ds.NewLibrary(t.Context(), l.model(), ds.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	logZ := func(p float64) float64 {
		s := l.solver(p)
		s.Lo = -5
		return s.LogZ()
	}
	got, e, err := lib.LogZ(ds.Design{"p": 13})
	if want := logZ(13) - logZ(lib.References[0]["p"]); err != nil || math.Abs(got-want) > sigmas*e {
		t.Errorf("ln Z = %.3f ± %.3f, want %.3f (%v)", got, e, want, err)
	}
}

func TestGoFunctions(t *testing.T) {
	energy := ds.Func(func(x, p []float64) float64 { return barrier.u(x[0], p[0]) })
	for _, term := range []ds.Term{energy, energy.WithGradient(func(x, p, grad []float64) { grad[0] = 4 * p[0] * x[0] * (x[0]*x[0] - 1) })} {
		m := barrier.model()
		m.Energy, m.A, m.B = []ds.Term{term}, "", ""
		m.InA, m.InB = func(x, _ []float64) bool { return x[0] < -0.4 }, func(x, _ []float64) bool { return x[0] > 0.4 }
		checkExact(t, mustSample(t, m, ds.Options{Seed: 1, ESS: 3000}), barrier.lo, barrier.hi, barrier.logP)
	}
}

// With a small fixed library, most of the error is the library's, so the second case tests that part.
func TestIntervalsCoverTheExactMean(t *testing.T) {
	tier.Slow(t)
	for name, c := range map[string]struct {
		line
		library ds.LibraryOptions
	}{
		"default":       {bump, ds.LibraryOptions{}},
		"small library": {moving, ds.LibraryOptions{Size: 128, References: []ds.Design{{"p": 0.7}, {"p": 1}, {"p": 1.3}}}},
	} {
		mean, _ := exact.Moments(c.lo, c.hi, c.logP)
		covered, squares := 0, 0.0
		for seed := range uint64(100) {
			s := mustSample(t, c.model(), ds.Options{Seed: seed, Library: c.library}).Params[0]
			z := (s.Mean - mean) / s.Error
			if squares += z * z; math.Abs(z) < 1.96 {
				covered++
			}
		}
		t.Logf("%s: %d of 100 intervals cover the mean; the mean of z² is %.2f", name, covered, squares/100)
		// χ² with 100 degrees of freedom is below 55 once in 10,000 times.
		if covered < 88 || squares < 55 {
			t.Errorf("%s: the error bars are too narrow or too wide", name)
		}
	}
}
