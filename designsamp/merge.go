package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/store/persist"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// MergeOptions controls Merge.
type MergeOptions struct {
	// Shards, if set, says that the shards 0 to Shards−1 are expected. By default
	// only a gap in the numbers of one seed's shards counts as missing.
	Shards int
	// Partial joins what there is, with a warning, when shards are missing or
	// unfinished. By default that is an error.
	Partial bool
}

// Merge joins the run directories in shards into one run in the directory out,
// with diagnostics across all their chains. The shards must have the same model
// and options, and differ in Options.Shard or Options.Seed; their targets, chain
// counts and Thin may differ. They are left as they are.
//
// An earlier merge in out is replaced, provided that none of its draws is lost.
func Merge(out string, shards []string, options MergeOptions) (*Run, error) {
	if out == "" || len(shards) == 0 {
		return nil, errors.New("merging needs a directory for the result, and at least one shard")
	}
	parts, doubts, err := readShards(shards, options.Shards)
	if err != nil {
		return nil, err
	}
	if doubts != "" && !options.Partial {
		return nil, fmt.Errorf("%s. Finish them, or join what there is with --partial (MergeOptions.Partial)", doubts)
	}
	manifest, c := mergedManifest(parts[0].Manifest), mergeRecords(parts)
	if doubts != "" {
		c.Notes = append(c.Notes, rundir.Warning{Kind: "partial", Message: "The merge is partial: " + doubts + "."})
	}
	if old, err := rundir.Read(out); err == nil { // before the lock, to leave a refused directory as it is
		if err := checkReplaceable(old, manifest, c); err != nil {
			return nil, err
		}
	}
	w, old, err := rundir.Lock(out)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	if err := checkReplaceable(old, manifest, c); err != nil {
		return nil, err
	}
	w.Begin(manifest)
	if err := w.Replace(c, func(add func(rundir.Draw) error) error { return copyDraws(parts, add) }); err != nil {
		return nil, err
	}
	run, err := Open(out)
	if err != nil {
		return nil, err
	}
	return run, export(out, run)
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
	m.Merged, m.Options.Seed, m.Options.Shard, m.Options.Chains, m.Options.Thin, m.Options.FirstPath = true, 0, 0, 0, 0, ""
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
	if d := old.Manifest.Difference(m); d != "" {
		return fmt.Errorf("%s holds a run %s. %s", old.Dir, d, remedy)
	}
	for _, was := range old.Checkpoint.Shards {
		if !slices.ContainsFunc(c.Shards, func(s rundir.Shard) bool { return compareShards(s, was) == 0 && s.Draws >= was.Draws }) {
			return fmt.Errorf("%s holds draws of shard %d of seed %d that these shards lack. %s", old.Dir, was.Shard, was.Seed, remedy)
		}
	}
	return nil
}

// mergeRecords adds up the shards' records. Each shard has its own library, so
// their errors are independent.
func mergeRecords(parts []*rundir.Saved) *rundir.Checkpoint {
	m, _ := recordedRun(parts[0])
	c := &rundir.Checkpoint{Result: &rundir.Result{Finished: true, LibraryError: make([]float64, len(m.Design))}}
	total := 0.0
	for _, part := range parts {
		p, result, weight := part.Checkpoint, resultOf(m, part.Checkpoint), 0.0
		for _, s := range p.Shards {
			weight += float64(s.Draws) * float64(s.Chains)
		}
		total += weight
		for i, e := range result.LibraryError {
			c.Result.LibraryError[i] = math.Hypot(c.Result.LibraryError[i], weight*e)
		}
		c.Result.Finished, c.Result.Stalled = c.Result.Finished && result.Finished, c.Result.Stalled || result.Stalled
		c.Shards, c.WarmUp, c.Counts = append(c.Shards, p.Shards...), c.WarmUp+p.WarmUp, persist.AddCounts(c.Counts, p.Counts)
		c.Target = rundir.Target{ESS: c.Target.ESS + p.Target.ESS, Moves: c.Target.Moves + p.Target.Moves}
		c.Library.Size, c.Library.References = c.Library.Size+p.Library.Size, append(c.Library.References, p.Library.References...)
	}
	for i := range c.Result.LibraryError {
		c.Result.LibraryError[i] /= total
	}
	c.Result.Warnings, c.Arrays = mergeWarnings(m, parts), mergePaths(parts)
	return c
}

// mergeWarnings gives each kind once, in the words of the first shard that has it.
func mergeWarnings(m Model, parts []*rundir.Saved) (merged []rundir.Warning) {
	shards := map[string]int{}
	for _, part := range parts {
		warnings := slices.Concat(resultOf(m, part.Checkpoint).Warnings, part.Checkpoint.Notes)
		for _, w := range recovered(part.Skipped) {
			warnings = append(warnings, rundir.Warning(w))
		}
		seen := map[string]bool{}
		for _, w := range warnings {
			if shards[w.Kind] == 0 {
				merged = append(merged, w)
			}
			if !seen[w.Kind] {
				seen[w.Kind] = true
				shards[w.Kind]++
			}
		}
	}
	for i, w := range merged {
		merged[i].Message = fmt.Sprintf("In %d of %d shards: %s", shards[w.Kind], len(parts), w.Message)
	}
	return merged
}

// mergePaths takes a few chains from the shards in turn.
func mergePaths(parts []*rundir.Saved) (arrays []rundir.Array) {
	for _, name := range []string{rundir.Designs, rundir.Positions} {
		var kept [][]float64
		for i := 0; i < keptPaths*len(parts) && len(kept) < keptPaths; i++ {
			if a := parts[i%len(parts)].Checkpoint.Array(name); i/len(parts) < a.Shape[0] {
				kept = append(kept, make([]float64, a.Width()))
				a.Get(i/len(parts), kept[len(kept)-1])
			}
		}
		arrays = append(arrays, rundir.ArrayOf(name, parts[0].Checkpoint.Array(name).Shape[1:], kept))
	}
	return arrays
}

func compareShards(a, b rundir.Shard) int {
	return cmp.Or(cmp.Compare(a.Seed, b.Seed), cmp.Compare(a.Shard, b.Shard))
}

// uncutGain corrects for shards of different lengths. Diagnostics across chains
// see only as many draws of each as the shortest has; this is the factor by which
// the rest shrink the variance of the mean, as each shard by itself measures it.
func uncutGain(chains [][]float64, shards []rundir.Shard) float64 {
	byLength := func(a, b []float64) int { return len(a) - len(b) }
	shortest, longest := len(slices.MinFunc(chains, byLength)), len(slices.MaxFunc(chains, byLength))
	if shortest == longest {
		return 1
	}
	variance := func(most int) float64 {
		sum, total, rest := 0.0, 0.0, chains
		for _, s := range shards {
			own, n := slices.Clone(rest[:s.Chains]), min(len(rest[0]), most)
			for i, c := range own {
				own[i] = c[len(c)-n:]
			}
			draws := float64(n * s.Chains)
			sum, total, rest = sum+draws*draws/stats.MeanESS(own), total+draws, rest[s.Chains:]
		}
		return sum / (total * total)
	}
	return variance(shortest) / variance(longest)
}
