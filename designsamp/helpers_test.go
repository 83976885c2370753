package designsamp_test

import (
	"math"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
)

func mustSample(t *testing.T, m ds.Model, o ds.Options) *ds.Run {
	t.Helper()
	if o.Chains == 0 {
		o.Chains = 32
	}
	run, err := ds.Sample(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// sigmas is the tolerance of every comparison here. There are about 60, so this is a 3% test in all.
const sigmas = 3.5

// widestError bounds the error of a mean, as a share of the draws' spread, since a wide error bar would agree with
// anything. The shortest run here has 100 effective draws, for a share of 0.1, and this is twice that.
const widestError = 0.2

// checkMean compares with a reference that has its own standard error.
func checkMean(t *testing.T, s ds.Summary, want, wantError float64) {
	t.Helper()
	// The chains' part of the error must also be about what their effective size implies.
	implied := math.Hypot(2*s.SD/math.Sqrt(s.ESS), s.LibraryError)
	if !(s.Error <= min(widestError*s.SD, implied)) {
		t.Errorf("the error of %s is too wide to test its mean: %+v", s.Name, s)
	}
	if !(math.Abs(s.Mean-want) <= sigmas*math.Hypot(s.Error, wantError)) {
		t.Errorf("%s has mean %.5f ± %.5f, want %.5f", s.Name, s.Mean, s.Error, want)
	}
}

// checkSpread compares the mean squared distance from the true mean with the true variance.
func checkSpread(t *testing.T, run *ds.Run, name string, mean, sd float64) {
	t.Helper()
	var sum, squares float64
	chains := run.Chains(name)
	n := float64(len(chains))
	for _, chain := range chains { // independent, so their scatter gives the error
		v := 0.0
		for _, x := range chain {
			v += (x - mean) * (x - mean) / float64(len(chain))
		}
		sum, squares = sum+v, squares+v*v
	}
	if e := math.Sqrt((squares - sum*sum/n) / (n - 1) / n); !(math.Abs(sum/n-sd*sd) <= 4*e) { // Student's t is wider
		t.Errorf("%s has variance %.5g ± %.2g, want %.5g", name, sum/n, e, sd*sd)
	}
}

// line is a 1D Brownian model with one parameter, and its meaning in plain Go.
type line struct {
	formula string
	u       func(x, p float64) float64
	lo, hi  float64
}

var barrier = line{"p*(x^2 - 1)^2", func(x, p float64) float64 { return p * (x*x - 1) * (x*x - 1) }, 3, 6}

func (l line) model() ds.Model {
	return ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}},
		Design: []ds.Param{{Name: "p", Min: l.lo, Max: l.hi}},
		Energy: []ds.Term{ds.External(l.formula)},
		A:      "x(0) < -0.4", B: "x(0) > 0.4",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.002}, TObs: 0.3,
	}
}

func (l line) solver(p float64) exact.Brownian {
	return exact.Brownian{
		U:     func(x float64) float64 { return l.u(x, p) },
		Force: func(x float64) float64 { return (l.u(x-1e-6, p) - l.u(x+1e-6, p)) / 2e-6 },
		KT:    1, Friction: 1, Dt: 0.002, Steps: 150,
		AMin: math.Inf(-1), AMax: -0.4, BMin: 0.4, BMax: math.Inf(1), Lo: -3, Hi: 2.5,
	}
}

func (l line) logP(p float64) float64 { return math.Log(l.solver(p).Probability()) }

// checkExact compares a run's one parameter with a density known exactly.
func checkExact(t *testing.T, run *ds.Run, lo, hi float64, logDensity func(p float64) float64) {
	t.Helper()
	mean, sd := exact.Moments(lo, hi, logDensity)
	checkMean(t, run.Params[0], mean, 0)
	checkSpread(t, run, "p", mean, sd)
}
