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

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/outdir"
)

// Sample draws designs in proportion to k^L times the prior, where the rate
// constant k is one over the mean time to first reach B from A.
//
// With [Model.TObs], the probability P that a trajectory from equilibrium in A
// is in B at that time takes the place of k. While TObs is well below the time
// between reactions, P is proportional to the rate.
//
// When ctx ends or the time limit passes, Sample returns the draws so far, with
// a warning. It returns an error, which wraps that of ctx, only if there are none.
//
// With [Options.Dir] or [Options.Cache], the run is kept on disk, and the same call resumes it.
func Sample(ctx context.Context, model Model, options Options) (*Run, error) {
	watch, stop := clock.Start(ctx, options.TimeLimit)
	defer stop()
	run, err := protect(func() (*Run, error) {
		model, err := model.preflight(watch, options, use{})
		if err != nil {
			return nil, err
		}
		return sample(ctx, watch, model, options)
	})
	return run, watch.Explain(err, "the first draw")
}

func sample(ctx context.Context, watch clock.Clock, model Model, options Options) (run *Run, err error) {
	if err := options.checkPaper(model); err != nil {
		return nil, err
	}
	ready, err := prepare(watch, model, options, question{command: store.SampleCommand})
	switch {
	case err != nil:
		return nil, err
	case len(model.Design) == 0:
		return nil, errors.New("Model.Design is empty, so there is nothing to sample; add a Param")
	case options.Checkpoint < 0:
		return nil, fmt.Errorf("Options.Checkpoint is %v; make it positive, or 0 for the default", options.Checkpoint)
	}
	options = ready.options
	report, done := options.reporter(model)
	defer done()
	job := sampler.Job{Config: ready.config, Limit: watch.Left(), Report: report}
	var result *judge.Result
	if ready.place == nil {
		result, err = job.Do(ctx)
	} else {
		dir := store.Directory{Place: ready.place, Checkpoint: options.Checkpoint}
		dir.Export = func(r *judge.Result) error {
			if r.Checks.Warnings.Refusal() != nil {
				return nil //nolint:nilerr // there is nothing to export, and the call fails below
			}
			end := outdir.Finished
			if ctx.Err() != nil && (r.Checks.Partial || !r.Checks.Finished) {
				end = outdir.CutShort
			}
			return export(options.Dir, newRun(model, options, r), end)
		}
		result, err = dir.Do(ctx, job)
	}
	if err == nil {
		err = result.Checks.Warnings.Refusal()
	}
	if err != nil {
		return nil, err
	}
	return newRun(model, options, result), nil
}

// SampleConfigurations samples a design together with one configuration in A,
// and no path. With 1/Z the designs follow their prior, and with IgnoredZ they
// follow Z. Each observable is a formula that sees what a state sees; its
// values join the run as a parameter named by the formula. It stops as Sample does.
func SampleConfigurations(ctx context.Context, model Model, options Options, observables ...string) (*Run, error) {
	if options.L > 1 || options.Proposal != nil || options.Dir != "" || options.Cache != "" || len(model.Design) == 0 {
		return nil, errors.New("SampleConfigurations needs a design parameter, " +
			"and takes none of the options L, Proposal, Dir and Cache")
	}
	watch, stop := clock.Start(ctx, options.TimeLimit)
	defer stop()
	run, err := protect(func() (*Run, error) {
		config, options, err := configure(watch.Overdue, model, options)
		if err != nil {
			return nil, err
		}
		report, done := options.reporter(model)
		defer done()
		job := sampler.Job{Config: config, Limit: watch.Left(), Report: report}
		job.Configurations = &sampler.Configurations{
			Observables: observables, Displacement: cmp.Or(model.Paper.Displacement, 2*config.Engine.Reach()),
		}
		result, err := job.Do(ctx)
		if err != nil {
			return nil, err
		}
		run := newRun(model, options, result)
		run.configurations = true
		return run, nil
	})
	return run, watch.Explain(err, "the first draw")
}

// protect turns a panic in f, such as one in the user's functions, into an error.
func protect[T any](f func() (T, error)) (result T, err error) {
	err = parallel.Protect(func() (err error) {
		result, err = f()
		return err
	})
	return result, err
}
