package designsamp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// scatter collects the deviations of answers from the truth, in standard errors, over seeds.
type scatter map[string][]float64

func (s scatter) add(what string, got, gotError, want float64) {
	s[what] = append(s[what], (got-want)/gotError)
}

// holds fails if the deviations are larger, or smaller, than honest errors would give once in 10,000 times.
// With 24 seeds, it all but surely catches errors that are three times too wide.
func (s scatter) holds(t *testing.T) {
	t.Helper()
	for what, z := range s {
		n, sum, squares := float64(len(z)), 0.0, 0.0
		for _, v := range z {
			sum, squares = sum+v, squares+v*v
		}
		t.Logf("%s: %d seeds, mean z %.2f, rms z %.2f", what, len(z), sum/n, math.Sqrt(squares/n))
		// An error from 32 chains is itself uncertain, which widens z by 31/29 in variance.
		if !(squares < 31.0/29*(distuv.ChiSquared{K: n}).Quantile(1-1e-4)) || !(math.Abs(sum) < 4*math.Sqrt(n)) {
			t.Errorf("the errors of %s do not hold: z is %.2f", what, z)
		}
		if squares < (distuv.ChiSquared{K: n}).Quantile(1e-4) {
			t.Errorf("the errors of %s are too wide: z is %.2f", what, z)
		}
	}
}

func TestErrorsOfAnswersHoldOverSeeds(t *testing.T) {
	tier.Slow(t)
	m, at := tiltedWell(), ds.Design{"h": 1.5, "tilt": 0}
	p, k := solvedRate(m, 1.5, 0)
	slowest, _ := solvedRate(m, 2, 0)
	slopes, z := solvedSlopes(m, 1.5, 0), scatter{}
	for seed := range uint64(24) {
		options := func(method ds.Method) ds.Options {
			o := asking(0.08, method)
			o.Seed, o.Points = seed, 3
			return o
		}
		for _, method := range []ds.Method{ds.BruteForce, ds.Softened} {
			r, err := ds.Rate(t.Context(), m, at, options(method))
			if err != nil {
				t.Fatal(err)
			}
			z.add(string(method)+" k", r.Rate, r.Error, solvedWell(m, 1.5, 0).Rate())
			if z.add(string(method)+" P", r.Probability, r.ProbabilityError, p); method == ds.Softened {
				z.add("plateau", r.Plateau, r.PlateauError, k)
			}
		}
		landscape, err := ds.Landscape(t.Context(), m, ds.Design{"tilt": 0}, nil, options(""))
		if err != nil {
			t.Fatal(err)
		}
		z.add("landscape P", landscape.Nodes[2].Probability, landscape.Nodes[2].ProbabilityError, slowest)
		sensitivity, err := ds.Sensitivity(t.Context(), m, at, options(""))
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range sensitivity.Slopes {
			z.add("slope in "+s.Name, s.Slope, s.Error, slopes[s.Name])
		}
	}
	z.holds(t)
}

func TestErrorsOfTheOptimumHoldOverSeeds(t *testing.T) {
	tier.Slow(t)
	m, _ := peakedWell()
	o, share, z := asking(0.08, ds.BruteForce), peakedShare(), scatter{}
	for o.Seed = range uint64(24) {
		best, err := ds.Optimize(t.Context(), m, 2, o)
		if err != nil {
			t.Fatal(err)
		}
		z.add("optimum", best.Best["s"], best.Error["s"], 0)
		z.add("share", math.Log(best.Share), best.LogShareError, math.Log(share))
	}
	z.holds(t)
}

func TestWellsLandscapeAndSlope(t *testing.T) {
	tier.Slow(t)
	o := asking(0.028, "")
	o.Points = 6
	r, err := ds.Landscape(t.Context(), models.Well(), nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][2]float64{{1.2407e-2, 5.5e-5}, {5.432e-3, 3e-5}, {2.326e-3, 1.5e-5}, {9.655e-4, 8e-6}, {3.933e-4, 4.4e-6}, {1.614e-4, 2.3e-6}} {
		n := r.Nodes[i]
		agrees(t, "P", n.Probability, n.ProbabilityError, want[0], want[1], o.Precision*want[0])
		if n.ProbabilityError > 0.03*n.Probability {
			t.Errorf("the error is over 3%% in %+v", n)
		}
	}
	s, err := ds.Sensitivity(t.Context(), models.Well(), ds.Design{"eps": 9}, o)
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the slope", s.Slopes[0].Slope, s.Slopes[0].Error, -0.861, 0.002, o.Precision*0.861)
}

func TestRareRateMatchesPyRETIS(t *testing.T) {
	tier.Slow(t)
	m := ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}}, Energy: []ds.Term{ds.External("x^4 - 2*x^2")},
		A: "x(0) < -0.4", B: "x(0) > 0.4", Dynamics: ds.Langevin{KT: 0.07, Friction: 0.3, Dt: 0.002}, TObs: 10,
	}
	r, err := ds.Rate(t.Context(), m, nil, asking(0.04, ""))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "k", r.Rate, r.Error, 2.54e-7, 0.03*2.54e-7, 0.04*2.54e-7)
	agrees(t, "the plateau", r.Plateau, r.PlateauError, 2.54e-7, 0.03*2.54e-7, plateauError(0.04, 2.54e-7))
	t.Log(r)
	if r.Method != ds.Softened {
		t.Errorf("got\n%v", r)
	}
}

func TestOptimizeFindsTheCagesFastestCorner(t *testing.T) {
	tier.Slow(t)
	o := asking(0.03, ds.BruteForce)
	o.L, o.ESS = 2, 3000 // too little to place k, which changes P by only 3%
	r, err := ds.Optimize(t.Context(), models.Cage(), 0, o)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range (ds.Design{"epsA": 0, "epsR": 1.15, "k": 119}) {
		if math.Abs(r.Best[name]-want) > 4*r.Error[name] || name != "k" && math.Abs(r.Best[name]-want) > 0.03 {
			t.Errorf("want %s = %g, got\n%v", name, want, r)
		}
	}
	p := 0.1546 - 0.0055*(r.Best["k"]-119)
	agrees(t, "P", r.Rate.Probability, r.Rate.ProbabilityError, p, 6e-4, o.Precision*p)
	if r.Share != 1 || !slices.Contains(warningKinds(r.Warnings), "t-obs-long") {
		t.Errorf("want every design within a factor of 2, and the sampler's warning; got\n%v", r)
	}
}

func TestOptimizeSpeedsTheClusterUpTenfold(t *testing.T) {
	tier.Slow(t)
	o := asking(0.06, ds.BruteForce)
	centre, err := ds.Rate(t.Context(), models.Cluster(), nil, o)
	if err != nil {
		t.Fatal(err)
	}
	o.L, o.ESS = 1, 500
	r, err := ds.Optimize(t.Context(), models.Cluster(), 0, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Rate.Rate-2*r.Rate.Error < 10*(centre.Rate+2*centre.Error) {
		t.Errorf("the centre gives\n%v\nand the search\n%v", centre, r)
	}
	if r.Share != 0 || !slices.Contains(warningKinds(r.Warnings), "no-share") {
		t.Errorf("21 parameters should have no share, and a warning that says so; got\n%v", r)
	}
}
