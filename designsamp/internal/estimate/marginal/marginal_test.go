package marginal

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// With one draw in each block, the errors are binomial. The upper edge is inside, and 5 and NaN are in no bin.
func TestHistogram(t *testing.T) {
	x, density, errs := Bins{0, 4, 2}.Histogram([][]float64{{0, 1, 1, 1, 2, 4, 5, math.NaN()}})
	binomial := func(p float64) float64 { return math.Sqrt(p*(1-p)/7) / 2 }
	got, want := slices.Concat(x, density, errs), []float64{1, 3, 0.25, 0.125, binomial(0.5), binomial(0.25)}
	if !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestJoint(t *testing.T) {
	x, y := []float64{0, 0, 4, 2}, []float64{0, 2, 2, math.Inf(1)}
	got := Joint(x, y, Spanning(x, 2), Spanning(y, 2))
	if want := [][]float64{{0.125, 0.125}, {0, 0.125}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCorrelations(t *testing.T) {
	x, y := []float64{1, 2, 4, 9}, []float64{3, -1, 0, -2}
	want := stat.Correlation(x, y, nil)
	z := Correlations([][]float64{x, y})
	if !floats.EqualApprox([]float64{z[0][1], z[1][0]}, []float64{want, want}, 1e-14) {
		t.Errorf("got %v, want %v", z, want)
	}
}
