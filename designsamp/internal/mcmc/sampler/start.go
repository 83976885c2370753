package sampler

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// New finds the first paths, and returns a sampler at the start of its warm-up.
// When ctx ends, work in hand is abandoned within milliseconds.
func New(ctx context.Context, c Config, lib *library.Library) (*Sampler, error) {
	s := assemble(ctx, c, lib)
	s.Plan = tune.First(c.Space)
	s.Rewarm()
	// Blocks start independently, so that R-hat can see them disagree.
	failures := make([]error, len(s.Blocks))
	err := s.Each(func(i int, b *chain.Block) error {
		var notFound *chain.NotFound
		if err := s.firstPaths(b); errors.As(err, &notFound) || errors.Is(err, chain.ErrUnnatural) {
			failures[i] = err
		} else if err != nil {
			return err
		}
		return nil
	})
	good := slices.Index(failures, nil)
	if err != nil {
		return nil, err
	} else if good < 0 {
		return nil, failures[0]
	}
	for i, b := range s.Blocks {
		if failures[i] == nil {
			continue
		}
		s.Copied++
		for lane := range chain.Lanes {
			b.CopyLane(lane, s.Blocks[good], lane)
		}
	}
	return s, s.checkPaths(s.Blocks[good])
}

func (s *Sampler) firstPaths(b *chain.Block) error {
	m := b.Machine
	if s.FirstPath != nil {
		simd.Broadcast(b.Design, s.FirstDesign)
		if err := s.checkEnds(b); err != nil {
			return err
		}
		return b.Follow(s.FirstPath)
	}
	// A lane takes a random design if the model's start is in A there.
	reference := s.Library.References[0].Design
	designs, err := m.AllowedDesigns(chain.Lanes, 1<<18, func() []float64 { return s.Space.Uniform(m.Rand) })
	if err != nil {
		return err
	}
	simd.Broadcast(b.Design, reference)
	for lane, p := range designs {
		simd.Scatter(b.Design, lane, p)
	}
	start := dynamics.Rows(m.Start)
	m.Ease(start, b.Design)
	for lane, state := range m.Inspect(start, b.Design).State {
		if estimate, err := b.Estimate(lane); state != dynamics.InA || err != nil || !system.Finite(estimate) {
			simd.Scatter(b.Design, lane, reference)
		}
	}
	e, err := equilibrium.New(m, b.Design, start)
	if err != nil {
		return err
	}
	return b.Search(e.X)
}

func (s *Sampler) checkEnds(b *chain.Block) error {
	prior, err := b.Machine.LogPrior(b.Design)
	if err != nil {
		return err
	}
	where := s.Space.Format(s.FirstDesign)
	switch state := func(frame int) dynamics.State {
		return b.Machine.Inspect(dynamics.Rows(s.FirstPath[frame]), b.Design).State[0]
	}; {
	case !system.Finite(prior[0]):
		return fmt.Errorf("the first path's design, %s, is not allowed; set Options.FirstPath.Design to one that is", where)
	case state(0) != dynamics.InA:
		return fmt.Errorf("the first path does not start in A, with a finite energy, for %s; change its first frame", where)
	case state(len(s.FirstPath)-1) != dynamics.InB:
		return fmt.Errorf("the first path does not end in B, with a finite energy, for %s; change its last frame", where)
	}
	return nil
}

// checkPaths looks for faults of the model that show only on the way to B.
func (s *Sampler) checkPaths(b *chain.Block) error {
	m, p := s.Engine.NewMachine(b.Machine.Context, s.Key.Sub("check", 0)), b.Paths[0]
	states := make([]simd.Row, m.Steps+1)
	m.Watch(states, p, 0, b.Design)
	for j, row := range states {
		if lane := slices.Index(row[:], float64(dynamics.Both)); lane >= 0 {
			return m.Overlap(p.X(j), lane)
		}
	}
	c := m.Crossing(p, b.Design)
	for lane := range chain.Lanes {
		frame := c.Leave[lane] + (c.Arrive[lane]-c.Leave[lane])*lane/(chain.Lanes-1)
		if err := m.CheckGradients(p.X(frame), b.Design, lane); err != nil {
			return err
		}
	}
	return m.Context.Err()
}
