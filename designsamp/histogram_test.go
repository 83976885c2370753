package designsamp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// With no path the designs follow their flat prior. The library is so small that its error outweighs the chains'.
func TestHistogramErrorsIncludeTheLibrarys(t *testing.T) {
	tier.Slow(t)
	const seeds, bins = 40, 6
	m := line{formula: "p*(x + 1)^2", lo: 2, hi: 12}.model()
	var whole, chainsAlone []float64 // each seed's mean square of the deviations, in standard errors
	for seed := range uint64(seeds) {
		library := ds.LibraryOptions{References: []ds.Design{{"p": 2}}, Size: 512}
		run, err := ds.SampleConfigurations(t.Context(), m, ds.Options{Seed: seed, Chains: 32, ESS: 40000, Library: library, Progress: func(ds.Progress) {}})
		if err != nil {
			t.Fatal(err)
		}
		meanSquare := func(chains [][]float64) (sum float64) {
			_, density, errs := ds.Histogram(chains, 2, 12, bins)
			for i := range density {
				z := (density[i] - 0.1) / errs[i]
				sum += z * z / bins
			}
			return sum
		}
		var copies [][]float64
		for _, chain := range run.Chains("p") {
			copies = append(copies, slices.Clone(chain))
		}
		whole, chainsAlone = append(whole, meanSquare(run.Chains("p"))), append(chainsAlone, meanSquare(copies))
	}
	mean, sd := stat.MeanStdDev(whole, nil)
	tolerance, without := 4*sd/math.Sqrt(seeds), stat.Mean(chainsAlone, nil)
	t.Logf("the mean square is %.2f ± %.2f, and %.2f without the library's error", mean, tolerance/4, without)
	if math.Abs(mean-1) > tolerance || without < 1+tolerance {
		t.Error("want 1, and clearly more without")
	}
}
