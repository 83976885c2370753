package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"reflect"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/lists"
)

// revision must go up when a field of the tuning state keeps its name and type
// but changes its meaning. layout sees every other change by itself.
const revision = 2

// tuning is what the format has no record of its own for.
type tuning struct {
	State  sampler.State
	Blocks paths.Snapshot
}

// layout identifies the sampler's own state in this release.
func layout() string {
	digest := sha256.New()
	describe(digest, reflect.TypeFor[tuning]())
	for k := range chain.Kinds {
		fmt.Fprintln(digest, k)
	}
	return fmt.Sprintf("%d-%x", revision, digest.Sum(nil)[:8])
}

// describe writes the names and kinds of all that a gob of the type holds.
func describe(w io.Writer, t reflect.Type) {
	fmt.Fprint(w, t.Kind(), " ")
	switch t.Kind() {
	case reflect.Array:
		fmt.Fprint(w, t.Len())
		describe(w, t.Elem())
	case reflect.Slice, reflect.Pointer, reflect.Map:
		describe(w, t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if f.IsExported() { // gob leaves out the others
				fmt.Fprint(w, f.Name, ":")
				describe(w, f.Type)
			}
		}
		fmt.Fprint(w, ";")
	}
}

func storedWarnings(w judge.Warnings) []rundir.Warning {
	return lists.Map(w, func(w judge.Warning) rundir.Warning { return rundir.Warning(w) })
}

func loadedWarnings(w []rundir.Warning) judge.Warnings {
	return lists.Map(w, func(w rundir.Warning) judge.Warning { return judge.Warning(w) })
}

func storedMoves(moves []judge.Move) []rundir.Count {
	return lists.Map(moves, func(m judge.Move) rundir.Count { return rundir.Count(m) })
}

func loadedMoves(counts []rundir.Count) []judge.Move {
	return lists.Map(counts, func(c rundir.Count) judge.Move { return judge.Move(c) })
}

func storedChecks(c judge.Checks) *rundir.Result {
	return &rundir.Result{
		Finished: c.Finished, Stalled: c.Stalled, LibraryError: c.LibraryError, Warnings: storedWarnings(c.Warnings),
	}
}

func targetOf(c sampler.Config) rundir.Target {
	return rundir.Target{ESS: c.Target.ESS, Moves: c.Target.Moves}
}

// record is the checkpoint of a run. Its arrays read the run's memory, so it holds until the next round.
func record(r *sampler.Run, o rundir.Options) (*rundir.Checkpoint, error) {
	snap, err := r.Snapshot()
	if err != nil {
		return nil, err
	}
	goal := r.Goal
	c := &rundir.Checkpoint{
		Shards: []rundir.Shard{{
			Seed: o.Seed, Shard: o.Shard, Chains: o.Chains, Moves: goal.Done, Thin: goal.Every, Draws: goal.Draws.Total,
		}},
		Target: targetOf(r.Config), WarmUp: r.WarmUp(), Counts: storedMoves(r.Moves()), Notes: storedWarnings(r.Notes),
		Library: rundir.Library{
			Size: r.Z.Configurations(), Heating: snap.Heating,
			References: lists.Map(snap.Library.References, func(r library.Reference) rundir.Reference {
				return rundir.Reference(r)
			}),
			Earlier: lists.Map(goal.Eras, func(e partition.Era) rundir.Era { return rundir.Era(e) }),
		},
		Mixing: rundir.Mixing(snap.Mixing), Arrays: arraysOf(r.Config, snap.Blocks),
	}
	for _, b := range snap.Blocks.Arriving {
		c.Random = append(c.Random, rundir.Random{ChaCha8: b.Stream, Xoshiro: b.Noise})
	}
	for i := range snap.Blocks.Fixed {
		b := &snap.Blocks.Fixed[i]
		c.Random = append(c.Random, rundir.Random{ChaCha8: b.Stream, Xoshiro: b.Noise})
		*b = chain.Snapshot{Heads: b.Heads, Reciprocal: b.Reciprocal}
	}
	var state bytes.Buffer
	err = gob.NewEncoder(&state).Encode(tuning{snap.State, snap.Blocks})
	c.Tuning = rundir.Tuning{Layout: layout(), Gob: state.Bytes()}
	return c, err
}

// resume returns the run of a checkpoint, aimed at the target of c.
// If the tuning state is another release's, the saved chains warm up again first.
func resume(ctx context.Context, c sampler.Config, saved *rundir.Saved) (*sampler.Run, error) {
	drawn, err := loadDraws(saved)
	if err != nil {
		return nil, err
	}
	point := saved.Checkpoint
	snap, err := snapshotOf(c, point)
	if err != nil {
		return nil, err
	}
	r, err := sampler.Resume(ctx, c, snap, drawn)
	if err != nil {
		return nil, err
	}
	r.Earlier = loadedMoves(point.Counts)
	r.Notes = append(loadedWarnings(point.Notes), r.Notes...)
	if snap.State.Tuning == nil {
		r.Notes = append(r.Notes, judge.Retuned(point.Program, drawn.Total)...)
	}
	if point.Target == targetOf(c) {
		return r, nil
	}
	return r, r.Goal.Retarget()
}

func snapshotOf(c sampler.Config, point *rundir.Checkpoint) (snap sampler.Snapshot, err error) {
	var t tuning
	tuned := point.Tuning.Layout == layout()
	if tuned {
		err := gob.NewDecoder(bytes.NewReader(point.Tuning.Gob)).Decode(&t)
		tuned = err == nil
	}
	if !tuned {
		t = tuning{}
		t.State.Progress = mcmc.Progress{
			Eras: lists.Map(point.Library.Earlier, func(e rundir.Era) partition.Era { return partition.Era(e) }),
		}
	}
	shard := point.Shards[0]
	if !tuned && shard.Draws > 0 {
		t.State.Progress.Schedule = mcmc.Schedule{Done: shard.Moves, Every: shard.Thin}
		t.State.Progress.WarmMoves = point.WarmUp / int64(c.Team.Chains)
	}
	references := lists.Map(point.Library.References, func(r rundir.Reference) library.Reference {
		return library.Reference(r)
	})
	if len(references) == 0 || point.Library.Size < len(references)*simd.Lanes || point.Library.Heating < 0 {
		return snap, chain.ErrShape
	}
	recipe := library.Recipe{References: references, Rows: point.Library.Size / len(references) / simd.Lanes}
	switch {
	case len(point.Random) != c.Team.Blocks():
		err = chain.ErrShape
	case !c.Engine.Arriving():
		t.Blocks.Fixed, err = fixedBlocks(t.Blocks.Fixed, c, point)
	case !tuned:
		t.Blocks.Arriving, err = arrivingBlocks(c, point)
	}
	return sampler.Snapshot{
		State: t.State, Library: recipe, Heating: point.Library.Heating, Mixing: judge.Mixing(point.Mixing), Blocks: t.Blocks,
	}, err
}
