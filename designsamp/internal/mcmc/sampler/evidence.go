package sampler

import (
	"cmp"
	"context"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
)

// Evidence is what a run's errors and warnings rest on, besides its draws.
// A measurement that was not made is zero.
type Evidence struct {
	// LibraryError is the library's share of each parameter's standard error.
	LibraryError []float64
	// Uncovered is the share of draws with few effective configurations, and
	// Fewest the least number of them, found at the design Thinnest.
	Uncovered, Fewest float64
	Thinnest          []float64
	Unsettled         bool

	// Transit is the mean time from A to B, as a share of the observation time.
	Transit float64
	// StepBias is the relative error that the time step makes in the variance
	// of the stiffer vibrations.
	StepBias float64
	// Fault says why trials reached values that are not finite, if that was seen.
	Fault string
	// Reacted is the share of natural trajectories that are reactive at sampled
	// designs, and Returned the share of products back in A after as long again.
	Reacted, Returned float64
	// Jumps describes the jumps that paths cross, if there are any.
	Jumps string
	Troubles
	// Partial is set if a cancellation cut the measurements short.
	Partial bool
}

// FewConfigurations is the effective number below which 1/Z is not to be trusted.
const FewConfigurations = 30

// Evidence examines the library, the paths and some natural trajectories. It
// leaves the chains as they are, and skips the slower parts once ctx has ended.
func (s *Sampler) Evidence(ctx context.Context) (Evidence, error) {
	e := Evidence{Troubles: s.Troubles}
	designs := s.Draws.Designs(256, len(s.Space))
	m := s.Engine.NewMachine(ctx, s.Key.Sub("evidence", 0))
	s.examinePaths(m, &e)
	jumps := jump.New(ctx, s.Engine)
	for _, b := range s.Blocks {
		for _, p := range b.Paths {
			jumps.Scan(p, m.Steps, b.Design)
		}
	}
	err := s.ExamineLibrary(s.Library, designs, &e)
	if err == nil {
		err = s.examineDynamics(m, spread(designs, chain.Lanes), jumps, &e)
	}
	e.Jumps = jumps.Report()
	if e.Partial = m.Cancelled(); e.Partial {
		return e, nil
	}
	return e, err
}

// ExamineLibrary fills in the evidence on the library, at sampled designs.
func (c *Config) ExamineLibrary(lib *library.Library, designs [][]float64, e *Evidence) error {
	if e.LibraryError = make([]float64, len(c.Space)); !c.usesLibrary() {
		return nil
	}
	audit := lib.Audit(designs, c.L)
	if err := lib.Machine.Context.Err(); err != nil && lib.Whole() {
		return err
	}
	e.LibraryError, e.Fewest, e.Unsettled = audit.Error, math.Inf(1), !lib.Settled()
	judge := func(designs [][]float64, effective []float64) {
		few := 0
		for i, n := range effective {
			if n < FewConfigurations {
				few++
			}
			if n < e.Fewest {
				e.Fewest, e.Thinnest = n, designs[i]
			}
		}
		e.Uncovered = max(e.Uncovered, float64(few)/float64(len(effective)))
	}
	judge(designs, audit.Effective)
	designs = spread(designs, chain.Lanes)
	effective, err := lib.Reverse(designs)
	// A visit that was cut short finds no configurations, whatever the library is like.
	if err = cmp.Or(lib.Machine.Context.Err(), err); err == nil {
		judge(designs, effective)
	}
	return err
}

// examinePaths finds the stiffness from how fast the force changes along the
// paths: G changes by (ωΔt)² for each unit of displacement in Langevin dynamics.
func (s *Sampler) examinePaths(m *dynamics.Machine, e *Evidence) {
	var squares, products float64
	for _, b := range s.Blocks {
		e.Fault = cmp.Or(e.Fault, b.Machine.Fault)
		p := b.Paths[0]
		c := m.Crossing(p, b.Design)
		for lane := range chain.Lanes {
			e.Transit += float64(c.Arrive[lane]-c.Leave[lane]) / float64(m.Steps*chain.Lanes*len(s.Blocks))
		}
		for j := 1; j < m.Steps-1; j += 1 + m.Steps/128 {
			for i, k := range m.Coefficients {
				for lane := range chain.Lanes {
					force, step := p.G(j + 1)[i][lane]-p.G(j)[i][lane], p.X(j + 1)[i][lane]-p.X(j)[i][lane]
					weight := 1 / (k.Reach() * k.Reach())
					squares, products = squares+weight*force*force, products+weight*math.Abs(force*step)
				}
			}
		}
	}
	if products > 0 && !m.Cancelled() {
		if e.StepBias = squares / products / 2; m.Inertial {
			e.StepBias /= 2
		}
	}
	if m.Cancelled() {
		e.Transit = 0
	}
}

func (s *Sampler) examineDynamics(m *dynamics.Machine, designs [][]float64, jumps *jump.Detector, e *Evidence) error {
	starts, rows, err := s.Library.Sampler(m, designs)
	if starts == nil || err != nil {
		return err
	}
	// Only the last two frames matter, so a short buffer is used over and over.
	const chunk = 32
	p := m.NewPath(chunk + 1)
	share := func(want dynamics.State, steps int, design []simd.Row) (n float64) {
		for ; steps > 0; steps -= chunk {
			m.Grow(p, 1, 1, min(steps, chunk), design)
			if want == dynamics.InB { // the others go on beyond TObs
				jumps.Scan(p, min(steps, chunk)+1, design)
			}
			copy(p.Frames(0, 2), p.Frames(min(steps, chunk), 2))
		}
		for _, state := range m.Inspect(p.X(1), design).State {
			if state == want {
				n += 1.0 / chain.Lanes
			}
		}
		return n
	}
	const rounds = 32
	var reacted, returned float64
	for i := range rounds {
		if err := starts.Next(); err != nil {
			return err
		}
		copy(p.X(0), starts.X)
		m.Launch(p, rows)
		reacted += share(dynamics.InB, m.Steps-1, rows) / rounds
		if b := s.Blocks[i%len(s.Blocks)]; i < rounds/4 {
			copy(p.Frames(0, 2), b.Paths[0].Frames(m.Steps-1, 2))
			returned += share(dynamics.InA, m.Steps, b.Design) / (rounds / 4)
		}
	}
	if err := m.Context.Err(); err != nil {
		return err
	}
	e.Reacted, e.Returned = reacted, returned
	return nil
}
