package designsamp

import (
	"errors"
	"fmt"
	"io"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/outdir"
)

// Open returns the run in a directory made by [Options.Dir] or [Merge], as of its
// last checkpoint. It changes nothing, and the run may still be going.
//
// The Run's Model and Options are rebuilt from the directory. That cannot hold Go
// functions, so any that they had now fail when called, and FirstPath is empty.
// If the run's method has since been corrected, a note says so.
func Open(dir string) (*Run, error) {
	saved, err := rundir.Read(dir)
	if err != nil {
		return nil, err
	}
	result, err := store.Load(saved)
	if err != nil {
		return nil, err
	}
	if err := result.Checks.Warnings.Refusal(); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	noteIfSuperseded(dir)
	m, o := recordedRun(saved)
	return newRun(m, o, result), nil
}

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
func Merge(out string, shards []string, options MergeOptions) (run *Run, err error) {
	if out == "" || len(shards) == 0 {
		return nil, errors.New("merging needs a directory for the result, and at least one shard")
	}
	err = store.Merge(out, shards, options.Shards, options.Partial, func() (err error) {
		run, err = Open(out)
		if err != nil {
			return err
		}
		return export(out, run, outdir.Finished)
	})
	return run, err
}

// export writes the files that are only for other programs to read.
// A run's draws only grow, so each result replaces the last, unless it was interrupted and that was not.
func export(dir string, run *Run, end outdir.End) error {
	files := outdir.Files{}
	for i, p := range run.Paths {
		if i >= paths.Written(max(len(p.Frames), 1), len(run.Model.Particles)) {
			break
		}
		stem := fmt.Sprintf("%s/path-%d", rundir.PathsDir, i)
		if err := checkXYZPath(run.Model, p); err != nil {
			return fmt.Errorf("%s.xyz: %w", stem, err)
		}
		if err := files.Add(stem+".xyz", func(w io.Writer) error { return writeXYZ(w, run.Model, p) }); err != nil {
			return err
		}
		if run.Model.molecular() { // XYZ holds what PDB's columns cannot
			_ = files.Add(stem+".pdb", func(w io.Writer) error { return writePDB(w, run.Model, p) })
		}
	}
	if err := files.Add(rundir.SummaryFile, run.WriteJSON); err != nil {
		return err
	}
	return outdir.Run(dir).Publish(files, outdir.Standing{End: end}, display.Notes{})
}
