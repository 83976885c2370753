package paths

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Start finds the first paths: near the given one or, if that has no frames, by
// a search. Its design must then be one under which the model's start is in A.
func (s *Chains) Start(first judge.Path) error {
	// Blocks start independently, so that R-hat can see them disagree.
	failures := make([]error, len(s.Blocks))
	err := s.Config.Team.Each(func(i int) error {
		err := s.firstPaths(s.Blocks[i], first)
		if _, notFound := errors.AsType[*chain.NotFound](err); notFound || errors.Is(err, chain.ErrUnnatural) {
			failures[i] = err
			return nil
		}
		return err
	})
	good := slices.Index(failures, nil)
	if err != nil || good < 0 {
		return cmp.Or(err, failures[0])
	}
	s.copyOver(failures, s.Blocks[good])
	return s.checkPaths(s.Blocks[good])
}

// copyOver starts the blocks that failed as copies of a good one.
func (s *Chains) copyOver(failures []error, good *chain.Block) {
	for i, b := range s.Blocks {
		if failures[i] == nil {
			continue
		}
		s.Tuning.Copied++
		for lane := range simd.Lanes {
			b.CopyLane(lane, good, lane)
		}
	}
}

func (s *Chains) firstPaths(b *chain.Block, first judge.Path) error {
	m := b.Machine
	simd.Broadcast(b.Design, first.Design)
	if first.Frames != nil {
		if err := checkEnds(m, first); err != nil {
			return err
		}
		return b.Follow(first.Frames)
	}
	// A lane takes a random design if the model's start is in A there.
	designs, err := m.AllowedDesigns(simd.Lanes, partition.Tries, func() []float64 { return b.Space.Uniform(m.Rand) })
	if err != nil {
		return err
	}
	for lane, p := range designs {
		simd.Scatter(b.Design, lane, p)
	}
	start := dynamics.Rows(m.Start)
	m.Ease(start, b.Design)
	for lane, state := range m.Inspect(start, b.Design).State {
		reciprocal, err := b.Estimate(lane)
		if state != dynamics.InA || err != nil || !system.Finite(reciprocal) {
			simd.Scatter(b.Design, lane, first.Design)
		}
	}
	e, err := equilibrium.New(m, b.Design, start)
	if err != nil {
		return err
	}
	return b.Search(e.X)
}

func checkEnds(m *dynamics.Machine, p judge.Path) error {
	at := dynamics.Rows(p.Design)
	prior, err := m.LogPrior(at)
	if err != nil {
		return err
	}
	state := func(frame int) dynamics.State { return m.Inspect(dynamics.Rows(p.Frames[frame]), at).State[0] }
	where := m.Space.Format(p.Design)
	switch {
	case !system.Finite(prior[0]):
		return fmt.Errorf("the first path's design, %s, is not allowed; set Options.FirstPath.Design to one that is", where)
	case state(0) != dynamics.InA:
		return fmt.Errorf("the first path does not start in A, with a finite energy, for %s; change its first frame", where)
	case state(len(p.Frames)-1) != dynamics.InB:
		return fmt.Errorf("the first path does not end in B, with a finite energy, for %s; change its last frame", where)
	}
	return nil
}

// checkPaths looks for faults of the model that show only on the way to B.
func (s *Chains) checkPaths(b *chain.Block) error {
	m := s.Config.Engine.NewMachine(b.Machine.Context, s.Config.Key.Sub("check", 0))
	p := b.Paths[0]
	states := make([]simd.Row, m.Steps+1)
	m.Watch(states, p, 0, b.Design)
	for j, row := range states {
		if lane := slices.Index(row[:], float64(dynamics.Both)); lane >= 0 {
			return m.Overlap(p.X(j), lane)
		}
	}
	c := m.Crossing(p, b.Design)
	for lane := range simd.Lanes {
		frame := c.Leave[lane] + (c.Arrive[lane]-c.Leave[lane])*lane/(simd.Lanes-1)
		if err := m.CheckGradients(p.X(frame), b.Design, lane); err != nil {
			return err
		}
	}
	return m.Context.Err()
}

// Inherit carries on from chains that have fewer paths each, by repeating theirs.
func (s *Chains) Inherit(from *Chains) error {
	for i, b := range s.Blocks {
		old := from.Blocks[i]
		copy(b.Design, old.Design)
		for k, path := range b.Paths {
			copy(path.Rows, old.Paths[k%old.L].Rows)
			b.Heads[k] = old.Heads[k%old.L]
		}
	}
	s.Tuning.Plan.Shape = from.Tuning.Plan.Shape
	s.Tuning.Copied = from.Tuning.Copied
	return s.Refresh()
}

// Restore carries on from snapshots of the blocks, to the bit. With no tuning,
// only their designs, positions and random state are known, and the rest is computed.
func (s *Chains) Restore(tuning *Tuning, blocks []chain.Snapshot) error {
	if len(blocks) != len(s.Blocks) || tuning != nil && len(tuning.Recent) != len(blocks) {
		return chain.ErrShape
	}
	if tuning != nil {
		s.Tuning = *tuning
		return s.Config.Team.Each(func(i int) error { return s.Blocks[i].Restore(blocks[i]) })
	}
	return s.Config.Team.Each(func(i int) error {
		b, saved := s.Blocks[i], blocks[i]
		saved.Heads = slices.Clone(b.Heads)
		if err := b.Restore(saved); err != nil {
			return err
		}
		for l, p := range b.Paths {
			b.Machine.Reweigh(p, p, b.Design)
			b.Heads[l] = b.Machine.Head(p, 0, b.Design)
		}
		return b.Refresh()
	})
}
