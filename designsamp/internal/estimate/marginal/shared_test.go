package marginal

import (
	"math"
	"testing"
)

// Equal chains have no scatter. Half of the draws at each of ±1 have the mean 2·share − 1, so an error e in that is e/2 in a share.
func TestSharedErrorReachesTheBins(t *testing.T) {
	const count, shared = 200, 0.1
	chains := make([][]float64, count)
	for i := range chains {
		chains[i] = []float64{-1, 1}
	}
	Share(chains, shared)
	bins := Bins{Lo: -2, Hi: 2, N: 2}
	_, _, errs := bins.Histogram(chains)
	for _, err := range errs {
		if got := err * bins.Width(); math.Abs(got-shared/2) > shared/count {
			t.Errorf("a share has the error %g, want %g", got, shared/2)
		}
	}
}
