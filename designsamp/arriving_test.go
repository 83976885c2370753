package designsamp_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/interp"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// track is a 1D Brownian model with no TObs and one parameter, and its meaning in plain Go.
type track struct {
	line
	aMin, aMax, bMin float64
	left, right, dt  float64
}

// In core, A is a sliver of the basin, and p changes only the wall beyond it.
var core = track{
	line{"5*(max(x, -1)^2 - 1)^2 + p*min(x + 1, 0)^2", func(x, p float64) float64 {
		inner, outer := max(x, -1), min(x+1, 0)
		return 5*(inner*inner-1)*(inner*inner-1) + p*outer*outer
	}, 2, 30}, -1.05, -0.9, 0.9, -4.5, 1.6, 0.002,
}

// In stopover, a well half way holds about a tenth of the weight, and p changes which way it is left.
var stopover = track{
	line{"2*(1 - cos(pi*x)) + 1.6*exp(-(x/0.6)^2) + p*exp(-((x - 1)/0.3)^2) + 10*max(abs(x) - 2, 0)^2",
		func(x, p float64) float64 {
			wall := max(math.Abs(x)-2, 0)
			return 2*(1-math.Cos(math.Pi*x)) + 1.6*math.Exp(-x*x/0.36) + p*math.Exp(-(x-1)*(x-1)/0.09) + 10*wall*wall
		}, -1, 1.5}, -4, -1.5, 1.7, -3.5, 2.4, 0.003,
}

var hurdle = track{line{barrier.formula, barrier.u, 4, 16}, -3, -0.4, 0.4, -2, 1.5, 0.0005}

func (c track) model() ds.Model {
	m := c.line.model()
	m.Particles[0].Position[0] = c.aMax - 0.1
	m.A, m.B = fmt.Sprintf("%g < x(0) && x(0) < %g", c.aMin, c.aMax), fmt.Sprintf("x(0) > %g", c.bMin)
	m.Dynamics, m.TObs = ds.Brownian{KT: 1, Friction: 1, Dt: c.dt}, 0
	return m
}

func (c track) solver(p float64) exact.Brownian {
	s := c.line.solver(p)
	s.AMin, s.AMax, s.BMin, s.Lo, s.Hi, s.Dt = max(c.aMin, c.left), c.aMax, c.bMin, c.left, c.right, c.dt
	return s
}

func (c track) logK(p float64) float64 { return math.Log(c.solver(p).Rate()) }

// moments are those of designs in proportion to k^l, from the smooth curve through a few exact rates.
func moments(lo, hi float64, l int, logK func(float64) float64) (mean, sd float64) {
	const nodes = 12
	var xs, ys []float64
	for i := range nodes + 1 {
		xs = append(xs, lo+(hi-lo)*(1-math.Cos(math.Pi*float64(i)/nodes))/2)
		ys = append(ys, float64(l)*logK(xs[i]))
	}
	var curve interp.NotAKnotCubic
	if err := curve.Fit(xs, ys); err != nil {
		panic(err)
	}
	return exact.Moments(lo, hi, curve.Predict)
}

func noWarnings(t *testing.T, warnings []ds.Warning) {
	t.Helper()
	if len(warnings) > 0 {
		t.Errorf("warnings: %v", warnings)
	}
}

func TestDrawsFollowTheRateConstant(t *testing.T) {
	tier.Long(t)
	for name, c := range map[string]track{"core": core, "stopover": stopover} {
		for _, l := range []int{1, 4} {
			t.Run(fmt.Sprintf("%s/L=%d", name, l), func(t *testing.T) {
				if name == "stopover" && l > 1 {
					tier.Slow(t)
				}
				run := mustSample(t, c.model(), ds.Options{L: l, Seed: 1})
				mean, sd := moments(c.lo, c.hi, l, c.logK)
				checkMean(t, run.Params[0], mean, 0)
				checkSpread(t, run, "p", mean, sd)
				noWarnings(t, run.Warnings)
				for _, path := range run.Paths {
					first, second, last := path.Frames[0][0], path.Frames[1][0], path.Frames[len(path.Frames)-1][0]
					if first > c.aMax || second < c.aMax && second > c.aMin || last < c.bMin {
						t.Errorf("a path goes from %g and %g to %g", first, second, last)
					}
				}
			})
		}
	}
}

// sheet has a small disc as A, and p narrows the basin around it.
func sheet() (ds.Model, func(p float64) exact.Plane) {
	m := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0}}}, Design: []ds.Param{{Name: "p", Min: 0, Max: 12}},
		Energy: []ds.Term{ds.External("5*(x^2 - 1)^2 + (2 + p*exp(-4*(x + 1)^2))*y^2")},
		A:      "(x(0) + 1)^2 + y(0)^2 < 0.04", B: "x(0) > 0.8", Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.0005},
	}
	return m, func(p float64) exact.Plane {
		return exact.Plane{
			U:   func(x, y float64) float64 { return 5*(x*x-1)*(x*x-1) + (2+p*math.Exp(-4*(x+1)*(x+1)))*y*y },
			InA: func(x, y float64) bool { return (x+1)*(x+1)+y*y < 0.04 }, InB: func(x, _ float64) bool { return x > 0.8 },
			KT: 1, Friction: 1, XMin: -1.8, XMax: 1, YMin: -2.2, YMax: 2.2, Points: 70,
		}
	}
}

func TestDrawsAndRatesMatchThePlane(t *testing.T) {
	tier.Long(t)
	m, plane := sheet()
	mean, sd := moments(0, 12, 1, func(p float64) float64 { return math.Log(plane(p).Rate()) })
	run := mustSample(t, m, ds.Options{Seed: 1})
	checkMean(t, run.Params[0], mean, 0)
	checkSpread(t, run, "p", mean, sd)
	noWarnings(t, run.Warnings)
	r, err := ds.Rate(t.Context(), m, ds.Design{"p": 1}, asking(0.08, ds.Softened))
	if err != nil {
		t.Fatal(err)
	}
	want := plane(1).Rate() // good to 1%
	agrees(t, "k", r.Rate, r.Error, want, 0.01*want, 0.08*want)
}

// spoilt samples a model after spoil has changed the run, and returns the first parameter's summary.
func spoilt(t *testing.T, m ds.Model, ess int, spoil func(*sampler.Run) error) judge.Summary {
	c, _, err := ds.Configure(t.Context(), m, ds.Options{Seed: 1, Chains: 32, ESS: ess})
	if err != nil {
		t.Fatal(err)
	}
	z, err := c.Library(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	run := sampler.New(t.Context(), c, z)
	if err := errors.Join(run.Start(), spoil(run), run.Paths.Refresh(), run.Driver(t.Context()).Pursue(run.Goal)); err != nil {
		t.Fatal(err)
	}
	result, err := run.Result(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result.Summaries()[0]
}

func TestZAAsTheNormaliserIsCaught(t *testing.T) {
	s := spoilt(t, core.model(), 2000, func(r *sampler.Run) error {
		r.Z.Basin = nil
		return nil
	})
	if mean, _ := moments(core.lo, core.hi, 1, core.logK); math.Abs(s.Mean-mean) <= sigmas*s.Error {
		t.Errorf("%.3f ± %.3f passes for %.3f", s.Mean, s.Error, mean)
	}
}

// wellK is from brute-force dynamics by a separate program.
var wellK = map[float64][2]float64{
	7: {4.919e-3, 2.4e-5}, 8: {2.229e-3, 1.6e-5}, 9: {9.713e-4, 6.8e-6},
	10: {4.116e-4, 4.1e-6}, 11: {1.674e-4, 2.4e-6}, 12: {7.27e-5, 1e-6},
}

func openWell() ds.Model {
	m := models.Well()
	m.TObs = 0
	return m
}

// The prior undoes the rates of two depths, so the right draws are half at each.
func TestUnsettledTrajectoriesAreCaught(t *testing.T) {
	tier.Slow(t)
	m := openWell()
	m.Design = []ds.Param{{Name: "eps", Values: []float64{7, 10}}}
	m.LogPrior = func(p []float64) float64 { return -math.Log(wellK[p[0]][0]) }
	const want, wantError = 8.5, 3 * 0.011 / 4
	right := spoilt(t, m, 20000, func(*sampler.Run) error { return nil })
	wrong := spoilt(t, m, 20000, func(r *sampler.Run) error {
		return errors.Join(r.Paths.Resettle(basin.Settling{Frames: 1, Horizon: 32, Steps: 500}), r.Z.MeasureBasin(1))
	})
	t.Logf("settled %.3f ± %.3f, unsettled %.3f ± %.3f", right.Mean, right.Error, wrong.Mean, wrong.Error)
	checkMean(t, ds.Summary(right), want, wantError)
	if math.Abs(wrong.Mean-want) <= sigmas*math.Hypot(wrong.Error, wantError) {
		t.Errorf("%.3f ± %.3f passes for %g", wrong.Mean, wrong.Error, want)
	}
}

func TestWellFollowsItsRateConstant(t *testing.T) {
	for name, o := range map[string]ds.Options{
		"default": {}, "long": {ESS: 40000}, "booth": {Reciprocal: ds.BoothZ}, "exact": {Reciprocal: ds.ExactZ},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "default" {
				tier.Slow(t)
			}
			o.Seed = 1
			run := mustSample(t, openWell(), o)
			t.Logf("%.4f ± %.4f", run.Params[0].Mean, run.Params[0].Error)
			checkMean(t, run.Params[0], 8.122, 0.003)
			noWarnings(t, run.Warnings)
		})
	}
}

func TestEveryMethodGivesTheSameRate(t *testing.T) {
	tier.Long(t)
	const precision = 0.05
	withTObs := hurdle.model()
	withTObs.TObs = 0.3
	withLongTObs := withTObs
	withLongTObs.TObs = 1.5
	for _, c := range []struct {
		name         string
		track        track
		model        ds.Model
		p            float64
		method, took ds.Method
	}{
		{"core", core, core.model(), 3, "", ds.BruteForce},
		{"core", core, core.model(), 3, ds.Ladder, ds.Ladder},
		{"stopover", stopover, stopover.model(), 1.5, ds.Ladder, ds.Ladder},
		{"stopover", stopover, stopover.model(), 1.5, ds.Softened, ds.Softened},
		{"core", core, core.model(), 3, ds.Splitting, ds.Splitting},
		{"stopover", stopover, stopover.model(), 1.5, ds.Splitting, ds.Splitting},
		{"rare", hurdle, hurdle.model(), 16, "", ds.Splitting},
		{"rare", hurdle, hurdle.model(), 16, ds.Ladder, ds.Ladder},
		{"brief TObs", hurdle, withTObs, 12, "", ds.Ladder},
		{"long TObs", hurdle, withLongTObs, 12, "", ds.Splitting},
		{"with TObs", hurdle, withTObs, 12, ds.Ladder, ds.Ladder},
	} {
		t.Run(c.name+"/"+string(c.method), func(t *testing.T) {
			if c.name == "stopover" {
				tier.Slow(t)
			}
			r, err := ds.Rate(t.Context(), c.model, ds.Design{"p": c.p}, asking(precision, c.method))
			if err != nil {
				t.Fatal(err)
			}
			want := c.track.solver(c.p).Rate()
			agrees(t, "k", r.Rate, r.Error, want, 0, precision*want)
			if r.Method != c.took || r.Quantity != "first passage" || (r.Probability > 0) != (c.model.TObs > 0) {
				t.Errorf("got\n%v", r)
			}
			noWarnings(t, r.Warnings)
		})
	}
}

func TestLandscapeTakesTheCheaperMethodAtEachPoint(t *testing.T) {
	o := asking(0.05, "")
	o.Points = 5
	m := hurdle.model()
	m.Design[0].Min = 2.5
	r, err := ds.Landscape(t.Context(), m, nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range r.Nodes {
		want := hurdle.solver(n.At[0]).Rate()
		agrees(t, fmt.Sprint("k at ", n.At), n.Rate, n.Error, want, 0, o.Precision*want)
	}
	if r.Nodes[0].Method != string(ds.BruteForce) || r.Nodes[4].Method != string(ds.Ladder) {
		t.Errorf("got %+v", r.Nodes)
	}
	noWarnings(t, r.Warnings)
}

func TestSlopesOfTheRateConstant(t *testing.T) {
	for _, c := range []struct {
		track
		p float64
	}{{core, 10}, {stopover, 0.5}, {hurdle, 10}} {
		if c.formula == stopover.formula && !tier.RunsSlow() {
			continue
		}
		r, err := ds.Sensitivity(t.Context(), c.model(), ds.Design{"p": c.p}, asking(0.05, ""))
		if err != nil {
			t.Fatal(err)
		}
		span := c.hi - c.lo
		want := (c.logK(c.p+span/100) - c.logK(c.p-span/100)) / (span / 50)
		agrees(t, c.formula, r.Slopes[0].Slope, r.Slopes[0].Error, want, 0, 0.05*max(math.Abs(want), 1/span))
	}
}

func TestMechanismAndOptimumWithNoTObs(t *testing.T) {
	tier.Long(t)
	r, err := ds.Mechanism(t.Context(), core.model(), ds.Design{"p": 10}, nil, asking(0.04, ""))
	if err != nil {
		t.Fatal(err)
	}
	want := core.solver(10).TransitionTime()
	agrees(t, "the transition time", r.Time, r.TimeError, want, 0, 0.02*want)

	peaked := hurdle
	peaked.line = line{"(5 + (p - 1)^2)*(x^2 - 1)^2", func(x, p float64) float64 {
		return (5 + (p-1)*(p-1)) * (x*x - 1) * (x*x - 1)
	}, 0, 3}
	o := asking(0.1, "")
	o.L = 4
	best, err := ds.Optimize(t.Context(), peaked.model(), 0, o)
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the best design", best.Best["p"], best.Error["p"], 1, 0, 0.05)
	want = peaked.solver(best.Best["p"]).Rate()
	agrees(t, "its rate", best.Rate.Rate, best.Rate.Error, want, 0, 0.1*want)
}

func TestProposalAndPriorWithNoTObs(t *testing.T) {
	m := core.model()
	m.LogPrior = func(p []float64) float64 { return -0.1 * p[0] }
	scale := func(rng *rand.Rand, from, to []float64) float64 {
		to[0] = from[0] * math.Exp(0.8*rng.NormFloat64())
		return math.Log(to[0] / from[0])
	}
	mean, _ := moments(core.lo, core.hi, 1, func(p float64) float64 { return core.logK(p) - 0.1*p })
	checkMean(t, mustSample(t, m, ds.Options{Seed: 1, Proposal: scale, Reciprocal: ds.BoothZ}).Params[0], mean, 0)
}

func TestArrivingDrawsDependOnlyOnSeedAndChains(t *testing.T) {
	tier.Long(t)
	o := ds.Options{Seed: 5, Chains: 24, Moves: 600, Threads: 1, Backend: "portable"}
	want := mustSample(t, core.model(), o)
	for i, backend := range simd.Available() {
		o.Threads, o.Backend = 2+i, string(backend)
		if got := mustSample(t, core.model(), o); !slices.Equal(got.Draws("p"), want.Draws("p")) {
			t.Errorf("%d threads on %s changed the run", o.Threads, backend)
		}
	}
}

func TestBadStatesWithNoTObs(t *testing.T) {
	touching := hurdle.model()
	touching.A, touching.B = "x(0) < 0", "x(0) >= 0"
	_, err := ds.Sample(t.Context(), touching, ds.Options{Chains: 16})
	refuses(t, err, "touch")

	// To the left of A lies a pit that nothing leaves.
	trap := core.model()
	trap.Energy = []ds.Term{ds.External("2*(1 + cos(pi*x)) - 40*exp(-((x + 3)/0.5)^2) + 0.01*p*x + 5*max(abs(x + 1) - 2, 0)^2")}
	_, err = ds.Sample(t.Context(), trap, ds.Options{Chains: 16})
	refuses(t, err, "trap")
	_, err = ds.Rate(t.Context(), trap, nil, asking(0.1, ""))
	refuses(t, err, "trap")
}

// A holds a shallow basin beside the barrier and a deep one behind it.
func TestAWaitThatIsNotExponentialIsReported(t *testing.T) {
	m := hurdle.model()
	m.Design[0].Min, m.Design[0].Max = 0.5, 1
	m.Energy = []ds.Term{ds.External("p*(1 + cos(pi*x)) + 3.5*exp(-((x + 2)/0.4)^2) + 20*max(abs(x + 1) - 2.5, 0)^2")}
	m.A, m.Dynamics = "x(0) < -0.4", ds.Brownian{KT: 1, Friction: 1, Dt: 0.002}
	r, err := ds.Rate(t.Context(), m, nil, asking(0.03, ""))
	if err != nil || !slices.Contains(warningKinds(r.Warnings), "non-exponential") {
		t.Errorf("got %v, %v", r, err)
	}
	if run := mustSample(t, m, ds.Options{Seed: 1}); !slices.Contains(warningKinds(run.Warnings), "non-exponential") {
		t.Errorf("got %v", run)
	}
}
