// Package designsamp samples the parameters of a Hamiltonian in proportion to
// a reaction's rate, by transition path sampling, after Albaugh and Gingrich,
// "Estimating Reciprocal Partition Functions to Enable Design Space Sampling".
//
// State a [Model], call [Sample], and pass the [Run] to [Show].
package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/store/persist"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// grace is how long the round in hand may go on after a cancellation.
const grace = 300 * time.Millisecond

// Sample draws designs in proportion to P^L times the prior, where P is the
// probability that a trajectory from equilibrium in A is in B at TObs. While
// TObs is well below the time between reactions, P is proportional to the rate.
//
// When ctx ends or the time limit passes, Sample returns the draws so far, with
// a warning. It returns an error, which wraps that of ctx, only if there are none.
//
// With [Options.Dir], the run is kept on disk, and the same call resumes it.
func Sample(ctx context.Context, model Model, options Options) (run *Run, err error) {
	err = parallel.Protect(func() error {
		run, err = sample(ctx, model, options)
		return err
	})
	return run, err
}

func sample(ctx context.Context, model Model, options Options) (run *Run, err error) {
	began := time.Now()
	saved, err := peek(options.Dir)
	if err != nil {
		return nil, err
	}
	if saved != nil && options.Chains == 0 { // the default is another on another machine
		options.Chains = saved.Manifest.Options.Chains
	}
	config, options, err := configure(model, options)
	if err != nil {
		return nil, err
	}
	if len(config.Space) == 0 {
		return nil, errors.New("Model.Design is empty, so there is nothing to sample; add a Param")
	}
	if options.Checkpoint < 0 {
		return nil, fmt.Errorf("Options.Checkpoint is %v; make it positive, or 0 for the default", options.Checkpoint)
	}
	job := sampling{model: model, options: options, config: config, began: began}
	if options.Dir != "" {
		manifest, err := checkSame(model, options, config, saved)
		if err != nil {
			return nil, err
		}
		if saved != nil && satisfies(saved.Checkpoint, options) {
			return reopen(model, options, saved)
		}
		if job.journal, saved, err = openJournal(model, options, manifest, saved); err != nil {
			return nil, err
		}
		defer job.journal.Close()
	}
	report, done := options.reporter(model)
	defer done()
	job.report = report
	return job.run(ctx, saved)
}

// sampling is one call of Sample that has work to do.
type sampling struct {
	model   Model
	options Options
	config  sampler.Config
	began   time.Time
	report  func(Progress)
	journal *journal
}

func (job *sampling) run(ctx context.Context, saved *rundir.Saved) (*Run, error) {
	// The run stops between rounds when soft ends. When hard ends, the work in
	// hand is abandoned.
	soft, stop := ctx, func() {}
	if limit := job.options.TimeLimit; limit > 0 {
		soft, stop = context.WithTimeout(ctx, limit)
	}
	defer stop()
	hard, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(job.patience(), abandon) })()

	keepGoing := context.AfterFunc(soft, abandon) // starting has no rounds to stop between
	r, err := job.start(hard, saved)
	keepGoing()
	if err == nil {
		err = job.advance(soft, hard, r)
	}
	if err != nil && !errors.Is(err, hard.Err()) {
		return nil, err
	}
	if r == nil && job.journal != nil { // stopped while resuming, so give what there is
		if saved, err := peek(job.options.Dir); err == nil && saved != nil && saved.Checkpoint.Shards[0].Draws > 0 {
			saved.Checkpoint.Result = resultOf(job.model, saved.Checkpoint)
			saved.Checkpoint.Result.Finished = false
			return reopen(job.model, job.options, saved)
		}
	}
	if r == nil {
		return nil, noDraws(soft.Err(), job.options)
	}
	// The checks below take time that a run being killed may not have. A round
	// that was abandoned leaves the state torn, and the last checkpoint stands.
	whole := err == nil
	if whole && (ctx.Err() != nil || r.Draws.Total == 0) {
		if err := job.journal.save(r, r.Record()); err != nil {
			return nil, err
		}
	}
	if r.Draws.Total == 0 {
		return nil, noDraws(soft.Err(), job.options)
	}
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, abandon) })()
	return job.finish(hard, r, whole)
}

// patience is how long the round in hand may go on after a cancellation. With a
// directory it is longer, because only a whole round can be saved.
func (job *sampling) patience() time.Duration {
	if job.journal == nil {
		return grace
	}
	return min(grace+time.Since(job.began), 20*time.Second)
}

func (job *sampling) start(ctx context.Context, saved *rundir.Saved) (r *persist.Run, err error) {
	job.report(Progress{Stage: "library"})
	if saved != nil {
		store, err := loadDraws(saved)
		if err != nil {
			return nil, err
		}
		r, err = persist.Resume(ctx, job.config, saved.Checkpoint, store, func(f float64) { job.report(Progress{"warm-up", f}) })
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		return r, nil
	}
	lib, err := sampler.NewLibrary(ctx, job.config)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	job.report(Progress{Stage: "first paths"})
	s, err := sampler.New(ctx, job.config, lib)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return &persist.Run{Sampler: s, Seed: job.options.Seed, Shard: job.options.Shard}, nil
}

// advance does rounds until the run is finished or soft ends.
func (job *sampling) advance(soft, hard context.Context, r *persist.Run) (err error) {
	for limit := job.options.TimeLimit; !r.Finished() && soft.Err() == nil; {
		var batch []float64
		warming := r.Warm != nil
		if warming && r.Draws.Total == 0 && limit > 0 && time.Since(job.began) > limit/2 {
			err = r.EndWarmUp()
		} else {
			batch, err = r.Advance()
		}
		if err = cmp.Or(hard.Err(), err); err != nil {
			return err
		}
		if err := job.journal.round(r, batch, warming && r.Warm == nil); err != nil {
			return err
		}
		job.report(progressOf(r.Sampler))
	}
	return nil
}

// finish makes the final checks, and saves the result if the state is whole.
func (job *sampling) finish(ctx context.Context, r *persist.Run, whole bool) (*Run, error) {
	c, j := r.Record(), job.journal
	evidence, err := r.Evidence(ctx)
	if err != nil {
		if whole {
			err = errors.Join(err, j.save(r, c))
		}
		return nil, err
	}
	c.Result = judge(job.model, job.options, r.Sampler, c, evidence)
	run := newRun(job.model, job.options, c, r.Draws.Values, r.Draws.Stride)
	if j == nil {
		return run, nil
	}
	if whole {
		// A saved result promises that the checks were whole and the exports are there.
		c.Result.ESS = run.leastESS()
		if err = j.Failed(export(j.Dir, run)); err != nil || evidence.Partial {
			c.Result = nil
		}
		if err = cmp.Or(j.save(r, c), err); err != nil {
			return nil, err
		}
	}
	run.Warnings = append(run.Warnings, recovered(j.skipped)...)
	return run, nil
}

func progressOf(s *sampler.Sampler) Progress {
	if s.Warm != nil {
		return Progress{"warm-up", s.Fraction()}
	}
	return Progress{"sampling", s.Fraction()}
}

func noDraws(cause error, o Options) error {
	switch {
	case cause == nil:
		return fmt.Errorf("Options.Moves is %d, too few for one draw from each of %d chains; raise it, or lower Thin", o.Moves, o.Chains)
	case errors.Is(cause, context.DeadlineExceeded):
		return fmt.Errorf("time ran out before the first draw; allow more: %w", cause)
	}
	return fmt.Errorf("stopped before the first draw: %w", cause)
}
