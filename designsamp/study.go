package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
)

const defaultPrecision = 0.02

// study is the work on one question about a model, such as a rate.
type study struct {
	ctx     context.Context
	model   Model
	options Options
	sampler.Config
	report func(Progress)
	// end is when the time limit passes, or zero.
	end      time.Time
	warnings *[]Warning
}

// answer checks the model and options, and lets work answer a question about them.
func answer[T any](ctx context.Context, m Model, o Options, work func(*study) (*T, error)) (result *T, err error) {
	err = parallel.Protect(func() error {
		s := &study{ctx: ctx, model: m, warnings: &[]Warning{}}
		if err := o.checkAnswer(); err != nil {
			return err
		}
		if s.Config, s.options, err = configure(m, o); err != nil {
			return err
		}
		// Errors come from the scatter between chains, so every lane is used.
		s.Chains = s.blocks() * chain.Lanes
		s.options.Chains, s.options.Precision = s.Chains, cmp.Or(o.Precision, defaultPrecision)
		if o.TimeLimit > 0 {
			var stop func()
			s.end = time.Now().Add(o.TimeLimit)
			s.ctx, stop = context.WithDeadline(ctx, s.end)
			defer stop()
		}
		var done func()
		s.report, done = o.reporter(m)
		defer done()
		result, err = work(s)
		return err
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
	switch methods := []Method{BruteForce, Ladder, Softened}; {
	case o.Precision != 0 && !(1e-4 <= o.Precision && o.Precision <= 0.25):
		return fmt.Errorf("Options.Precision is %g; give a relative error from 0.0001 to 0.25, such as 0.02 for 2%%", o.Precision)
	case o.Points != 0 && (o.Points < 2 || o.Points > 101):
		return fmt.Errorf("Options.Points is %d; give a number from 2 to 101, or 0 for the default", o.Points)
	case o.Method != "" && !slices.Contains(methods, o.Method):
		return fmt.Errorf("Options.Method is %q; choose from %v, or leave it unset", o.Method, methods)
	case o.Dir != "" || o.Paper || o.Reciprocal == IgnoredZ || o.Reciprocal == TruncatedZ:
		return errors.New("Options.Dir, Options.Paper and the biased treatments of 1/Z are for Sample alone; leave them unset")
	}
	return nil
}

func (s *study) blocks() int { return simd.Blocks(s.Chains) }

// part returns a study with its own random numbers, and that share of the time left.
func (s *study) part(name string, index int, share float64) *study {
	p := *s
	if p.Key = s.Key.Sub(name, index); !s.end.IsZero() {
		p.end = time.Now().Add(time.Duration(share * float64(time.Until(s.end))))
	}
	return &p
}

// goal starts a stage, which may use the given share of the time left.
func (s *study) goal(stage string, precision, share float64) effort.Goal {
	s.report(Progress{Stage: stage})
	return effort.Goal{
		Precision: precision, Deadline: s.part(stage, 0, share).end,
		Report: func(fraction float64) { s.report(Progress{stage, fraction}) },
	}
}

// warn adds a warning, unless there is one of its kind already.
func (s *study) warn(kind, format string, args ...any) {
	if !slices.ContainsFunc(*s.warnings, func(w Warning) bool { return w.Kind == kind }) {
		*s.warnings = append(*s.warnings, Warning{kind, fmt.Sprintf(format, args...)})
	}
}

// warnImprecise warns if an error is clearly above the one asked for.
func (s *study) warnImprecise(relative float64) {
	if relative > 1.25*s.options.Precision {
		s.warn("imprecise", "The work ended with an error of %.2g%%, short of the %.2g%% asked for. Allow more time, or raise Options.Precision.",
			100*relative, 100*s.options.Precision)
	}
}

// design checks a design that the user asks about, and the model's start there.
func (s *study) design(d Design) ([]float64, error) {
	p, err := d.in(s.Engine.Space, "the design")
	if err != nil {
		return nil, err
	}
	m := s.Engine.NewMachine(s.ctx, s.Key.Sub("check", 0))
	if allowed, err := m.AllowedDesigns(1, 1, func() []float64 { return p }); err != nil {
		return nil, err
	} else if allowed == nil {
		return nil, fmt.Errorf("Model.Constraint or Model.LogPrior forbids %s; choose another design", s.Engine.Space.Format(p))
	}
	return p, m.CheckStart(p)
}

// of returns the study of a changed model.
func (s *study) of(m Model) (*study, error) {
	other, o := *s, s.options
	o.L, o.Library.References, o.FirstPath.Design = 1, nil, nil
	if m.LogZ == nil {
		o.Reciprocal = AverageZ
	}
	var err error
	other.Config, _, err = configure(m, o)
	other.model, other.Key = m, s.Key.Sub("other", 0)
	return &other, err
}
