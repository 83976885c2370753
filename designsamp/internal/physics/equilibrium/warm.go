package equilibrium

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Warm returns configurations of A in which the vibrations are thermal, though slow motions are still near the
// model's start. It costs a few hundred evaluations of the forces.
func Warm(m *dynamics.Machine, design []simd.Row) ([]simd.Row, error) {
	s := newSampler(m, design, dynamics.Rows(m.Start))
	if err := s.tune(firstWindow); err != nil {
		return nil, err
	}
	return s.X, m.Context.Err()
}
