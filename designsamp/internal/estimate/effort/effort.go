// Package effort says how long a measurement goes on, and adds up its error.
package effort

import (
	"math"
	"time"
)

// Goal is when a measurement may end.
type Goal struct {
	// Precision is the standard error wanted, relative to the measurement's own scale.
	Precision float64
	// Deadline, unless zero, ends the measurement at the next round that has a result.
	Deadline time.Time
	// Report receives the share of the work that is done.
	Report func(fraction float64)
}

// Late reports whether the deadline has passed.
func (g Goal) Late() bool { return !g.Deadline.IsZero() && time.Now().After(g.Deadline) }

// Next returns the amount of work to check at next, given the error after done.
// It returns done if that is enough. The checks are few, so stopping on them biases little.
func (g Goal) Next(done int64, err float64) int64 {
	if err <= g.Precision {
		return done
	}
	if math.IsNaN(err) {
		return 4 * done
	}
	return int64(math.Ceil(float64(done) * min(max(1.05*Square(err/g.Precision), 1.1), 4)))
}

// Progress reports the work done, given the error found after checked.
func (g Goal) Progress(done, checked int64, err float64) {
	if fraction := float64(done) / float64(checked) * Square(g.Precision/err); fraction > 0 {
		g.Report(min(fraction, 1))
	} else {
		g.Report(0)
	}
}

// Estimate is a number with its standard error.
type Estimate struct{ Value, Error float64 }

// Relative is the relative error, and +Inf for a value of zero.
func (e Estimate) Relative() float64 {
	if e.Value == 0 {
		return math.Inf(1)
	}
	return e.Error / math.Abs(e.Value)
}

// Times multiplies independent estimates.
func (e Estimate) Times(f Estimate) Estimate {
	return Estimate{e.Value * f.Value, math.Hypot(e.Error*f.Value, e.Value*f.Error)}
}

// Ratio estimates Σa/Σb from the totals of n independent chains, whose scatter
// holds all correlation within them. The error is the jackknife's, and +Inf
// if one chain holds all of Σb.
func Ratio(n int, totals func(chain int) (a, b float64)) Estimate {
	var sumA, sumB, squares float64
	for c := range n {
		a, b := totals(c)
		sumA, sumB = sumA+a, sumB+b
	}
	if sumB == 0 {
		return Estimate{0, math.Inf(1)}
	}
	ratio := sumA / sumB
	for c := range n {
		a, b := totals(c)
		if b == sumB {
			return Estimate{ratio, math.Inf(1)}
		}
		squares += Square((sumA-a)/(sumB-b) - ratio)
	}
	return Estimate{ratio, math.Sqrt(squares * float64(n-1) / float64(n))}
}

// Square is x².
func Square(x float64) float64 { return x * x }
