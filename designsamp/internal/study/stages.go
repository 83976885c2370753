package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/study/surface"
)

// Stage is the run at one L, and the surface that was fitted to it.
type Stage struct {
	L      int
	Result *judge.Result

	fitted   *surface.Surface
	warnings judge.Warnings
}

// Sampled is what sampling at rising L shows of the fastest designs.
type Sampled struct {
	Stages []Stage
	// Peak is the maximum of the last surface.
	Peak                 []float64
	Share, LogShareError float64
	// Surrounded is set if the draws reach beyond the designs that are within the factor.
	Surrounded bool
}

const (
	highestL = 32
	// Doubling L makes a stage about stageGrowth times dearer.
	// Unless L is set, none costs much over stageWork, some seconds.
	stageGrowth, stageWork = 4, 3e10
	// The search keeps its paths to this, which leaves room for the check.
	searchBytes = paths.MaxBytes / 8
	// No stage starts after raisingTime of the search. Of what is left, one may use
	// stageTime, and its warm-up half of that, but it goes on to leastStageDraws.
	raisingTime, stageTime, leastStageDraws = 0.35, 0.8, 8
)

// stages samples at rising L, to find the right peak and the share of designs within a factor of it.
// It ends at last or, if that is 0, when half of the draws are within the factor or the next stage would be dear.
func (s *Study) stages(factor float64, last int) (r Sampled, err error) {
	s.Report("library", 0)
	z, err := s.Config.Library(s.Context)
	if err != nil {
		return r, err
	}
	enough := s.budget("first paths", 1, raisingTime)
	var run *sampler.Run
	for l, done := 1, false; !done; l = min(2*l, cmp.Or(last, highestL)) {
		var stage Stage
		run, err = s.sample(l, z, run, mcmc.LongestStage)
		if err == nil {
			z = run.Z
			stage, err = s.fit(run)
		}
		if err != nil && r.Stages != nil && s.hurried() {
			break
		}
		if err != nil {
			return r, err
		}
		r.Stages = append(r.Stages, stage)
		r.Peak = stage.fitted.Peak()
		placed := stage.fitted.Inside(math.Log(factor)) >= 0.5
		costly := stageGrowth*workOf(run) > stageWork || 2*run.Config.Bytes() > searchBytes || l == highestL
		done = l == last || last == 0 && (placed || costly) || enough.Late() || !run.Goal.Finished() || run.Goal.Stalled()
	}
	s.Warnings.Adopt(r.Stages[len(r.Stages)-1].warnings)
	for _, stage := range r.Stages { // the share rests on them all
		s.Warnings.Adopt(stage.warnings.OfModel())
	}
	s.share(&r, factor)
	return r, nil
}

// manyParams is the most for which sampling is worth its cost. That grows as their square, and
// the draws then say little of the peak, which lies far beyond them all.
const manyParams = 32

// briefStage samples just enough to lean toward the fast designs. Its Peak is the mean of the draws.
func (s *Study) briefStage() (r Sampled, err error) {
	const movesEach = 128
	z, err := s.Config.Library(s.Context)
	if err != nil {
		return r, err
	}
	brief := *s
	brief.Config.Target = mcmc.Target{Moves: int64(movesEach * s.Config.Team.Chains)}
	run, err := brief.sample(1, z, nil, movesEach)
	if err != nil {
		return r, err
	}
	result, err := run.Result(s.Context)
	if err != nil {
		return r, err
	}
	for k, summary := range result.Summaries() {
		r.Peak = append(r.Peak, summary.Mean)
		if s.space()[k].Values != nil {
			r.Peak[k] = result.Draws[k][0][0]
		}
	}
	r.Stages = []Stage{{L: 1, Result: result}}
	s.Warnings.Unsampled(manyParams)
	return r, nil
}

// workOf is about what a run has cost, in the units of Engine.StepWork.
func workOf(run *sampler.Run) float64 {
	c := run.Config
	moves := float64(run.Goal.WarmMoves + run.Goal.Done)
	return moves * float64(c.Team.Blocks()*c.L) * run.Paths.Steps() * c.Engine.StepWork()
}

// sample draws at one L, carrying on from the chains of the stage before. No stage of its warm-up is over the longest.
func (s *Study) sample(l int, z *partition.Normaliser, before *sampler.Run, longest int64) (*sampler.Run, error) {
	c := s.Config
	c.L = l
	c.Key = c.Key.Sub("stage", l)
	run := sampler.New(s.Context, c, z)
	start := run.Start
	if before != nil {
		start = func() error { return run.Paths.Inherit(before.Paths) }
	}
	if err := start(); err != nil {
		return nil, err
	}
	if before != nil && before.Mixing().Routes == judge.OneFamily {
		run.Routes = before.Routes
	} else if err := run.Explore(s.Context, s.deadline(routesTime), s.Report); err != nil {
		return nil, err
	}
	run.Goal.WarmUp.Longest = min(run.Goal.WarmUp.Longest, longest)
	run.Goal.WarmUp.Deadline = s.deadline(stageTime / 2)
	all := mcmc.Budget{Deadline: s.deadline(stageTime), Hurry: s.Hurry}
	d := run.Driver(s.Context)
	d.Stop = func() bool { return all.Late() && run.Goal.Draws.Total >= leastStageDraws }
	d.After = func() error {
		stage, fraction := run.Goal.Report()
		s.Report(fmt.Sprintf("L = %d, %s", l, stage), fraction)
		return nil
	}
	err := d.Pursue(run.Goal)
	if err == nil && run.Goal.Draws.Total == 0 {
		err = c.TooFewMoves()
	}
	return run, err
}

func (s *Study) fit(run *sampler.Run) (stage Stage, err error) {
	stage.L = run.Config.L
	stage.Result, err = run.Result(s.Context)
	if err != nil {
		return stage, err
	}
	summaries := stage.Result.Summaries()
	stage.warnings = stage.Result.Warnings(summaries)
	ess := math.Inf(1)
	for _, p := range summaries {
		ess = min(ess, p.ESS)
	}
	m := s.Config.Engine.NewMachine(s.Context, run.Config.Key.Sub("fit", 0))
	evaluator := run.Z.Library.NewEvaluator(m)
	rows := dynamics.Rows(m.Space.Centre())
	stage.fitted, err = surface.Fit(surface.Data{
		Space: m.Space, L: stage.L, Draws: stage.Result.Draws, ESS: ess,
		LogPrior: func(p []float64) float64 {
			if m.Constraint == "" && m.Spec.LogPrior == nil {
				return 0
			}
			simd.Broadcast(rows, p)
			prior, err := m.LogPrior(rows)
			if err == nil {
				return prior[0]
			}
			return math.Inf(-1)
		},
		Influence: func(p []float64) (influence simd.Row) {
			if run.Z.LogZ == nil {
				_, _, influence = evaluator.Influence(p)
			}
			if run.Z.Basin != nil {
				more := run.Z.Basin.Influence(p)
				floats.Add(influence[:], more[:])
			}
			return influence
		},
	}, m.Rand)
	if err != nil {
		err = fmt.Errorf("at L = %d, %w; raise Options.ESS, allow more time, or narrow the ranges", stage.L, err)
	}
	return stage, cmp.Or(s.Context.Err(), err)
}

// share asks the stage whose draws best straddle the edge of the region.
func (s *Study) share(r *Sampled, factor float64) {
	drop := math.Log(factor)
	var chosen *surface.Surface
	nearest := math.Inf(1)
	for _, stage := range slices.Backward(r.Stages) {
		inside := stage.fitted.Inside(drop)
		gap := math.Abs(inside - 0.5)
		if inside < 1 && gap < nearest {
			chosen, nearest = stage.fitted, gap
		}
	}
	if chosen == nil {
		s.Warnings.NoShare(factor)
		return
	}
	r.Surrounded = true
	if !chosen.Whole {
		s.Warnings.Interacting()
		return
	}
	const mostLogError = math.Ln10 / 2 // two standard errors are then a factor of ten
	share, logError := chosen.Share(drop, s.budget("share of designs", 1, sharingTime), s.Context.Err)
	if logError > mostLogError {
		s.Warnings.RoughShare()
		return
	}
	r.Share, r.LogShareError = share, logError
}
