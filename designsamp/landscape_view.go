package designsamp

import (
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// String is the result as a table, with its warnings.
func (r *LandscapeResult) String() string { return r.view().text }

// nodeQuantity is a number that a landscape gives for each design.
type nodeQuantity struct {
	column, axis string
	of           func(Node) (value, err float64)
}

func (r *LandscapeResult) quantities() []nodeQuantity {
	rate := nodeQuantity{"rate", "ln k", func(n Node) (value, err float64) { return n.Rate, n.Error }}
	if slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Method == study.Plateau }) {
		rate.axis = "ln k, or the plateau"
	}
	if !r.model.timed() {
		return []nodeQuantity{rate}
	}
	probability := func(n Node) (value, err float64) { return n.Probability, n.ProbabilityError }
	return []nodeQuantity{{"probability", "ln P at t_{obs}", probability}, rate}
}

func (r *LandscapeResult) title() string {
	text := title(r.model, r.Fixed) + ": the rate k" + r.model.unit("per ps") + " is 1/(mean first-passage time)"
	if r.model.timed() {
		text += fmt.Sprintf(", and the probability is of B at t = %g", r.model.TObs)
	}
	if slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Missing == "" && n.Method != study.BruteForce }) {
		text += fmt.Sprintf("; scale from %s (%s)", r.model.format(r.Anchor), r.Method)
	}
	return text
}

// Table has a row for each design, which ends with Node.Missing and Node.Method.
func (r *LandscapeResult) Table() Table {
	t := Table{Title: r.title(), Columns: slices.Clone(r.Names)}
	quantities := r.quantities()
	for _, q := range quantities {
		t.Columns = append(t.Columns, q.column, q.column+" error")
	}
	t.Columns = append(t.Columns, "note", "method")
	for _, n := range r.Nodes {
		var row []any
		for _, v := range n.At {
			row = append(row, v)
		}
		for _, q := range quantities {
			value, err := q.of(n)
			if value > 0 {
				row = append(row, value, err)
			} else {
				row = append(row, nil, nil)
			}
		}
		t.Add(append(row, n.Missing, n.Method)...)
	}
	return t
}

// Plot draws ln k, and with TObs ln P. Over two parameters it draws maps of them and of their errors.
func (r *LandscapeResult) Plot() *Figure {
	var values, errorMaps []*Panel
	for _, q := range r.quantities() {
		var points []Point
		for _, n := range r.Nodes {
			point := Point{n.At[0], math.NaN(), math.NaN()}
			v, e := q.of(n)
			if v > 0 {
				point.Value, point.Error = math.Log(v), e/v
			}
			points = append(points, point)
		}
		x, logs, errs := columns(points)
		known := slices.DeleteFunc(points, func(p Point) bool { return math.IsNaN(p.Value) })
		switch {
		case len(known) == 0:
		case len(r.Names) == 1:
			panel := NewPanel(r.Names[0], q.axis)
			panel.Line(x, logs).Color(Grey).Size(0.8)
			panel.Points(columns(known)).Color(Blue)
			values = append(values, panel)
		default:
			values = append(values, r.heatMap(q.axis, logs))
			errorMaps = append(errorMaps, r.heatMap("its standard error", errs))
		}
	}
	panels := append(values, errorMaps...)
	return NewFigure(min(len(panels), 2), panels...)
}

func (r *LandscapeResult) heatMap(label string, values []float64) *Panel {
	var x, y []float64
	for _, n := range r.Nodes {
		x = append(x, n.At[0])
		if n.At[0] == x[0] {
			y = append(y, n.At[1])
		}
	}
	panel := NewPanel(r.Names[0], r.Names[1])
	panel.Z.Label = label
	panel.HeatMap(slices.Compact(x), y, slices.Collect(slices.Chunk(values, len(y))))
	return panel
}

func (r *LandscapeResult) view() view {
	return answerView(r.Warnings, r.Plot, r.Table().withoutEmptyColumns())
}
