package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Color is 0xRRGGBB.
type Color uint32

func (c Color) alpha(a float64) color.Color {
	return color.NRGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), uint8(255 * a)}
}

// Kind is a way to draw a series. Kinds are drawn in this order.
type Kind int

// The kinds, with the fields of Series that each uses.
const (
	Heat   Kind = iota // Z[i][j] in the cell around X[i], Y[j]
	Region             // the rectangle between two points, which may be infinite
	Band               // from YLo to YHi along X
	Bars               // of height Y and width Width at X, with error bars
	Line               // through X, Y
	Points             // at X, Y, with error bars
	Scene              // Solids, in the rectangle between two points; it makes both axes' units equally long
	Note               // Text at X, Y
	Aside              // Text at Y, to the right of the data area
	Room               // nothing, but the axes reach X and Y, which may be NaN
)

// Series is one set of data in a panel. Its slices are equally long, or nil.
type Series struct {
	Kind               Kind
	X, Y               []float64
	XLo, XHi, YLo, YHi []float64
	Z                  [][]float64
	Width              float64
	Text               string
	Solids             []Solid

	Label  string // in the legend; that of a heat map explains its missing cells
	Color  Color
	Dashes []vg.Length
	Size   vg.Length // of a line's width, a point's diameter or a note's type; 0 is the default
	Right  bool      // Y is measured on the right axis
}

func (s Series) size() vg.Length {
	switch {
	case s.Size > 0:
		return s.Size
	case s.Kind == Points:
		return 4
	case s.Kind == Note:
		return labelSize
	}
	return 1.3
}

// measure includes the series in the scales.
func (s Series) measure(x, y *scale) {
	if s.Kind == Aside {
		return
	}
	if s.Kind == Heat {
		for a, centres := range map[*scale][]float64{x: s.X, y: s.Y} {
			for _, e := range cellEdges(centres, a) {
				a.include(e, true)
			}
		}
		return
	}
	if s.Kind == Points {
		x.clearance, y.clearance = max(x.clearance, s.size()/2), max(y.clearance, s.size()/2)
	}
	for i, v := range s.X {
		x.include(v-s.Width/2, s.Kind <= Bars || s.Kind == Scene)
		x.include(v+s.Width/2, s.Kind <= Bars || s.Kind == Scene)
		if s.XLo != nil {
			x.includeBar(v, s.XLo[i], s.XHi[i])
		}
		if !x.allows(v) && s.Kind != Region && s.Kind != Room {
			continue
		}
		switch {
		case s.Kind == Band:
			y.include(s.YLo[i], false)
			y.include(s.YHi[i], false)
		case s.YLo != nil:
			y.includeBar(s.Y[i], s.YLo[i], s.YHi[i])
		default:
			y.include(s.Y[i], s.Kind == Region || s.Kind == Scene)
		}
	}
	if s.Kind == Bars {
		y.include(0, true)
	}
}

// shapes is a series as geometry, clipped to the data area.
type shapes struct {
	Series
	areas   [][]vg.Point
	lines   [][]vg.Point
	errors  [][]vg.Point
	markers []vg.Point
	solids  []placedSolid
	// pointers stand for the unshown points, which a log axis has no place for.
	pointers [][]vg.Point
	unshown  int
}

// project lays the series out in a data area with its corner at the origin.
func (s Series) project(x, y *scale, size vg.Point) shapes {
	at := func(a, b float64) vg.Point { return vg.Point{X: x.share(a) * size.X, Y: y.share(b) * size.Y} }
	shown := func(i int) bool { return finite(x.transform(s.X[i])) && finite(y.transform(s.Y[i])) }
	box := draw.Canvas{Rectangle: vg.Rectangle{Max: size}}
	out := shapes{Series: s}
	out.pointers, out.unshown = s.offScale(x, y, size)
	switch s.Kind {
	case Room, Aside:
		return out
	case Scene:
		out.solids = placeSolids(s.Solids, at, box.Rectangle)
		return out
	case Region:
		a, b := at(s.X[0], s.Y[0]), at(s.X[1], s.Y[1])
		out.areas = [][]vg.Point{corners(vg.Rectangle{Min: a, Max: b})}
	case Band:
		for _, part := range stretches(len(s.X), func(i int) bool { return finite(s.X[i]) && s.YLo[i] <= s.YHi[i] }) {
			area := make([]vg.Point, 2*len(part))
			for k, i := range part {
				area[k], area[len(area)-1-k] = at(s.X[i], s.YLo[i]), at(s.X[i], s.YHi[i])
			}
			out.areas = append(out.areas, area)
		}
	case Bars:
		touches := func(i int) bool { return math.Abs(s.X[i]-s.X[i-1]) < 1.001*s.Width }
		for _, part := range stretches(len(s.X), shown) {
			var outline []vg.Point
			for k, i := range part {
				from, to := s.X[i]-s.Width/2, s.X[i]+s.Width/2
				if outline == nil {
					outline = append(outline, at(from, 0))
				}
				outline = append(outline, at(from, s.Y[i]), at(to, s.Y[i]))
				if k == len(part)-1 || !touches(i+1) {
					out.areas = append(out.areas, append(outline, at(to, 0)))
					outline = nil
				}
			}
		}
		out.lines = slices.Clone(out.areas)
	case Line:
		for _, part := range stretches(len(s.X), shown) {
			line := make([]vg.Point, len(part))
			for k, i := range part {
				line[k] = at(s.X[i], s.Y[i])
			}
			out.lines = append(out.lines, line)
		}
	}
	for i := range s.X {
		if s.Kind < Bars || s.Kind == Line || !shown(i) {
			continue
		}
		if p := at(s.X[i], s.Y[i]); s.Kind != Bars && inside(grown(box.Rectangle, 0.01), p) {
			out.markers = append(out.markers, p)
		}
		if s.YLo != nil && s.YLo[i] < s.YHi[i] {
			out.errors = append(out.errors, []vg.Point{at(s.X[i], s.YLo[i]), at(s.X[i], s.YHi[i])})
		}
		if s.XLo != nil && s.XLo[i] < s.XHi[i] {
			out.errors = append(out.errors, []vg.Point{at(s.XLo[i], s.Y[i]), at(s.XHi[i], s.Y[i])})
		}
	}
	for i, area := range out.areas {
		out.areas[i] = box.ClipPolygonXY(area)
	}
	for _, bar := range out.errors {
		out.errors = append(out.errors, arrowheads(bar, box)...)
	}
	out.lines, out.errors = box.ClipLinesXY(out.lines...), box.ClipLinesXY(out.errors...)
	return out
}

// arrowheads marks the ends of an error bar that lie beyond the data area.
func arrowheads(bar []vg.Point, box draw.Canvas) (heads [][]vg.Point) {
	const depth, halfWidth = 3.5, 2
	shown := box.ClipLinesXY(bar)
	if len(shown) == 0 || len(shown[0]) < 2 {
		return nil
	}
	for end, tip := range shown[0][:2] {
		if inside(grown(box.Rectangle, 0.01), bar[end]) {
			continue
		}
		back := unit(bar[1-end].Sub(bar[end]))
		base, side := tip.Add(back.Scale(depth)), across(back).Scale(halfWidth)
		heads = append(heads, []vg.Point{base.Add(side), tip, base.Sub(side)})
	}
	return heads
}

// stretches returns the runs of consecutive indices below n that are kept.
func stretches(n int, keep func(int) bool) (parts [][]int) {
	for i := range n {
		if !keep(i) {
			continue
		}
		if i == 0 || !keep(i-1) {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], i)
	}
	return parts
}

func (s shapes) draw(c vg.Canvas) {
	ink := s.Color.alpha(1)
	dc := draw.Canvas{Canvas: c}
	for _, area := range s.areas {
		dc.FillPolygon(s.Color.alpha(0.25), area)
	}
	style := draw.LineStyle{Color: ink, Width: s.size(), Dashes: s.Dashes}
	if s.Kind == Bars {
		style.Width *= 0.6
	}
	dc.StrokeLines(style, s.lines...)
	dc.StrokeLines(draw.LineStyle{Color: ink, Width: 0.8}, s.errors...)
	drawPointers(c, s.Color, s.pointers...)
	for _, solid := range s.solids {
		solid.draw(c)
	}
	for _, p := range s.markers {
		if s.Kind == Note {
			text{s: s.Text, size: s.size(), align: 0.5, color: ink}.draw(c, p)
			continue
		}
		fill(c, ink, disc(p, s.size()/2))
	}
}

var frameStyle = draw.LineStyle{Color: color.Black, Width: 0.6}

func stroke(c vg.Canvas, style draw.LineStyle, points ...vg.Point) {
	(&draw.Canvas{Canvas: c}).StrokeLines(style, points)
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

func grown(r vg.Rectangle, by vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: r.Min.Sub(vg.Point{X: by, Y: by}), Max: r.Max.Add(vg.Point{X: by, Y: by})}
}

func inside(r vg.Rectangle, p vg.Point) bool {
	return r.Min.X <= p.X && p.X <= r.Max.X && r.Min.Y <= p.Y && p.Y <= r.Max.Y
}
