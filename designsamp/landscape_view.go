package designsamp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
)

// String is the result as a table, with its warnings.
func (r *LandscapeResult) String() string { return viewOf(r).text() }

// nodeQuantity is a number that a landscape gives for each design. It is zero, with no error, where it is not known.
type nodeQuantity struct {
	// Quantities that share an axis have a label each.
	column, axis, label string
	of                  func(Node) (value, err float64)
	// linear is set if it is drawn as it is, and not by its logarithm.
	linear bool
}

func (r *LandscapeResult) quantities() []nodeQuantity {
	if r.Nodes[0].Products != nil {
		return r.productQuantities()
	}
	rate := nodeQuantity{column: "rate", axis: "ln k", of: func(n Node) (value, err float64) { return n.Rate, n.Error }}
	if slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Method == study.Plateau }) {
		rate.axis = "ln k, or the plateau"
	}
	if !r.model.timed() {
		return []nodeQuantity{rate}
	}
	probability := func(n Node) (value, err float64) { return n.Probability, n.ProbabilityError }
	return []nodeQuantity{{column: "probability", axis: "ln P at t_{obs}", of: probability}, rate}
}

// productQuantities is any formula, and then each product's rate and any yield.
func (r *LandscapeResult) productQuantities() (all []nodeQuantity) {
	products := r.Nodes[0].Products
	if r.Of != "" && strings.TrimSpace(r.Of) != products[0].Name {
		value := nodeQuantity{column: r.Of, axis: r.Of}
		value.of = func(n Node) (value, err float64) { return n.Value, n.ValueError }
		value.linear = !spansDecades(lists.Map(r.Nodes, func(n Node) float64 { return n.Value }))
		if !value.linear {
			value.axis = "ln(" + r.Of + ")"
		}
		all = append(all, value)
	}
	var yields []nodeQuantity
	for i, p := range products {
		rate := func(n Node) (value, err float64) { return n.Products[i].Rate, n.Products[i].Error }
		yield := func(n Node) (value, err float64) { return n.Products[i].Yield, n.Products[i].YieldError }
		all = append(all, nodeQuantity{"rate " + p.Name, "ln k", p.Name, rate, false})
		if slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Products[i].Yield > 0 }) {
			yields = append(yields, nodeQuantity{"yield " + p.Name, "share of the yield", p.Name, yield, true})
		}
	}
	return append(all, yields...)
}

// spansDecades reports whether values are better drawn by their logarithms. Zeros stand for unknown ones.
func spansDecades(values []float64) bool {
	const wide, small = 30, 1e-3
	known := slices.DeleteFunc(values, func(v float64) bool { return v == 0 })
	if len(known) == 0 || slices.Min(known) < 0 {
		return false
	}
	return slices.Max(known) > wide*slices.Min(known) || slices.Max(known) < small
}

func (r *LandscapeResult) title() string {
	text := title(r.model, r.Fixed) + ": the rate k" + r.model.unit("per ps") + " is 1/(mean first-passage time)"
	if len(r.model.Rivals) > 0 {
		return title(r.model, r.Fixed) + r.model.aboutProducts()
	}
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
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	t := Table{Title: r.title()}
	quantities := r.quantities()
	for _, q := range quantities {
		t.Columns = append(t.Columns, q.column, q.column+" error")
	}
	t.Columns = afterParameters(r.Names, append(t.Columns, "note", "method"))
	for _, n := range r.Nodes {
		var row []any
		for _, v := range n.At {
			row = append(row, v)
		}
		for _, q := range quantities {
			value, err := q.of(n)
			if value != 0 || err > 0 {
				row = append(row, value, err)
			} else {
				row = append(row, nil, nil)
			}
		}
		t.Add(append(row, n.Missing, n.Method)...)
	}
	return t
}

// Plot draws ln k, and with TObs ln P, or else each product and any formula.
// Over two parameters it draws maps, and beside all but the products' a map of the error.
func (r *LandscapeResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	var panels, products []*Panel
	byAxis := map[string]*Panel{}
	for _, q := range r.quantities() {
		points := r.points(q)
		x, values, errs := columns(points)
		known := slices.DeleteFunc(points, func(p Point) bool { return math.IsNaN(p.Value) })
		switch {
		case len(known) == 0:
		case len(r.Names) == 1:
			if byAxis[q.axis] == nil {
				byAxis[q.axis] = NewPanel(r.Names[0], q.axis)
				panels = append(panels, byAxis[q.axis])
			}
			byAxis[q.axis].Line(x, values).Color(Grey).Size(0.8)
			byAxis[q.axis].Points(columns(known)).Color(r.colorOf(q.label)).Label(q.label)
		case q.label != "":
			panel := r.heatMap(q.axis, values)
			panel.Title = "product " + q.label
			products = append(products, panel)
		default:
			panels = append(panels, r.heatMap(q.axis, values), r.heatMap("standard error of "+q.axis, errs))
		}
	}
	panels = append(panels, products...)
	if len(panels) == 3 {
		return NewFigure(3, panels...)
	}
	return NewFigure(min(len(panels), 2), panels...)
}

// colorOf gives a product the same colour in every panel.
func (r *LandscapeResult) colorOf(product string) Color {
	i := slices.IndexFunc(r.Nodes[0].Products, func(p ProductRate) bool { return p.Name == product })
	if i < 0 {
		return Blue
	}
	return routeColor(i)
}

// points is a quantity as it is drawn, against the first parameter. It is NaN where it is not known.
func (r *LandscapeResult) points(q nodeQuantity) (points []Point) {
	for _, n := range r.Nodes {
		point := Point{n.At[0], math.NaN(), math.NaN()}
		value, err := q.of(n)
		switch {
		case q.linear && (value != 0 || err > 0):
			point.Value, point.Error = value, err
		case value > 0:
			point.Value, point.Error = math.Log(value), err/value
		}
		points = append(points, point)
	}
	return points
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
	panel.HeatMap(slices.Compact(x), y, slices.Collect(slices.Chunk(values, len(y)))).Label(r.whyMissing(values))
	return panel
}

// whyMissing explains the cells of a map that have no value.
func (r *LandscapeResult) whyMissing(values []float64) string {
	var reasons []string
	for i, n := range r.Nodes {
		switch {
		case !math.IsNaN(values[i]):
		case n.Missing == "not allowed":
			reasons = append(reasons, n.Missing)
		default:
			reasons = append(reasons, "no estimate")
		}
	}
	slices.Sort(reasons)
	return strings.Join(slices.Compact(reasons), ", or ")
}

func (r *LandscapeResult) view() view {
	const mostRows = 15 // more would push the plot off the screen
	t := r.Table().withoutEmptyColumns()
	if len(t.Rows) <= mostRows {
		return answerView(r.Warnings, r.Plot, t)
	}
	summary := r.extremes(t)
	t.Title = "every design"
	return answerView(r.Warnings, r.Plot, summary).folding(fmt.Sprintf("All %d designs, as a table", len(t.Rows)), t)
}

// extremes keeps the rows of the landscape's table at which its first quantity is highest and lowest.
func (r *LandscapeResult) extremes(t Table) Table {
	q := r.quantities()[0]
	_, values, _ := columns(r.points(q))
	summary := Table{Title: t.Title, Columns: append([]string{fmt.Sprintf("of %d designs", len(t.Rows))}, t.Columns...)}
	if slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
		summary.Add(append([]any{"highest " + q.column}, t.Rows[floats.MaxIdx(values)]...)...)
		summary.Add(append([]any{"lowest " + q.column}, t.Rows[floats.MinIdx(values)]...)...)
		return summary.withoutEmptyColumns()
	}
	return summary
}
