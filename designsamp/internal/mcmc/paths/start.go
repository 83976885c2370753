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

// startEach starts the blocks independently, so that R-hat can see them
// disagree. One that finds no first path begins as a copy of one that did.
func (s *Chains) startEach(start func(block int) error, clone func(to, from int)) error {
	failures := make([]error, len(s.Blocks))
	err := s.Config.Team.Each(func(i int) error {
		err := start(i)
		if notFound(err) {
			failures[i] = err
			return nil
		}
		return err
	})
	good := slices.Index(failures, nil)
	if err != nil || good < 0 {
		return cmp.Or(err, failures[0])
	}
	for i, failure := range failures {
		if failure != nil {
			s.Tuning.Copied++
			clone(i, good)
		}
	}
	return s.checkPaths(s.Blocks[good])
}

func notFound(err error) bool {
	_, searched := errors.AsType[*chain.NotFound](err)
	return searched || errors.Is(err, chain.ErrUnnatural)
}

// firstPaths gives a block its first paths, of the length of its machine.
func firstPaths(b *chain.Block, first judge.Path) error {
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
func (s *Chains) checkPaths(b Block) error {
	m := s.Config.Engine.NewMachine(b.Worker().Context, s.Config.Key.Sub("check", 0))
	v := b.View(0)
	p := v.Path
	states := make([]simd.Row, slices.Max(v.Last[:])+1)
	m.Watch(states, p, 0, b.Designs())
	for j, row := range states {
		if lane := slices.Index(row[:], float64(dynamics.Both)); lane >= 0 {
			return m.Overlap(p.X(j), b.Designs(), lane)
		}
	}
	for lane := range simd.Lanes {
		frame := v.Leave[lane] + (v.Arrive[lane]-v.Leave[lane])*lane/(simd.Lanes-1)
		if err := m.CheckGradients(p.X(frame), b.Designs(), lane); err != nil {
			return err
		}
	}
	return m.Context.Err()
}
