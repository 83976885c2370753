package sampler

import (
	"context"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/explore"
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
	Routes explore.Snapshot
}

// Snapshot is a run between rounds, less its draws. It shares the run's memory.
type Snapshot struct {
	// A State with no Tuning is of another release. The chains then warm up again, and go on from its Progress.
	State   State
	Library library.Recipe
	// Heating is that of the library, and Mixing the evidence so far. Both are known of any release.
	Heating int
	Mixing  judge.Mixing
	Blocks  paths.Snapshot
}

// Snapshot returns what Resume needs.
func (r *Run) Snapshot() (Snapshot, error) {
	state := State{Progress: r.Goal.Progress, Tuning: &r.Paths.Tuning, Basin: r.Z.Basin}
	if w := r.Goal.WarmUp; w != nil {
		state.Warm = &w.Warm
	}
	var err error
	state.Routes, err = r.Routes.Snapshot()
	if err != nil {
		return Snapshot{}, err
	}
	blocks, err := r.Paths.Snapshot()
	return Snapshot{state, r.Z.Library.Recipe, r.Config.Engine.Heating, r.Mixing(), blocks}, err
}

// Resume returns the run of a snapshot and its draws, sampling its library again.
func Resume(ctx context.Context, c Config, snap Snapshot, drawn *draws.Store) (*Run, error) {
	c.Engine = c.Engine.WithHeating(snap.Heating)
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
	if err := r.Paths.Restore(snap.State.Tuning, snap.Blocks); err != nil {
		return nil, err
	}
	if snap.State.Tuning == nil {
		return r, r.beginAgain(ctx, snap.Mixing)
	}
	r.Routes, err = explore.Restore(ctx, r.Paths, snap.State.Routes)
	return r, err
}

// beginAgain finds what another release's state would have held, and notes any routes that it did not look for.
func (r *Run) beginAgain(ctx context.Context, earlier judge.Mixing) error {
	if err := r.measureBasin(); err != nil {
		return err
	}
	if err := r.Explore(ctx, time.Time{}, func(string, float64) {}); err != nil || earlier.Routes != "" {
		return err
	}
	withBasins, err := r.Config.WithBasins(ctx)
	routes := r.Mixing().Routes
	several := routes != "" && routes != judge.OneFamily && routes != judge.Unexplored
	// The library stays as it is, so a missing basin spoils the draws to come as well.
	if several && r.Goal.Draws.Total > 0 || withBasins.Engine.Heating > r.Config.Engine.Heating {
		r.Notes = judge.Overlooked()
	}
	return err
}
