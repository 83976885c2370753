package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// OptimizeResult is the design with the highest rate constant k. With TObs, the
// probability P of being in B at that time takes the place of k throughout.
type OptimizeResult struct {
	// Best is the design, and Error the standard error of each of its parameters.
	// That is as large as the range for a parameter that makes little difference.
	Best  Design `json:"best"`
	Error Design `json:"error"`
	// Regret is by how much ln k at Best is expected to fall short of the maximum.
	Regret float64 `json:"regret"`
	// Rate is that of Best, from a calculation that shares nothing with the
	// search. It is nil if that failed, and a warning says why.
	Rate *RateResult `json:"rate"`
	// Share is the part of the allowed designs whose k is within Factor of the
	// highest, and LogShareError the standard error of its logarithm. Both are
	// zero if that region reaches beyond the draws, and a warning says so.
	Factor        float64 `json:"factor"`
	Share         float64 `json:"share,omitzero"`
	LogShareError float64 `json:"log_share_error,omitzero"`
	// Stages holds the run at each L.
	Stages []*Run `json:"-"`
	// Warnings lists the reasons to doubt the result, those of Rate included.
	Warnings []Warning `json:"warnings"`

	model Model
}

// The defaults of Optimize.
const stageESS, defaultFactor = 1000, 2

// Optimize finds the design with the highest rate constant k, and the share
// of designs within a factor of it; a factor of 0 means 2. With TObs, it
// maximises the reaction probability instead.
//
// It samples with L = 1, 2, 4, ..., each stage to Options.ESS (by default
// 1,000), and takes the maximum of a polynomial for ln k fitted to the last. It
// stops at Options.L or, by default, when the regret is under a tenth of
// Options.Precision or the next stage would take minutes.
func Optimize(ctx context.Context, model Model, factor float64, options Options) (*OptimizeResult, error) {
	if options.ESS == 0 && options.Moves == 0 {
		options.ESS = stageESS
	}
	return answer(ctx, model, options, func(s *study.Study, filled Options) (*OptimizeResult, error) {
		factor := cmp.Or(factor, defaultFactor)
		if len(model.Design) == 0 {
			return nil, errors.New("Model.Design is empty, so there is nothing to optimise; add a Param")
		}
		const leastFactor = 1.001 // at 1 the region shrinks to a point
		if !(factor >= leastFactor && factor < math.Inf(1)) {
			return nil, fmt.Errorf("the factor is %g; give a number from 1.001 up, such as 2", factor)
		}
		found, err := s.Optimize(factor, options.L)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		r := &OptimizeResult{
			Best: model.named(found.Peak.Best), Error: model.named(found.Peak.Error), Regret: found.Peak.Regret,
			Rate: model.rate(found.Rate), Factor: factor, Share: found.Share, LogShareError: found.LogShareError,
			Warnings: warningsOf(*s.Warnings), model: model,
		}
		for _, stage := range found.Stages {
			filled.L = stage.L
			r.Stages = append(r.Stages, newRun(model, filled, stage.Result))
		}
		return r, nil
	})
}
