package designsamp

import (
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// String is the result as a table, with its warnings.
func (r *RateResult) String() string { return viewOf(r).text() }

func (r *RateResult) how() string {
	switch r.Method {
	case Ladder:
		return "by a ladder from " + r.model.format(r.From)
	case Flux:
		return "by the flux over the barrier"
	case Splitting:
		return "by splitting"
	case Softened:
		return fmt.Sprintf("by a ladder from the energy softened to %.3g of itself", r.Scale)
	}
	return "by brute force"
}

// Table lists the rate constant and then, with TObs, the plateau and the probability.
// With rivals it has a row for each product.
func (r *RateResult) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	if r.Products != nil {
		return r.productTable()
	}
	t := Table{Title: title(r.model, r.Design) + ": " + r.how(), Columns: []string{"quantity", "value", "error"}}
	if r.Quantity == study.FirstPassage {
		name := "rate k" + r.model.unit("per ps") + ", 1/(mean first-passage time)"
		if r.Survival != nil && r.Method != BruteForce {
			name += ", by brute force"
		}
		t.Add(name, r.Rate, r.Error)
	}
	if r.Quantity == study.FirstPassage && r.model.inPicoseconds() {
		t.Add("mean wait 1/k (ps)", 1/r.Rate, r.Error/(r.Rate*r.Rate))
	}
	if r.Plateau > 0 {
		name := fmt.Sprintf("plateau of dC/dt at t = %g", r.Curve[len(r.Curve)-1].X)
		if r.Quantity == study.Plateau {
			name += ", in place of k"
		}
		t.Add(name, r.Plateau, r.PlateauError)
	}
	if r.model.timed() {
		t.Add(fmt.Sprintf("probability P of B at t = %g", r.model.TObs), r.Probability, r.ProbabilityError)
	}
	return t
}

// Plot draws what was measured of these: the survival in brute force against
// the exponential of the same mean, C(t) and its slope, and the ladder.
// With rivals it draws each product's rate and yield.
func (r *RateResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	if r.Products != nil {
		return r.productFigure()
	}
	var panels []*Panel
	if r.Survival != nil {
		panels = append(panels, r.survivalPanel())
	}
	if r.Curve != nil {
		panels = append(panels, r.curvePanels()...)
	}
	if r.Rungs != nil {
		panels = append(panels, r.ladderPanel())
	}
	if panels == nil && r.model.timed() { // P is all that was found
		panels = r.curvePanels()
	}
	if panels == nil {
		panels = []*Panel{r.constantPanel()}
	}
	if len(panels) == 4 {
		return NewFigure(2, panels...)
	}
	return NewFigure(len(panels), panels...)
}

func (r *RateResult) survivalPanel() *Panel {
	panel := NewPanel("t"+r.model.unit("ps"), "share not yet in B")
	panel.Y.Log = true
	t, shares, errs := columns(r.Survival)
	panel.Points(t, shares, errs).Color(Blue).Size(3).Label("brute force")
	exponential := func(t float64) float64 { return math.Exp(-r.Rate * t) }
	panel.Curve(exponential, 0, max(t[len(t)-1], 1/r.Rate)).Color(Red).Dashed().Label("exp(−kt)")
	return panel
}

// constantPanel is for a method that measures nothing on the way to k.
func (r *RateResult) constantPanel() *Panel {
	panel := NewPanel("", "rate k"+r.model.unit("per ps"))
	panel.Bars([]string{string(r.Method)}, []float64{r.Rate}, []float64{r.Error})
	return panel
}

// curvePanels draws C(t), and its slope if there are points enough.
func (r *RateResult) curvePanels() []*Panel {
	time := "t" + r.model.unit("ps")
	c, slope := NewPanel(time, "C(t)"), NewPanel(time, "dC/dt"+r.model.unit("per ps"))
	var middles, slopes []float64
	t, values, errs := columns(append([]Point{{}}, r.Curve...))
	for i := 2; i < len(t); i += 2 {
		if t[i] > t[i-2] {
			middles = append(middles, (t[i]+t[i-2])/2)
			slopes = append(slopes, (values[i]-values[i-2])/(t[i]-t[i-2]))
		}
	}
	c.X.Min, c.X.Max = 0, math.Inf(1)
	if r.Curve != nil {
		c.Line(t, values)
		c.Band(t, shifted(values, errs, -1), shifted(values, errs, 1))
	}
	c.Points([]float64{r.model.TObs}, []float64{r.Probability}, []float64{r.ProbabilityError}).Color(Black)
	c.Title = "the dot is P at t_{obs}"
	if slopes == nil {
		return []*Panel{c}
	}
	slope.Line(middles, slopes)
	end := t[len(t)-1]
	if r.Plateau > 0 {
		slope.Line([]float64{0.8 * end, end}, []float64{r.Plateau, r.Plateau}).Color(Black).Size(2).Label("plateau")
	}
	if r.Quantity == study.FirstPassage {
		slope.Line([]float64{0, end}, []float64{r.Rate, r.Rate}).Color(Red).Dashed().Label("rate k")
	}
	return []*Panel{c, slope}
}

func (r *RateResult) ladderPanel() *Panel {
	panel := NewPanel("way along the ladder", "rate k"+r.model.unit("per ps"))
	if r.model.timed() {
		panel.Y.Label = "P at t_{obs}"
	}
	if r.Method == Splitting {
		panel.X.Label, panel.Y.Label = "level of splitting, from A (0) to B (1)", "rate of reaching it"+r.model.unit("per ps")
	}
	if r.Method == Splitting && r.model.timed() {
		panel.Y.Label = "times reached by t_{obs}"
	}
	panel.Y.Log = true
	panel.Points(columns(r.Rungs))
	return panel
}

func (r *RateResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
