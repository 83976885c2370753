package lanewise

import (
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// differenceStep is the step of central differences, as a share of a length over which forces change little.
	differenceStep = 1e-3
	// A user's gradient may be off by the share gradientSlack, by truncationSlack times the change in a difference
	// over a step coarseSteps times as long, and by what the relative error energyRounding makes of a difference.
	gradientSlack, truncationSlack, coarseSteps, energyRounding = 1e-4, 10, 4, 1e-13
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
	if e.cancelled() {
		return math.NaN()
	}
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
		rounding := energyRounding * (math.Abs(f.Energy(x, e.p)) + e.system.KT) / e.h
		for i, given := range e.part {
			fine, coarse := e.difference(f, x, i, e.h), e.difference(f, x, i, coarseSteps*e.h)
			tolerance := gradientSlack*math.Abs(fine) + truncationSlack*math.Abs(fine-coarse) + rounding
			if system.Finite(tolerance) && !(math.Abs(given-fine) <= tolerance) {
				return fmt.Errorf("Model.Energy[%d]: the gradient gives %.6g for x[%d] = %.6g at %s, "+
					"but the energy's slope there is %.6g; store ∂U/∂x, not the force, or leave out WithGradient",
					k, given, i, x[i], e.system.Space.Format(p), fine)
			}
		}
	}
	return nil
}
