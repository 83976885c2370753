package equilibrium

import "github.com/designsamp/designsamp/designsamp/internal/compile/simd"

// Anneal changes to other designs, and then makes one trial of at most so many steps, which may leave A but
// not for a product. It returns the work of the change, in kT. Over many changes, e^−work has the mean of Z
// at the last over Z at the first.
func (s *Sampler) Anneal(design []simd.Row, longest int) (work simd.Row, err error) {
	before := s.energy
	s.Reset(design)
	for lane := range work {
		work[lane] = (s.energy[lane] - before[lane]) / s.m.KT
	}
	s.longest, longest = longest, s.longest
	_, err = s.updateAt(1, true)
	s.longest = longest
	return work, err
}
