package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/climb"
)

// logWeight is ln P at a design or, with no TObs, ln k.
func (s *Study) logWeight(p []float64) (estimate.Number, error) {
	if err := s.check(p); err != nil {
		return estimate.Number{}, err
	}
	r, err := inBatches(s, fmt.Sprint("weight at ", p), func(s *Study) (r *Rate, err error) {
		r = &Rate{Design: p}
		if s.Config.Engine.Arriving() {
			return r, s.withoutProbability(r)
		}
		r.Absolute, err = s.probability(p, s.Precision)
		return r, err
	})
	if err != nil {
		return estimate.Number{}, err
	}
	return estimate.Number{Value: math.Log(r.Found.Value), Error: r.Found.Relative()}, nil
}

// ground makes the measurements of a search. It is a climb.Ground.
type ground struct {
	*Study
	machine  *dynamics.Machine
	products []*prospect
	// calls counts the measurements, so that each has its own random numbers.
	calls int
	// seen holds each measurement's warnings, since only those from near the best design bear on it.
	seen []sighting
}

// prospect is the study of one product.
type prospect struct {
	*Study
	name string
	// wait, unless zero, is the mean steps to a reaction at the first design. Differences of rates
	// by brute force are then cheaper than derivatives. That is decided once the first are known.
	wait    float64
	decided bool
}

type sighting struct {
	design   []float64
	warnings judge.Warnings
}

func (s *Study) newGround(products []string) (*ground, error) {
	g := &ground{Study: s, machine: s.machine("ground", 0)}
	for _, name := range products {
		at, err := s.toward(name, 1)
		if err != nil {
			return nil, err
		}
		g.products = append(g.products, &prospect{Study: at, name: name})
	}
	return g, nil
}

// Allowed implements climb.Ground.
func (g *ground) Allowed(p []float64) bool {
	prior, err := g.machine.LogPriorAt(p)
	return err == nil && system.Finite(prior)
}

// outcome is a measurement, or why it failed. A failure is stored too, as it may have taken long.
type outcome[T any] struct {
	Value   T
	Failure string
}

// measure does some work for a product at a design. A fault that other designs may not have becomes a climb.Failure.
func measure[T any](
	g *ground, product int, p []float64, precision float64, work func(*Study, []float64) (T, error),
) (value T, err error) {
	const share = 0.2 // of any time left
	if (mcmc.Budget{Deadline: g.End, Hurry: g.Hurry}).Late() {
		return value, context.DeadlineExceeded
	}
	g.calls++
	own := g.products[product]
	at := own.part("measurement", g.calls, share)
	at.Precision, at.Warnings, at.searching = precision, &judge.Warnings{}, true
	at.Report = func(stage string, fraction float64) {
		own.Report(fmt.Sprintf("measurement %d, %s", g.calls, stage), fraction)
	}
	found, err := kept(at, fmt.Sprintf("%T at %v", value, p), func(s *Study) (outcome[T], error) {
		value, err := work(s, p)
		if err != nil && !s.fatal(err) {
			return outcome[T]{Failure: ofProduct(own.name, err).Error()}, nil
		}
		return outcome[T]{Value: value}, err
	})
	g.seen = append(g.seen, sighting{p, at.Warnings.OfPart()})
	if found.Failure != "" {
		return value, &climb.Failure{Where: "at " + g.space().Format(p), Why: found.Failure, Unusable: !g.usable(p)}
	}
	return found.Value, err
}

// LogRate implements climb.Ground.
func (g *ground) LogRate(product int, p []float64, precision float64) (estimate.Number, error) {
	return measure(g, product, p, precision, (*Study).logWeight)
}

// Slopes implements climb.Ground. Parameters that have no derivative get differences of rates.
func (g *ground) Slopes(product int, p []float64, precision float64) (found climb.Survey, err error) {
	own := g.products[product]
	if !own.decided {
		if err := g.decide(product, p); err != nil {
			return found, err
		}
	}
	site := climb.Site{Design: p, Slopes: map[int]estimate.Number{}}
	steps := 0.0
	if own.wait == 0 {
		exact, err := measure(g, product, p, precision, (*Study).gradient)
		if err != nil {
			return found, err
		}
		for _, s := range exact.Slopes {
			site.Slopes[slices.Index(g.space().Names(), s.Name)] = estimate.Number{Value: s.Slope, Error: s.Error}
		}
		found.Sites, steps = []climb.Site{site}, exact.Steps
	}
	for k, param := range g.space() {
		if _, known := site.Slopes[k]; known || param.Values != nil {
			continue
		}
		sides, err := g.sides(product, p, k, differencePrecision(precision))
		if err != nil {
			return found, err
		}
		found.Sites = append(found.Sites, sides...)
		steps += differenceSteps(cmp.Or(own.wait, rareSteps), precision)
	}
	found.Work = steps * g.Config.Engine.StepWork() / simd.Lanes
	return found, nil
}

const (
	// differenceSpan is the share of a range between the two rates of a difference.
	differenceSpan = 0.3
	// rareSteps stands in for the wait of a rare reaction: splitting takes about so many steps for each unit of variance.
	rareSteps = 1e5
)

// differencePrecision is that of each rate, for their difference to give a slope to the given precision.
func differencePrecision(precision float64) float64 { return precision * differenceSpan / math.Sqrt2 }

// differenceSteps is what the two rates then cost.
func differenceSteps(wait, precision float64) float64 {
	return 2 * wait / estimate.Square(differencePrecision(precision))
}

// sides measures the rate on each side of a design in one parameter. The design itself stands in for a side that fails.
func (g *ground) sides(product int, p []float64, k int, precision float64) (sites []climb.Site, err error) {
	param := g.space()[k]
	low := min(max(param.Fraction(p[k], 0)-differenceSpan/2, 0), 1-differenceSpan)
	for _, place := range [2]float64{low, low + differenceSpan} {
		side := slices.Clone(p)
		side[k] = param.At(place)
		if !g.Allowed(side) || !g.usable(side) {
			side = p
		}
		log, err := g.LogRate(product, side, precision)
		if err != nil {
			return nil, err
		}
		sites = append(sites, climb.Site{Design: side, Log: log})
	}
	return sites, nil
}

// decide compares the costs of the two ways to slopes. Derivatives are noisy where forces are stiff and friction is low.
func (g *ground) decide(product int, p []float64) error {
	const briefest = 100 // a precision that any first look meets
	own := g.products[product]
	wait, err := measure(g, product, p, briefest, (*Study).commonWait)
	if wait == 0 || err != nil {
		own.decided = err == nil
		return err
	}
	exact, err := measure(g, product, p, briefest, (*Study).gradient)
	if err != nil {
		return err
	}
	own.decided = true
	byDerivatives := exact.Steps * estimate.Square(slopeDoubt(exact.Slopes))
	if differenceSteps(wait, 1)*float64(len(exact.Slopes)) < byDerivatives {
		own.wait = wait
	}
	return nil
}

// commonWait is the mean steps to a reaction if brute force is to find the rate, and otherwise zero.
func (s *Study) commonWait(p []float64) (float64, error) {
	if err := s.check(p); err != nil || s.Method != "" && s.Method != BruteForce {
		return 0, err
	}
	k, err := s.arriving()
	if err != nil {
		return 0, err
	}
	found, err := k.pilot([][]float64{p}, nodeWait, 0)
	if err != nil || found.waits[0] > nodeWait*found.length {
		return 0, s.Context.Err() // a model with TObs need have no rate constant
	}
	return found.waits[0], nil
}

// warningsNear returns those of the measurements near a design, and those from anywhere that are about the model.
func (g *ground) warningsNear(p []float64) (w judge.Warnings) {
	const near = 0.2 // of a range, in the root mean square
	for _, s := range slices.Backward(g.seen) {
		if g.space().Distance(s.design, p) <= near*near*float64(len(p)) {
			w.Adopt(s.warnings)
		}
		w.Adopt(s.warnings.OfModel())
	}
	return w
}
