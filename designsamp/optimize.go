package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/store/persist"
	"github.com/designsamp/designsamp/designsamp/internal/study/surface"
)

// OptimizeResult is the design with the highest P, the probability of being in B at TObs.
type OptimizeResult struct {
	// Best is the design, and Error the standard error of each of its parameters.
	// That is as large as the range for a parameter that makes little difference.
	Best  Design `json:"best"`
	Error Design `json:"error"`
	// Regret is by how much ln P at Best is expected to fall short of the maximum.
	Regret float64 `json:"regret"`
	// Rate is that of Best, from a calculation that shares nothing with the
	// search. It is nil if that failed, and a warning says why.
	Rate *RateResult `json:"rate"`
	// Share is the part of the allowed designs whose P is within Factor of the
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

// highestL is the last stage, unless Options.L names it.
const highestL = 32

// Optimize finds the design with the highest reaction probability, and the
// share of designs within a factor of it; a factor of 0 means 2.
//
// It samples with L = 1, 2, 4, ..., each stage to Options.ESS (by default
// 1,000), and takes the maximum of a polynomial in ln P fitted to the last. It
// stops at Options.L or, by default, when the regret is under a tenth of
// Options.Precision or the next stage would take minutes.
func Optimize(ctx context.Context, model Model, factor float64, options Options) (*OptimizeResult, error) {
	if options.ESS == 0 && options.Moves == 0 {
		options.ESS = 1000
	}
	return answer(ctx, model, options, func(s *study) (*OptimizeResult, error) {
		r := &OptimizeResult{Factor: cmp.Or(factor, 2), model: model}
		if len(s.Space) == 0 {
			return nil, errors.New("Model.Design is empty, so there is nothing to optimise; add a Param")
		} else if !(r.Factor >= 1.001 && r.Factor < math.Inf(1)) {
			return nil, fmt.Errorf("the factor is %g; give a number from 1.001 up, such as 2", factor)
		}
		surfaces, peak, err := s.part("search", 0, 0.6).search(r, options.L)
		if err != nil {
			return nil, err
		}
		r.Best, r.Error, r.Regret = named(s.Space, peak.Best), named(s.Space, peak.Error), peak.Regret
		for _, w := range r.Stages[len(r.Stages)-1].Warnings {
			s.warn(w.Kind, "%s", w.Message)
		}
		for _, stage := range r.Stages { // the share rests on them all
			if i := slices.IndexFunc(stage.Warnings, func(w Warning) bool { return w.Kind == "jump" }); i >= 0 {
				s.warn("jump", "%s", stage.Warnings[i].Message)
			}
		}
		s.share(r, surfaces)
		// A check that fails must not lose the search.
		if err := s.part("check", 0, 1).check(r); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			s.warn("unchecked", "The rate of the best design was not found: %v.", err)
		}
		r.Warnings = *s.warnings
		return r, nil
	})
}

// check finds the rate of the best design.
func (s *study) check(r *OptimizeResult) error {
	alone := *s
	alone.warnings = &[]Warning{}
	p, err := alone.design(r.Best)
	if err != nil {
		return err
	}
	if r.Rate, err = alone.rate(p); err != nil {
		return err
	}
	r.Rate.Warnings = *alone.warnings
	for _, w := range r.Rate.Warnings {
		s.warn(w.Kind, "%s", w.Message)
	}
	return nil
}

// search raises L in stages, up to last if that is not 0.
func (s *study) search(r *OptimizeResult, last int) (surfaces []*surface.Surface, peak surface.Peak, err error) {
	s.report(Progress{Stage: "library"})
	lib, err := sampler.NewLibrary(s.ctx, s.Config)
	if err != nil {
		return nil, peak, err
	}
	var chains *sampler.Sampler
	for l, enough := 1, s.goal("first paths", 1, 0.35); ; l = min(2*l, cmp.Or(last, highestL)) {
		if chains, err = s.stage(l, lib, chains); err != nil {
			return nil, peak, err
		}
		evidence, err := chains.Evidence(s.ctx)
		if err != nil {
			return nil, peak, err
		}
		options := s.options
		options.L = l
		record := (&persist.Run{Sampler: chains, Seed: options.Seed, Shard: options.Shard}).Record()
		record.Result = judge(s.model, options, chains, record, evidence)
		run := newRun(s.model, options, record, chains.Draws.Values, chains.Draws.Stride)
		fitted, err := s.fit(run, chains)
		if err != nil {
			return nil, peak, err
		}
		r.Stages, surfaces, peak = append(r.Stages, run), append(surfaces, fitted), fitted.Peak()
		work := float64(chains.WarmMoves+chains.Done) * float64(s.blocks()*l*s.Engine.Steps) * s.Engine.StepWork()
		settled := l >= 4 && peak.Regret < s.options.Precision/10
		costly := 4*work > affordableWork || 2*chains.Bytes(s.Chains) > maxPathBytes/8 || l == highestL
		if l == last || last == 0 && (settled || costly) || enough.Late() || !chains.Finished() || chains.Stalled() {
			return surfaces, peak, s.ctx.Err()
		}
	}
}

// stage samples at one L, carrying on from the chains of the stage before.
func (s *study) stage(l int, lib *library.Library, before *sampler.Sampler) (*sampler.Sampler, error) {
	c := s.Config
	c.L, c.Key = l, c.Key.Sub("stage", l)
	chains, err := sampler.New(s.ctx, c, lib)
	if err == nil && before != nil {
		err = chains.Each(func(i int, b *chain.Block) error {
			old := before.Blocks[i]
			copy(b.Design, old.Design)
			for k, path := range b.Paths {
				copy(path.Rows, old.Paths[k%old.L].Rows)
				b.Heads[k] = old.Heads[k%old.L]
			}
			return b.Refresh()
		})
		chains.Plan.Shape = before.Plan.Shape
	}
	warm, all := s.goal("first paths", 1, 0.4), s.goal("first paths", 1, 0.8)
	for err == nil && !chains.Finished() && (!all.Late() || chains.Draws.Total < 8) {
		if chains.Warm != nil && chains.Done > 0 && warm.Late() {
			err = chains.EndWarmUp()
			continue
		}
		_, err = chains.Advance()
		p := progressOf(chains)
		s.report(Progress{fmt.Sprintf("L = %d, %s", l, p.Stage), p.Fraction})
	}
	if err == nil && chains.Draws.Total == 0 {
		err = noDraws(nil, s.options)
	}
	return chains, err
}

func (s *study) fit(run *Run, chains *sampler.Sampler) (*surface.Surface, error) {
	m := s.Engine.NewMachine(s.ctx, chains.Key.Sub("fit", 0))
	evaluator, rows := chains.Library.NewEvaluator(m), dynamics.Rows(s.Space.Centre())
	ess := math.Inf(1)
	for _, p := range run.Params {
		ess = min(ess, p.ESS)
	}
	fitted, err := surface.Fit(surface.Data{
		Space: s.Space, L: chains.L, Draws: run.draws, ESS: ess,
		LogPrior: func(p []float64) float64 {
			if s.model.Constraint == "" && s.model.LogPrior == nil {
				return 0
			}
			simd.Broadcast(rows, p)
			if prior, err := m.LogPrior(rows); err == nil {
				return prior[0]
			}
			return math.Inf(-1)
		},
		Influence: func(p []float64) (influence simd.Row) {
			if s.LogZ == nil {
				_, _, influence = evaluator.Influence(p)
			}
			return influence
		},
	}, m.Rand)
	if err != nil {
		return nil, cmp.Or(s.ctx.Err(), fmt.Errorf("at L = %d, %w; raise Options.ESS, allow more time, or narrow the ranges", chains.L, err))
	}
	return fitted, nil
}

// share asks the stage whose draws best straddle the edge of the region.
func (s *study) share(r *OptimizeResult, surfaces []*surface.Surface) {
	drop := math.Log(r.Factor)
	var chosen *surface.Surface
	nearest := math.Inf(1)
	for _, fitted := range slices.Backward(surfaces) {
		if inside := fitted.Inside(drop); inside < 1 && math.Abs(inside-0.5) < nearest {
			chosen, nearest = fitted, math.Abs(inside-0.5)
		}
	}
	if chosen == nil {
		s.warn("unvisited", "The designs within a factor of %g of the best reach beyond those that were visited, so their share is not known. Choose a smaller factor, or use Landscape.", r.Factor)
		return
	}
	r.Share, r.LogShareError = chosen.Share(drop, s.goal("share of designs", 1, 0.3), s.ctx.Err)
}
