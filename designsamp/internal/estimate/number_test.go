package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// With equal denominators, the jackknife is the standard error of a mean.
func TestRatioOfEqualWeightsIsAMean(t *testing.T) {
	values := []float64{3, 1, 4, 1, 5, 9, 2, 6}
	got := Ratio(len(values), func(c int) (a, b float64) { return 2 * values[c], 2 })
	mean, sd := stat.MeanStdDev(values, nil)
	if math.Abs(got.Value-mean) > 1e-12 || math.Abs(got.Error-stat.StdErr(sd, 8)) > 1e-12 {
		t.Errorf("got %v, want %v ± %v", got, mean, stat.StdErr(sd, 8))
	}
}

func TestRatioErrorMatchesItsScatter(t *testing.T) {
	const repeats, chains = 2000, 32
	rng := rand.New(rand.NewPCG(1, 2))
	var deviations []float64
	for range repeats {
		var a, b [chains]float64
		for c := range chains {
			b[c] = 1 + rng.ExpFloat64()
			a[c] = 3*b[c] + rng.NormFloat64()
		}
		r := Ratio(chains, func(c int) (float64, float64) { return a[c], b[c] })
		deviations = append(deviations, (r.Value-3)/r.Error)
	}
	want := math.Sqrt((chains - 1.0) / (chains - 3)) // Student's t
	if got := stat.StdDev(deviations, nil); math.Abs(got-want) > 3.5*want/math.Sqrt(2*repeats) {
		t.Errorf("deviations over errors have the spread %.3f, want %.3f", got, want)
	}
}

func TestRatioFromOneChainHasNoError(t *testing.T) {
	got := Ratio(4, func(c int) (a, b float64) { return 1, float64(c / 3) })
	if !math.IsInf(got.Error, 1) {
		t.Errorf("got %v", got)
	}
}

func TestRelativeErrorsAddInQuadrature(t *testing.T) {
	if got := (Number{2, 0.06}).Times(Number{5, 0.2}); got.Value != 10 || math.Abs(got.Relative()-0.05) > 1e-15 {
		t.Errorf("got %v", got)
	}
}
