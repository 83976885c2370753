package designsamp_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// asking returns the options of a seeded, silent question.
func asking(precision float64, method ds.Method) ds.Options {
	return ds.Options{Seed: 1, Chains: 32, Precision: precision, Method: method, Progress: func(ds.Progress) {}}
}

// errorRoom is how far an error may exceed the size that a test expects. An error is itself an estimate,
// so a run may stop a little short of its precision.
const errorRoom = 1.5

// agrees compares an answer with a reference, to four standard errors. As a wide error bar would agree with
// anything, the answer's must not be much above size, which is usually the precision asked for times want.
func agrees(t *testing.T, what string, got, gotError, want, wantError, size float64) {
	t.Helper()
	if !(gotError <= errorRoom*size) {
		t.Errorf("%s is %.5g ± %.2g, want an error of about %.2g at most", what, got, gotError, size)
	}
	if z := (got - want) / math.Hypot(gotError, wantError); !(math.Abs(z) < 4) {
		t.Errorf("%s is %.5g ± %.2g, want %.5g ± %.2g", what, got, gotError, want, wantError)
	}
}

func refuses(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// coarseWell is the double well with a longer time step, which makes it cheap.
func coarseWell() ds.Model {
	m := models.DoubleWell()
	m.Dynamics = ds.Brownian{KT: 0.25, Friction: 0.25, Dt: 0.004}
	return m
}

// solvedWell is the transfer matrix of a model like the double well, with the energy h(x²−1)² + tilt·x.
func solvedWell(m ds.Model, h, tilt float64) exact.Brownian {
	d := m.Dynamics.(ds.Brownian)
	return exact.Brownian{
		U:     func(x float64) float64 { return h*(x*x-1)*(x*x-1) + tilt*x },
		Force: func(x float64) float64 { return -4*h*x*(x*x-1) - tilt },
		KT:    d.KT, Friction: d.Friction, Dt: d.Dt, Steps: int(math.Round(m.TObs / d.Dt)),
		AMin: math.Inf(-1), AMax: -0.4, BMin: 0.4, BMax: math.Inf(1), Lo: -2.1, Hi: 2.1,
	}
}

func TestBruteForceMatchesThePapersSystems(t *testing.T) {
	tier.Long(t)
	for _, c := range []struct {
		model                ds.Model
		design               ds.Design
		p, pError, k, kError float64
	}{
		{models.Well(), ds.Design{"eps": 7}, 1.2407e-2, 5.5e-5, 4.919e-3, 2.4e-5},
		{models.Cage(), ds.Design{"epsA": 0, "epsR": 1.15, "k": 119}, 0.1546, 6e-4, 0.03110, 2.2e-4},
	} {
		r, err := ds.Rate(t.Context(), c.model, c.design, asking(0.025, ds.BruteForce))
		if err != nil {
			t.Fatal(err)
		}
		if r.Method != ds.BruteForce || r.Error > 0.026*r.Rate || r.ProbabilityError > 0.026*r.Probability {
			t.Errorf("want brute force to 2.5%%, got\n%v", r)
		}
		agrees(t, c.model.Name+" P", r.Probability, r.ProbabilityError, c.p, c.pError, 0.025*c.p)
		agrees(t, c.model.Name+" k", r.Rate, r.Error, c.k, c.kError, 0.025*c.k)
	}
}

func TestRateNeedsNoParametersAndIgnoresThreads(t *testing.T) {
	m := coarseWell()
	m.Design, m.Constants = nil, map[string]float64{"h": 1}
	var results []string
	for _, threads := range []int{1, 3} {
		o := asking(0.03, "")
		o.Threads = threads
		r, err := ds.Rate(t.Context(), m, nil, o)
		if err != nil {
			t.Fatal(err)
		}
		p := solvedWell(m, 1, 0).Probability()
		agrees(t, "P", r.Probability, r.ProbabilityError, p, 0, o.Precision*p)
		results = append(results, r.String())
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("one thread gave\n%s\nand three\n%s", results[0], results[1])
	}
}

func TestRateRefuses(t *testing.T) {
	m, o := coarseWell(), asking(0.1, ds.BruteForce)
	_, err := ds.Rate(t.Context(), m, ds.Design{"hh": 1}, o)
	refuses(t, err, `no parameter "hh"`)
	_, err = ds.Rate(t.Context(), m, ds.Design{"h": 4}, o)
	refuses(t, err, "outside its range")
	_, err = ds.Rate(t.Context(), m, nil, asking(2, ""))
	refuses(t, err, "Options.Precision")
	_, err = ds.Rate(t.Context(), m, nil, asking(0.1, "magic"))
	refuses(t, err, "Options.Method")

	m.Constraint = "h < 2"
	_, err = ds.Rate(t.Context(), m, ds.Design{"h": 2.5}, o)
	refuses(t, err, "forbids h=2.5")

	m.Energy = append(m.Energy, ds.External("0.01*sqrt(x + 1.3)"))
	_, err = ds.Rate(t.Context(), m, ds.Design{"h": 1}, o)
	refuses(t, err, "not finite")
}

func TestRateStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o, reports := asking(0.001, ds.BruteForce), 0
	o.Progress = func(ds.Progress) {
		if reports++; reports == 3 {
			cancel()
		}
	}
	r, err := ds.Rate(ctx, coarseWell(), nil, o)
	if err == nil && !slices.Contains(warningKinds(r.Warnings), "stopped") || err != nil && !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v, want a warning or a cancellation", r, err)
	}
	if _, err := ds.Rate(ctx, coarseWell(), nil, o); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v with nothing to show, want a cancellation", err)
	}
}
