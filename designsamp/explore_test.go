package designsamp_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// withSpectators adds particles that only vibrate. They change no rate, but no leap lands well among so many coordinates.
func withSpectators(m ds.Model) ds.Model {
	m.Energy = []ds.Term{m.Energy[0].On(0), ds.External("20*r^2").On(1, 2, 3)}
	for range 3 {
		m.Particles = append(m.Particles, ds.Particle{Position: []float64{0, 0}})
	}
	return m
}

func channelsMean(l int) float64 {
	mean, _ := moments(-2, 3, l, func(p float64) float64 { return math.Log(forkOfChannels().plane(p).Rate()) })
	return mean
}

func TestTemperingWeighsRoutesInManyCoordinates(t *testing.T) {
	tier.Slow(t)
	run := mustSample(t, withSpectators(untimed(channels())), ds.Options{Seed: 1, ESS: 500})
	checkMean(t, run.Params[0], 0.854, 0.009)
	noWarnings(t, run.Warnings)
	if run.Mixing.Routes != "tempered" || run.Mixing.RoundTrips < 500 || !strings.Contains(run.String(), "round trips") {
		t.Errorf("got %+v\n%v", run.Mixing, run)
	}
}

// At L = 3 the designs have a peak for each route, with a valley between.
func TestTemperingWeighsPeaksOfDesigns(t *testing.T) {
	tier.Slow(t)
	run := mustSample(t, untimed(channels()), ds.Options{Seed: 1, L: 3, ESS: 500})
	checkMean(t, run.Params[0], channelsMean(3), 0.02)
	noWarnings(t, run.Warnings)
}

func TestOneRouteMissesTheDetour(t *testing.T) {
	run := mustSample(t, untimed(detour()), ds.Options{Seed: 1, ESS: 500, OneRoute: true})
	if s := run.Params[0]; s.Mean > 1.829-10*s.Error || run.Mixing != (ds.Mixing{}) || !strings.Contains(run.String(), "no evidence") {
		t.Errorf("the search for routes is not what finds the detour, or it was not off:\n%v", run)
	}
}

func TestOneFamilyLeavesTheDrawsAsTheyWere(t *testing.T) {
	for _, m := range []ds.Model{models.Well(), untimed(models.DoubleWell()), inGo(tiltedWell())} {
		o := ds.Options{Seed: 1, ESS: 400}
		run := mustSample(t, m, o)
		o.OneRoute = true
		name := m.Design[0].Name
		if run.Mixing.Routes != "one family" || run.Mixing.Basins || !slices.Equal(run.Draws(name), mustSample(t, m, o).Draws(name)) {
			t.Errorf("got %+v for\n%v", run.Mixing, run)
		}
	}
}

func TestKeptTermsStayHard(t *testing.T) {
	m := untimed(channels())
	m.Energy = []ds.Term{m.Energy[0].Keep()}
	run := mustSample(t, m, ds.Options{Seed: 1, Moves: 2000})
	if run.Mixing.Routes != "unexplored" || !slices.Contains(warningKinds(run.Warnings), "routes") {
		t.Errorf("with every term kept, nothing was explored, but got %+v\n%v", run.Mixing, run)
	}
}

func TestSeveralBasinsHaveNoOneRateConstant(t *testing.T) {
	r, err := ds.Rate(t.Context(), untimed(twoBasins()), nil, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(warningKinds(r.Warnings), "non-exponential") {
		t.Errorf("got\n%v", r)
	}
}

// The search for a first path ends against A's edge here, where the gap in B's condition is least.
func TestASoftPathStandsInForTheSearch(t *testing.T) {
	tier.Slow(t)
	run := mustSample(t, untimed(threeHole()), ds.Options{Seed: 1, ESS: 500})
	mean, _ := moments(2.5, 3.5, 1, func(p float64) float64 { return math.Log(forkOfThreeHoles().plane(p).Rate()) })
	checkMean(t, run.Params[0], mean, 0.003)
	noWarnings(t, run.Warnings)
}

// deadEnd has a side basin beyond a barrier of 4 kT, which holds most of the weight and no route to B.
var deadEnd = track{
	line{
		"p*(x^2 - 1)^2*(x > -1) + (x <= -1)*(2*(1 - cos(2*pi*(x + 1))) + 1.5*(x + 1)^3 + 100*max(-2.3 - x, 0)^2)",
		func(x, p float64) float64 {
			if x > -1 {
				return p * (x*x - 1) * (x*x - 1)
			}
			return 2*(1-math.Cos(2*math.Pi*(x+1))) + 1.5*(x+1)*(x+1)*(x+1) + 100*max(-2.3-x, 0)*max(-2.3-x, 0)
		},
		10, 14,
	},
	-1.3, -0.6, 0.6, -2.8, 1.5, 0.0005,
}

func TestSplittingCountsTheTimeInADeadEnd(t *testing.T) {
	tier.Slow(t)
	const precision = 0.1
	r, err := ds.Rate(t.Context(), deadEnd.model(), ds.Design{"p": 12}, asking(precision, ds.Splitting))
	if err != nil {
		t.Fatal(err)
	}
	want := deadEnd.solver(12).Rate()
	agrees(t, "k", r.Rate, r.Error, want, 0, precision*want)
	if without := hurdle.solver(12).Rate(); without < 2*want {
		t.Errorf("the dead end only lowers k from %g to %g", without, want)
	}
	presents(t, r)
}

func TestSplittingAtLowFriction(t *testing.T) {
	const precision = 0.03
	m := hurdle.model()
	m.Dynamics = ds.Langevin{KT: 1, Friction: 0.1, Dt: 0.03}
	var found [2]*ds.RateResult
	for i, method := range []ds.Method{ds.BruteForce, ds.Splitting} {
		var err error
		found[i], err = ds.Rate(t.Context(), m, ds.Design{"p": 7}, asking(precision, method))
		if err != nil {
			t.Fatal(err)
		}
	}
	agrees(t, "k", found[1].Rate, found[1].Error, found[0].Rate, found[0].Error, precision*found[0].Rate)
}

func TestSplittingNamesWhatStopsIt(t *testing.T) {
	walled, leaky := hurdle.model(), hurdle.model()
	walled.B = "x(0) > 0.4 && x(0)*cosh(x(0)) < 0.3" // a contradiction that is too well hidden to be refused at once
	_, err := ds.Rate(t.Context(), walled, nil, asking(0.1, ds.Splitting))
	refuses(t, err, "check that B can be reached")

	leaky.A, leaky.Particles = "x(0) > -1.3 && x(0) < -0.6", []ds.Particle{{Position: []float64{-1}}}
	leaky.Energy = []ds.Term{ds.External("p*(x^2 - 1)^2*(x > -1) + (x <= -1)*(4*(1 - cos(pi*max(x + 1, -1.5))) - 60*min(max(-2 - x, 0), 1)^2 + 100*max(-3 - x, 0))")}
	_, err = ds.Rate(t.Context(), leaky, nil, asking(0.1, ds.Splitting))
	refuses(t, err, "add that trap")
}

func TestAModelThatFailsWhenSoftStillSamples(t *testing.T) {
	m := untimed(barrier.model())
	m.Dim, m.Particles = 2, []ds.Particle{{Position: []float64{-1, 0}}}
	m.Energy = append(m.Energy, ds.Func(func(x, _ []float64) float64 {
		if math.Abs(x[0]) < 0.1 && math.Abs(x[1]) > 1.5 && math.Abs(x[1]) < 1.6 {
			panic("off the end of my table")
		}
		return 10 * x[1] * x[1]
	}))
	run := mustSample(t, m, ds.Options{Seed: 1, ESS: 400})
	if run.Mixing.Routes != "unexplored" || !strings.Contains(fmt.Sprint(run.Warnings), "off the end of my table") {
		t.Errorf("got %+v\n%v", run.Mixing, run)
	}
}

// Paths come back hot in the soft mode here, which must not pass for routes that split the designs.
func TestHotPathsCallForNoTempering(t *testing.T) {
	tier.Long(t)
	for seed := range uint64(6) {
		if run := mustSample(t, models.DoubleWell2D(), ds.Options{Seed: seed, L: 2, Moves: 100}); run.Mixing.RoundTrips > 0 {
			t.Errorf("seed %d: %+v", seed, run.Mixing)
		}
	}
}
