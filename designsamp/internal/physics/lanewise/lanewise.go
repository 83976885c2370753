// Package lanewise computes the terms that are Go functions, one lane at a time.
package lanewise

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Evaluator holds working memory, for one goroutine.
type Evaluator struct {
	system *system.System
	// cancelled is asked between calls of the functions, of which one gradient can take thousands.
	cancelled func() bool
	// h is the step of central differences.
	h                float64
	x, grad, p, part []float64
}

// New returns nil if the system has no Go functions. length is a distance over which the forces change little.
// Once cancelled reports true, the results are rubbish.
func New(s *system.System, length float64, cancelled func() bool) *Evaluator {
	if len(s.Funcs) == 0 {
		return nil
	}
	n := s.Coordinates
	return &Evaluator{
		system: s, cancelled: cancelled, h: differenceStep * length,
		x: make([]float64, n), grad: make([]float64, n), p: make([]float64, len(s.Space)), part: make([]float64, n),
	}
}

// Evaluate writes the energy to out[0], and ∂U/∂x to the rows after it. A lane
// whose position is not finite gets NaN, and never reaches the user's code.
func (e *Evaluator) Evaluate(want field.Want, x, design, out []simd.Row) {
	for lane := range simd.Lanes {
		simd.Gather(e.x, x, lane)
		simd.Gather(e.p, design, lane)
		out[0][lane] = e.lane(want)
		if want&field.Gradient != 0 {
			simd.Scatter(out[1:], lane, e.grad)
		}
	}
}

func (e *Evaluator) lane(want field.Want) (energy float64) {
	x, grad := e.x, e.grad
	clear(grad)
	if !system.Finite(x...) || e.cancelled() {
		return math.NaN()
	}
	for _, f := range e.system.Funcs {
		if want&field.Energy != 0 {
			energy += f.Energy(x, e.p)
		}
		if want&field.Gradient != 0 {
			e.gradient(f, x)
			for i, v := range e.part {
				grad[i] += v
			}
		}
	}
	return energy
}
