package library

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Evaluator reads a library, for one goroutine. Lanes are configurations here,
// all under one design.
type Evaluator struct {
	l *Library
	m *dynamics.Machine

	exponent, coefficients, weigh *simd.Runner
	// rows holds a log weight or a weight for each configuration.
	rows, design, sums, shift []simd.Row
	slopes                    []float64
	slopeRows                 []simd.Row
}

// NewEvaluator returns an evaluator that uses m's kernels and random numbers.
func (l *Library) NewEvaluator(m *dynamics.Machine) *Evaluator {
	e := &Evaluator{
		l: l, m: m, weigh: l.weigh.NewRunner(),
		design: make([]simd.Row, len(m.Space)), sums: make([]simd.Row, 2), shift: make([]simd.Row, 1),
	}
	if !l.whole {
		e.exponent, e.coefficients = l.exponent.NewRunner(), l.coefficients.NewRunner()
		e.slopes, e.slopeRows = make([]float64, l.width-1), make([]simd.Row, l.width-1)
	}
	return e
}

// exponents fills rows with the log weights at p, and returns the largest.
func (e *Evaluator) exponents(p []float64, sets []*set) float64 {
	width := e.l.width
	simd.Broadcast(e.design, p)
	e.rows = e.rows[:0]
	e.sums[0] = simd.Fill(math.Inf(-1))
	for _, s := range sets {
		at, n := len(e.rows), len(s.rows)/width
		e.rows = slices.Grow(e.rows, n)[:at+n]
		if !e.l.whole {
			e.exponent.Run(n, nil, simd.Stream{Rows: e.design}, simd.Stream{Rows: s.rows, Step: width},
				simd.Stream{Rows: e.rows, At: at, Step: 1}, simd.Stream{Rows: e.sums})
			continue
		}
		for i := range n {
			x := s.rows[i*width:][:width]
			r := e.m.Inspect(x[:width-1], e.design)
			for lane, state := range r.State {
				v := math.Inf(-1)
				if state&dynamics.InA != 0 {
					v = -r.Energy[lane]/e.m.KT - x[width-1][lane]
				}
				e.rows[at+i][lane] = v
				e.sums[0][lane] = max(e.sums[0][lane], v)
			}
		}
	}
	return floats.Max(e.sums[0][:])
}

// LogZ returns ln Z at p by the plain average, and Kish's effective number of
// configurations behind it. If none has weight, they are −Inf and 0.
func (e *Evaluator) LogZ(p []float64) (logZ, effective float64) {
	top := e.exponents(p, e.l.sets)
	if math.IsInf(top, -1) {
		return top, 0
	}
	e.shift[0] = simd.Fill(top)
	clear(e.sums)
	e.weigh.Run(len(e.rows), nil,
		simd.Stream{Rows: e.shift}, simd.Stream{}, simd.Stream{Rows: e.rows, Step: 1}, simd.Stream{Rows: e.sums})
	sum, squares := total(&e.sums[0]), total(&e.sums[1])
	return top + math.Log(sum/float64(e.l.Size())), sum * sum / squares
}

// total adds in a fixed order, whatever the processor.
func total(r *simd.Row) (sum float64) {
	for _, v := range r {
		sum += v
	}
	return sum
}
