package paths

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/arrival"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
)

// Settle finds how long paths that end on arrival take to settle at the designs
// that the chains visit, and gives them all such a past. It belongs to the warm-up.
func (s *Chains) Settle() error {
	// The moves before the first look at the paths, which the search left unnatural, and between looks.
	const roam, stride = 48, 2
	a, ok := s.ensemble.(*arriving)
	if !ok {
		return nil
	}
	if err := s.Resettle(basin.Settling{}); err != nil {
		return err
	}
	if err := s.Refresh(); err != nil {
		return err
	}
	if err := a.roam(roam, nil); err != nil {
		return err
	}
	duration, err := a.duration()
	if err != nil {
		return err
	}
	found, err := basin.Settle(s.Config.Engine, duration, func(span basin.Span) ([]basin.Journey, error) {
		journeys := make([][]basin.Journey, len(a.blocks))
		err := a.roam(stride, func(i int) (err error) {
			b := a.blocks[i]
			journeys[i], err = pasts(b, basin.NewWalker(b.Worker(), b.Designs()), span)
			return err
		})
		return slices.Concat(journeys...), err
	})
	if err != nil {
		return err
	}
	return s.Resettle(found)
}

// Resettle gives paths that end on arrival the given past.
func (s *Chains) Resettle(settling basin.Settling) error {
	a, ok := s.ensemble.(*arriving)
	if !ok {
		return nil
	}
	s.Tuning.Settling = settling
	blocks := a.blocks
	if settling.Steps > float64(blocks[0].Longest) {
		return fmt.Errorf("a path takes about %.0f steps to settle in A and reach B, and there is room for %d; "+
			"lower Options.L or Options.Chains, raise the time step, or set Model.TObs", settling.Steps, blocks[0].Longest)
	}
	err := s.Config.Team.Each(func(i int) error { return blocks[i].Resettle(settling.Frames) })
	for i := 0; i < len(s.Escorts) && err == nil; i++ {
		err = s.Escorts[i].Resettle(settling)
	}
	return err
}

// roam makes n moves that nothing is learnt from, and then calls look for each block.
func (a *arriving) roam(n int64, look func(block int) error) error {
	return a.chains.Config.Team.Each(func(i int) error {
		err := a.trace(i, mcmc.Schedule{Warming: true}, n, nil)
		a.chains.Tuning.Recent[i].Scores = tune.Scores{}
		if err != nil || look == nil {
			return err
		}
		return look(i)
	})
}

// Touching is the steps of a transition that has no frame to shoot from which leaves it room to change.
const Touching = 2

// duration is the mean steps of the present transitions.
func (a *arriving) duration() (float64, error) {
	var durations []float64
	for _, b := range a.blocks {
		for _, c := range b.Chains {
			durations = append(durations, float64(b.Last(&c.Paths[0])-c.Paths[0].Leave))
		}
	}
	slices.Sort(durations)
	if durations[len(durations)/2] <= Touching {
		return 0, errors.New("Model.A and Model.B touch: paths go from one to the other in a step or two, so every " +
			"recrossing would count as a reaction. Leave a gap between them that holds the barrier, or set Model.TObs")
	}
	return stat.Mean(durations, nil), nil
}

// pasts continues the first path of each chain backward from its start, and returns the journeys by lane.
func pasts(b *arrival.Block, w *basin.Walker, span basin.Span) ([]basin.Journey, error) {
	journeys := make([]basin.Journey, simd.Lanes)
	var seeded [simd.Lanes]bool
	seed := func(p dynamics.Path, lane int) (bool, error) {
		if seeded[lane] {
			return false, nil
		}
		seeded[lane] = true
		path := &b.Chains[lane].Paths[0]
		simd.Scatter(p.X(0), lane, b.Positions(path, 1))
		simd.Scatter(p.X(1), lane, b.Positions(path, 0))
		return true, nil
	}
	err := w.Follow(span, seed, func(lane int, j basin.Journey) { journeys[lane] = j })
	return journeys, err
}

// examine checks that the paths have settled, by going on into their pasts. While
// those stay nearer to B than equilibrium in A is, it looks further back.
func (a *arriving) examine(m *dynamics.Machine, _ [][]float64, jumps *jump.Detector, e *judge.Evidence) error {
	// The horizon grows up to farthest times, while the pasts are so many standard errors apart from equilibrium.
	const growth, farthest, apart = 4, 64, 4
	settling := a.chains.Tuning.Settling
	e.Longest, e.Several = a.blocks[0].Longest, m.Heating > 0
	for times := 1; times <= farthest; times *= growth {
		journeys, gap, err := a.lookBack(m, times*settling.Horizon, jumps)
		if err != nil {
			return err
		}
		if times == 1 {
			e.Returning = settling.Returning(journeys)
		}
		if !(gap.Value > apart*gap.Error) {
			break
		}
		reacted := slices.DeleteFunc(slices.Clone(journeys), func(j basin.Journey) bool { return !j.End.IsProduct() })
		e.Lingering = float64(len(reacted)) / float64(len(journeys))
	}
	return nil
}

// lookBack follows pasts for so many frames in A.
// It also returns how much higher their score is then than equilibrium's.
func (a *arriving) lookBack(m *dynamics.Machine, horizon int, jumps *jump.Detector) (
	journeys []basin.Journey, gap estimate.Number, err error,
) {
	const rows = 16 // enough to see a few in a hundred go back
	var gaps []float64
	blocks := a.blocks[:min(len(a.blocks), rows)]
	for _, b := range blocks {
		var designs [][]float64
		for _, c := range b.Chains {
			designs = append(designs, c.Design)
		}
		starts, at, err := a.chains.starts(m, designs)
		if err != nil {
			return nil, gap, err
		}
		w := basin.NewWalker(m, b.Designs())
		w.Jumps = jumps
		w.Scoring = starts != nil && (m.InB == nil || m.Guide != "") // the distance from the start may drift for ever
		for range rows / len(blocks) {
			more, err := pasts(b, w, basin.Span{To: horizon})
			if err == nil && w.Scoring {
				err = starts.Next()
			}
			if err != nil {
				return nil, gap, err
			}
			journeys = append(journeys, more...)
			if !w.Scoring {
				continue
			}
			for lane, score := range m.Inspect(starts.X, at).Score {
				if more[lane].End == dynamics.Between {
					gaps = append(gaps, more[lane].Score-score)
				}
			}
		}
	}
	return journeys, estimate.Ratio(len(gaps), func(i int) (a, b float64) { return gaps[i], 1 }), nil
}
