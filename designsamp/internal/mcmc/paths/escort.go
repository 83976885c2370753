package paths

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
)

// Escort makes moves of its own between those of the chains, to carry them from route to route.
type Escort interface {
	// Follow makes n moves in a block.
	Follow(block int, n int64, warming bool) error
	// Retune, Refresh and Resettle follow those of the chains.
	Retune(final bool)
	Refresh() error
	Resettle(basin.Settling) error
}

const (
	// escortPace is the moves of an escort for each of its chains. Where there is one, it is what they wait for.
	escortPace = 4
	// tradeEvery is the most moves between trades: an escort then makes several in each visit to their target.
	tradeEvery = 6
)

// escorted is the ensemble's trace, with any escort's moves in between.
func (s *Chains) escorted(block int, from mcmc.Schedule, end int64, into [][]simd.Row) error {
	if s.Escorts == nil {
		return s.ensemble.trace(block, from, end, into)
	}
	for from.Done < end {
		stop := min(from.Done+tradeEvery, end)
		looks := from.Looks(stop)
		if err := s.ensemble.trace(block, from, stop, into[:looks]); err != nil {
			return err
		}
		for _, e := range s.Escorts {
			if err := e.Follow(block, escortPace*(stop-from.Done), from.Warming); err != nil {
				return err
			}
		}
		from.Done, into = stop, into[looks:]
	}
	return nil
}

// Place is where a chain is.
type Place struct{ Block, Lane int }

// Exchange swaps a chain with the same one of others, which have more parameters. Those stay as they are.
func (s *Chains) Exchange(at Place, others *Chains) error { return s.ensemble.exchange(at, others) }

// Take makes a chain a copy of one of others, whose paths it repeats if it has more.
// Any more parameters that it has are softnesses, and become 1. The chains then need a Refresh.
// Paths that end on arrival may take the transition of any others, and then need a Resettle.
func (s *Chains) Take(to Place, others *Chains, from Place) { s.ensemble.take(to, others, from) }

// Inherit carries on from other chains, as Take does, and repeats their blocks if it has more.
func (s *Chains) Inherit(from *Chains) error {
	if len(s.Config.Target.Space) == len(from.Config.Target.Space) {
		s.Tuning.Plan.Shape = from.Tuning.Plan.Shape
	}
	s.Tuning.Copied, s.Tuning.Settling = from.Tuning.Copied, from.Tuning.Settling
	for block := range s.Blocks {
		for lane := range simd.Lanes {
			s.Take(Place{block, lane}, from, Place{block % len(from.Blocks), lane})
		}
	}
	return s.Refresh()
}
