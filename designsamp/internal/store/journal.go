// Package store keeps runs in directories, and reads them back. It translates
// between a sampler, whose types change from release to release, and the
// records of rundir, which do not.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Export writes the files of a result that are only for other programs to read.
type Export func(*judge.Result) error

// Directory is where a run is to be kept.
type Directory struct {
	*Place
	// Checkpoint is the time between checkpoints, or zero for automatic.
	Checkpoint time.Duration
	Export     Export
}

const (
	// By default checkpoints are checkpointEvery apart, or costRatio times as long as one takes.
	checkpointEvery, costRatio = 30 * time.Second, 100
	// flushEvery is how stale the draws may be that other programs see.
	flushEvery = time.Second
)

// peek returns the run in a directory, or nil if there is none.
func peek(dir string) (*rundir.Saved, error) {
	saved, err := rundir.Read(dir)
	switch {
	case errors.Is(err, rundir.ErrNoRun):
		return nil, nil
	case err == nil && saved.Manifest.Merged:
		return nil, fmt.Errorf("%s holds a merged run, which cannot be sampled further; "+
			"open it to see it, or extend its shards and merge again", dir)
	}
	return saved, err
}

// Do does the job in the directory: it begins, resumes or extends the run, or returns it if it is finished.
func (d Directory) Do(ctx context.Context, job sampler.Job) (*judge.Result, error) {
	j := &journal{Directory: d, config: job.Config}
	if d.peeked != nil && satisfies(d.peeked.Checkpoint, targetOf(job.Config)) {
		return Load(d.peeked)
	}
	if err := j.lock(); err != nil {
		return nil, err
	}
	defer j.writer.Close()
	job.Keeper = j
	result, err := job.Do(ctx)
	stopped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	switch {
	case j.saved == nil:
	case err == nil:
		result.Notes = slices.Concat(result.Notes, judge.Recovered(j.saved.Skipped))
	case stopped && j.saved.Checkpoint.Shards[0].Draws > 0: // while resuming, so give what there is
		result, err = Load(j.saved)
		if err == nil {
			result.Checks.Finished = false
		}
	}
	return result, err
}

// satisfies reports whether a saved run is finished, and needs no more for a target.
func satisfies(c *rundir.Checkpoint, t rundir.Target) bool {
	if c.Result == nil || !c.Result.Finished {
		return false
	}
	enoughMoves := t.Moves > 0 && c.Shards[0].Moves*int64(c.Shards[0].Chains) >= t.Moves
	enoughSize := t.ESS > 0 && c.Result.ESS >= float64(t.ESS)
	return c.Target == t || enoughMoves || enoughSize
}

// journal is the sampler.Keeper of a directory.
type journal struct {
	Directory
	config sampler.Config
	writer *rundir.Writer
	// saved is the run that was there once the directory was locked.
	saved *rundir.Saved
	// due is the time of the next checkpoint, and flushed that of the last write of draws.
	due, flushed time.Time
	// drawing is set once there is a checkpoint that draws may follow.
	drawing bool
}

func (j *journal) lock() (err error) {
	j.writer, j.saved, err = rundir.Lock(j.Dir)
	if err != nil {
		return err
	}
	if j.saved != nil && (j.peeked == nil || j.peeked.Checkpoint.Manifest != j.saved.Checkpoint.Manifest) {
		overtaken := fmt.Errorf("%s: another run has just begun in the directory; try again", j.Dir)
		return errors.Join(overtaken, j.writer.Close())
	}
	j.writer.Begin(&j.Work.Manifest)
	j.schedule(0)
	return nil
}

// schedule sets the next checkpoint, given how long the last one took.
func (j *journal) schedule(cost time.Duration) {
	j.due = time.Now().Add(cmp.Or(j.Checkpoint, max(checkpointEvery, costRatio*cost)))
}

// Resume implements sampler.Keeper.
func (j *journal) Resume(ctx context.Context) (*sampler.Run, error) {
	if j.saved == nil {
		return nil, nil
	}
	r, err := resume(ctx, j.config, j.saved)
	j.drawing = err == nil && r.Goal.WarmUp == nil
	return r, err
}

// Round records the draws of a round. It takes a checkpoint if one is due, or a warm-up has just ended.
func (j *journal) Round(r *sampler.Run) error {
	goal := r.Goal
	width := j.config.Team.Chains * len(j.config.Engine.Space)
	index := goal.Draws.Total - int64(len(goal.Fresh)/width)
	for values := range slices.Chunk(goal.Fresh, width) {
		if err := j.writer.Append(rundir.Draw{Index: index, Values: values}); err != nil {
			return err
		}
		index++
	}
	warmedUp := !j.drawing && goal.WarmUp == nil
	j.drawing = goal.WarmUp == nil
	now := time.Now()
	switch {
	case warmedUp || !now.Before(j.due):
		return j.Save(r, nil)
	case now.Sub(j.flushed) > flushEvery:
		j.flushed = now
		return j.writer.Flush()
	}
	return nil
}

// Save implements sampler.Keeper.
func (j *journal) Save(r *sampler.Run, result *judge.Result) error {
	began := time.Now()
	c, err := record(r, j.Work.Options)
	if err != nil {
		return err
	}
	if err := j.writer.Failed(j.saveEvidence()); err != nil {
		return err
	}
	c.Fingerprints = fingerprint(j.config, r.Paths.Sample())
	c.Backend = string(r.Config.Engine.Backend)
	if result != nil {
		err = j.writer.Failed(j.Export(result))
	}
	// A saved result promises that the checks were whole and the exports are there.
	if result != nil && err == nil && !result.Checks.Partial {
		c.Result = storedChecks(result.Checks)
		c.Result.ESS = judge.LeastESS(result.Summaries())
	}
	err = cmp.Or(j.writer.Commit(c), err)
	j.schedule(time.Since(began))
	return err
}
