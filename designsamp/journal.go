package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store/persist"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// journal keeps a run in its directory. A nil journal keeps nothing.
type journal struct {
	*rundir.Writer
	model   Model
	options Options
	// skipped describes the damaged checkpoints that were passed over.
	skipped []string
	// due is the time of the next checkpoint, and flushed that of the last write of draws.
	due, flushed time.Time
}

// errOvertaken means that another run began in the directory while it was being opened.
var errOvertaken = errors.New("another run has just begun in the directory; try again")

// peek returns the run in a directory, or nil if there is none.
func peek(dir string) (*rundir.Saved, error) {
	if dir == "" {
		return nil, nil
	}
	saved, err := rundir.Read(dir)
	switch {
	case errors.Is(err, rundir.ErrNoRun):
		return nil, nil
	case err == nil && saved.Manifest.Merged:
		return nil, fmt.Errorf("%s holds a merged run, which cannot be sampled further; open it to see it, or extend its shards and merge again", dir)
	}
	return saved, err
}

// checkSame returns the run's manifest, and an error if saved is of another run.
func checkSame(m Model, o Options, c sampler.Config, saved *rundir.Saved) (manifest *rundir.Manifest, err error) {
	manifest = describeRun(m, o)
	if manifest.Fingerprints, err = probeStart(m, o, c.Engine); err != nil || saved == nil {
		return manifest, err
	}
	difference := saved.Manifest.Difference(manifest)
	if difference == "" {
		difference = saved.Checkpoint.Fingerprints.Difference(probePaths(m, o, saved.Checkpoint))
	}
	if difference != "" {
		return nil, fmt.Errorf("%s holds a run %s. Nothing was changed. Use another directory, or delete %[1]s to start afresh", o.Dir, difference)
	}
	return manifest, nil
}

// satisfies reports whether a saved run is finished, and needs no more for the target of o.
func satisfies(c *rundir.Checkpoint, o Options) bool {
	shard := c.Shards[0]
	return c.Result != nil && c.Result.Finished && (c.Target == rundir.Target{ESS: o.ESS, Moves: o.Moves} ||
		o.Moves > 0 && shard.Moves*int64(shard.Chains) >= o.Moves || o.ESS > 0 && c.Result.ESS >= float64(o.ESS))
}

// openJournal becomes the directory's writer, and returns what is saved there by then.
func openJournal(m Model, o Options, manifest *rundir.Manifest, peeked *rundir.Saved) (*journal, *rundir.Saved, error) {
	w, saved, err := rundir.Lock(o.Dir)
	if err != nil {
		return nil, nil, err
	}
	j := &journal{Writer: w, model: m, options: o}
	if saved != nil {
		if peeked == nil || peeked.Checkpoint.Manifest != saved.Checkpoint.Manifest {
			return nil, nil, errors.Join(fmt.Errorf("%s: %w", o.Dir, errOvertaken), w.Close())
		}
		j.skipped = saved.Skipped
	}
	j.Begin(manifest)
	j.schedule(0)
	return j, saved, nil
}

// schedule sets the next checkpoint, given how long the last one took.
func (j *journal) schedule(cost time.Duration) {
	j.due = time.Now().Add(cmp.Or(j.options.Checkpoint, max(30*time.Second, 100*cost)))
}

// round records the draws of a round, and takes a checkpoint if one is due.
func (j *journal) round(r *persist.Run, batch []float64, warmedUp bool) error {
	if j == nil {
		return nil
	}
	width := r.Chains * len(r.Space)
	index := r.Draws.Total - int64(len(batch)/width)
	for values := range slices.Chunk(batch, width) {
		if err := j.Append(rundir.Draw{Index: index, Values: values}); err != nil {
			return err
		}
		index++
	}
	switch now := time.Now(); {
	case warmedUp || !now.Before(j.due):
		return j.save(r, r.Record())
	case now.Sub(j.flushed) > time.Second:
		j.flushed = now
		return j.Flush()
	}
	return nil
}

// save takes a checkpoint of a record of r.
func (j *journal) save(r *persist.Run, c *rundir.Checkpoint) error {
	if j == nil {
		return nil
	}
	began := time.Now()
	c.Fingerprints = probePaths(j.model, j.options, c)
	if err := r.AddState(c); err != nil {
		return err
	}
	err := j.Commit(c)
	j.schedule(time.Since(began))
	return err
}

// export writes the files that are only for other programs to read.
func export(dir string, run *Run) error {
	if err := os.MkdirAll(filepath.Join(dir, rundir.PathsDir), 0o777); err != nil {
		return err
	}
	for i, p := range run.Paths {
		name := filepath.Join(dir, rundir.PathsDir, fmt.Sprintf("path-%d.xyz", i))
		if err := checkXYZPath(run.Model, p); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err := rundir.WriteFile(name, func(w io.Writer) error { return writeXYZ(w, run.Model, p) }); err != nil {
			return err
		}
	}
	return rundir.WriteFile(filepath.Join(dir, rundir.SummaryFile), run.WriteJSON)
}
