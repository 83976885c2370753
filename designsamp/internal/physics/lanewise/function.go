package lanewise

import (
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// gradient leaves the gradient of f at x in e.part.
func (e *Evaluator) gradient(f system.Term, x []float64) {
	if f.Gradient != nil {
		clear(e.part)
		f.Gradient(x, e.p, e.part)
		return
	}
	for i := range x {
		e.part[i] = e.difference(f, x, i, e.h)
	}
}

func (e *Evaluator) difference(f system.Term, x []float64, i int, h float64) float64 {
	middle := x[i]
	x[i] = middle + h
	up := f.Energy(x, e.p)
	x[i] = middle - h
	down := f.Energy(x, e.p)
	x[i] = middle
	return (up - down) / ((middle + h) - (middle - h))
}

// CheckGradients compares the user's gradients with central differences at x and p.
func (e *Evaluator) CheckGradients(x, p []float64) error {
	x = slices.Clone(x)
	copy(e.p, p)
	for k, f := range e.system.Terms {
		if f.Gradient == nil {
			continue
		}
		e.gradient(f, x)
		rounding := 1e-13 * (math.Abs(f.Energy(x, e.p)) + e.system.KT) / e.h
		for i, given := range e.part {
			fine, coarse := e.difference(f, x, i, e.h), e.difference(f, x, i, 4*e.h)
			tolerance := 1e-4*math.Abs(fine) + 10*math.Abs(fine-coarse) + rounding
			if system.Finite(tolerance) && !(math.Abs(given-fine) <= tolerance) {
				return fmt.Errorf("Model.Energy[%d]: the gradient gives %.6g for x[%d] = %.6g at %s, but the energy's slope there is %.6g; "+
					"store ∂U/∂x, not the force, or leave out WithGradient", k, given, i, x[i], e.system.Space.Format(p), fine)
			}
		}
	}
	return nil
}
