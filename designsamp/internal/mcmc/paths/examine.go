package paths

import (
	"cmp"
	"context"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
)

const (
	// stiffnessFrames is about how many frames of a path its stiffness is read from.
	stiffnessFrames = 128
	// naturalRows of trajectories start in A, and productRows go on from B: enough for shares to 2% and 4%.
	naturalRows, productRows = 32, 8
	// chunk is the length of the buffer that natural trajectories use over and over.
	chunk = 32
)

// Examine fills in the evidence of the paths, and of natural trajectories at
// the given designs. It leaves the chains as they are, and what ctx cuts short stays zero.
func (s *Chains) Examine(ctx context.Context, designs [][]float64, e *judge.Evidence) error {
	m := s.Config.Engine.NewMachine(ctx, s.Config.Key.Sub("evidence", 0))
	jumps := jump.New(ctx, m.Engine)
	e.Copied = s.Tuning.Copied
	transit := 0.0
	for _, b := range s.Blocks {
		e.Fault = cmp.Or(e.Fault, b.Machine.Fault)
		c := m.Crossing(b.Paths[0], b.Design)
		for lane := range simd.Lanes {
			transit += float64(c.Arrive[lane]-c.Leave[lane]) / float64(m.Steps*simd.Lanes*len(s.Blocks))
		}
		for _, p := range b.Paths {
			jumps.Scan(p, m.Steps, b.Design)
		}
	}
	if !m.Cancelled() {
		e.Transit = transit
	}
	e.StepBias = s.stepBias()
	err := s.examineDynamics(m, estimate.Spread(designs, simd.Lanes), jumps, e)
	e.Jumps = jumps.Report()
	return cmp.Or(ctx.Err(), err)
}

// stepBias finds the stiffness from how fast the force changes along the
// paths: G changes by (ωΔt)² for each unit of displacement in Langevin dynamics.
func (s *Chains) stepBias() float64 {
	e := s.Config.Engine
	var squares, products float64
	for _, b := range s.Blocks {
		p := b.Paths[0]
		for j := 1; j < e.Steps-1; j += 1 + e.Steps/stiffnessFrames {
			for i, k := range e.Coefficients {
				weight := 1 / (k.Reach() * k.Reach())
				for lane := range simd.Lanes {
					force := p.G(j + 1)[i][lane] - p.G(j)[i][lane]
					step := p.X(j + 1)[i][lane] - p.X(j)[i][lane]
					squares += weight * force * force
					products += weight * math.Abs(force*step)
				}
			}
		}
	}
	switch {
	case products == 0:
		return 0
	case e.Inertial:
		return squares / products / 4
	}
	return squares / products / 2
}

// starts returns a sampler of A under the designs, or nil if some design has no known configuration there.
func (s *Chains) starts(m *dynamics.Machine, designs [][]float64) (*equilibrium.Sampler, []simd.Row, error) {
	if z := s.Config.Z; z != nil {
		return z.Library.Sampler(m, designs)
	}
	rows, x := make([]simd.Row, len(m.Space)), dynamics.Rows(m.Start)
	for lane := range simd.Lanes {
		simd.Scatter(rows, lane, designs[lane%len(designs)])
	}
	m.Ease(x, rows)
	for _, state := range m.Inspect(x, rows).State {
		if state != dynamics.InA {
			return nil, nil, nil
		}
	}
	starts, err := equilibrium.New(m, rows, x)
	return starts, rows, err
}

func (s *Chains) examineDynamics(m *dynamics.Machine, at [][]float64, jumps *jump.Detector, e *judge.Evidence) error {
	starts, rows, err := s.starts(m, at)
	if starts == nil || err != nil {
		return err
	}
	p := m.NewPath(chunk + 1)
	share := func(want dynamics.State, steps int, designs []simd.Row) (n float64) {
		for ; steps > 0; steps -= chunk {
			m.Grow(p, 1, 1, min(steps, chunk), designs)
			if want == dynamics.InB { // the others go on beyond TObs
				jumps.Scan(p, min(steps, chunk)+1, designs)
			}
			copy(p.Frames(0, 2), p.Frames(min(steps, chunk), 2))
		}
		for _, state := range m.Inspect(p.X(1), designs).State {
			if state == want {
				n += 1.0 / simd.Lanes
			}
		}
		return n
	}
	var reacted, returned float64
	for i := range naturalRows {
		if err := starts.Next(); err != nil {
			return err
		}
		copy(p.X(0), starts.X)
		m.Launch(p, rows)
		reacted += share(dynamics.InB, m.Steps-1, rows) / naturalRows
		if i < productRows {
			b := s.Blocks[i%len(s.Blocks)]
			copy(p.Frames(0, 2), b.Paths[0].Frames(m.Steps-1, 2))
			returned += share(dynamics.InA, m.Steps, b.Design) / productRows
		}
	}
	if !m.Cancelled() {
		e.Reacted, e.Returned = reacted, returned
	}
	return nil
}
