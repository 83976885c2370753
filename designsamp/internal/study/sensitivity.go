package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// Sensitivity finds the derivatives of a formula's Height, ranked by their effect. With no formula
// they are those of ln P, or with no TObs of ln k. Parameters that have none are left out.
func (s *Study) Sensitivity(p []float64, of *goal.Formula) (slopes []Slope, err error) {
	if of == nil {
		slopes, err = s.productSlopes(p)
	} else {
		slopes, err = s.formulaSlopes(p, of)
	}
	effect := func(s Slope) float64 { return math.Abs(s.Slope * s.Range) }
	slices.SortStableFunc(slopes, func(a, b Slope) int { return cmp.Compare(effect(b), effect(a)) })
	return slopes, err
}

func (s *Study) productSlopes(p []float64) ([]Slope, error) {
	g, err := kept(s, "gradient", func(s *Study) (gradient, error) { return s.gradient(p) })
	switch {
	case err != nil:
		return nil, err
	case g.Slopes == nil:
		return nil, fmt.Errorf("no parameter has a derivative: %s. Use Landscape, which needs none", g.Lacking)
	case g.Lacking != "":
		s.Warnings.NoDerivative(g.Lacking)
	}
	return g.Slopes, nil
}

// formulaSlopes applies the chain rule to the slopes of each product, whose errors are independent.
func (s *Study) formulaSlopes(p []float64, of *goal.Formula) (slopes []Slope, err error) {
	at := goal.Point{Design: p}
	var each [][]Slope
	var logErrors []float64
	for i, product := range of.Products() {
		own, log, err := s.slopesAndLevel(product, p, of.SlopesNeedRates(), 1/float64(len(of.Products())-i))
		if err != nil {
			return nil, ofProduct(product, err)
		}
		each, at.Logs, logErrors = append(each, own), append(at.Logs, log.Value), append(logErrors, log.Error)
	}
	if !system.Finite(of.Height(at, at.Like(), 0)) {
		return nil, of.NotFinite(at)
	}
	slopes = chained(of, at, s.space(), each)
	for i, logError := range logErrors { // the rates' own errors change how much each counts
		moved := goal.Point{Logs: slices.Clone(at.Logs), Design: p}
		moved.Logs[i] += logError
		for j, other := range chained(of, moved, s.space(), each) {
			slopes[j].Error = math.Hypot(slopes[j].Error, other.Slope-slopes[j].Slope)
		}
	}
	if slopes == nil {
		return nil, errors.New("no parameter has a derivative for every product; use Landscape, which needs none")
	}
	return slopes, nil
}

// slopesAndLevel returns a product's slopes and the log of its rate. Unless that is needed, any will do.
func (s *Study) slopesAndLevel(product string, p []float64, needed bool, share float64) (
	slopes []Slope, log estimate.Number, err error,
) {
	const usualLog = -10
	log.Value = usualLog
	at, err := s.toward(product, share)
	if err == nil && needed {
		log, err = at.part("level", 0, passageTime).logWeight(p)
	}
	if err == nil {
		slopes, err = at.productSlopes(p)
	}
	return slopes, log, err
}

// chained is the formula's slope in each parameter for which every product has one.
func chained(of *goal.Formula, at goal.Point, space design.Space, each [][]Slope) (slopes []Slope) {
	weights := at.Like()
	of.Height(at, weights, 0)
	for k, param := range space {
		sum, terms := Slope{Name: param.Name, Slope: weights.Design[k], Range: param.Max - param.Min}, 0
		for i, own := range each {
			j := slices.IndexFunc(own, func(s Slope) bool { return s.Name == param.Name })
			if j >= 0 {
				sum.Slope += weights.Logs[i] * own[j].Slope
				sum.Error = math.Hypot(sum.Error, weights.Logs[i]*own[j].Error)
				terms++
			}
		}
		if terms == len(each) {
			slopes = append(slopes, sum)
		}
	}
	return slopes
}
