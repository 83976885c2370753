package designsamp

import (
	"context"
	"errors"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/internal/lists"
)

// SensitivityResult is the gradient of ln k at one design, where k is the rate
// constant. With TObs it is that of ln P, the probability of being in B at TObs.
type SensitivityResult struct {
	Design Design `json:"design"`
	// Of is, with Options.Of, what the slopes are of in the place of ln k: the formula's
	// logarithm if it is a product of powers of rates, such as ln(B/C), and otherwise the formula.
	Of string `json:"of,omitzero"`
	// Slopes is ranked by the size of Slope × Range. It leaves out a parameter
	// that has no derivative, and a warning says why.
	Slopes []Slope `json:"slopes"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Slope is the derivative of ln k, or with TObs of ln P, with respect to one parameter.
type Slope struct {
	Name  string  `json:"name"`
	Slope float64 `json:"slope"`
	// Error is the standard error of Slope.
	Error float64 `json:"error"`
	// Range is the parameter's Max − Min.
	Range float64 `json:"range"`
}

// Sensitivity finds the derivative of ln k, or with TObs of ln P, with respect to every
// parameter, from one ensemble of reactive paths at the design, however rare they are.
// It runs until the error of each Slope × Range is below Options.Precision
// times the largest of them, or times 1 if that is more.
//
// With Options.Of, it finds those of that formula, from the paths to each product that it names.
//
// A parameter has no derivative here if it is discrete, changes A or B, or
// moves a jump in the force. If none has one, that is an error.
func Sensitivity(ctx context.Context, model Model, design Design, options Options) (*SensitivityResult, error) {
	model = model.ofRates(options.Of)
	q := question{command: "sensitivity", text: fmt.Sprintf("at %v of %q", design, options.Of)}
	q.use = use{fixed: design, single: true}
	return answer(ctx, &model, options, q, func(s *study.Study, _ Options) (*SensitivityResult, error) {
		p, err := design.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		if len(p) == 0 {
			return nil, errors.New("Model.Design is empty, so there is nothing to differentiate by; add a Param")
		}
		of, err := parseGoal(s, options.Of)
		if err != nil {
			return nil, err
		}
		found, err := study.Whole(s, func(s *study.Study) ([]study.Slope, error) { return s.Sensitivity(p, of) })
		if err != nil {
			return nil, err
		}
		return model.sensitivity(p, found, of, *s.Warnings), nil
	})
}

func (m Model) sensitivity(p []float64, slopes []study.Slope, of *goal.Formula, w judge.Warnings) *SensitivityResult {
	r := &SensitivityResult{Design: m.named(p), Dt: m.timeStep(), Warnings: warningsOf(w), model: m}
	r.Slopes = lists.Map(slopes, func(s study.Slope) Slope { return Slope(s) })
	if of != nil {
		r.Of = of.Source
	}
	if of != nil && of.Power {
		r.Of = "ln(" + of.Source + ")"
	}
	return r
}

// String is the result as a table, with its warnings.
func (r *SensitivityResult) String() string { return viewOf(r).text() }

// Table has a row for each parameter, by rank.
func (r *SensitivityResult) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	symbol, meaning := r.model.weight()
	t := Table{
		Title:   fmt.Sprintf("%s: slopes of ln %s, where %[2]s is %s", title(r.model, r.Design), symbol, meaning),
		Columns: []string{"parameter", "slope", "error", "slope × range", "scaled error"},
	}
	if r.Of != "" {
		t.Title = fmt.Sprintf("%s: slopes of %s, where each product's name stands for its rate",
			title(r.model, r.Design), r.Of)
	}
	for _, s := range r.Slopes {
		t.Add(s.Name, s.Slope, s.Error, s.Slope*s.Range, s.Error*s.Range)
	}
	return t
}

// Plot draws the slopes as ranked bars, each times its parameter's range so that they compare.
func (r *SensitivityResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	var names []string
	var heights, errs []float64
	const mostBars = 30 // the names of more would not fit
	for _, s := range r.Slopes[:min(len(r.Slopes), mostBars)] {
		names = append(names, s.Name)
		heights, errs = append(heights, s.Slope*s.Range), append(errs, s.Error*s.Range)
	}
	symbol, _ := r.model.weight()
	panel := NewPanel("", "∂ ln "+symbol+"/∂p × range of p")
	if r.Of != "" {
		panel.Y.Label = "slope of " + r.Of + " × range of p"
	}
	panel.Bars(names, heights, errs)
	width := max(2.5, 0.26*float64(len(names)))
	return &Figure{Panels: []*Panel{panel}, Widths: []float64{width}, Heights: []float64{2.5}}
}

func (r *SensitivityResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
