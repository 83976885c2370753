package design

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestBadParametersAreRefused(t *testing.T) {
	for want, p := range map[string]Param{
		"is empty":   {Min: 1, Max: 1},
		"not finite": {Max: math.Inf(1)},
		"each once":  {Values: []float64{1, 2, 1}},
		"keep one":   {Max: 1, Values: []float64{1, 2}},
	} {
		if _, err := NewSpace([]Param{p}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", p, err, want)
		}
	}
}

// Metropolis steps keep uniform designs uniform, however wrong the shape. Without the ratio they must not.
func TestWalkKeepsAFlatDistribution(t *testing.T) {
	const walks, steps = 4000, 10
	space, err := NewSpace([]Param{{Min: 2, Max: 4}, {Values: []float64{7, 0, 2}}})
	if err != nil {
		t.Fatal(err)
	}
	shape := Shape{Mean: []float64{0.5, -0.5}, Factor: [][]float64{{0.7}, {0.4, 1.2}}, Need: []float64{0.5, 0.5}}
	rng, walker := rand.New(rand.NewPCG(1, 1)), NewWalker(space)
	for _, corrected := range []bool{true, false} {
		var ends [2][]float64
		for range walks {
			d := [2]float64(space.Uniform(rng))
			for range steps {
				trial := d
				logRatio, _ := walker.Step(trial[:], shape, 0.6, rng)
				accepted := rng.Float64() < math.Exp(logRatio)
				if accepted || !corrected {
					d = trial
				}
			}
			ends[0], ends[1] = append(ends[0], d[0]), append(ends[1], d[1])
		}
		for k, values := range ends {
			mean, sd := stat.MeanStdDev(values, nil)
			z := (mean - 3) / stat.StdErr(sd, walks) // both parameters have the mean 3
			if flat := math.Abs(z) < 4; flat != corrected {
				t.Errorf("corrected=%v: parameter %d is %.1f standard errors from its mean", corrected, k, z)
			}
		}
	}
}
