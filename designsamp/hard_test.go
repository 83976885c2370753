package designsamp_test

import (
	"fmt"
	"math"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// The references solve the Smoluchowski equation on a grid. They are for small time steps, and good to 1%.
// A rate gets a further 5% for the model's own time step.
const gridAllowance, stepAllowance = 0.01, 0.05

// figure is one reference value of a hard model.
type figure struct {
	name            string
	want, allowance float64
	// quick ones run, on one seed, among the long tests.
	quick   bool
	measure func(t *testing.T, o ds.Options) (value, stdErr float64, warnings []ds.Warning)
}

func meanFigure(name string, m ds.Model, want float64, quick bool) figure {
	return figure{name, want, gridAllowance, quick, func(t *testing.T, o ds.Options) (float64, float64, []ds.Warning) {
		run := mustSample(t, m, o)
		return run.Params[0].Mean, run.Params[0].Error, run.Warnings
	}}
}

// rateFigure is of P if the model has TObs, and otherwise of k.
func rateFigure(name string, m ds.Model, at ds.Design, want float64, quick bool) figure {
	measure := func(t *testing.T, o ds.Options) (float64, float64, []ds.Warning) {
		r, err := ds.Rate(t.Context(), m, at, o)
		if err != nil {
			t.Fatal(err)
		}
		if m.TObs > 0 {
			return r.Probability, r.ProbabilityError, r.Warnings
		}
		return r.Rate, r.Error, r.Warnings
	}
	return figure{name, want, gridAllowance + stepAllowance, quick, measure}
}

func slopeFigure(name string, m ds.Model, at ds.Design, want float64) figure {
	return figure{name, want, gridAllowance, false, func(t *testing.T, o ds.Options) (float64, float64, []ds.Warning) {
		r, err := ds.Sensitivity(t.Context(), m, at, o)
		if err != nil {
			t.Fatal(err)
		}
		return r.Slopes[0].Slope, r.Slopes[0].Error, r.Warnings
	}}
}

func hardFigures() []figure {
	hot := untimed(threeHole())
	hot.Dynamics = ds.Brownian{KT: 1 / 1.67, Friction: 1, Dt: 0.005}
	all := []figure{
		meanFigure("detour/mean by P", detour(), 1.670, false),
		meanFigure("detour/mean by k", untimed(detour()), 1.829, false),
		rateFigure("detour/P", detour(), ds.Design{"p": 1.5}, 2.95e-5, false),
		rateFigure("detour/k", untimed(detour()), ds.Design{"p": 1.5}, 2.29e-5, true),
		slopeFigure("detour/slope of ln P", detour(), ds.Design{"p": 1.5}, 0.254),
		slopeFigure("detour/slope of ln k", untimed(detour()), ds.Design{"p": 1.5}, 0.467),
		meanFigure("channels/mean by P", channels(), 0.831, true),
		meanFigure("channels/mean by k", untimed(channels()), 0.854, true),
		meanFigure("basins/mean by P", twoBasins(), 0.089, false),
		meanFigure("far basin/mean by P", farBasin(), 1.034, true),
		rateFigure("three holes/k hot", hot, ds.Design{"c": 3}, 3.83e-2, true),
		rateFigure("hairpin/k", untimed(hairpin()), ds.Design{"kb": 3.5, "eps": 7}, 0.0155, false),
	}
	for _, c := range []struct {
		name     string
		model    ds.Model
		at, want [3]float64
	}{
		{"channels", channels(), [3]float64{-2, 0.5, 3}, [3]float64{4.17e-4, 2.30e-4, 7.58e-4}},
		{"three holes", threeHole(), [3]float64{2.5, 3, 3.5}, [3]float64{8.52e-8, 1.83e-7, 6.15e-7}},
		{"Mueller-Brown", muellerBrown(), [3]float64{0.5, 1, 1.5}, [3]float64{0.367, 5.04e-3, 4.20e-5}},
		{"bottleneck", bottleneck(), [3]float64{12, 14, 16}, [3]float64{1.26e-5, 1.92e-6, 2.88e-7}},
	} {
		for i, v := range c.at {
			at := ds.Design{c.model.Design[0].Name: v}
			all = append(all, rateFigure(fmt.Sprint(c.name, "/k at ", v), untimed(c.model), at, c.want[i], i == 0 && c.model.Dim == 2))
		}
	}
	return all
}

func TestHardModels(t *testing.T) {
	const seeds, precision, stdErrs = 5, 0.05, 3
	for _, f := range hardFigures() {
		for seed := range uint64(seeds) {
			t.Run(fmt.Sprint(f.name, "/seed ", seed), func(t *testing.T) {
				if !f.quick || seed > 0 {
					tier.Slow(t)
				}
				if f.name != "detour/k" {
					tier.Long(t)
				}
				o := asking(precision, "")
				o.Seed = seed
				value, stdErr, warnings := f.measure(t, o)
				t.Logf("%.4g ± %.2g, want %.4g; %v", value, stdErr, f.want, warningKinds(warnings))
				// The widest error is that of a mean over a range of 5, or of a slope, or else the precision's.
				if !(stdErr <= max(0.04, errorRoom*precision*f.want)) || f.allowance > gridAllowance && stdErr > errorRoom*precision*value {
					t.Errorf("the error %g is too wide to test by", stdErr)
				}
				if !(math.Abs(value-f.want) <= stdErrs*stdErr+f.allowance*f.want) {
					t.Errorf("got %.4g ± %.2g, want %.4g", value, stdErr, f.want)
				}
			})
		}
	}
}
