// Package estimate holds numbers with their standard errors. Below it, stats
// and draws summarise chains, and judge turns evidence into warnings.
package estimate

import "math"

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
