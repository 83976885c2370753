package sampler

import (
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
)

// Snapshot is a sampler between rounds, less its Draws. It shares the sampler's memory.
type Snapshot struct {
	State   State
	Library library.Recipe
	Blocks  []chain.Snapshot
}

// Snapshot returns what Resume needs to carry on to the bit.
func (s *Sampler) Snapshot() (Snapshot, error) {
	snap := Snapshot{State: s.State, Library: s.Library.Recipe}
	for _, b := range s.Blocks {
		saved, err := b.Snapshot()
		if err != nil {
			return snap, err
		}
		snap.Blocks = append(snap.Blocks, saved)
	}
	return snap, nil
}

// Resume returns the sampler of a snapshot, sampling its library again. The
// caller then appends the earlier draws to Draws.
func Resume(ctx context.Context, c Config, snap Snapshot) (*Sampler, error) {
	lib, err := library.New(ctx, c.Engine, c.Key.Sub("library", 0), c.Threads, snap.Library)
	if err != nil {
		return nil, err
	}
	s := assemble(ctx, c, lib)
	if s.State = snap.State; len(snap.Blocks) != len(s.Blocks) {
		return nil, chain.ErrShape
	}
	return s, s.Each(func(i int, b *chain.Block) error { return b.Restore(snap.Blocks[i]) })
}
