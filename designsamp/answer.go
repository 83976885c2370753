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
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/store"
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
func answer[T any, R storable[T]](
	ctx context.Context, m *Model, o Options, q question, work func(*study.Study, Options) (R, error),
) (R, error) {
	watch, stop := clock.Start(ctx, o.TimeLimit)
	defer stop()
	result, err := protect(func() (R, error) {
		if err := o.checkAnswer(); err != nil {
			return nil, err
		}
		q.use.precision = cmp.Or(o.MergedPrecision, o.Precision)
		checked, err := m.preflight(watch, o, q.use)
		if err != nil {
			return nil, err
		}
		*m = checked
		o.Precision = cmp.Or(o.Precision, study.DefaultPrecision)
		q.text = strings.TrimSpace(fmt.Sprintf("%s %s", q.text, o.Method))
		ready, err := prepare(watch, checked, o, q)
		if err != nil {
			return nil, err
		}
		report, done := o.reporter(checked)
		defer done()
		s := &study.Study{
			Config: ready.config, Precision: o.Precision, Method: string(o.Method), Report: report, Warnings: &judge.Warnings{},
		}
		defer s.Begin(ctx, watch.Left())()
		if ready.place == nil {
			return work(s, ready.options)
		}
		return answerOnce(s, ready, checked, work)
	})
	if err != nil {
		return nil, watch.Explain(err, "there was an answer")
	}
	return result, nil
}

// answerOnce returns a stored result that will do, or else does the work and stores it.
func answerOnce[T any, R storable[T]](
	s *study.Study, ready setup, m Model, work func(*study.Study, Options) (R, error),
) (R, error) {
	stored, _ := loadAnswer[T, R](ready.place, s.Precision, m, ready.options) // a damaged one is computed again
	if stored != nil {
		return stored, nil
	}
	keeper := &store.Answers{Place: ready.place}
	s.Keeper = keeper
	result, err := work(s, ready.options)
	if err != nil {
		return nil, err
	}
	if s.Unhurried() {
		saveAnswer(keeper, s.Precision, result)
	}
	if keeper.Failure != nil {
		var unsaved judge.Warnings
		unsaved.Unsaved(keeper.Failure)
		warnings := result.parts().warnings
		*warnings = append(*warnings, warningsOf(unsaved)...)
	}
	return result, nil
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

// formulaOfRates is parseGoal for a model that need not compile.
func (m Model) formulaOfRates(formula string) (*goal.Formula, error) {
	space, err := m.space()
	if formula == "" || err != nil {
		return nil, err
	}
	return goal.Parse(formula, &system.Spec{Space: space, Rivals: m.Rivals, Constants: m.Constants}, simd.Portable)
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
