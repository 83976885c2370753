package sampler

import (
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
)

// State is what a run needs to carry on to the bit, besides its library, blocks and draws.
type State struct {
	Progress mcmc.Progress
	// Warm is nil outside a warm-up.
	Warm   *mcmc.Warm
	Tuning *paths.Tuning
	Basin  *basin.Fit
}

// Snapshot is a run between rounds, less its draws. It shares the run's memory.
type Snapshot struct {
	// A State with no Tuning is of another release. The chains then warm up again, and go on from its Progress.
	State   State
	Library library.Recipe
	Blocks  paths.Snapshot
}

// Snapshot returns what Resume needs.
func (r *Run) Snapshot() (Snapshot, error) {
	state := State{Progress: r.Goal.Progress, Tuning: &r.Paths.Tuning, Basin: r.Z.Basin}
	if w := r.Goal.WarmUp; w != nil {
		state.Warm = &w.Warm
	}
	blocks, err := r.Paths.Snapshot()
	return Snapshot{state, r.Z.Library.Recipe, blocks}, err
}

// Resume returns the run of a snapshot and its draws, sampling its library again.
func Resume(ctx context.Context, c Config, snap Snapshot, drawn *draws.Store) (*Run, error) {
	z, err := partition.FromRecipe(ctx, c.Engine, c.Key, c.Team.Threads, c.Z, snap.Library)
	if err != nil {
		return nil, err
	}
	r := New(ctx, c, z)
	r.Z.Basin = snap.State.Basin
	r.Goal.Progress, r.Goal.Draws = snap.State.Progress, drawn
	switch {
	case snap.State.Warm != nil:
		r.Goal.WarmUp.Warm = *snap.State.Warm
	case snap.State.Tuning != nil:
		r.Goal.WarmUp = nil
	}
	err = r.Paths.Restore(snap.State.Tuning, snap.Blocks)
	if err == nil && snap.State.Tuning == nil {
		err = r.measureBasin()
	}
	return r, err
}
