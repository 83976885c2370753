package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

// Moments returns the mean and standard deviation of the smooth, unnormalised
// density exp(logDensity) between lo and hi. It refines a Gauss-Legendre rule
// until both change by under 10⁻⁴ standard deviations, which usually takes 20 to
// 40 evaluations, and returns NaN if they never settle.
func Moments(lo, hi float64, logDensity func(float64) float64) (mean, sd float64) {
	const (
		fewestNodes, mostNodes = 8, 2000 // a density that needs more is not smooth
		settled                = 1e-4    // far below the Monte Carlo error of any test
	)
	mean = math.NaN()
	for n := fewestNodes; n < mostNodes; n += n / 2 {
		x, w := make([]float64, n), make([]float64, n)
		quad.Legendre{}.FixedLocations(x, w, lo, hi)
		for i := range w {
			w[i] = math.Log(w[i]) + logDensity(x[i])
		}
		total := floats.LogSumExp(w)
		for i := range w {
			w[i] = math.Exp(w[i] - total)
		}
		m, s := stat.PopMeanStdDev(x, w)
		if math.Abs(m-mean) < settled*s && math.Abs(s-sd) < settled*s {
			return m, s
		}
		mean, sd = m, s
	}
	return math.NaN(), math.NaN()
}
