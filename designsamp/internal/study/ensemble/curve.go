package ensemble

import (
	"math"
	"math/bits"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
)

// Lags is the number of intervals that a curve divides the path length T into.
const Lags = 40

// The plateau is sought in the last two fifths.
const early, middle = Lags * 3 / 5, Lags * 4 / 5

// Curves estimates the shape of C(t), the probability of B at t from
// equilibrium in A, for each of several designs.
//
// Counting the paths that are in B at t would miss those that leave it again
// before T. So, as in the S-shooting of Menzl, Singraber and Dellago, windows
// slide along each path's History. With g(u) = h_A(u) h_B(u+T), f(u) = h_A(u)
// h_B(u+t), and W(u) the sum of g(u+w) over a fixed set of offsets w,
//
//	C(t)/C(T) = ⟨ Σ_w f(−w)/W(−w) ⟩,
//
// but for transitions that no window of length T holds.
type Curves struct {
	e         *Ensemble
	histories []*History
	// sums is indexed by design and chain. Entry 0 counts the observations.
	sums [][][Lags + 1]float64
}

// NewCurves returns empty curves for the given number of designs.
func (e *Ensemble) NewCurves(designs int) *Curves {
	c := &Curves{e: e, sums: make([][][Lags + 1]float64, designs)}
	for i := range c.sums {
		c.sums[i] = make([][Lags + 1]float64, e.Size())
	}
	for range e.Chains.Blocks {
		c.histories = append(c.histories, NewHistory(e.Engine))
	}
	return c
}

func (c *Curves) frames(k int) int { return (k*c.e.Engine.Steps + Lags/2) / Lags }

// Time is the time of point k, from 0 to Lags.
func (c *Curves) Time(k int) float64 { return float64(c.frames(k)) * c.e.Engine.Dt }

// Observe adds each chain of block i to the curve that index names for its lane, if not −1.
func (c *Curves) Observe(i int, b paths.Block, index func(lane int) int) {
	h := c.histories[i]
	h.Record(b)
	const offsets = 32 // in a path length; closer ones would tell much the same
	stride := max(h.steps/offsets, 1)
	back, forth := h.steps/stride, h.steps/4/stride
	span := back + forth
	// before[j] is the sum of g over the offsets below j − span.
	before := make([][lanes]int16, 2*span+2)
	for j := range 2*span + 1 {
		before[j+1] = before[j]
		for set := h.reactive((j-span)*stride, h.steps); set != 0; set &= set - 1 {
			before[j+1][bits.TrailingZeros16(set)]++
		}
	}
	var shape [Lags + 1]simd.Row
	for u := -forth; u <= back; u++ {
		var weight simd.Row
		for lane := range weight {
			weight[lane] = 1 / float64(before[span+u+forth+1][lane]-before[span+u-back][lane])
		}
		for k := 1; k <= Lags; k++ {
			for set := h.reactive(u*stride, c.frames(k)); set != 0; set &= set - 1 {
				lane := bits.TrailingZeros16(set) % lanes
				shape[k][lane] += weight[lane]
			}
		}
	}
	shape[0] = simd.Fill(1)
	for lane := range lanes {
		design := index(lane)
		if design >= 0 {
			for k := range shape {
				c.sums[design][i*lanes+lane][k] += shape[k][lane]
			}
		}
	}
}

// over estimates a linear function of C, divided by C at point unit.
func (c *Curves) over(design, unit int, f func(s *[Lags + 1]float64) float64) estimate.Number {
	return estimate.Ratio(c.e.Size(), func(chain int) (a, b float64) {
		s := &c.sums[design][chain]
		return f(s), s[unit]
	})
}

// At is C at point k, from 1 to Lags, in units of C at point unit.
func (c *Curves) At(design, k, unit int) estimate.Number {
	return c.over(design, unit, func(s *[Lags + 1]float64) float64 { return s[k] })
}

func (c *Curves) slope(s *[Lags + 1]float64, from, to int) float64 {
	return (s[to] - s[from]) / (c.Time(to) - c.Time(from))
}

// Plateau is the end of a curve.
type Plateau struct {
	// Slope is dC/dt over the last fifth, in units of C at some point.
	Slope estimate.Number
	// Drift is its relative change from the fifth before.
	Drift estimate.Number
}

// Plateau returns the end of a design's curve, in units of C at point unit.
func (c *Curves) Plateau(design, unit int) Plateau {
	return Plateau{
		c.over(design, unit, func(s *[Lags + 1]float64) float64 { return c.slope(s, middle, Lags) }),
		estimate.Ratio(c.e.Size(), func(chain int) (a, b float64) {
			s := &c.sums[design][chain]
			late, before := c.slope(s, middle, Lags), c.slope(s, early, middle)
			return late - before, (math.Abs(late) + math.Abs(before)) / 2
		}),
	}
}

// flat is the drift that a plateau may have, beyond two standard errors.
const flat = 0.03

// noisiest is the largest error of a drift that says anything of it.
const noisiest = 0.1

// Flat reports whether there is a plateau.
func (p Plateau) Flat() bool {
	return p.Slope.Value > 0 && p.Drift.Error < noisiest && math.Abs(p.Drift.Value) <= flat+2*p.Drift.Error
}

// Rate is the slope, with as much more error as the drift that noise does not explain.
func (p Plateau) Rate() estimate.Number {
	unexplained := max(p.Drift.Value*p.Drift.Value-p.Drift.Error*p.Drift.Error, 0)
	return p.Slope.Times(estimate.Number{Value: 1, Error: math.Sqrt(unexplained)})
}

// Rising reports whether longer paths may have a plateau where these have none.
func (p Plateau) Rising() bool { return p.Drift.Value > flat+2*p.Drift.Error }

// Doubt is the relative error that decides when to stop, given the one wanted.
// A slope that is clearly no plateau need not be known well, and one whose drift
// is more than wary standard errors above the limit gets more data.
func (p Plateau) Doubt(precision, wary float64) float64 {
	const certain = 5 // standard errors of drift, which no more data will undo
	const unmet = 1.4 // times the precision, which asks for twice the data
	// A short run can show a slight fall far beyond its error. To believe it costs the plateau, so it gets all the data.
	const slight = 0.15
	doubt := max(p.Slope.Relative(), p.Drift.Error/2)
	excess := (math.Abs(p.Drift.Value) - flat) / p.Drift.Error
	switch {
	case !p.Flat() && -slight < p.Drift.Value && p.Drift.Value < 0 && wary == 0:
		return max(doubt, unmet*precision)
	case excess > certain:
		return 0
	case excess > wary && p.Drift.Error > flat/3:
		return max(doubt, unmet*precision)
	}
	return doubt
}

// Falling reports whether the slope is known to fall.
func (p Plateau) Falling() bool { return p.Drift.Value < 0 && p.Drift.Error < noisiest }
