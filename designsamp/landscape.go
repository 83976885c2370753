package designsamp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// LandscapeResult is the rate on a grid of designs. Every error is one
// standard error; that of the Anchor is part of all the others.
type LandscapeResult struct {
	// Names are the parameters that vary, and Fixed holds the others.
	Names []string `json:"names"`
	Fixed Design   `json:"fixed"`
	// Nodes runs through the grid, the last parameter fastest.
	Nodes []Node `json:"nodes"`
	// Anchor is the fastest design, where Method fixed the absolute scale.
	Anchor Design `json:"anchor"`
	Method Method `json:"method"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Node is one design of a landscape. A number that the data do not support is
// zero, and Missing says why.
type Node struct {
	// At holds the values of the parameters that vary.
	At []float64 `json:"at"`
	// Probability is that of being in B at TObs, from equilibrium in A.
	Probability      float64 `json:"probability,omitzero"`
	ProbabilityError float64 `json:"probability_error,omitzero"`
	// Rate is the plateau of dC/dt, as RateResult describes it.
	Rate    float64 `json:"rate,omitzero"`
	Error   float64 `json:"error,omitzero"`
	Missing string  `json:"missing,omitzero"`
	// Method says how Rate was found: "brute-force", "ladder" for path sampling, or "plateau".
	Method string `json:"method,omitzero"`
}

// The default number of points along a parameter, by the number of parameters.
var defaultPoints = [...]int{1: 11, 2: 6}

// Landscape finds the reaction probability and the rate constant over the
// whole range of one or two named parameters, each to Options.Precision. The
// others keep their values in design. With no names, those that design leaves out vary.
//
// A learnt bias makes the chains visit slow designs as often as fast ones, so
// the cost grows only slowly with the span of the rates.
func Landscape(
	ctx context.Context, model Model, design Design, names []string, options Options,
) (*LandscapeResult, error) {
	return answer(ctx, model, options, func(s *study.Study, _ Options) (*LandscapeResult, error) {
		space := s.Config.Engine.Space
		base, err := design.in(space, "the design")
		if err != nil {
			return nil, err
		}
		params, err := design.varied(names, space.Names())
		if err != nil {
			return nil, err
		}
		found, err := s.Landscape(base, params, cmp.Or(options.Points, defaultPoints[len(params)]))
		if err != nil {
			return nil, err
		}
		r := &LandscapeResult{
			Fixed: model.named(base), Nodes: convert(found.Nodes, func(n study.Node) Node { return Node(n) }),
			Anchor: model.named(found.Anchor), Method: Method(found.Method), Warnings: warningsOf(*s.Warnings), model: model,
		}
		for _, k := range params {
			r.Names = append(r.Names, space[k].Name)
			delete(r.Fixed, space[k].Name)
		}
		return r, nil
	})
}

// varied returns the indices of the named parameters or, with no names, of those that d leaves out.
func (d Design) varied(names, all []string) (params []int, err error) {
	isSet := func(name string) bool {
		_, set := d[name]
		return set
	}
	if len(names) == 0 {
		names = slices.DeleteFunc(slices.Clone(all), isSet)
	}
	if len(names) < 1 || len(names) > 2 {
		return nil, fmt.Errorf("a landscape is over one or two parameters, not %d; name them, from %v", len(names), all)
	}
	for _, name := range names {
		k := slices.Index(all, name)
		if k < 0 {
			return nil, fmt.Errorf("the model has no parameter %q%s", name, formula.Suggest(name, all))
		}
		if isSet(name) || slices.Contains(params, k) {
			return nil, fmt.Errorf("%s is named twice; either vary it or set it", name)
		}
		params = append(params, k)
	}
	return params, nil
}

// String is the result as a table, with its warnings.
func (r *LandscapeResult) String() string { return r.view().text }

// Table has a row for each design.
func (r *LandscapeResult) Table() Table {
	t := Table{
		Title: fmt.Sprintf("%s: the probability is of B at t = %g, and the rate the plateau of dC/dt; scale from %s (%s)",
			title(r.model, r.Fixed), r.model.TObs, r.model.format(r.Anchor), r.Method),
		Columns: slices.Concat(r.Names, []string{"probability", "probability error", "rate", "rate error", "note"}),
	}
	for _, n := range r.Nodes {
		var row []any
		for _, v := range n.At {
			row = append(row, v)
		}
		for _, v := range [][2]float64{{n.Probability, n.ProbabilityError}, {n.Rate, n.Error}} {
			if v[0] > 0 {
				row = append(row, v[0], v[1])
			} else {
				row = append(row, nil, nil)
			}
		}
		t.Add(append(row, n.Missing)...)
	}
	return t
}

// Plot draws ln P and ln k. Over two parameters it draws them as maps, above those of their errors.
func (r *LandscapeResult) Plot() *Figure {
	var values, errorMaps []*Panel
	for _, q := range []struct {
		name string
		of   func(Node) (value, err float64)
	}{
		{"ln P at t_{obs}", func(n Node) (value, err float64) { return n.Probability, n.ProbabilityError }},
		{"ln k_{AB}, plateau", func(n Node) (value, err float64) { return n.Rate, n.Error }},
	} {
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
			panel := NewPanel(r.Names[0], q.name)
			panel.Line(x, logs).Color(Grey).Size(0.8)
			panel.Points(columns(known)).Color(Blue)
			values = append(values, panel)
		default:
			values = append(values, r.heatMap(q.name, logs))
			errorMaps = append(errorMaps, r.heatMap("its standard error", errs))
		}
	}
	return NewFigure(len(values), append(values, errorMaps...)...)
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

func (r *LandscapeResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
