// Package estimate holds numbers with their standard errors. Below it, stats
// and draws summarise chains, and judge turns evidence into warnings.
package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Number is a value with its standard error.
type Number struct{ Value, Error float64 }

// Relative is the relative error, and +Inf for a value of zero.
func (n Number) Relative() float64 {
	if n.Value == 0 {
		return math.Inf(1)
	}
	return n.Error / math.Abs(n.Value)
}

// Times multiplies independent numbers.
func (n Number) Times(m Number) Number {
	return Number{n.Value * m.Value, math.Hypot(n.Error*m.Value, n.Value*m.Error)}
}

// Ratio estimates Σa/Σb from the totals of n independent chains, whose scatter
// holds all correlation within them. The error is the jackknife's, and +Inf
// if one chain holds all of Σb.
func Ratio(n int, totals func(chain int) (a, b float64)) Number {
	var sumA, sumB, squares float64
	for c := range n {
		a, b := totals(c)
		sumA += a
		sumB += b
	}
	if sumB == 0 {
		return Number{0, math.Inf(1)}
	}
	ratio := sumA / sumB
	for c := range n {
		a, b := totals(c)
		if b == sumB {
			return Number{ratio, math.Inf(1)}
		}
		squares += Square((sumA-a)/(sumB-b) - ratio)
	}
	return Number{ratio, math.Sqrt(squares * float64(n-1) / float64(n))}
}

// Square is x².
func Square(x float64) float64 { return x * x }

// Spread returns up to n of the designs, evenly spaced.
func Spread(designs [][]float64, n int) [][]float64 {
	few := make([][]float64, min(n, len(designs)))
	for i := range few {
		// The offset keeps the stride from picking the same few chains.
		few[i] = designs[(i*len(designs)/len(few)+i)%len(designs)]
	}
	return few
}

// Pool is the mean of independent, positive measurements of one thing, or zero if there are none. If they
// scatter by more than chance allows, its error grows to match, and excess is the factor; otherwise that is 1.
func Pool(numbers []Number) (mean Number, excess float64) {
	if len(numbers) == 0 {
		return Number{}, 1
	}
	// Errors are noisy, and high where a rare event made the value so. Only one far above the rest lowers a weight.
	const usualSpread = 1.5
	var relatives, weights []float64
	for _, n := range numbers {
		relatives = append(relatives, n.Relative())
	}
	usual := usualSpread * slices.Sorted(slices.Values(relatives))[(len(numbers)-1)/2]
	for _, relative := range relatives {
		weights = append(weights, 1/Square(max(relative/usual, 1)))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	for i, n := range numbers {
		mean = Number{mean.Value + weights[i]*n.Value, math.Hypot(mean.Error, weights[i]*n.Error)}
	}
	scatter, freedom := 0.0, float64(len(numbers)-1)
	for i, n := range numbers {
		scatter += Square(math.Log(n.Value/mean.Value) / max(relatives[i], usual/usualSpread))
	}
	const chance = 1e-4 // small, as a landscape pools many numbers
	if freedom == 0 || (distuv.ChiSquared{K: freedom}).Survival(scatter) > chance {
		return mean, 1
	}
	excess = math.Sqrt(scatter / freedom)
	return Number{mean.Value, excess * mean.Error}, excess
}
