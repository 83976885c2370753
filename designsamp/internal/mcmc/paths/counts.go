package paths

import (
	"cmp"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
)

// Outcomes counts the trials of one kind of move, by verdict.
type Outcomes [chain.Verdicts]int64

// Add counts one trial of each lane.
func (o *Outcomes) Add(verdicts []chain.Verdict) {
	for _, v := range verdicts {
		o[v]++
	}
}

// Named describes the trials. It is empty if there were none.
func (o *Outcomes) Named(name string) []judge.Move {
	move := judge.Move{Name: name, Accepted: o[chain.Accepted], Rejected: map[string]int64{}}
	for v, n := range o {
		move.Tried += n
		if n > 0 && chain.Verdict(v) != chain.Accepted {
			move.Rejected[chain.Verdict(v).String()] = n
		}
	}
	if move.Tried == 0 {
		return nil
	}
	return []judge.Move{move}
}

// Moves describes the trials that these chains have made outside their warm-up.
func (s *Chains) Moves() []judge.Move {
	var all []judge.Move
	for i := range s.counts {
		for kind := range chain.Kinds {
			all = append(all, s.counts[i][kind].Named(kind.String())...)
		}
	}
	return SumMoves(all)
}

// SumMoves adds by name. Moves that this release does not have come last.
func SumMoves(lists ...[]judge.Move) []judge.Move {
	sums := map[string]judge.Move{}
	for _, move := range slices.Concat(lists...) {
		sum, ok := sums[move.Name]
		if !ok {
			sum = judge.Move{Name: move.Name, Rejected: map[string]int64{}}
		}
		sum.Tried += move.Tried
		sum.Accepted += move.Accepted
		for reason, n := range move.Rejected {
			sum.Rejected[reason] += n
		}
		sums[move.Name] = sum
	}
	rank := func(move judge.Move) (k chain.Kind) {
		for k < chain.Kinds && k.String() != move.Name {
			k++
		}
		return k
	}
	return slices.SortedFunc(maps.Values(sums), func(a, b judge.Move) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Name, b.Name))
	})
}

// ExamineMoves fills in the evidence of the rejections.
func ExamineMoves(moves []judge.Move, e *judge.Evidence) {
	var lost, unweighed, cut, tried int64
	for _, m := range moves {
		lost += m.Rejected[chain.NotFinite.String()]
		unweighed += m.Rejected[chain.NoOverlap.String()]
		cut += m.Rejected[chain.TooLong.String()]
		tried += m.Tried
	}
	e.Lost = float64(lost) / float64(max(tried, 1))
	e.TooLong = float64(cut) / float64(max(tried, 1))
	e.Unweighed = float64(unweighed) / float64(max(tried, 1))
}
