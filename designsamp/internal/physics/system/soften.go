package system

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Softened returns the model with one more parameter, its softness, from least to 1.
// That multiplies every term which is not Kept. States still see the whole energy.
func (s Spec) Softened(least float64) Spec {
	n := len(s.Space)
	name := fmt.Sprintf("softness_%d_", s.Softeners)
	s.Space = append(slices.Clone(s.Space), design.Param{Name: name, Min: least, Max: 1})
	s.Softeners++
	s.Terms = slices.Clone(s.Terms)
	for i, t := range s.Terms {
		if t.Energy != nil {
			s.Terms[i].Energy = func(x, p []float64) float64 { return t.Energy(x, p[:n]) }
		}
		if t.Gradient != nil {
			s.Terms[i].Gradient = func(x, p, grad []float64) { t.Gradient(x, p[:n], grad) }
		}
	}
	for _, state := range []*func(x, p []float64) bool{&s.InA, &s.InB, &s.InRival} {
		if in := *state; in != nil {
			*state = func(x, p []float64) bool { return in(x, p[:n]) }
		}
	}
	if prior := s.LogPrior; prior != nil {
		s.LogPrior = func(p []float64) float64 { return prior(p[:n]) }
	}
	return s
}

// SoftensLanewise reports whether a softness multiplies the Funcs.
// They are computed as one sum, so to keep one of them keeps them all.
func (s *System) SoftensLanewise() bool {
	return s.Softeners > 0 && !slices.ContainsFunc(s.Funcs, func(t Term) bool { return t.Kept })
}

// Softness is the product of the parameters that Softened added.
func (f Frame) Softness() *expr.Node {
	product := f.g.Const(1)
	for _, s := range f.softness {
		product = f.g.Mul(product, s)
	}
	return product
}

// Energy is the sum of the terms that are written out, with any softness.
func (f Frame) Energy() *expr.Node {
	if f.Softeners == 0 {
		return f.TrueEnergy()
	}
	kept := f.sum(func(t *term) bool { return t.Kept })
	rest := f.sum(func(t *term) bool { return !t.Kept })
	return f.g.Add(kept, f.g.Mul(f.Softness(), rest))
}

// TrueEnergy is Energy with no softness.
func (f Frame) TrueEnergy() *expr.Node { return f.sum(func(*term) bool { return true }) }
