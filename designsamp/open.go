package designsamp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Open returns the run in a directory made by [Options.Dir] or [Merge], as of its
// last checkpoint. It changes nothing, and the run may still be going.
//
// The Run's Model and Options are rebuilt from the directory. That cannot hold Go
// functions, so any that they had now fail when called, and FirstPath is empty.
func Open(dir string) (*Run, error) {
	saved, err := rundir.Read(dir)
	if err != nil {
		return nil, err
	}
	m, o := recordedRun(saved)
	return reopen(m, o, saved)
}

func reopen(m Model, o Options, saved *rundir.Saved) (*Run, error) {
	if saved.Checkpoint.Shards[0].Draws == 0 {
		return nil, fmt.Errorf("%s has no draws yet; its run has not got past the warm-up", saved.Dir)
	}
	load := loadDraws
	if saved.Manifest.Merged {
		load = loadMergedDraws
	}
	store, err := load(saved)
	if err != nil {
		return nil, err
	}
	run := newRun(m, o, saved.Checkpoint, store.Values, store.Stride)
	run.Warnings = append(run.Warnings, recovered(saved.Skipped)...)
	return run, nil
}

func recovered(skipped []string) []Warning {
	if skipped == nil {
		return nil
	}
	return []Warning{{"recovered", strings.Join(skipped, "; ") + ". The checkpoint before it was used."}}
}

func loadDraws(saved *rundir.Saved) (*draws.Store, error) {
	store := draws.New(len(saved.Manifest.Model.Design), saved.Checkpoint.Shards[0].Chains)
	return store, saved.ReadDraws(func(d rundir.Draw) error {
		store.Append(d.Values)
		return nil
	})
}

// loadMergedDraws keeps as many values as a single run does, in chains that may
// differ in length.
func loadMergedDraws(saved *rundir.Saved) (*draws.Store, error) {
	const mostValues, leastDraws = 1 << 21, 128
	params, chains := len(saved.Manifest.Model.Design), 0
	var values int64
	var lengths []int64
	for _, s := range saved.Checkpoint.Shards {
		chains, values, lengths = chains+s.Chains, values+s.Draws*int64(s.Chains*params), append(lengths, s.Draws)
	}
	store := draws.New(params, chains)
	for values/store.Stride > mostValues && slices.Max(lengths)/store.Stride > 2*leastDraws {
		store.Stride *= 2
	}
	return store, saved.ReadDraws(func(d rundir.Draw) error {
		if d.Index%store.Stride == 0 {
			for i, v := range d.Values {
				kept := &store.Values[i%params][d.First+i/params]
				*kept = append(*kept, v)
			}
		}
		return nil
	})
}
