package store

import (
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Load returns the result of a saved run, as of its last checkpoint.
func Load(saved *rundir.Saved) (*judge.Result, error) {
	c := saved.Checkpoint
	if c.Shards[0].Draws == 0 {
		return nil, fmt.Errorf("%s has no draws yet; its run has not got past the warm-up", saved.Dir)
	}
	load := loadDraws
	if saved.Manifest.Merged {
		load = loadMergedDraws
	}
	drawn, err := load(saved)
	if err != nil {
		return nil, err
	}
	r := &judge.Result{
		Draws: drawn.Values, WarmUp: c.WarmUp, Moves: loadedMoves(c.Counts), Paths: savedPaths(c),
		Reciprocal: saved.Manifest.Options.Reciprocal, LibrarySize: c.Library.Size,
		Mixing: judge.Mixing(c.Mixing), Checks: checksOf(saved), Notes: notesOf(saved), Backend: c.Backend,
	}
	for _, p := range saved.Manifest.Model.Design {
		r.Quantities = append(r.Quantities, judge.Quantity{Name: p.Name, MayRest: p.Values != nil})
	}
	for _, shard := range c.Shards {
		r.Thin = max(r.Thin, shard.Thin*drawn.Stride)
		r.Shards = append(r.Shards, shard.Chains)
	}
	for _, ref := range c.Library.References {
		r.References = append(r.References, ref.Design)
	}
	return r, nil
}

func checksOf(saved *rundir.Saved) judge.Checks {
	r := saved.Checkpoint.Result
	if r == nil {
		return judge.Pending(len(saved.Manifest.Model.Design))
	}
	return judge.Checks{
		Finished: r.Finished, Stalled: r.Stalled, LibraryError: r.LibraryError, Warnings: loadedWarnings(r.Warnings),
	}
}

func notesOf(saved *rundir.Saved) judge.Warnings {
	return append(loadedWarnings(saved.Checkpoint.Notes), judge.Recovered(saved.Skipped)...)
}

func loadDraws(saved *rundir.Saved) (*draws.Store, error) {
	drawn := draws.New(len(saved.Manifest.Model.Design), saved.Checkpoint.Shards[0].Chains)
	return drawn, saved.ReadDraws(func(d rundir.Draw) error {
		drawn.Append(d.Values)
		return nil
	})
}

// loadMergedDraws keeps as many values as a single run does, in chains that may differ in length.
func loadMergedDraws(saved *rundir.Saved) (*draws.Store, error) {
	const mostValues, leastDraws = 1 << 21, 128
	params := len(saved.Manifest.Model.Design)
	chains := 0
	var values, longest int64
	for _, s := range saved.Checkpoint.Shards {
		chains += s.Chains
		values += s.Draws * int64(s.Chains*params)
		longest = max(longest, s.Draws)
	}
	drawn := draws.New(params, chains)
	for values/drawn.Stride > mostValues && longest/drawn.Stride > 2*leastDraws {
		drawn.Stride *= 2
	}
	return drawn, saved.ReadDraws(func(d rundir.Draw) error {
		if d.Index%drawn.Stride == 0 {
			for i, v := range d.Values {
				kept := &drawn.Values[i%params][d.First+i/params]
				*kept = append(*kept, v)
			}
		}
		return nil
	})
}
