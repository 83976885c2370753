package study

import (
	"context"
	"errors"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// The quantities that a rate constant can be.
const (
	FirstPassage = "first passage"
	Plateau      = "plateau"
	None         = "none"
)

// Rate is designsamp.RateResult.
type Rate struct {
	Absolute
	Design        []float64
	Quantity      string
	Rate, Plateau estimate.Number
	Curve         []Point
	Warnings      judge.Warnings
}

// Rate finds the rate constant of a design, and its reaction probability at TObs.
func (s *Study) Rate(p []float64) (*Rate, error) {
	if err := s.check(p); err != nil {
		return nil, err
	}
	a, err := s.part("probability", 0, probabilityTime).probability(p, s.Precision)
	if err != nil {
		return nil, err
	}
	r := &Rate{Absolute: a, Design: p, Quantity: None}
	if err := s.firstPassage(r); err != nil {
		return nil, err
	}
	err = s.part("curve", 0, 1).plateau(r)
	_, notFound := errors.AsType[*chain.NotFound](err)
	if notFound || errors.Is(err, context.DeadlineExceeded) {
		s.Warnings.NoCurve(err)
	} else if err != nil {
		return nil, err
	}
	if r.Quantity == None && r.Plateau.Value > 0 {
		r.Rate, r.Quantity = r.Plateau, Plateau
	}
	s.Warnings.Precision(a.Probability.Relative(), s.Precision)
	r.Warnings = *s.Warnings
	return r, nil
}

// firstPassage times trajectories, if brute force gave the probability.
func (s *Study) firstPassage(r *Rate) error {
	if r.runner == nil {
		return nil
	}
	passages, err := r.runner.FirstPassage(s.budget("first passages", s.Precision, passageTime))
	r.runner.Judge(s.Warnings)
	if errors.Is(err, brute.ErrTrapped) {
		s.Warnings.Trapped()
		return nil
	}
	if err != nil {
		return err
	}
	r.Rate, r.Quantity = passages.Rate(s.Config.Engine.Dt), FirstPassage
	s.Warnings.Precision(r.Rate.Relative(), s.Precision)
	return nil
}

// plateau puts C(t) and its plateau in r.
func (s *Study) plateau(r *Rate) error {
	precision := slopeShare * s.Precision
	if r.Quantity != None { // the plateau is only for comparison
		precision *= 2
	}
	if r.Quantity != None && s.Method == BruteForce { // first paths are enough to judge the time step by
		e, err := ensemble.New(s.Context, s.Config, r.Design)
		if err == nil {
			_, err = s.examine(e)
		}
		return err
	}
	c, err := s.curve(r.Design, precision)
	if err != nil {
		return err
	}
	for i, t := range c.times {
		r.Curve = append(r.Curve, pointAt(t, r.Probability.Times(c.values[i])))
	}
	if c.end.Flat() {
		r.Plateau = r.Probability.Times(c.end.Rate())
	} else {
		s.Warnings.NoPlateau("", c.times[len(c.times)-1], c.end)
	}
	return nil
}
