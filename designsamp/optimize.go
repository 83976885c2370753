package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// OptimizeResult is the best design that Optimize, Maximize or Fit found. For
// Optimize with TObs, the probability P of being in B at that time takes the place of k throughout.
type OptimizeResult struct {
	// Best is the design, and Error the standard error of each of its parameters. That is
	// a large part of the range for a parameter that makes little difference, and 0 for a discrete one.
	Best  Design `json:"best"`
	Error Design `json:"error"`
	// Regret is by how much Best is expected to fall short, as a change in the logarithm of one rate.
	Regret float64 `json:"regret"`
	// Rate is that of Best, and of any rivals, from a calculation that shares nothing
	// with the search. It is nil if that failed, and a warning says why.
	Rate *RateResult `json:"rate"`
	// Peaks holds the other designs that were found to be better than those around them, the best first.
	Peaks []Peak `json:"peaks,omitzero"`

	// Goal is the formula of Maximize, and Value its value for the rates in Rate.
	Goal       string  `json:"goal,omitzero"`
	Value      float64 `json:"value,omitzero"`
	ValueError float64 `json:"value_error,omitzero"`
	// Targets holds those of Fit. Missed is set if no design reaches them, and Best is the nearest miss.
	Targets map[string]float64 `json:"targets,omitzero"`
	Missed  bool               `json:"missed,omitzero"`

	// Share is, after Optimize, the part of the allowed designs whose k is within Factor
	// of the highest, and LogShareError the standard error of its logarithm. Both are
	// zero if the draws do not show that region, and a warning says so.
	Factor        float64 `json:"factor,omitzero"`
	Share         float64 `json:"share,omitzero"`
	LogShareError float64 `json:"log_share_error,omitzero"`
	// Stages holds the run at each L.
	Stages []*Run `json:"-"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result, those of Rate included.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Peak is a design that is better than those around it. It is placed and measured only as well as it took to rank it.
type Peak struct {
	Design Design `json:"design"`
	// Products holds the rates that the goal depends on, and Value is that of the formula of Maximize.
	Products   []ProductRate `json:"products"`
	Value      float64       `json:"value,omitzero"`
	ValueError float64       `json:"value_error,omitzero"`
}

// The defaults of Optimize.
const stageESS, defaultFactor = 1000, 2

// Optimize finds the design with the highest rate constant k, and the share
// of designs within a factor of it; a factor of 0 means 2. With TObs, it
// maximises the reaction probability instead.
//
// It samples with L = 1, 2, 4, ..., each stage to Options.ESS (by default 1,000),
// up to Options.L or for as long as that is cheap and helps to place the share.
// It then climbs the gradient from the peak of the draws, and from other places, as Maximize does.
// With over 32 parameters it samples only briefly, and finds no share, unless Options.ESS, Moves or L is set.
func Optimize(ctx context.Context, model Model, factor float64, options Options) (*OptimizeResult, error) {
	factor = cmp.Or(factor, defaultFactor)
	const leastFactor = 1.001 // at 1 the region shrinks to a point
	if !(factor >= leastFactor && factor < math.Inf(1)) {
		return nil, fmt.Errorf("the factor is %g; give a number from 1.001 up, such as 2", factor)
	}
	q := question{command: "optimize", text: fmt.Sprintf("within %g, to L %d, ESS %d and %d moves",
		factor, options.L, options.ESS, options.Moves)}
	automatic := options.ESS == 0 && options.Moves == 0 && options.L == 0
	if options.ESS == 0 && options.Moves == 0 {
		options.ESS = stageESS
	}
	return answer(ctx, &model, options, q, func(s *study.Study, filled Options) (*OptimizeResult, error) {
		r, err := model.search(s, nil, filled, func(s *study.Study) (*study.Optimum, error) {
			return s.Optimize(factor, options.L, automatic)
		})
		if err == nil {
			r.Factor = factor
		}
		return r, err
	})
}

// Maximize finds the design at which a formula is highest. The formula sees the rate constants
// as B and the names of Model.Rivals, and the parameters and constants: "B/C" asks for
// selectivity, "-log(B)" for stability, and "log(B) - cost*p" for a trade. TObs plays no part.
//
// It climbs the gradient from several starts, within the ranges and the constraint, and
// tries the values of discrete parameters. It ends once the regret is about Options.Precision, or less.
func Maximize(ctx context.Context, model Model, formula string, options Options) (*OptimizeResult, error) {
	if strings.TrimSpace(formula) == "" {
		return nil, errors.New(`the formula to maximise is empty; give one of the rates, such as "-log(B)"`)
	}
	model.TObs = 0
	q := question{command: "maximize", text: formula}
	q.use = use{goal: formula}
	return answer(ctx, &model, options, q, func(s *study.Study, filled Options) (*OptimizeResult, error) {
		f, err := parseGoal(s, formula)
		if err != nil {
			return nil, err
		}
		return model.search(s, f, filled, func(s *study.Study) (*study.Optimum, error) { return s.Maximize(f) })
	})
}

// Fit finds the design nearest to a given one, in units of each range, at which the rate
// constants take the target values. Those are named B, or as in Model.Rivals. A parameter
// that near leaves out is at the middle of its range. TObs plays no part.
//
// If no design reaches the targets, it returns the one with the least sum of
// squared misses in their logarithms, with Missed set and a warning.
func Fit(
	ctx context.Context, model Model, near Design, targets map[string]float64, options Options,
) (*OptimizeResult, error) {
	model.TObs = 0
	q := question{command: "fit", text: fmt.Sprintf("%v near %v", targets, near)}
	return answer(ctx, &model, options, q, func(s *study.Study, filled Options) (*OptimizeResult, error) {
		p, err := near.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		t, err := goal.NewTargets(targets, p, &s.Config.Engine.Spec)
		if err != nil {
			return nil, err
		}
		r, err := model.search(s, nil, filled, func(s *study.Study) (*study.Optimum, error) { return s.Fit(t) })
		if err == nil {
			r.Targets = maps.Clone(targets)
		}
		return r, err
	})
}

// search looks for a best design. The formula is nil but for Maximize.
func (m Model) search(
	s *study.Study, f *goal.Formula, filled Options, work func(*study.Study) (*study.Optimum, error),
) (*OptimizeResult, error) {
	if len(m.Design) == 0 {
		return nil, errors.New("Model.Design is empty, so there is nothing to optimise; add a Param")
	}
	found, err := study.Whole(s, work)
	if err != nil {
		return nil, err
	}
	return m.optimum(found, f, filled, *s.Warnings), nil
}

// optimum converts what all kinds of search find.
func (m Model) optimum(found *study.Optimum, f *goal.Formula, filled Options, w judge.Warnings) *OptimizeResult {
	best := found.Peaks[0]
	r := &OptimizeResult{
		Best: m.named(best.Design), Error: m.named(best.Errors), Regret: best.Regret, Missed: found.Missed,
		Rate: m.rate(found.Rate, found.RateWarnings), Dt: m.timeStep(), Warnings: warningsOf(w), model: m,
		Share: found.Share, LogShareError: found.LogShareError,
	}
	for _, stage := range found.Stages {
		r.Stages = append(r.Stages, newRun(m, filled.ofStage(stage.L), stage.Result))
	}
	// A formula may have no value at the checked rates, though it had one within their errors.
	valueAt := func(products []study.Product, p []float64) (value, err float64) {
		n, _ := study.ValueOf(f, products, p)
		if !system.Finite(n.Value, n.Error) {
			return 0, 0
		}
		return n.Value, n.Error
	}
	if f != nil {
		r.Goal = f.Source
	}
	if found.Rate != nil {
		r.Value, r.ValueError = valueAt(found.Rate.All(), best.Design)
	}
	for _, p := range found.Peaks[1:] {
		peak := Peak{Design: m.named(p.Design), Products: m.products(p.Products)}
		peak.Value, peak.ValueError = valueAt(p.Products, p.Design)
		r.Peaks = append(r.Peaks, peak)
	}
	return r
}
