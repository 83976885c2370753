package designsamp

import "slices"

// aboutProducts ends the title of a table of several products.
func (m Model) aboutProducts() string {
	return ": each rate" + m.unit("per ps") + " is its product's yield over the mean time to reach any"
}

func (r *RateResult) productTable() Table {
	t := Table{
		Title:   title(r.model, r.Design) + r.model.aboutProducts(),
		Columns: []string{"product", "rate", "rate error", "yield", "yield error", "method"},
	}
	for _, p := range r.Products {
		if p.Rate == 0 {
			t.Add(p.Name, nil, nil, nil, nil, "not found")
			continue
		}
		t.Add(p.Name, p.Rate, p.Error, p.Yield, p.YieldError, string(p.Method))
	}
	return t
}

func (r *RateResult) productFigure() *Figure {
	var names []string
	var rates, rateErrors, yields, yieldErrors []float64
	for _, p := range r.Products {
		if p.Rate > 0 {
			names = append(names, p.Name)
			rates, rateErrors = append(rates, p.Rate), append(rateErrors, p.Error)
			yields, yieldErrors = append(yields, p.Yield), append(yieldErrors, p.YieldError)
		}
	}
	const margin, headroom = 0.6, 2 // beside the outer products; and the factor beyond the extreme rates
	ratePanel, yieldPanel := NewPanel("", "rate k"+r.model.unit("per ps")), NewPanel("", "share of the yield")
	ratePanel.X.Names, ratePanel.X.Min, ratePanel.X.Max = names, -margin, float64(len(names)-1)+margin
	ratePanel.Y.Log = true
	ratePanel.reachY(slices.Min(rates)/headroom, slices.Max(rates)*headroom)
	ratePanel.Points(countUp(len(names)), rates, rateErrors).Size(5)
	yieldPanel.Bars(names, yields, yieldErrors)
	return NewFigure(2, ratePanel, yieldPanel)
}
