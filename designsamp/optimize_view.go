package designsamp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// String is the result as tables, with its warnings.
func (r *OptimizeResult) String() string { return viewOf(r).text() }

// Table has a row for each parameter.
func (r *OptimizeResult) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	t := Table{Title: title(r.model, nil) + ": " + r.aim(), Columns: []string{"parameter", "best", "error"}}
	for _, p := range r.model.Design {
		t.Add(p.Name, r.Best[p.Name], r.Error[p.Name])
	}
	return t
}

// aim says what the design is best at.
func (r *OptimizeResult) aim() string {
	var targets []string
	for _, name := range slices.Sorted(maps.Keys(r.Targets)) {
		targets = append(targets, fmt.Sprintf("%s = %g", name, r.Targets[name]))
	}
	switch {
	case r.Missed:
		return "the nearest miss of the rates " + strings.Join(targets, ", ")
	case targets != nil:
		return "the nearest design with the rates " + strings.Join(targets, ", ")
	case r.Goal != "":
		return "the design with the highest " + r.Goal
	case r.model.timed():
		return fmt.Sprintf("the design with the highest probability P of B at t = %g", r.model.TObs)
	}
	return "the design with the highest rate constant k"
}

// shownPeaks is as many of the other peaks as a plot has room for.
const shownPeaks = 3

// Plot draws where the best design lies in each range, with the next peaks and the mean of each stage.
func (r *OptimizeResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	panel := NewPanel("", "place in the range")
	x := countUp(len(r.model.Design))
	panel.X.Min, panel.X.Max = -0.6, float64(len(x))-0.4
	panel.reachY(0, 1)
	var best, errs []float64
	means, peaks := make([][]float64, len(r.Stages)), make([][]float64, min(len(r.Peaks), shownPeaks))
	for k, p := range r.model.Design {
		if p.Values != nil {
			p.Min, p.Max = slices.Min(p.Values), slices.Max(p.Values)
		}
		panel.X.Names = append(panel.X.Names, p.Name)
		best = append(best, (r.Best[p.Name]-p.Min)/(p.Max-p.Min))
		errs = append(errs, r.Error[p.Name]/(p.Max-p.Min))
		for i := range peaks {
			peaks[i] = append(peaks[i], (r.Peaks[i].Design[p.Name]-p.Min)/(p.Max-p.Min))
		}
		for i, run := range r.Stages {
			means[i] = append(means[i], (run.Params[k].Mean-p.Min)/(p.Max-p.Min))
		}
	}
	for i, run := range r.Stages {
		left := shifted(x, slices.Repeat([]float64{0.4}, len(x)), float64(i)/float64(len(r.Stages))-1)
		panel.Points(left, means[i], nil).Size(3).Label(fmt.Sprintf("mean, L = %d", run.Options.L))
	}
	for i, places := range peaks {
		right := shifted(x, slices.Repeat([]float64{0.1}, len(x)), float64(i+1))
		panel.Points(right, places, nil).Size(4).Label(fmt.Sprintf("peak %d", i+2))
	}
	panel.Points(x, best, errs).Color(Black).Size(5).Label("best")
	return &Figure{Panels: []*Panel{panel}, Widths: []float64{max(3.5, 0.28*float64(len(x)))}, Heights: []float64{2.5}}
}

// searchTable holds the goal's value, the regret and any share.
func (r *OptimizeResult) searchTable() Table {
	t := Table{Title: "the search", Columns: []string{"quantity", "value"}}
	if len(r.Stages) > 0 {
		t.Title += fmt.Sprintf(", by sampling up to L = %d and then by the gradient", r.Stages[len(r.Stages)-1].Options.L)
	}
	if r.ValueError > 0 {
		value, err := measured(r.Value, r.ValueError)
		t.Add(r.Goal+", from the checked rates", numeral(fmt.Sprintf("%s ± %s", value, err)))
	}
	symbol, _ := r.model.weight()
	t.Add("expected shortfall of ln "+symbol, numeral(fmt.Sprintf("%.2g", r.Regret)))
	if r.Share > 0 {
		spread := math.Exp(r.LogShareError)
		t.Add(fmt.Sprintf("share of designs within a factor of %g", r.Factor),
			numeral(fmt.Sprintf("%.3g (%.3g to %.3g)", r.Share, r.Share/spread, min(r.Share*spread, 1))))
	}
	return t
}

func (r *OptimizeResult) peakTable() Table {
	t := Table{Title: "other peaks, roughly", Columns: []string{"design"}}
	symbol, _ := r.model.weight()
	if r.Goal != "" {
		t.Columns = append(t.Columns, r.Goal, "error")
	}
	for _, p := range r.Peaks[0].Products {
		t.Columns = append(t.Columns, symbol+" of "+p.Name, "error")
	}
	for _, peak := range r.Peaks {
		row := []any{r.model.format(peak.Design)}
		if r.Goal != "" {
			row = append(row, peak.Value, peak.ValueError)
		}
		for _, p := range peak.Products {
			row = append(row, p.Rate, p.Error)
		}
		t.Add(row...)
	}
	return t
}

func (r *OptimizeResult) view() view {
	tables := []Table{r.Table()}
	if r.Rate != nil {
		rate := r.Rate.Table()
		rate.Title = "its rate, checked " + r.Rate.how()
		if r.Rate.Products != nil {
			rate.Title = "its rates, checked"
		}
		tables = append(tables, rate)
	}
	answers := r.ValueError > 0 || r.Share > 0 // the search's table then holds something that was asked for
	if answers {
		tables = append(tables, r.searchTable())
	}
	if len(r.Peaks) > 0 {
		tables = append(tables, r.peakTable())
	}
	v := answerView(r.Warnings, r.Plot, tables...)
	if answers {
		return v
	}
	return v.folding("How the search went", r.searchTable())
}
