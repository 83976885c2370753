package designsamp

import (
	"context"
	"fmt"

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
	// Softened carries it from the same design with its whole energy scaled down.
	Softened Method = "softened"
)

// RateResult is the rate of one design. Every error is one standard error.
//
// C(t) is the probability of being in B at time t, from equilibrium in A. For a
// rare reaction between stable states, the plateau of dC/dt and one over the
// mean first-passage time are the same rate constant.
type RateResult struct {
	Design Design `json:"design"`
	Method Method `json:"method"`
	// Rate is the rate constant. Quantity says which: "first passage" after
	// brute force, "plateau" after a ladder, or "none" if the data support
	// neither, and then Rate is zero and a warning says why.
	Rate     float64 `json:"rate,omitzero"`
	Error    float64 `json:"error,omitzero"`
	Quantity string  `json:"quantity"`
	// Probability is C(TObs).
	Probability      float64 `json:"probability,omitzero"`
	ProbabilityError float64 `json:"probability_error,omitzero"`
	// Plateau is dC/dt over the last fifth of Curve, or zero if it is not level there.
	Plateau      float64 `json:"plateau,omitzero"`
	PlateauError float64 `json:"plateau_error,omitzero"`
	// Curve is C against t. It goes beyond TObs if the plateau does. There is
	// neither if Options.Method is BruteForce.
	Curve []Point `json:"curve,omitzero"`
	// Survival is, after brute force, the share of trajectories that had not reached B, against t.
	Survival []Point `json:"survival,omitzero"`
	// From is the design that a Ladder began at, and Scale the factor on the
	// energy where a Softened one began.
	From  Design  `json:"from,omitzero"`
	Scale float64 `json:"scale,omitzero"`
	// Rungs is C(TObs) along the ladder, from 0 at its start to 1 at the design.
	Rungs []Point `json:"rungs,omitzero"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Point is a measured value at X, with its standard error.
type Point struct {
	X     float64 `json:"x"`
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

// Rate finds the rate constant of a design, and its reaction probability at
// TObs, each to Options.Precision. A parameter that the design leaves out is at
// the middle of its range.
//
// Like every answer, it hurries to fit Options.TimeLimit, and warns if that
// costs precision. When ctx ends it returns an error that wraps that of ctx.
func Rate(ctx context.Context, model Model, design Design, options Options) (*RateResult, error) {
	return answer(ctx, model, options, func(s *study.Study, _ Options) (*RateResult, error) {
		p, err := design.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		found, err := s.Rate(p)
		return model.rate(found), err
	})
}

func (m Model) rate(r *study.Rate) *RateResult {
	if r == nil {
		return nil
	}
	result := &RateResult{
		Design: m.named(r.Design), Method: Method(r.Method), Quantity: r.Quantity, Rate: r.Rate.Value, Error: r.Rate.Error,
		Survival:    pointsOf(r.Survival),
		Probability: r.Probability.Value, ProbabilityError: r.Probability.Error,
		Plateau: r.Plateau.Value, PlateauError: r.Plateau.Error, Curve: pointsOf(r.Curve),
		Scale: r.Scale, Rungs: pointsOf(r.Rungs), Warnings: warningsOf(r.Warnings), model: m,
	}
	if r.From != nil {
		result.From = m.named(r.From)
	}
	return result
}

// String is the result as a table, with its warnings.
func (r *RateResult) String() string { return r.view().text }

func (r *RateResult) how() string {
	switch r.Method {
	case Ladder:
		return "by a ladder from " + r.model.format(r.From)
	case Softened:
		return fmt.Sprintf("by a ladder from the energy softened to %.3g of itself", r.Scale)
	}
	return "by brute force"
}

// Table lists the quantities that were found.
func (r *RateResult) Table() Table {
	t := Table{Title: title(r.model, r.Design) + ": " + r.how(), Columns: []string{"quantity", "value", "error"}}
	if r.Quantity == study.FirstPassage {
		t.Add("rate k, 1/(mean first-passage time)", r.Rate, r.Error)
	}
	if r.Plateau > 0 {
		t.Add(fmt.Sprintf("rate k, plateau of dC/dt at t = %g", r.Curve[len(r.Curve)-1].X), r.Plateau, r.PlateauError)
	}
	t.Add(fmt.Sprintf("probability P of B at t = %g", r.model.TObs), r.Probability, r.ProbabilityError)
	return t
}

// Plot draws C(t), its slope, and the ladder if there was one.
func (r *RateResult) Plot() *Figure {
	c, slope := NewPanel("t", "C(t)"), NewPanel("t", "dC/dt")
	var middles, slopes []float64
	t, values, errs := columns(append([]Point{{}}, r.Curve...))
	for i := 2; i < len(t); i += 2 {
		if t[i] > t[i-2] {
			middles = append(middles, (t[i]+t[i-2])/2)
			slopes = append(slopes, (values[i]-values[i-2])/(t[i]-t[i-2]))
		}
	}
	c.X.Min, c.X.Max = 0, 1.05*max(t[len(t)-1], r.model.TObs)
	if r.Curve != nil {
		c.Line(t, values)
		c.Band(t, shifted(values, errs, -1), shifted(values, errs, 1))
	}
	c.Points([]float64{r.model.TObs}, []float64{r.Probability}, []float64{r.ProbabilityError}).Color(Black)
	c.Title = "the dot is P at t_{obs}"
	f := NewFigure(3, c)
	if len(slopes) > 0 {
		f.Panels = append(f.Panels, slope)
		slope.Line(middles, slopes)
		end := t[len(t)-1]
		if r.Plateau > 0 {
			slope.Line([]float64{0.8 * end, end}, []float64{r.Plateau, r.Plateau}).Color(Black).Size(2).Label("plateau")
		}
		if r.Quantity == study.FirstPassage {
			slope.Line([]float64{0, end}, []float64{r.Rate, r.Rate}).Color(Red).Dashed().Label("first passage")
		}
	}
	if r.Rungs != nil {
		ladder := NewPanel("way along the ladder", "P at t_{obs}")
		ladder.Y.Log = true
		ladder.Points(columns(r.Rungs))
		f.Panels = append(f.Panels, ladder)
	}
	f.Columns = len(f.Panels)
	return f
}

func (r *RateResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
