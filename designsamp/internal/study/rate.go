package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/preflight"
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
	// Absolute is of the probability or, with no TObs, of the rate.
	Absolute
	Design                     []float64
	Quantity                   string
	Rate, Probability, Plateau estimate.Number
	Curve, Survival            []Point
	// Products holds, if there are rivals, B and then each of them.
	Products []Product
}

// Rate finds the rate constant of a design and of its rivals, or its reaction probability at any TObs.
func (s *Study) Rate(p []float64) (r *Rate, err error) {
	if err := s.check(p); err != nil {
		return nil, err
	}
	names := s.Config.Engine.Products()
	products := make([]Product, len(names))
	err = s.eachProduct(names, func(at *Study, i int) error {
		products[i].Name = names[i]
		found, err := at.ownRate(p)
		if err != nil {
			return err
		}
		products[i].Rate, products[i].Method = found.Rate, found.Method
		r = cmp.Or(r, found)
		return nil
	})
	if err == nil && len(products) > 1 {
		r.Products, r.Survival = products, nil // the wait is for any product, and that curve was B's
	}
	return r, err
}

// ownRate is Rate for B alone.
func (s *Study) ownRate(p []float64) (*Rate, error) {
	arriving := s.Config.Engine.Arriving()
	measure, complete := (*Study).withProbability, (*Study).withCurve
	if arriving {
		measure, complete = (*Study).withoutProbability, (*Study).withStepsChecked
	}
	r, err := inBatches(s, fmt.Sprint("rate at ", p), func(s *Study) (*Rate, error) {
		r := &Rate{Design: p, Quantity: None}
		return r, measure(s, r)
	})
	if err != nil {
		return nil, err
	}
	return kept(s, fmt.Sprint("checks at ", p), func(s *Study) (*Rate, error) { return r, complete(s, r) })
}

func (s *Study) withoutProbability(r *Rate) (err error) {
	r.Absolute, err = s.constant(r)
	return err
}

func (s *Study) withStepsChecked(r *Rate) error {
	if r.Method == Ladder || r.Method == Softened { // their own paths have been judged
		return nil
	}
	err := s.part("check", 0, 1).checkSteps(r.Design)
	if err != nil && s.Context.Err() == nil || errors.Is(err, context.DeadlineExceeded) {
		s.Warnings.NoPaths(err)
		return nil
	}
	return err
}

func (s *Study) withProbability(r *Rate) (err error) {
	r.Absolute, err = s.part("probability", 0, probabilityTime).probability(r.Design, s.Precision)
	if err != nil {
		return err
	}
	r.Probability = r.Found
	s.Warnings.Precision(r.Probability.Relative(), s.Precision)
	if err := preflight.CheckArrival(s.Context, s.Config.Engine, r.Design); err != nil {
		return s.excuse(err)
	}
	k := s.part("constant", 0, passageTime)
	if r.runner != nil {
		err = k.firstPassage(r, r.runner, float64(s.Config.Engine.Steps)/r.Found.Value)
	} else {
		k, err = k.arriving()
	}
	if r.runner == nil && err == nil {
		_, err = k.constant(r)
	}
	return s.excuse(err)
}

func (s *Study) withCurve(r *Rate) error {
	err := s.part("curve", 0, 1).plateau(r)
	_, notFound := errors.AsType[*chain.NotFound](err)
	if notFound || errors.Is(err, context.DeadlineExceeded) {
		s.Warnings.NoCurve(err)
	} else if err != nil {
		return err
	}
	if r.Quantity == None && r.Plateau.Value > 0 {
		r.Rate, r.Quantity = r.Plateau, Plateau
	}
	return nil
}

// excuse turns a failure to find k into a warning, for a model that has a probability to show all the same.
func (s *Study) excuse(err error) error {
	_, panicked := errors.AsType[*parallel.Panic](err)
	switch {
	case err == nil || panicked || errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, brute.ErrTrapped):
		s.Warnings.Trapped()
	default:
		s.Warnings.NoConstant(err)
	}
	return nil
}

// constant puts k in r, by the method of least cost. The study has no TObs.
func (s *Study) constant(r *Rate) (a Absolute, err error) {
	s.Warnings.Basins(s.Config.Engine.Heating > 0)
	if s.Method == "" || s.Method == BruteForce {
		lengths := float64(ladderWait)
		if s.Config.Engine.Molecular {
			lengths = fluxWait
		}
		found, err := s.pilot([][]float64{r.Design}, lengths, 0)
		if err != nil {
			return a, err
		}
		if found.waits[0] <= lengths*found.length || s.Method == BruteForce {
			return s.timed(r, found.waits[0])
		}
	}
	a, err = s.rare(r.Design, s.Precision)
	if err != nil {
		return a, err
	}
	r.Rate, r.Quantity = a.Found, FirstPassage
	s.Warnings.Precision(r.Rate.Relative(), s.Precision)
	return a, nil
}

// timed puts k in r by brute force, given the wait in steps. If that is not known, it waits for it first.
func (s *Study) timed(r *Rate, wait float64) (Absolute, error) {
	const growth = 4
	for steps := s.affordableSteps(s.Precision) / growth; math.IsInf(wait, 1); steps *= growth {
		found, err := s.pilot([][]float64{r.Design}, 0, steps)
		if err != nil {
			return Absolute{}, err
		}
		wait = found.waits[0]
	}
	runner, err := s.runner("brute force", r.Design)
	if err == nil {
		err = s.firstPassage(r, runner, wait)
	}
	return Absolute{Found: r.Rate, Method: BruteForce}, err
}

// firstPassage puts k in r by timing trajectories, which take roughly so many steps.
func (s *Study) firstPassage(r *Rate, runner *brute.Runner, typical float64) error {
	passages, err := runner.FirstPassage(s.budget("first passages", s.Precision, passagesTime), typical)
	runner.Judge(s.Warnings)
	if err != nil {
		return err
	}
	dt := s.Config.Engine.Dt
	r.Rate, r.Quantity = passages.Rate(dt), FirstPassage
	for steps, share := range passages.Survival(typical) {
		r.Survival = append(r.Survival, pointAt(steps*dt, share))
	}
	s.Warnings.Basins(s.Config.Engine.Heating > 0)
	s.Warnings.Wait(passages.Spread())
	s.Warnings.Precision(r.Rate.Relative(), s.Precision)
	return nil
}

// checkSteps judges the time step by the first paths that a search finds.
func (s *Study) checkSteps(p []float64) error {
	c := s.Config
	if c.Engine.Arriving() { // paths of any length will do, and these need not settle
		c.Engine = c.Engine.WithSteps(c.Engine.Steps)
	}
	if c.Engine.Molecular { // the search is dear, and its bonds are as stiff on any path
		c.Team.Chains = simd.Lanes
	}
	e, err := ensemble.New(s.Context, c, p)
	if err == nil {
		_, err = s.examine(e)
	}
	return err
}

// plateau puts C(t) and its plateau in r.
func (s *Study) plateau(r *Rate) error {
	precision := slopeShare * s.Precision
	if r.Survival != nil { // brute force makes the plateau, which is only for comparison, the dearer part
		precision *= 2
	}
	if r.Quantity != None && s.Method == BruteForce {
		return s.checkSteps(r.Design)
	}
	c, err := s.curve(r.Design, precision, r.Quantity != None && s.Method == "")
	if err != nil || c.times == nil {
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
