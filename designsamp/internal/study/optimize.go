package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/climb"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// Optimum is designsamp.OptimizeResult.
type Optimum struct {
	// Peaks holds the best design, and then the other peaks.
	Peaks []Peak
	// Rate is that of the best, or nil, and RateWarnings holds its own.
	Rate         *Rate
	RateWarnings judge.Warnings
	// Missed is set if no design reaches the targets.
	Missed bool
	Sampled
}

// Peak is a design that is better than those around it.
type Peak struct {
	Design, Errors []float64
	Regret         float64
	// Products holds the rates that the goal names, as the search found them, if it needed them.
	Products []Product
}

// Optimize finds the design with the highest P, or with no TObs k, and the share of designs within a factor of it.
// Sampling at an L that rises up to last finds the right peak, and the gradient finishes the climb.
// If automatic, it may cut the sampling short.
func (s *Study) Optimize(factor float64, last int, automatic bool) (*Optimum, error) {
	fastest, err := goal.Parse(system.ProductB, &system.Spec{Space: unnamed(s.space())}, s.Config.Engine.Backend)
	if err != nil {
		return nil, err
	}
	sampled, err := kept(s.part("search", 0, samplingTime), "stages", func(s *Study) (Sampled, error) {
		if automatic && len(s.space()) > manyParams {
			return s.briefStage()
		}
		return s.stages(factor, last)
	})
	if err != nil {
		return nil, err
	}
	// The draws have surveyed the routes, and the designs as far as a few more starts could.
	const fewParams, someStarts = 4, 4
	climber := *s
	climber.Config.Explore.Surveyed = sampled.Stages[0].Result.Mixing.Routes == judge.OneFamily
	mostStarts := math.MaxInt
	if sampled.Surrounded {
		mostStarts = someStarts
	}
	if sampled.Surrounded && len(s.space()) > fewParams {
		mostStarts = 1
	}
	r, err := climber.best(fastest, sampled.Peak, mostStarts)
	if errors.Is(err, context.DeadlineExceeded) { // the surface's peak is the best so far
		r = &Optimum{Peaks: []Peak{s.unclimbed(sampled.Peak)}}
		s.Warnings.Stopped()
		err = s.confirm(r)
	}
	if err != nil {
		return nil, err
	}
	r.Sampled = sampled
	return r, nil
}

// unnamed is a space whose names cannot be taken for a product's.
func unnamed(space design.Space) design.Space {
	space = slices.Clone(space)
	for k := range space {
		space[k].Name = fmt.Sprint("p", k)
	}
	return space
}

// unclimbed is a peak of which nothing more is known.
func (s *Study) unclimbed(p []float64) Peak {
	const unknown = 1 // a regret that no one would take for converged
	peak := Peak{Design: p, Regret: unknown}
	for _, param := range s.space() {
		peak.Errors = append(peak.Errors, (param.Max-param.Min)/2)
	}
	return peak
}

// Maximize finds the design at which a formula of the rates is highest. The study has no TObs.
func (s *Study) Maximize(f *goal.Formula) (*Optimum, error) {
	return s.best(f, s.space().Centre(), math.MaxInt)
}

// Fit finds the design that meets some targets, or the nearest miss. The study has no TObs.
func (s *Study) Fit(t *goal.Targets) (*Optimum, error) {
	return s.best(t, t.Wanted().Design, math.MaxInt)
}

// best searches from a design and several others, and checks what it finds.
func (s *Study) best(aim climb.Goal, first []float64, mostStarts int) (*Optimum, error) {
	g, err := s.part("climb", 0, climbingTime).newGround(aim.Products())
	if err != nil {
		return nil, err
	}
	rng := s.Config.Key.Sub("starts", 0).Rand()
	starts := climb.Starts(s.space(), [][]float64{first}, g.Allowed, rng)
	if len(starts) == 0 {
		return nil, errors.New("Model.Constraint and Model.LogPrior allow none of the designs that were tried; " +
			"loosen them, or narrow the ranges around the allowed region")
	}
	search := &climb.Search{Space: s.space(), Goal: aim, Ground: g, Rand: rng, Precision: s.Precision}
	err = search.Run(starts[:min(len(starts), mostStarts)])
	cutShort := errors.Is(err, context.DeadlineExceeded) && search.Peaks != nil
	if err != nil && !cutShort {
		return nil, err
	}
	r := &Optimum{}
	if cutShort {
		s.Warnings.Stopped()
	} else if targets, isFit := aim.(*goal.Targets); isFit {
		r.Missed, err = s.judgeFit(search, targets)
	}
	if err != nil && !cutShort {
		return nil, err
	}
	for _, p := range search.Summits() {
		r.Peaks = append(r.Peaks, peakOf(p, aim.Products()))
	}
	if search.Failures != nil {
		s.Warnings.Unclimbed(len(search.Failures), search.Failures[0])
	}
	s.Warnings.Regret(r.Peaks[0].Regret, s.Precision)
	s.Warnings.Adopt(g.warningsNear(r.Peaks[0].Design))
	return r, s.confirm(r)
}

func peakOf(p *climb.Peak, products []string) Peak {
	peak := Peak{Design: p.Design, Errors: p.Errors, Regret: p.Regret}
	for i, logError := range p.LogErrors {
		k := math.Exp(p.Logs[i])
		rate := estimate.Number{Value: k, Error: k * logError}
		peak.Products = append(peak.Products, Product{Name: products[i], Rate: rate})
	}
	return peak
}

// judgeFit reports whether the best design misses the targets by more than the precision.
func (s *Study) judgeFit(search *climb.Search, t *goal.Targets) (missed bool, err error) {
	best, wanted := search.Peaks[0], t.Wanted()
	if floats.Distance(best.Logs, wanted.Logs, math.Inf(1)) <= s.Precision {
		return false, nil
	}
	if err := search.Restore(wanted.Design); err != nil {
		return false, err
	}
	var misses, bounded []string
	for i, name := range t.Products() {
		misses = append(misses, fmt.Sprintf("%s = %.3g for %.3g", name, math.Exp(best.Logs[i]), math.Exp(wanted.Logs[i])))
	}
	for k, param := range s.space() {
		atBound := best.Design[k] == param.Min || best.Design[k] == param.Max
		if atBound && best.Design[k] != wanted.Design[k] {
			bounded = append(bounded, param.Name)
		}
	}
	s.Warnings.Missed(misses, bounded, len(misses))
	return true, nil
}

// confirm finds the rates of the best design anew, and compares them with any that the search went by.
func (s *Study) confirm(r *Optimum) error {
	const noise = 4 // standard errors
	check := s.part("check", 0, 1)
	check.Warnings, check.searching = &r.RateWarnings, true
	check.Config.Explore.Surveyed = false
	rate, err := check.Rate(r.Peaks[0].Design)
	if _, panicked := errors.AsType[*parallel.Panic](err); panicked {
		return err
	}
	if err != nil { // a check that fails must not lose the search
		s.Warnings.Unchecked(err)
		return nil
	}
	r.Rate = rate
	s.Warnings.Adopt(r.RateWarnings)
	for _, expected := range r.Peaks[0].Products {
		checked := rate.All()[slices.Index(s.Config.Engine.Products(), expected.Name)].Rate
		gap := math.Abs(math.Log(checked.Value / expected.Rate.Value))
		if checked.Value > 0 && gap > noise*math.Hypot(checked.Relative(), expected.Rate.Relative())+s.Precision {
			s.Warnings.Unconfirmed(expected.Name, checked.Value, expected.Rate.Value)
		}
	}
	return nil
}

// All is Products or, with no rivals, B alone. Its rate is what designs are weighted by: with TObs, that is P.
func (r *Rate) All() []Product {
	if r.Products != nil {
		return r.Products
	}
	return []Product{{Name: system.ProductB, Rate: r.Found, Method: r.Method}}
}
