// Package lanewise computes the terms that are not written out in the kernels:
// large Pair terms, through neighbour lists, and Go functions. It works on one
// lane at a time.
package lanewise

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Terms is the compiled lanewise terms of a system. It is immutable.
type Terms struct {
	system *system.System
	pairs  []*simd.Program
	// h is the step of central differences.
	h float64
}

// Compile returns nil if the system has no lanewise terms. length is a distance
// over which the forces change little.
func Compile(s *system.System, length float64, backend simd.Backend) *Terms {
	if len(s.Tables)+len(s.Funcs) == 0 {
		return nil
	}
	t := &Terms{system: s, h: differenceStep * length}
	for _, table := range s.Tables {
		t.pairs = append(t.pairs, compilePairs(s, table, backend))
	}
	return t
}

// Tunable reports whether the design may change the terms.
func (t *Terms) Tunable() bool {
	tunable := func(table *system.Table) bool { return table.Tunable }
	return t.system.SoftensLanewise() || len(t.system.Funcs) > 0 || slices.ContainsFunc(t.system.Tables, tunable)
}

// Evaluator holds working memory, for one goroutine.
type Evaluator struct {
	*Terms
	tables  []*pairs
	x, grad [simd.Lanes][]float64
	p, part []float64
}

// NewEvaluator returns an evaluator of t.
func (t *Terms) NewEvaluator() *Evaluator {
	n := t.system.Coordinates
	e := &Evaluator{Terms: t, p: make([]float64, len(t.system.Space)), part: make([]float64, n)}
	for lane := range e.x {
		e.x[lane], e.grad[lane] = make([]float64, n), make([]float64, n)
	}
	for i, table := range t.system.Tables {
		e.tables = append(e.tables, newPairs(t.system, table, t.pairs[i]))
	}
	return e
}

// Want says what Evaluate must compute.
type Want uint8

// The quantities to ask for.
const (
	Energy Want = 1 << iota
	Gradient
)

// Evaluate writes the energy to out[0], and ∂U/∂x to the rows after it. A lane
// whose position is not finite gets NaN, and never reaches the user's code.
func (e *Evaluator) Evaluate(want Want, x, design, out []simd.Row) {
	for i := range e.part {
		for lane, v := range &x[i] {
			e.x[lane][i] = v
		}
	}
	for lane := range simd.Lanes {
		simd.Gather(e.p, design, lane)
		out[0][lane] = e.lane(want, lane)
	}
	if want&Gradient != 0 {
		for i := range e.part {
			for lane := range simd.Lanes {
				out[1+i][lane] = e.grad[lane][i]
			}
		}
	}
}

func (e *Evaluator) lane(want Want, lane int) (energy float64) {
	x, grad := e.x[lane], e.grad[lane]
	clear(grad)
	if !system.Finite(x...) {
		return math.NaN()
	}
	for _, t := range e.tables {
		energy += t.evaluate(lane, x, e.p, grad)
	}
	for _, f := range e.system.Funcs {
		if want&Energy != 0 {
			energy += f.Energy(x, e.p)
		}
		if want&Gradient != 0 {
			e.gradient(f, x)
			for i, v := range e.part {
				grad[i] += v
			}
		}
	}
	return energy
}
