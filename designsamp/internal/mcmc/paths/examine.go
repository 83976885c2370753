package paths

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
)

// stiffnessFrames is about how many frames of a path its stiffness is read from.
const stiffnessFrames = 128

// Examine fills in the evidence of the paths, and of natural trajectories at
// the given designs. It leaves the chains as they are, and what ctx cuts short stays zero.
func (s *Chains) Examine(ctx context.Context, designs [][]float64, e *judge.Evidence) error {
	m := s.Config.Engine.NewMachine(ctx, s.Config.Key.Sub("evidence", 0))
	jumps := jump.New(ctx, m.Engine)
	e.Copied = s.Tuning.Copied
	var k stiffness
	blewUp := false
	for _, b := range s.Blocks {
		e.Fault = cmp.Or(e.Fault, b.Worker().Fault)
		blewUp = blewUp || b.Worker().BlewUp
		for l := range s.Config.Target.L {
			v := b.View(l)
			jumps.Scan(v.Path, slices.Max(v.Last[:]), b.Designs())
			if l == 0 {
				k.add(m.Engine, v)
			}
		}
	}
	e.StepBias, e.Molecular = k.stepBias(m.Inertial), m.Molecular
	err := s.ensemble.examine(m, estimate.Spread(designs, simd.Lanes), jumps, e)
	e.Jumps = jumps.Report()
	e.GraveJump = jumps.Grave()
	if blewUp {
		err = cmp.Or(err, e.CheckLost())
	}
	return cmp.Or(ctx.Err(), err)
}

// stiffness sums how fast the force changes along paths: G changes by (ωΔt)²
// for each unit of displacement in Langevin dynamics.
type stiffness struct{ squares, products float64 }

func (s *stiffness) add(e *dynamics.Engine, v chain.View) {
	p, longest := v.Path, slices.Max(v.Last[:])
	for j := 1; j < longest-1; j += 1 + longest/stiffnessFrames {
		for i, k := range e.Coefficients {
			if k.Frozen() {
				continue
			}
			weight := 1 / (k.Reach() * k.Reach())
			for lane, last := range v.Last {
				if j >= last-1 {
					continue
				}
				force := p.G(j + 1)[i][lane] - p.G(j)[i][lane]
				step := p.X(j + 1)[i][lane] - p.X(j)[i][lane]
				s.squares += weight * force * force
				s.products += weight * math.Abs(force*step)
			}
		}
	}
}

func (s *stiffness) stepBias(inertial bool) float64 {
	switch {
	case s.products == 0:
		return 0
	case inertial:
		return s.squares / s.products / 4
	}
	return s.squares / s.products / 2
}

// starts returns a sampler of A under the designs, or nil if some design has no known configuration there.
func (s *Chains) starts(m *dynamics.Machine, designs [][]float64) (*equilibrium.Sampler, []simd.Row, error) {
	if z := s.Config.Z; z != nil {
		return z.Library.Sampler(m, designs)
	}
	rows, x := simd.Cycle(designs, 0), dynamics.Rows(m.Start)
	m.Ease(x, rows)
	for _, state := range m.Inspect(x, rows).State {
		if state != dynamics.InA {
			return nil, nil, nil
		}
	}
	starts, err := equilibrium.New(m, rows, x)
	return starts, rows, err
}
