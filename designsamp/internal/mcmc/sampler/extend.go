package sampler

import (
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
)

// Retarget fits a resumed sampler, with its Draws, to a new target. It judges
// the draws against that target, and grows the library to the error it implies.
func (s *Sampler) Retarget() error {
	if s.Warm != nil || s.Draws.Total == 0 {
		return nil
	}
	if s.check(); s.Finished() {
		return nil
	}
	wanted := make([]float64, len(s.Space))
	for i, chains := range s.Draws.Values {
		summary, ess := stats.Summarize(chains), float64(s.ESS)
		if reach := summary.ESS * float64(s.MovesEach()) / float64(s.Done); s.Moves > 0 && (s.ESS == 0 || reach < ess) {
			ess = reach
		}
		wanted[i] = summary.SD / math.Sqrt(ess)
	}
	before := s.Library.Size()
	if err := s.GrowLibrary(s.Library, s.Draws.Designs(128, len(s.Space)), wanted); err != nil || s.Library.Size() == before {
		return err
	}
	return s.Refresh()
}

// Adopt is Resume for a snapshot of which only the library's recipe and the
// blocks' designs, positions and random state are known. The sampler is at the
// start of its warm-up.
func Adopt(ctx context.Context, c Config, snap Snapshot) (*Sampler, error) {
	lib, err := library.New(ctx, c.Engine, c.Key.Sub("library", 0), c.Threads, snap.Library)
	if err != nil {
		return nil, err
	}
	s := assemble(ctx, c, lib)
	if len(snap.Blocks) != len(s.Blocks) {
		return nil, chain.ErrShape
	}
	s.Plan = tune.First(c.Space)
	s.Rewarm()
	return s, s.Each(func(i int, b *chain.Block) error {
		saved := snap.Blocks[i]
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
