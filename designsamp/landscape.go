package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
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
}

// maxNodes is the size of the largest landscape.
const maxNodes = 1024

// Landscape finds the reaction probability and the rate constant over the
// whole range of one or two named parameters, each to Options.Precision. The
// others keep their values in design. With no names, those that design leaves out vary.
//
// A learnt bias makes the chains visit slow designs as often as fast ones, so
// the cost grows only slowly with the span of the rates.
func Landscape(ctx context.Context, model Model, design Design, names []string, options Options) (*LandscapeResult, error) {
	return answer(ctx, model, options, func(s *study) (*LandscapeResult, error) {
		g, err := s.landscapeGrid(design, names)
		if err != nil {
			return nil, err
		}
		start := -1
		for i := 0; i < g.Size() && start < 0; i++ {
			if node := (g.Size()/2 + i) % g.Size(); s.usable(g.Design(node)) {
				start = node
			}
		}
		if start < 0 {
			_, err := s.design(named(s.Engine.Space, g.Design(0)))
			return nil, fmt.Errorf("no design of the landscape will do to start from: %w", err)
		}
		return s.landscape(g, start)
	})
}

func (s *study) landscapeGrid(design Design, names []string) (g lattice.Grid, err error) {
	space := s.Engine.Space
	if g.Base, err = design.in(space, "the design"); err != nil {
		return g, err
	}
	if len(names) == 0 {
		names = slices.DeleteFunc(space.Names(), func(name string) bool { _, set := design[name]; return set })
	}
	if len(names) < 1 || len(names) > 2 {
		return g, fmt.Errorf("a landscape is over one or two parameters, not %d; name them, from %v", len(names), space.Names())
	}
	for i, name := range names {
		k := slices.Index(space.Names(), name)
		if k < 0 {
			return g, fmt.Errorf("the model has no parameter %q%s", name, formula.Suggest(name, space.Names()))
		} else if _, set := design[name]; set || slices.Index(names, name) < i {
			return g, fmt.Errorf("%s is named twice; either vary it or set it", name)
		}
		a, n := lattice.Axis{Params: []int{k}, Discrete: space[k].Values != nil}, cmp.Or(s.options.Points, 16-5*len(names))
		if a.Discrete {
			n = len(space[k].Values)
		}
		for j := range n {
			v := space[k].At(float64(j) / float64(n-1))
			if a.Discrete {
				v = space[k].Values[j]
			}
			a.Nodes = append(a.Nodes, []float64{v})
		}
		g.Axes = append(g.Axes, a)
	}
	if g.Size() > maxNodes {
		return g, fmt.Errorf("the landscape would have %d designs, and the limit is %d; lower Options.Points", g.Size(), maxNodes)
	}
	return g, nil
}

func (s *study) landscape(g lattice.Grid, start int) (*LandscapeResult, error) {
	precision, space := s.options.Precision, s.Engine.Space
	c, err := s.part("walk", 0, 0.7).compare(g, start, precision, nil)
	if err != nil {
		return nil, err
	}
	if !c.known(c.base) {
		return nil, errors.New("too few chains visited the fastest design to fix the scale; allow more time, or narrow the ranges")
	}
	if err := s.examine(c.Ensemble, "time-step"); err != nil {
		return nil, err
	}
	anchor, err := s.part("anchor", 0, 0.4).probability(g.Design(c.base), anchorShare*precision)
	if err != nil {
		return nil, err
	}
	// The rate may have a little more error than the probability.
	plateaus, length, err := s.plateaus(c, min(0.7*precision, 0.025))
	if errors.Is(err, context.DeadlineExceeded) {
		s.warn("plateau", "Time ran out before dC/dt was known, so there are no rate constants. Allow more.")
		plateaus = make([]ensemble.Plateau, g.Size())
	} else if err != nil {
		return nil, err
	}
	r := &LandscapeResult{Fixed: named(space, g.Base), Anchor: named(space, g.Design(c.base)), Method: anchor.method, model: s.model}
	for _, a := range g.Axes {
		r.Names = append(r.Names, space[a.Params[0]].Name)
		delete(r.Fixed, space[a.Params[0]].Name)
	}
	worst := 0.0
	for node, plateau := range plateaus {
		n := s.node(c, node, anchor.Estimate, plateau, length)
		if r.Nodes = append(r.Nodes, n); n.Probability > 0 {
			worst = max(worst, n.ProbabilityError/n.Probability)
		}
	}
	s.warnImprecise(worst)
	r.Warnings = *s.warnings
	return r, nil
}

func (s *study) node(c *comparison, node int, anchor effort.Estimate, plateau ensemble.Plateau, length float64) (n Node) {
	design := c.Design(node)
	for _, a := range c.Axes {
		n.At = append(n.At, design[a.Params[0]])
	}
	switch where := s.Engine.Space.Format(design); {
	case c.survey.Forbidden[node]:
		n.Missing = "not allowed"
	case c.survey.Uncovered[node]:
		n.Missing = "no Z"
		s.warn("overlap", "The library has too few configurations at some designs, such as %s, so they have no numbers. Narrow the ranges, or raise Options.Library.Size.", where)
	case !c.known(node):
		n.Missing = "not visited"
		s.warn("unvisited", "Too few chains reached some designs, such as %s, so they have no numbers. The reaction may be impossible there; if not, allow more time.", where)
	default:
		p := anchor.Times(c.ratio(node, c.base))
		if n.Probability, n.ProbabilityError = p.Value, p.Error; plateau.Flat() {
			k := p.Times(plateau.Rate())
			n.Rate, n.Error = k.Value, k.Error
		} else {
			n.Missing = "no plateau"
			s.warn("plateau", "At some designs, such as %s, dC/dt has no plateau by t = %g: %s.", where, length, noPlateau(plateau))
		}
	}
	return n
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
			if row = append(row, nil, nil); v[0] > 0 {
				row[len(row)-2], row[len(row)-1] = v[0], v[1]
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
			if v, e := q.of(n); v > 0 {
				point.Value, point.Error = math.Log(v), e/v
			}
			points = append(points, point)
		}
		x, logs, errs := columns(points)
		switch known := slices.DeleteFunc(points, func(p Point) bool { return math.IsNaN(p.Value) }); {
		case len(known) == 0:
		case len(r.Names) == 1:
			panel := NewPanel(r.Names[0], q.name)
			panel.Line(x, logs).Color(Grey).Size(0.8)
			panel.Points(columns(known)).Color(Blue)
			values = append(values, panel)
		default:
			values, errorMaps = append(values, r.heatMap(q.name, logs)), append(errorMaps, r.heatMap("its standard error", errs))
		}
	}
	return NewFigure(len(values), append(values, errorMaps...)...)
}

func (r *LandscapeResult) heatMap(label string, values []float64) *Panel {
	var x, y []float64
	for _, n := range r.Nodes {
		if x = append(x, n.At[0]); n.At[0] == x[0] {
			y = append(y, n.At[1])
		}
	}
	panel := NewPanel(r.Names[0], r.Names[1])
	panel.Z.Label = label
	panel.HeatMap(slices.Compact(x), y, slices.Collect(slices.Chunk(values, len(y))))
	return panel
}

func (r *LandscapeResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
