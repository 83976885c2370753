package persist

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Resume returns the run of a checkpoint and its draws, aimed at the target of c.
// If the tuning state is another release's, the saved chains warm up again first,
// with a call to warming after each round.
func Resume(ctx context.Context, c sampler.Config, saved *rundir.Checkpoint, store *draws.Store, warming func(fraction float64)) (*Run, error) {
	var snap sampler.Snapshot
	tuned := saved.Tuning.Layout == Layout() && gob.NewDecoder(bytes.NewReader(saved.Tuning.Gob)).Decode(&snap) == nil
	if !tuned {
		snap = sampler.Snapshot{Blocks: make([]chain.Snapshot, len(saved.Random))}
	}
	err := fill(&snap, &c, saved, tuned)
	if err != nil {
		return nil, err
	}
	shard := saved.Shards[0]
	r := &Run{Seed: shard.Seed, Shard: shard.Shard, counts: saved.Counts, eras: saved.Library.Earlier, notes: saved.Notes}
	if tuned {
		r.Sampler, err = sampler.Resume(ctx, c, snap)
	} else {
		err = r.retune(ctx, c, snap, saved, warming)
	}
	if err != nil {
		return nil, err
	}
	if r.Draws = store; !tuned || saved.Target != (rundir.Target{ESS: c.ESS, Moves: c.Moves}) {
		err = r.Retarget()
	}
	if store.Total > 0 && r.Library.Size() != saved.Library.Size {
		r.eras = append(slices.Clip(r.eras), rundir.Era{Size: saved.Library.Size, Until: store.Total})
	}
	return r, err
}

// retune leaves the run where the checkpoint was, but with this release's tuning.
func (r *Run) retune(ctx context.Context, c sampler.Config, snap sampler.Snapshot, saved *rundir.Checkpoint, warming func(float64)) (err error) {
	if r.Sampler, err = sampler.Adopt(ctx, c, snap); err != nil {
		return err
	}
	shard := saved.Shards[0]
	if shard.Draws > 0 {
		for r.Warm != nil {
			if _, err := r.Advance(); err != nil {
				return err
			}
			warming(r.Fraction())
		}
		r.Done, r.Every = shard.Moves, shard.Thin
		r.WarmMoves += saved.WarmUp / int64(c.Chains)
	} else {
		r.counts = nil
	}
	r.notes = append(slices.Clip(r.notes), rundir.Warning{Kind: "retuned", Message: fmt.Sprintf(
		"The run was begun by a release that tunes its moves differently (%s). Its chains warmed up again after draw %d, and went on. "+
			"No draw was lost, and the result is as valid, but the seed alone will not repeat it.", saved.Program, shard.Draws)})
	return nil
}

// fill puts the format's own records into snap.
func fill(snap *sampler.Snapshot, c *sampler.Config, saved *rundir.Checkpoint, tuned bool) error {
	shape, references := pathShape(c), len(saved.Library.References)
	designs, positions, forces := saved.Array(rundir.Designs), saved.Array(rundir.Positions), saved.Array(rundir.Forces)
	if !slices.Equal(positions.Shape, shape) || tuned && !slices.Equal(forces.Shape, shape) ||
		len(saved.Random)*chain.Lanes != shape[0] || len(snap.Blocks) != len(saved.Random) ||
		references == 0 || saved.Library.Size < references*chain.Lanes {
		return chain.ErrShape
	}
	snap.Library.Rows = saved.Library.Size / references / chain.Lanes
	for _, ref := range saved.Library.References {
		snap.Library.References = append(snap.Library.References, library.Reference{Design: ref.Design, Start: ref.Start})
	}
	design, values := make([]float64, len(c.Space)), make([]float64, positions.Width())
	for i := range snap.Blocks {
		b := &snap.Blocks[i]
		b.Stream, b.Noise, b.Design = saved.Random[i].ChaCha8, saved.Random[i].Xoshiro, make([]simd.Row, len(c.Space))
		paths := make([]dynamics.Path, c.L)
		for l := range paths {
			paths[l] = c.Engine.NewPath(c.Engine.Steps)
			b.Paths = append(b.Paths, paths[l].Rows)
		}
		scatter := func(a rundir.Array, rows part, lane int) {
			a.Get(i*chain.Lanes+lane, values)
			for k := range c.L * shape[2] {
				simd.Scatter(rows(paths[k/shape[2]], k%shape[2]), lane, values[k*shape[3]:][:shape[3]])
			}
		}
		for lane := range chain.Lanes {
			designs.Get(i*chain.Lanes+lane, design)
			simd.Scatter(b.Design, lane, design)
			if scatter(positions, dynamics.Path.X, lane); tuned {
				scatter(forces, dynamics.Path.G, lane)
			}
		}
	}
	return nil
}
