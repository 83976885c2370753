package store

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Merge joins the runs in shards into one in the directory out, and calls done while it still holds that
// directory. Of the shards 0 to expected−1, none may be missing or unfinished, unless partial is set.
func Merge(out string, shards []string, expected int, partial bool, done func() error) error {
	parts, doubts, err := readShards(shards, expected)
	if err != nil {
		return err
	}
	if doubts != "" && !partial {
		return errPartial(doubts)
	}
	manifest := mergedManifest(parts[0].Manifest)
	c := mergeRecords(parts)
	c.Notes = storedWarnings(judge.PartialMerge(doubts))
	// This comes before the lock, to leave a refused directory as it is.
	peeked, unreadable := rundir.Read(out)
	if unreadable == nil {
		if err := checkReplaceable(peeked, manifest, c); err != nil {
			return err
		}
	}
	w, old, err := rundir.Lock(out)
	if err != nil {
		return err
	}
	defer w.Close()
	if err := checkReplaceable(old, manifest, c); err != nil {
		return err
	}
	w.Begin(manifest)
	if err := w.Replace(c, func(add func(rundir.Draw) error) error { return copyDraws(parts, add) }); err != nil {
		return err
	}
	return done()
}

func copyDraws(parts []*rundir.Saved, add func(rundir.Draw) error) error {
	first := 0
	for _, part := range parts {
		err := part.ReadDraws(func(d rundir.Draw) error {
			d.First += first
			return add(d)
		})
		if err != nil {
			return err
		}
		for _, s := range part.Checkpoint.Shards {
			first += s.Chains
		}
	}
	return nil
}

// mergedManifest drops what may differ between shards.
func mergedManifest(shard *rundir.Manifest) *rundir.Manifest {
	m := *shard
	m.Merged = true
	o := shard.Options
	m.Options = rundir.Options{L: o.L, Paper: o.Paper, OneRoute: o.OneRoute, Reciprocal: o.Reciprocal, Library: o.Library}
	return &m
}

func checkReplaceable(old *rundir.Saved, m *rundir.Manifest, c *rundir.Checkpoint) error {
	if old == nil {
		return nil
	}
	const remedy = "Nothing was changed. Merge into another directory"
	if !old.Manifest.Merged {
		return fmt.Errorf("%s holds a run of its own. %s", old.Dir, remedy)
	}
	d := old.Manifest.Difference(m)
	if d != "" {
		return fmt.Errorf("%s holds a run %s. %s", old.Dir, d, remedy)
	}
	for _, was := range old.Checkpoint.Shards {
		holds := func(s rundir.Shard) bool { return compareShards(s, was) == 0 && s.Draws >= was.Draws }
		if !slices.ContainsFunc(c.Shards, holds) {
			return fmt.Errorf("%s holds draws of shard %d of seed %d that these shards lack. %s",
				old.Dir, was.Shard, was.Seed, remedy)
		}
	}
	return nil
}

// mergeRecords adds up the shards' records. Each shard has its own library, so
// their errors are independent.
func mergeRecords(parts []*rundir.Saved) *rundir.Checkpoint {
	c := &rundir.Checkpoint{Arrays: mergePaths(parts)}
	all := judge.Checks{Finished: true, LibraryError: make([]float64, len(parts[0].Manifest.Model.Design))}
	var moves []judge.Move
	var warnings []judge.Warnings
	total := 0.0
	mixing := judge.Mixing{Routes: judge.OneFamily}
	for _, saved := range parts {
		p := saved.Checkpoint
		mixing = mixing.Join(judge.Mixing(p.Mixing))
		checks := checksOf(saved)
		weight := 0.0
		for _, s := range p.Shards {
			weight += float64(s.Draws) * float64(s.Chains)
		}
		total += weight
		for i, e := range checks.LibraryError {
			all.LibraryError[i] = math.Hypot(all.LibraryError[i], weight*e)
		}
		all.Finished = all.Finished && checks.Finished
		all.Stalled = all.Stalled || checks.Stalled
		warnings = append(warnings, slices.Concat(checks.Warnings, notesOf(saved)))
		moves = append(moves, loadedMoves(p.Counts)...)
		c.Shards = append(c.Shards, p.Shards...)
		c.WarmUp += p.WarmUp
		c.Target = rundir.Target{ESS: c.Target.ESS + p.Target.ESS, Moves: c.Target.Moves + p.Target.Moves}
		c.Library.Size += p.Library.Size
		c.Library.References = append(c.Library.References, p.Library.References...)
	}
	floats.Scale(1/total, all.LibraryError)
	all.Warnings = judge.Merged(warnings)
	c.Result, c.Mixing = storedChecks(all), rundir.Mixing(mixing)
	c.Counts = storedMoves(paths.SumMoves(moves))
	return c
}

// mergePaths takes a few chains from the shards in turn, and pads their paths to the longest.
func mergePaths(parts []*rundir.Saved) []rundir.Array {
	shape := slices.Clone(parts[0].Checkpoint.Array(rundir.Positions).Shape[1:])
	for _, saved := range parts {
		shape[1] = max(shape[1], saved.Checkpoint.Array(rundir.Positions).Shape[2])
	}
	var designs, positions [][]float64
	for i := 0; i < paths.Kept*len(parts) && len(designs) < paths.Kept; i++ {
		c, index := parts[i%len(parts)].Checkpoint, i/len(parts)
		d, x := c.Array(rundir.Designs), c.Array(rundir.Positions)
		if index >= d.Shape[0] {
			continue
		}
		p, own := make([]float64, d.Width()), make([]float64, x.Width())
		d.Get(index, p)
		x.Get(index, own)
		padded := make([]float64, shape[0]*shape[1]*shape[2])
		rundir.Pad(padded)
		for l := range shape[0] {
			copy(padded[l*shape[1]*shape[2]:], own[l*len(own)/shape[0]:][:len(own)/shape[0]])
		}
		designs, positions = append(designs, p), append(positions, padded)
	}
	return []rundir.Array{
		rundir.ArrayOf(rundir.Designs, []int{len(designs[0])}, designs), rundir.ArrayOf(rundir.Positions, shape, positions),
	}
}

func compareShards(a, b rundir.Shard) int {
	return cmp.Or(cmp.Compare(a.Seed, b.Seed), cmp.Compare(a.Shard, b.Shard))
}
