package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

// Series is one set of data in a panel. Its methods change it and return it.
type Series struct {
	panel   *Panel
	data    chart.Series
	colored bool
}

// add puts s in the panel, or keeps err for Show and Save.
func (p *Panel) add(method string, s chart.Series, err error) *Series {
	s.X, s.Y, s.YLo, s.YHi = slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.YLo), slices.Clone(s.YHi)
	series := &Series{panel: p, data: s}
	p.series = append(p.series, series)
	p.fail(method, err)
	return series
}

func (p *Panel) fail(method string, err error) {
	if p.err == nil && err != nil {
		p.err = fmt.Errorf("%s: %w", method, err)
	}
}

func sameLength(name string, values, x []float64) error {
	if len(values) != len(x) {
		return fmt.Errorf("%d %s for %d positions", len(values), name, len(x))
	}
	return nil
}

// errorBars returns centres ± errs, or nothing if there are no errs.
func errorBars(centres, errs []float64) (lo, hi []float64, err error) {
	if len(errs) == 0 {
		return nil, nil, nil
	}
	if err := sameLength("errors", errs, centres); err != nil {
		return nil, nil, err
	}
	for i, c := range centres {
		lo, hi = append(lo, c-math.Abs(errs[i])), append(hi, c+math.Abs(errs[i]))
	}
	return lo, hi, nil
}

// Line joins the points (x[i], y[i]). A NaN leaves a gap.
func (p *Panel) Line(x, y []float64) *Series {
	return p.add("Line", chart.Series{Kind: chart.Line, X: x, Y: y}, sameLength("values", y, x))
}

// Curve draws f from lo to hi, through 400 points spread evenly along the X
// axis as it is now.
func (p *Panel) Curve(f func(x float64) float64, lo, hi float64) *Series {
	span := floats.Span
	if p.X.Log && lo > 0 && hi > 0 {
		span = floats.LogSpan
	}
	x, y := span(make([]float64, 400), lo, hi), make([]float64, 400)
	for i := range x {
		y[i] = f(x[i])
	}
	return p.Line(x, y)
}

// Points marks (x[i], y[i]), with error bars of ± errs[i] unless errs is nil.
func (p *Panel) Points(x, y, errs []float64) *Series {
	lo, hi, err := errorBars(y, errs)
	return p.add("Points", chart.Series{Kind: chart.Points, X: x, Y: y, YLo: lo, YHi: hi},
		cmp.Or(sameLength("values", y, x), err))
}

// Band shades from lo[i] up to hi[i] along x, by default in the colour of the
// series before it. Infinite values reach the edge of the panel.
func (p *Panel) Band(x, lo, hi []float64) *Series {
	return p.add("Band", chart.Series{Kind: chart.Band, X: x, YLo: lo, YHi: hi},
		cmp.Or(sameLength("lower values", lo, x), sameLength("upper values", hi, x)))
}

// ShadeX shades the panel's whole height from x = lo to hi, which may be infinite.
func (p *Panel) ShadeX(lo, hi float64) *Series {
	return p.shade("ShadeX", []float64{lo, hi}, []float64{math.Inf(-1), math.Inf(1)})
}

// ShadeY shades the panel's whole width from y = lo to hi, which may be infinite.
func (p *Panel) ShadeY(lo, hi float64) *Series {
	return p.shade("ShadeY", []float64{math.Inf(-1), math.Inf(1)}, []float64{lo, hi})
}

func (p *Panel) shade(method string, x, y []float64) *Series {
	var err error
	if floats.HasNaN(x) || floats.HasNaN(y) {
		err = errors.New("an edge is NaN")
	}
	return p.add(method, chart.Series{Kind: chart.Region, X: x, Y: y}, err)
}

// reachY makes an automatic Y axis hold the values, as well as the data.
func (p *Panel) reachY(values ...float64) {
	p.add("reachY", chart.Series{Kind: chart.Room, X: slices.Repeat([]float64{math.NaN()}, len(values)), Y: values}, nil)
}

// Bars draws a bar for each name, with error bars of ± errs[i] unless errs is nil.
func (p *Panel) Bars(names []string, heights, errs []float64) *Series {
	p.X.Names = slices.Clone(names)
	x := countUp(len(names))
	lo, hi, err := errorBars(heights, errs)
	return p.add("Bars", chart.Series{Kind: chart.Bars, X: x, Y: heights, YLo: lo, YHi: hi, Width: 0.7},
		cmp.Or(sameLength("heights", heights, x), err))
}

// countUp returns 0, 1, ..., n−1.
func countUp(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(i)
	}
	return x
}

// HeatMap colours the cell around (x[i], y[j]) by z[i][j], on the axis Z. Both
// x and y must rise. A cell of NaN is hatched, and the legend calls it
// "no value", or by the series' Label.
func (p *Panel) HeatMap(x, y []float64, z [][]float64) *Series {
	s := chart.Series{Kind: chart.Heat, X: x, Y: y}
	var err error
	for _, column := range z {
		s.Z = append(s.Z, slices.Clone(column))
		err = cmp.Or(err, sameLength("values in a z[i]", column, y))
	}
	if len(z) != len(x) {
		err = fmt.Errorf("z has %d entries for %d values of x; z[i][j] belongs to x[i] and y[j]", len(z), len(x))
	}
	for _, centres := range [][]float64{x, y} {
		if len(centres) == 0 || floats.HasNaN(centres) || !slices.IsSorted(centres) {
			err = errors.New("x and y must each hold rising values")
		}
	}
	return p.add("HeatMap", s, err)
}

// Text writes text centred on (x, y).
func (p *Panel) Text(x, y float64, text string) *Series {
	return p.add("Text", chart.Series{Kind: chart.Note, X: []float64{x}, Y: []float64{y}, Text: text}, nil)
}

// Label names the series in the legend.
func (s *Series) Label(label string) *Series {
	s.data.Label = label
	return s
}

// Color sets the colour.
func (s *Series) Color(c Color) *Series {
	s.data.Color, s.colored = chart.Color(c), true
	return s
}

// Size sets the width of a line (default 1.3), the diameter of points (4) or
// the height of text (10), in points.
func (s *Series) Size(points float64) *Series {
	if !(points > 0 && points <= 1000) {
		s.panel.fail("Size", fmt.Errorf("%g is not between 0 and 1000 points", points))
	}
	s.data.Size = vg.Length(points)
	return s
}

// Dashed draws the line in dashes.
func (s *Series) Dashed() *Series { return s.dash(5, 2.5) }

// Dotted draws the line in dots.
func (s *Series) Dotted() *Series { return s.dash(1.2, 2.2) }

// DashDotted draws the line in dashes and dots.
func (s *Series) DashDotted() *Series { return s.dash(6, 2.4, 1.2, 2.4) }

func (s *Series) dash(lengths ...vg.Length) *Series {
	s.data.Dashes = lengths
	return s
}

// OnRight measures the series on the panel's Right axis, in place of Y.
func (s *Series) OnRight() *Series {
	s.data.Right = true
	return s
}

// XErrors gives points horizontal error bars of ± errs[i].
func (s *Series) XErrors(errs []float64) *Series {
	var err error
	s.data.XLo, s.data.XHi, err = errorBars(s.data.X, errs)
	s.panel.fail("XErrors", err)
	return s
}
