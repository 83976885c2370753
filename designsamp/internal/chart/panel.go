package chart

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one set of axes with its data, or else a gonum plot.
type Panel struct {
	Title          string
	X, Y, Right, Z Axis
	Series         []Series
	Plot           *plot.Plot
	// Tall makes the panel reach down through all the rows below its own.
	Tall bool
	// Moving, if set, gives what a frame of an animation adds. It has no say in the axes or the legend.
	Moving func(frame int) Overlay
}

// Overlay is drawn over a panel. The caption follows the title.
type Overlay struct {
	Caption string
	Series  []Series
}

// margins is the room that a panel needs around its data area.
type margins struct{ left, right, bottom, top vg.Length }

// placed is a panel laid out around a data area with its corner at the origin.
type placed struct {
	*Panel
	size vg.Point
	margins
	x, y, y2, z       *scale
	below, beside     ruler
	second, bar       ruler // their scales are nil if they are not drawn
	shapes            []shapes
	ramp              ramp
	legend            []entry
	legendAboveHeight vg.Length
}

func (p *placed) yScale(s Series) *scale {
	if s.Right {
		return p.y2
	}
	return p.y
}

func (p *Panel) place(size vg.Point) (*placed, error) {
	out := &placed{Panel: p, size: size, x: newScale(p.X, size.X)}
	out.y, out.y2, out.z = newScale(p.Y, size.Y), newScale(p.Right, size.Y), newScale(p.Z, size.Y)
	if p.Plot != nil {
		out.margins = margins{left: 36, bottom: 28} // the plot draws its own axes there
		return out, nil
	}
	for _, s := range p.Series {
		s.measure(out.x, out.yScale(s))
		for _, column := range s.Z {
			for _, v := range column {
				out.z.include(v, true)
			}
		}
	}
	err := errors.Join(out.x.settle(), out.y.settle(), out.y2.settle(), out.z.settle())
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(p.Series, func(s Series) bool { return s.Kind == Scene }) {
		aspect := float64(size.X / size.Y)
		out.x.widen((out.y.hi - out.y.lo) * aspect)
		out.y.widen((out.x.hi - out.x.lo) / aspect)
	}
	for _, s := range p.Series {
		out.shapes = append(out.shapes, s.project(out.x, out.yScale(s), size))
		if s.Right {
			out.second = newRuler(out.y2, right, size.Y)
		}
		if s.Kind == Heat && !p.Z.Hidden {
			out.bar = newRuler(out.z, right, size.Y)
		}
	}
	slices.SortStableFunc(out.shapes, func(a, b shapes) int { return cmp.Compare(a.Kind, b.Kind) })
	out.ramp, err = newRamp(out.z)
	if err != nil {
		return nil, err
	}
	out.below, out.beside = newRuler(out.x, bottom, size.X), newRuler(out.y, left, size.Y)
	out.legendAboveHeight = out.placeLegend()
	out.setMargins()
	return out, nil
}

func (p *placed) setMargins() {
	p.margins = margins{left: p.beside.depth(), bottom: p.below.depth(), top: p.legendAboveHeight}
	if p.second.scale != nil {
		p.right = p.second.depth()
	}
	p.right += p.asideWidth()
	if p.bar.scale != nil {
		p.right += barGap + barWidth + p.bar.depth()
	}
	if p.Title != "" || p.Moving != nil && p.Moving(0).Caption != "" {
		p.top += labelSize + 6
	}
	// Text may be longer than the side that it stands on.
	overX, overY := (textWidth(p.X.Label, labelSize)-p.size.X)/2, vg.Length(0)
	for _, t := range p.below.marks {
		if !p.below.turned {
			at := p.x.share(t.Value)
			overX = max(overX, textWidth(t.Label, smallSize)/2-p.size.X*min(at, 1-at)-pad/2)
		}
	}
	for _, a := range []Axis{p.Y, p.Right, p.Z} {
		overY = max(overY, (textWidth(a.Label, labelSize)-p.size.Y)/2)
	}
	p.left, p.right = max(p.left, overX), max(p.right, overX, textWidth(p.Title, labelSize)-p.size.X)
	p.bottom, p.top = max(p.bottom, overY), max(p.top, overY)
	for _, e := range p.legend {
		p.right = max(p.right, e.at.X+e.width()-p.size.X)
	}
}

func drawFrame(c vg.Canvas, r vg.Rectangle) {
	(&draw.Canvas{Canvas: c}).SetLineStyle(frameStyle)
	c.Stroke(r.Path())
}

func (p *placed) draw(c vg.Canvas) {
	if p.Plot != nil {
		whole := vg.Rectangle{Min: vg.Point{X: -p.left, Y: -p.bottom}, Max: p.size}
		p.Plot.Draw(draw.Canvas{Canvas: c, Rectangle: whole})
		return
	}
	var rightInk *Color // the colour of the right axis's series, if they share one
	mixed := false
	for _, s := range p.shapes {
		if s.Kind == Heat {
			p.drawHeat(c, s.Series)
		}
		s.draw(c)
		if s.Right {
			mixed = mixed || rightInk != nil && *rightInk != s.Color
			rightInk = &s.Color
		}
	}
	if !p.X.Hidden || !p.Y.Hidden {
		drawFrame(c, vg.Rectangle{Max: p.size})
	}
	p.below.draw(c, vg.Point{}, nil)
	p.beside.draw(c, vg.Point{}, nil)
	edge := p.size.X
	if p.second.scale != nil {
		if mixed {
			rightInk = nil
		}
		p.second.draw(c, vg.Point{X: edge}, rightInk)
		edge += p.second.depth()
	}
	p.drawAsides(c, edge)
	if p.bar.scale != nil {
		p.drawColorBar(c, edge+p.asideWidth()+barGap)
	}
	for _, e := range p.legend {
		e.draw(c)
	}
	text{s: p.Title, size: labelSize}.draw(c, p.titleStart())
}

const asideGap vg.Length = 3

func (p *placed) asideWidth() (width vg.Length) {
	for _, s := range p.Series {
		if s.Kind == Aside {
			width = max(width, asideGap+textWidth(s.Text, smallSize))
		}
	}
	return width
}

// drawAsides writes them from x on, each moved up as far as it must be to clear those below.
func (p *placed) drawAsides(c vg.Canvas, x vg.Length) {
	asides := slices.DeleteFunc(slices.Clone(p.Series), func(s Series) bool { return s.Kind != Aside })
	slices.SortStableFunc(asides, func(a, b Series) int { return cmp.Compare(a.Y[0], b.Y[0]) })
	y := -smallSize
	for _, s := range asides {
		y = max(y+smallSize, p.y.share(s.Y[0])*p.size.Y)
		text{s: s.Text, size: smallSize}.draw(c, vg.Point{X: x + asideGap, Y: y})
	}
}

func (p *placed) titleStart() vg.Point {
	return vg.Point{Y: p.size.Y + p.legendAboveHeight + 4 + labelSize/2}
}

func (p *placed) drawOverlay(c vg.Canvas, frame int) {
	if p.Moving == nil {
		return
	}
	overlay := p.Moving(frame)
	for _, s := range overlay.Series {
		s.project(p.x, p.yScale(s), p.size).draw(c)
	}
	start := p.titleStart()
	if p.Title != "" {
		start.X = textWidth(p.Title, labelSize) + labelSize
	}
	text{s: overlay.Caption, size: labelSize}.draw(c, start)
}
