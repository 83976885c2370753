// Package sampler runs blocks of chains through their warm-up and on to a
// target. It advances in rounds of some tens of milliseconds. Between rounds its
// whole state is plain data, and its future depends on nothing else.
package sampler

import (
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
)

// Counts holds the number of trials by kind of move and verdict.
type Counts [chain.Kinds][chain.Verdicts]int64

// State is the sampler's own state, besides its library, blocks and draws.
type State struct {
	Plan tune.Plan
	// Warm is nil once the warm-up is over.
	Warm *Warm
	// WarmMoves is the moves that each chain made in the stages it has finished,
	// and Done those in the present stage, or since the warm-up.
	WarmMoves, Done int64
	// Every is the number of moves between draws.
	Every  int64
	Counts Counts
	Stop   Stop
	Troubles
}

// Troubles records where a run's start did not go to plan.
type Troubles struct {
	// Copied is the number of blocks that found no first path, and began as copies of another.
	Copied int
	// Hurried is set if the last warm-up was ended before the chains had settled.
	Hurried bool
	// Retuned is set once the run has gone back to its warm-up, which it does at most once.
	Retuned bool
}

// Sampler is a run under way.
type Sampler struct {
	Config
	State
	Library *library.Library
	Blocks  []*chain.Block
	// Draws holds the draws after the warm-up.
	Draws *draws.Store

	workers []worker
	batch   []float64
}

// worker is what one block's goroutine writes to in a round.
type worker struct {
	tune.Player
	counts Counts
}

// assemble returns a sampler whose blocks have no paths yet.
func assemble(ctx context.Context, c Config, lib *library.Library) *Sampler {
	s := &Sampler{Config: c, Library: lib, Draws: draws.New(max(len(c.Space), 1), c.Chains)}
	for i := range simd.Blocks(c.Chains) {
		m := c.Engine.NewMachine(ctx, c.Key.Sub("block", i))
		s.Blocks = append(s.Blocks, chain.NewBlock(m, c.Target, s.Estimator(lib, m)))
	}
	s.workers = make([]worker, len(s.Blocks))
	return s
}

// Each calls f for every block, in parallel.
func (s *Sampler) Each(f func(i int, b *chain.Block) error) error {
	return parallel.Do(len(s.Blocks), s.Threads, func(i int) error { return f(i, s.Blocks[i]) })
}

// Run makes n moves in every chain. It calls observe, from the block's
// goroutine, whenever Done reaches a multiple of every, with the number of
// such calls that this block has already had in this run.
func (s *Sampler) Run(n, every int64, observe func(block, count int)) error {
	err := s.Each(func(i int, b *chain.Block) error {
		w, count := &s.workers[i], 0
		for move := s.Done + 1; move <= s.Done+n; move++ {
			kind, o, err := s.play(w, b)
			if err != nil {
				return err
			}
			for _, v := range o.Verdict[:s.Used(i)] {
				w.counts[kind][v]++
			}
			if move%every == 0 {
				observe(i, count)
				count++
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	s.Done += n
	for i := range s.workers {
		w := &s.workers[i]
		if s.Warm != nil {
			s.Warm.Scores.Add(1, &w.Scores)
		}
		for k := range w.counts {
			for v, count := range w.counts[k] {
				s.Counts[k][v] += count
			}
		}
		w.Scores, w.counts = tune.Scores{}, Counts{}
		s.Blocks[i].Machine.Work = 0
	}
	return nil
}

func (s *Sampler) play(w *worker, b *chain.Block) (chain.Kind, *chain.Outcome, error) {
	if s.Paper == nil || s.Warm != nil {
		return w.Play(&s.Plan, b)
	}
	o, err := b.Do(s.Paper)
	return s.Paper.Kind, o, err
}

// round runs toward the move count goal, and returns the draws on the way, in
// the order of Store.Append. Each has width values: the design, then what extra adds.
func (s *Sampler) round(goal int64, width int, extra func(b *chain.Block) simd.Row) ([]float64, error) {
	const work = 3e7
	n := min(goal-s.Done, 1+int64(work/(s.Engine.StepWork()*float64(s.Engine.Steps*s.L)+chain.Lanes*s.libraryWork(s.Library))))
	size := int((s.Done+n)/s.Every-s.Done/s.Every) * s.Chains * width
	if cap(s.batch) < size {
		s.batch = make([]float64, 2*size)
	}
	return s.batch[:size], s.Run(n, s.Every, func(i, count int) {
		b, last := s.Blocks[i], simd.Row{}
		if extra != nil {
			last = extra(b)
		}
		for lane := range s.Used(i) {
			values := s.batch[(count*s.Chains+i*chain.Lanes+lane)*width:][:width]
			values[width-1] = last[lane]
			simd.Gather(values[:len(b.Design)], b.Design, lane)
		}
	})
}

// Advance does one round. It returns the draws that it added to Draws, valid
// until the next call. After an error the state is torn, and must not be saved.
func (s *Sampler) Advance() ([]float64, error) {
	if s.Warm != nil {
		return nil, s.warmUp()
	}
	batch, err := s.round(s.goal(), len(s.Draws.Values), nil)
	if err != nil {
		return nil, err
	}
	s.Draws.Append(batch)
	if s.Done >= s.Stop.NextCheck {
		s.check()
		s.retuneIfSlow()
	}
	return batch, nil
}
