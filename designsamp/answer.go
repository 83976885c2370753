package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/internal/clock"
)

// Answer is the result of Rate, Landscape or another question.
type Answer interface {
	fmt.Stringer
	Table() Table
	Plot() *Figure
}

// question is what is asked of a model: the command, and all else that the answer depends on.
type question struct {
	command, text string
	use           use
}

// answer checks the model and options, and lets work answer a question about them, given the filled options.
// It settles the time step in m before that.
func answer[T any](
	ctx context.Context, m *Model, o Options, q question, work func(*study.Study, Options) (*T, error),
) (*T, error) {
	watch, stop := clock.Start(ctx, o.TimeLimit)
	defer stop()
	result, err := protect(func() (*T, error) {
		if err := o.checkAnswer(); err != nil {
			return nil, err
		}
		q.use.precision = cmp.Or(o.MergedPrecision, o.Precision)
		checked, err := m.preflight(watch, o, q.use)
		if err != nil {
			return nil, err
		}
		*m = checked
		s, o, err := newStudy(watch.Overdue, checked, o, q)
		if err != nil {
			return nil, err
		}
		report, done := o.reporter(checked)
		defer done()
		s.Report = report
		defer s.Begin(ctx, watch.Left())()
		return work(s, o)
	})
	if err != nil {
		return nil, watch.Explain(err, "there was an answer")
	}
	return result, nil
}

// newStudy returns a study that has no context yet, and the filled options.
func newStudy(compiling context.Context, m Model, o Options, q question) (*study.Study, Options, error) {
	q.text = strings.TrimSpace(fmt.Sprintf("%s %s", q.text, o.Method))
	o, err := o.inCache(compiling, m, q)
	if err != nil {
		return nil, o, err
	}
	if o.Dir != "" && o.Chains == 0 { // the default is another on another machine
		stored, err := rundir.ReadAnswer(o.Dir)
		if err != nil {
			return nil, o, err
		}
		if stored != nil {
			o.Chains = stored.Options.Chains
		}
	}
	config, o, err := configure(compiling, m, o)
	if err != nil {
		return nil, o, err
	}
	o.Chains = config.Team.Blocks() * simd.Lanes
	o.Precision = cmp.Or(o.Precision, study.DefaultPrecision)
	config.Team.Chains = o.Chains
	s := &study.Study{Config: config, Precision: o.Precision, Method: string(o.Method), Warnings: &judge.Warnings{}}
	if o.Dir != "" {
		s.Keeper, err = store.OpenAnswer(o.Dir, new(q.manifest(m, o)), config)
	}
	return s, o, err
}

func (q question) manifest(m Model, o Options) rundir.Answer {
	return rundir.Answer{Manifest: *describeRun(m, o), Command: q.command, Question: q.text}
}

// ofRates returns the model that a formula of the rates is about, which has no TObs.
func (m Model) ofRates(formula string) Model {
	if formula != "" {
		m.TObs = 0
	}
	return m
}

// parseGoal checks a formula of the rates. It returns nil for none.
func parseGoal(s *study.Study, formula string) (*goal.Formula, error) {
	if formula == "" {
		return nil, nil
	}
	return goal.Parse(formula, &s.Config.Engine.Spec, s.Config.Engine.Backend)
}

func (o Options) checkAnswer() error {
	const finest, roughest = 1e-4, 0.25 // finer takes too long, and rougher is no longer a small error
	const mostPoints = 101              // steps of 1% of the range
	methods := []Method{BruteForce, Splitting, Flux, Ladder, Softened}
	switch {
	case o.Precision != 0 && !(finest <= o.Precision && o.Precision <= roughest):
		return fmt.Errorf("Options.Precision is %g; give a relative error from 0.0001 to 0.25, such as 0.02 for 2%%",
			o.Precision)
	case o.MergedPrecision != 0 && !(finest <= o.MergedPrecision && o.MergedPrecision <= roughest):
		return fmt.Errorf("Options.MergedPrecision is %g; give a relative error from 0.0001 to 0.25", o.MergedPrecision)
	case o.Points != 0 && (o.Points < 2 || o.Points > mostPoints):
		return fmt.Errorf("Options.Points is %d; give a number from 2 to 101, or 0 for the default", o.Points)
	case o.Method != "" && !slices.Contains(methods, o.Method):
		return fmt.Errorf("Options.Method is %q; choose from %v, or leave it unset", o.Method, methods)
	case o.Paper || o.Reciprocal == IgnoredZ || o.Reciprocal == TruncatedZ:
		return errors.New("Options.Paper and the biased treatments of 1/Z are for Sample alone; " +
			"leave them unset")
	}
	return nil
}
