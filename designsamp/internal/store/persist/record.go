// Package persist translates between a sampler, whose types change from release
// to release, and the records of a run directory, which do not.
package persist

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// revision must go up when a field of sampler.Snapshot keeps its name and type
// but changes its meaning. Layout sees every other change by itself.
const revision = 1

// Layout identifies the sampler's own state in this release.
func Layout() string {
	digest := sha256.New()
	describe(digest, reflect.TypeFor[sampler.Snapshot]())
	for k := range chain.Kinds {
		fmt.Fprintln(digest, k)
	}
	return fmt.Sprintf("%d-%x", revision, digest.Sum(nil)[:8])
}

func describe(w io.Writer, t reflect.Type) {
	switch fmt.Fprint(w, t.Kind(), " "); t.Kind() {
	case reflect.Array:
		fmt.Fprint(w, t.Len())
		describe(w, t.Elem())
	case reflect.Slice, reflect.Pointer, reflect.Map:
		describe(w, t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			fmt.Fprint(w, f.Name, ":")
			describe(w, f.Type)
		}
		fmt.Fprint(w, ";")
	}
}

// Run is a sampler with the part of its past that the sampler does not keep.
type Run struct {
	*sampler.Sampler
	Seed  uint64
	Shard int

	// counts is the trials up to the last resume, by name.
	counts []rundir.Count
	eras   []rundir.Era
	notes  []rundir.Warning
}

// Record describes the run, but for its random and tuning state. Its arrays read
// the sampler's memory, so it holds until the next round.
func (r *Run) Record() *rundir.Checkpoint {
	shard := rundir.Shard{Seed: r.Seed, Shard: r.Shard, Chains: r.Chains}
	c := &rundir.Checkpoint{
		Target: rundir.Target{ESS: r.ESS, Moves: r.Moves}, WarmUp: r.WarmMoves * int64(r.Chains), Notes: r.notes,
		Library: rundir.Library{Size: r.Library.Size(), Earlier: r.eras},
	}
	if sampled := r.Sampled(); sampled.Every > 0 {
		shard.Moves, shard.Thin, shard.Draws = sampled.Done, sampled.Every, r.Draws.Total
		c.Counts = AddCounts(r.counts, Counts(sampled.Counts))
	}
	c.Shards = []rundir.Shard{shard}
	for _, ref := range r.Library.References {
		c.Library.References = append(c.Library.References, rundir.Reference{Design: ref.Design, Start: ref.Start})
	}
	c.Arrays = []rundir.Array{{
		Name: rundir.Designs, Shape: []int{len(r.Blocks) * chain.Lanes, len(r.Space)},
		Get: func(i int, into []float64) { simd.Gather(into, r.Blocks[i/chain.Lanes].Design, i%chain.Lanes) },
	}, r.pathArray(rundir.Positions, dynamics.Path.X)}
	return c
}

func pathShape(c *sampler.Config) []int {
	return []int{simd.Blocks(c.Chains) * chain.Lanes, c.L, c.Engine.Steps + 1, c.Engine.Coordinates}
}

// part selects the positions or the forces of a frame.
type part func(p dynamics.Path, frame int) []simd.Row

func (r *Run) pathArray(name string, rows part) rundir.Array {
	n := r.Engine.Coordinates
	return rundir.Array{Name: name, Shape: pathShape(&r.Config), Get: func(i int, into []float64) {
		for _, p := range r.Blocks[i/chain.Lanes].Paths {
			for j := range r.Engine.Steps + 1 {
				simd.Gather(into[:n], rows(p, j), i%chain.Lanes)
				into = into[n:]
			}
		}
	}}
}

// AddState adds to a record what Resume needs to carry on to the bit.
func (r *Run) AddState(c *rundir.Checkpoint) error {
	snap, err := r.Snapshot()
	if err != nil {
		return err
	}
	// The tuning state is what the format has no record of its own for.
	snap.State.Counts, snap.Library.References, c.Random = sampler.Counts{}, nil, nil
	if w := snap.State.Warm; w != nil && w.Paused != nil {
		warm := *w
		warm.Paused = &sampler.Pause{Done: w.Paused.Done, Every: w.Paused.Every}
		snap.State.Warm = &warm
	}
	for i := range snap.Blocks {
		b := &snap.Blocks[i]
		c.Random = append(c.Random, rundir.Random{ChaCha8: b.Stream, Xoshiro: b.Noise})
		b.Design, b.Paths, b.Stream, b.Noise = nil, nil, nil, noise.State{}
	}
	var state bytes.Buffer
	if err := gob.NewEncoder(&state).Encode(snap); err != nil {
		return err
	}
	c.Tuning = rundir.Tuning{Layout: Layout(), Gob: state.Bytes()}
	c.Arrays = append(c.Arrays, r.pathArray(rundir.Forces, dynamics.Path.G))
	return nil
}

// LibraryFactor scales the error of the present library to that of draws which
// were partly made with smaller ones. Each library holds the one before, so the
// covariance of the errors of two is the variance of the larger.
func LibraryFactor(l rundir.Library, draws int64) float64 {
	variance, before := 0.0, 0.0
	for _, era := range append(slices.Clip(l.Earlier), rundir.Era{Size: l.Size, Until: draws}) {
		share := float64(era.Until) / float64(draws)
		variance += (share*share - before*before) * float64(l.Size) / float64(era.Size)
		before = share
	}
	return math.Sqrt(variance)
}

// Counts names the kinds of move that were tried.
func Counts(counts sampler.Counts) (named []rundir.Count) {
	for kind, verdicts := range counts {
		c := rundir.Count{Name: chain.Kind(kind).String(), Accepted: verdicts[chain.Accepted], Rejected: map[string]int64{}}
		for v, n := range verdicts {
			if c.Tried += n; n > 0 && chain.Verdict(v) != chain.Accepted {
				c.Rejected[chain.Verdict(v).String()] = n
			}
		}
		if c.Tried > 0 {
			named = append(named, c)
		}
	}
	return named
}

// AddCounts adds by name. Moves that this release does not have come last.
func AddCounts(a, b []rundir.Count) []rundir.Count {
	sums := map[string]rundir.Count{}
	for _, c := range slices.Concat(a, b) {
		sum, ok := sums[c.Name]
		if !ok {
			sum = rundir.Count{Name: c.Name, Rejected: map[string]int64{}}
		}
		sum.Tried, sum.Accepted = sum.Tried+c.Tried, sum.Accepted+c.Accepted
		for reason, n := range c.Rejected {
			sum.Rejected[reason] += n
		}
		sums[c.Name] = sum
	}
	rank := func(c rundir.Count) (k chain.Kind) {
		for k < chain.Kinds && k.String() != c.Name {
			k++
		}
		return k
	}
	return slices.SortedFunc(maps.Values(sums), func(a, b rundir.Count) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Name, b.Name))
	})
}
