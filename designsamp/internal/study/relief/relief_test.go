package relief

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

func ridge(u []float64) float64 { return -15 + 3*math.Sin(3*u[0]+u[1]) - 2*u[1]*u[1] }

// noisySites reads the slopes of ridge at some places, and its value at the first.
func noisySites(rng *rand.Rand) (sites []Site) {
	const places, sd = 10, 0.1
	read := func(axis int, value float64) Reading {
		return Reading{axis, estimate.Number{Value: value + sd*rng.NormFloat64(), Error: sd}}
	}
	for range places {
		u := []float64{rng.Float64(), rng.Float64()}
		slopes := fd.Gradient(nil, ridge, u, nil)
		sites = append(sites, Site{u, []Reading{read(0, slopes[0]), read(1, slopes[1])}})
	}
	sites[0].Readings = append(sites[0].Readings, read(Value, ridge(sites[0].At)))
	return sites
}

func TestErrorsCoverTheTruthAndSlopesMatchValues(t *testing.T) {
	const fits = 40
	rng, u, slopes := rand.New(rand.NewPCG(1, 2)), []float64{0.4, 0.6}, make([]float64, 2)
	var ofValue, ofSlope, errs float64
	for range fits {
		r, err := Fit(noisySites(rng), u)
		if err != nil {
			t.Fatal(err)
		}
		own := fd.Gradient(nil, func(u []float64) float64 { return r.At(u, slopes) }, u, &fd.Settings{Formula: fd.Central})
		ofValue += estimate.Square((r.At(u, slopes)-ridge(u))/r.Error(u, Value)) / fits
		ofSlope += estimate.Square((slopes[0]-fd.Gradient(nil, ridge, u, nil)[0])/r.Error(u, 0)) / fits
		errs += r.Error(u, Value) / fits
		if !floats.EqualApprox(own, slopes, 1e-5) {
			t.Fatalf("the slopes are %v, and those of the values %v", slopes, own)
		}
	}
	// A mean of 40 squares has a standard deviation of 0.22. One value to 0.1 is what the level rests on.
	if limit := 1 + 4*math.Sqrt(2.0/fits); ofValue > limit || ofSlope > limit || errs > 0.2 {
		t.Errorf("the mean squared deviations are %.2f and %.2f errors, and the value's error is %.2f", ofValue, ofSlope, errs)
	}
}
