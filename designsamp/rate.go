package designsamp

import (
	"context"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// Method is a way of finding an absolute rate.
type Method string

// The methods.
const (
	// BruteForce counts reactions in natural trajectories.
	BruteForce Method = "brute-force"
	// Ladder carries the result of brute force from a faster design, by path sampling.
	Ladder Method = "ladder"
	// Softened carries it from the same design with its energy scaled down.
	Softened Method = "softened"
	// Splitting multiplies the natural trajectories that climb in energy or toward B, and divides their weights.
	Splitting Method = "splitting"
	// Flux weighs the top of the barrier at equilibrium, and shoots trajectories from there. It suits molecules.
	Flux Method = "flux"
)

// RateResult is the rate of one design. Every error is one standard error.
//
// The rate constant k is one over the mean time that a trajectory from A takes
// to first reach B. A model with TObs also gets C(t), the probability of being
// in B at time t from equilibrium in A; with no TObs, those fields are zero.
type RateResult struct {
	Design Design `json:"design"`
	// Method found Rate or, with TObs, Probability.
	Method Method `json:"method"`
	// Rate is k, and Quantity "first passage". If a model with TObs has no k,
	// a warning says why: Quantity is then "plateau" if Plateau stands in, or
	// else "none", and Rate is zero.
	Rate     float64 `json:"rate,omitzero"`
	Error    float64 `json:"error,omitzero"`
	Quantity string  `json:"quantity"`
	// Products holds, for a model with Rivals, B and then each rival. Rate is B's.
	Products []ProductRate `json:"products,omitzero"`
	// Probability is C(TObs).
	Probability      float64 `json:"probability,omitzero"`
	ProbabilityError float64 `json:"probability_error,omitzero"`
	// Plateau is dC/dt over the last fifth of Curve, or zero if it is not level there.
	// For a rare reaction between stable states it is the same as k.
	Plateau      float64 `json:"plateau,omitzero"`
	PlateauError float64 `json:"plateau_error,omitzero"`
	// Curve is C against t. It goes beyond TObs if the plateau does. There is
	// neither if Options.Method is BruteForce or, unless another is set, for
	// paths of over 4,096 steps that take several routes.
	Curve []Point `json:"curve,omitzero"`
	// Survival is, after brute force, the share of trajectories that had not reached B, against t.
	Survival []Point `json:"survival,omitzero"`
	// From is the design that a Ladder began at, and Scale the factor on the
	// energy where a Softened one began.
	From  Design  `json:"from,omitzero"`
	Scale float64 `json:"scale,omitzero"`
	// Rungs is k, or with TObs C(TObs), along the ladder, from 0 at its start to 1 at the design.
	// After Splitting, it is the same measure of reaching each level, and at 1 of B.
	Rungs []Point `json:"rungs,omitzero"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// ProductRate is the rate into one of several products: its share of
// the arrivals, over the mean time to first reach any of them.
type ProductRate struct {
	Name string `json:"name"`
	// Rate is zero if it was not found, and a warning says why.
	Rate  float64 `json:"rate"`
	Error float64 `json:"error"`
	// Yield is that share, among the products whose rates were found. It is zero unless all were asked for.
	Yield      float64 `json:"yield,omitzero"`
	YieldError float64 `json:"yield_error,omitzero"`
	Method     Method  `json:"method,omitzero"`
}

// Point is a measured value at X, with its standard error.
type Point struct {
	X     float64 `json:"x"`
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

// Rate finds the rate constant of a design to Options.Precision, those of any
// rivals, and with TObs its reaction probability. A parameter that the design leaves out is at
// the middle of its range.
//
// Like every answer, it hurries to fit Options.TimeLimit, and warns if that
// costs precision. When ctx ends it returns what it has, with the warning
// "stopped", or else an error that wraps that of ctx. With Options.Dir or
// Options.Cache, the same call then resumes.
func Rate(ctx context.Context, model Model, design Design, options Options) (*RateResult, error) {
	q := question{command: "rate", text: fmt.Sprintf("at %v", design)}
	q.use = use{fixed: design, single: true}
	return answer(ctx, &model, options, q, func(s *study.Study, _ Options) (*RateResult, error) {
		p, err := design.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		found, err := study.Whole(s, func(s *study.Study) (*study.Rate, error) { return s.Rate(p) })
		if err != nil {
			return nil, err
		}
		return model.rate(found, *s.Warnings), nil
	})
}

func (m Model) products(found []study.Product) (products []ProductRate) {
	yields := study.Yields(found)
	for i, p := range found {
		product := ProductRate{Name: p.Name, Rate: p.Rate.Value, Error: p.Rate.Error, Method: Method(p.Method)}
		if len(found) > len(m.Rivals) && len(m.Rivals) > 0 {
			product.Yield, product.YieldError = yields[i].Value, yields[i].Error
		}
		products = append(products, product)
	}
	return products
}

func (m Model) rate(r *study.Rate, w judge.Warnings) *RateResult {
	if r == nil {
		return nil
	}
	result := &RateResult{
		Design: m.named(r.Design), Method: Method(r.Method), Quantity: r.Quantity, Rate: r.Rate.Value, Error: r.Rate.Error,
		Survival: pointsOf(r.Survival), Products: m.products(r.Products),
		Probability: r.Probability.Value, ProbabilityError: r.Probability.Error,
		Plateau: r.Plateau.Value, PlateauError: r.Plateau.Error, Curve: pointsOf(r.Curve),
		Scale: r.Scale, Rungs: pointsOf(r.Rungs), Dt: m.timeStep(), Warnings: warningsOf(w), model: m,
	}
	if r.From != nil {
		result.From = m.named(r.From)
	}
	return result
}
