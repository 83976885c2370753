package library

import (
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// Series describes Booth's estimator of 1/Z: the geometric series
// 1 + a₁(1 + a₂(1 + …)) with aᵢ = 1 − wᵢ, each weight drawn from the library.
type Series struct {
	// Roulette is the product of terms below which the series may end.
	Roulette float64
	// Terms, if positive, ends the series after that many terms instead, which biases it.
	Terms int
	// With Fixed, Offset is added to the reference energy. Otherwise each
	// design has its own offset, which keeps every wᵢ in (0, 1].
	Fixed  bool
	Offset float64
}

const (
	// maxTerms ends, with an error, a series that would run for minutes.
	maxTerms = 1e8
	// pollTerms is the terms between two looks at the context, each of which costs more than a term.
	pollTerms = 1 << 16
)

// Prepared is a series at one design. It is valid until its evaluator is next used.
type Prepared struct {
	e      *Evaluator
	series Series
	p      []float64
	// shift is taken from every log weight.
	shift   float64
	scanned bool
}

// Prepare chooses the offset at p, and checks that the series converges.
func (e *Evaluator) Prepare(s Series, p []float64) (Prepared, error) {
	pr := Prepared{e: e, series: s, p: p}
	top, bounded := e.bound(p)
	limit := math.Ln2 - s.Offset/e.m.KT
	if !bounded || s.Fixed && top >= limit {
		top = e.exponents(p, e.l.sets)
		pr.scanned = true
		if s.Fixed && top >= limit {
			return pr, fmt.Errorf("the series for 1/Z cannot converge at %s: "+
				"lower Library.Offset to %.4g or less, or leave FixedOffset unset", e.m.Space.Format(p), -top*e.m.KT)
		}
	}
	pr.shift = top
	if s.Fixed && !math.IsInf(top, -1) {
		pr.shift = -s.Offset / e.m.KT
	}
	return pr, nil
}

func (pr *Prepared) term() float64 {
	e := pr.e
	i := e.m.Rand.IntN(e.l.Size())
	row, lane := i/simd.Lanes, i%simd.Lanes
	if pr.scanned {
		return 1 - math.Exp(e.rows[row][lane]-pr.shift)
	}
	exponent := -pr.shift
	for k, slope := range e.slopes {
		exponent += slope * e.l.sets[0].rows[row*e.l.width+k][lane]
	}
	return 1 - math.Exp(exponent)
}

// Draw returns the log of one estimate of 1/Z, and the number of terms after
// the leading 1. The estimate is +Inf if no configuration has weight.
func (pr *Prepared) Draw() (logEstimate float64, terms int, err error) {
	if math.IsInf(pr.shift, -1) {
		return math.Inf(1), 0, nil
	}
	s, m := pr.series, pr.e.m
	sum, product := 1.0, 1.0
	for ; s.Terms <= 0 || terms < s.Terms; terms++ {
		product *= pr.term()
		if survival := math.Abs(product) / s.Roulette; s.Terms <= 0 && survival < 1 {
			survives := m.Rand.Float64() < survival
			if !survives {
				break
			}
			product /= survival
		}
		sum += product
		if terms&(pollTerms-1) == pollTerms-1 && m.Cancelled() {
			return 0, terms, m.Context.Err()
		}
		if terms >= maxTerms {
			return 0, terms, fmt.Errorf("the series for 1/Z passed %g terms at %s: "+
				"raise Library.Offset, or leave FixedOffset unset", maxTerms, m.Space.Format(pr.p))
		}
	}
	if !(sum > 0) {
		return 0, terms, fmt.Errorf("an estimate of 1/Z at %s is not positive (its series sums to %.3g), "+
			"so it cannot be used: lower Library.Offset, or leave FixedOffset unset", m.Space.Format(pr.p), sum)
	}
	return math.Log(sum) - pr.shift, terms, nil
}

// box holds the range and mean of each feature, for a library with one
// reference and a linear energy. It bounds the weights without a pass over them.
type box struct{ low, high, mean, reference []float64 }

func (l *Library) findBox() {
	l.box = box{}
	if !l.linear || len(l.sets) > 1 {
		return
	}
	l.own.setSlopes(l.References[0].Design)
	for k, slope := range l.own.slopes {
		low, high, mean := math.Inf(1), math.Inf(-1), 0.0
		for at := k; at < len(l.sets[0].rows); at += l.width {
			for _, v := range &l.sets[0].rows[at] {
				low, high = min(low, v), max(high, v)
				mean += v / float64(l.Size())
			}
		}
		l.box = box{append(l.low, low), append(l.high, high), append(l.mean, mean), append(l.reference, slope)}
	}
}

func (e *Evaluator) setSlopes(p []float64) {
	simd.Broadcast(e.design, p)
	e.coefficients.Run(1, nil, simd.Stream{Rows: e.design}, simd.Stream{}, simd.Stream{Rows: e.slopeRows})
	simd.Gather(e.slopes, e.slopeRows, 0)
}

// bound returns an upper bound on the log weights at p, and leaves their slopes
// in e.slopes. It fails if the bound is so loose that a pass would be cheaper.
func (e *Evaluator) bound(p []float64) (top float64, ok bool) {
	l := e.l
	if l.reference == nil {
		return 0, false
	}
	e.setSlopes(p)
	typical := 0.0
	for k := range e.slopes {
		e.slopes[k] -= l.reference[k]
		top += max(e.slopes[k]*l.low[k], e.slopes[k]*l.high[k])
		typical += e.slopes[k] * l.mean[k]
	}
	return top, top-typical < math.Log(float64(l.Size())/simd.Lanes)
}
