package designsamp

import (
	"fmt"
	"math"
	"slices"
)

// String is the result as tables, with its warnings.
func (r *OptimizeResult) String() string { return r.view().text }

// Table has a row for each parameter.
func (r *OptimizeResult) Table() Table {
	aim := "rate constant k"
	if r.model.timed() {
		aim = fmt.Sprintf("probability P of B at t = %g", r.model.TObs)
	}
	t := Table{
		Title:   title(r.model, nil) + ": the design with the highest " + aim,
		Columns: []string{"parameter", "best", "error"},
	}
	for _, p := range r.model.Design {
		t.Add(p.Name, r.Best[p.Name], r.Error[p.Name])
	}
	return t
}

// Plot draws where the best design lies in each range, and the mean of each stage on the way.
func (r *OptimizeResult) Plot() *Figure {
	panel := NewPanel("", "place in the range")
	x := countUp(len(r.model.Design))
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = -0.6, float64(len(x))-0.4, -0.1, 1.1
	var best, errs []float64
	means := make([][]float64, len(r.Stages))
	for k, p := range r.model.Design {
		if p.Values != nil {
			p.Min, p.Max = slices.Min(p.Values), slices.Max(p.Values)
		}
		panel.X.Names = append(panel.X.Names, p.Name)
		best = append(best, (r.Best[p.Name]-p.Min)/(p.Max-p.Min))
		errs = append(errs, r.Error[p.Name]/(p.Max-p.Min))
		for i, run := range r.Stages {
			means[i] = append(means[i], (run.Params[k].Mean-p.Min)/(p.Max-p.Min))
		}
	}
	for i, run := range r.Stages {
		left := shifted(x, slices.Repeat([]float64{0.4}, len(x)), float64(i)/float64(len(r.Stages))-1)
		panel.Points(left, means[i], nil).Size(3).Label(fmt.Sprintf("mean, L = %d", run.Options.L))
	}
	panel.Points(x, best, errs).Color(Black).Size(5).Label("best")
	return &Figure{Panels: []*Panel{panel}, Widths: []float64{max(3.5, 0.28*float64(len(x)))}, Heights: []float64{2.5}}
}

func (r *OptimizeResult) view() view {
	tables := []Table{r.Table()}
	if r.Rate != nil {
		rate := r.Rate.Table()
		rate.Title = "its rate, checked " + r.Rate.how()
		tables = append(tables, rate)
	}
	if len(r.Stages) > 0 {
		search := Table{
			Title:   fmt.Sprintf("from a fit to the draws, up to L = %d", r.Stages[len(r.Stages)-1].Options.L),
			Columns: []string{"quantity", "value"},
		}
		symbol, _ := r.model.weight()
		search.Add("expected shortfall of ln "+symbol, numeral(fmt.Sprintf("%.2g", r.Regret)))
		if r.Share > 0 {
			spread := math.Exp(r.LogShareError)
			search.Add(fmt.Sprintf("share of designs within a factor of %g", r.Factor),
				numeral(fmt.Sprintf("%.3g (%.3g to %.3g)", r.Share, r.Share/spread, min(r.Share*spread, 1))))
		}
		tables = append(tables, search)
	}
	return answerView(r.Warnings, r.Plot, tables...)
}
