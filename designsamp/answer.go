package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// answer checks the model and options, and lets work answer a question about them, given the filled options.
func answer[T any](ctx context.Context, m Model, o Options, work func(*study.Study, Options) (*T, error)) (*T, error) {
	result, err := protect(func() (*T, error) {
		if err := o.checkAnswer(); err != nil {
			return nil, err
		}
		config, o, err := configure(m, o)
		if err != nil {
			return nil, err
		}
		o.Chains = config.Team.Blocks() * simd.Lanes
		o.Precision = cmp.Or(o.Precision, study.DefaultPrecision)
		config.Team.Chains = o.Chains
		report, done := o.reporter(m)
		defer done()
		report("starting on the back end "+o.Backend, 0)
		s := &study.Study{
			Context: ctx, Config: config, Precision: o.Precision, Method: string(o.Method),
			Report: report, Warnings: &judge.Warnings{},
		}
		if o.TimeLimit > 0 {
			var stop func()
			s.End = time.Now().Add(o.TimeLimit)
			s.Context, stop = context.WithDeadline(ctx, s.End)
			defer stop()
		}
		s.Config, err = config.WithBasins(s.Context)
		if err != nil {
			return nil, err
		}
		return work(s, o)
	})
	switch {
	case err == nil:
		return result, nil
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("time ran out before there was an answer; allow more: %w", err)
	case errors.Is(err, context.Canceled):
		return nil, fmt.Errorf("stopped before there was an answer: %w", err)
	}
	return nil, err
}

func (o Options) checkAnswer() error {
	const finest, roughest = 1e-4, 0.25 // finer takes too long, and rougher is no longer a small error
	const mostPoints = 101              // steps of 1% of the range
	methods := []Method{BruteForce, Splitting, Ladder, Softened}
	switch {
	case o.Precision != 0 && !(finest <= o.Precision && o.Precision <= roughest):
		return fmt.Errorf("Options.Precision is %g; give a relative error from 0.0001 to 0.25, such as 0.02 for 2%%",
			o.Precision)
	case o.Points != 0 && (o.Points < 2 || o.Points > mostPoints):
		return fmt.Errorf("Options.Points is %d; give a number from 2 to 101, or 0 for the default", o.Points)
	case o.Method != "" && !slices.Contains(methods, o.Method):
		return fmt.Errorf("Options.Method is %q; choose from %v, or leave it unset", o.Method, methods)
	case o.Dir != "" || o.Paper || o.Reciprocal == IgnoredZ || o.Reciprocal == TruncatedZ:
		return errors.New("Options.Dir, Options.Paper and the biased treatments of 1/Z are for Sample alone; " +
			"leave them unset")
	}
	return nil
}
