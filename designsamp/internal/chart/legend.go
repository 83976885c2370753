package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendRow   vg.Length = 11
	legendKey   vg.Length = 18 // the width of a sample of the series
	legendInset vg.Length = 5
	legendBall  vg.Length = 3.7 // the radius of a sample of a solid
)

// entry is one line of a legend; at is the middle of its left edge.
type entry struct {
	Series
	at vg.Point
	// isPointer marks the entry about values that a log axis cannot show.
	isPointer bool
}

func (e entry) width() vg.Length { return e.keyWidth() + 4 + textWidth(e.Label, smallSize) }

func (e entry) keyWidth() vg.Length {
	if e.Kind == Scene {
		return 2 * legendBall
	}
	return legendKey
}

// placeLegend puts the legend in a corner or at an edge that holds no data, or
// else in rows above the panel. It returns the height that takes there.
func (p *placed) placeLegend() (above vg.Length) {
	for _, s := range p.Series {
		if s.Kind == Heat {
			s.Label = cmp.Or(s.Label, "no value")
			if slices.ContainsFunc(slices.Concat(s.Z...), p.z.lacks) {
				s.Label += ", or zero or below"
			}
		}
		if s.Label != "" && s.Kind != Note && (s.Kind != Heat || p.hasMissingCells(s)) {
			p.legend = append(p.legend, entry{Series: s})
		}
	}
	if e, needed := p.offScaleEntry(); needed {
		p.legend = append(p.legend, e)
	}
	var size vg.Point
	for _, e := range p.legend {
		size = vg.Point{X: max(size.X, e.width()), Y: size.Y + legendRow}
	}
	if p.legend == nil {
		return 0
	}
	slack := p.size.Sub(size).Sub(vg.Point{X: 2 * legendInset, Y: 2 * legendInset})
	spots := [][2]vg.Length{{1, 1}, {0, 1}, {1, 0}, {0, 0}, {0.5, 1}, {0.5, 0}, {1, 0.5}, {0, 0.5}}
	for try, spot := range slices.Concat(spots, spots) {
		shadeIsFree := try >= len(spots)
		corner := vg.Point{X: legendInset + spot[0]*slack.X, Y: legendInset + spot[1]*slack.Y}
		box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
		hidden := func(s shapes) bool { return s.touches(grown(box, 2), shadeIsFree) }
		if slack.X < 0 || slack.Y < 0 || slices.ContainsFunc(p.shapes, hidden) {
			continue
		}
		for i := range p.legend {
			p.legend[i].at = vg.Point{X: corner.X, Y: box.Max.Y - (vg.Length(i)+0.5)*legendRow}
		}
		return 0
	}
	var pen vg.Point
	for i, e := range p.legend {
		if pen.X > 0 && pen.X+e.width() > p.size.X {
			pen = vg.Point{Y: pen.Y - legendRow}
		}
		p.legend[i].at = pen
		pen.X += e.width() + 10
	}
	for i := range p.legend {
		p.legend[i].at.Y += p.size.Y + 3 + legendRow/2 - pen.Y
	}
	return legendRow + 3 - pen.Y
}

// touches reports whether the series has data in r. With shadeIsFree, a shaded region is background.
func (s shapes) touches(r vg.Rectangle, shadeIsFree bool) bool {
	if s.Kind == Heat || s.Kind == Region && shadeIsFree {
		return s.Kind == Heat
	}
	if s.Kind == Scene { // what stands in it may move
		return s.X != nil
	}
	box := draw.Canvas{Rectangle: r}
	reach := grown(r, s.size()/2)
	if s.Kind == Note {
		half := textWidth(s.Text, s.size()) / 2
		reach.Min.X, reach.Max.X = r.Min.X-half, r.Max.X+half
	}
	return len(box.ClipLinesXY(slices.Concat(s.lines, s.errors, s.pointers)...)) > 0 ||
		slices.ContainsFunc(s.markers, func(p vg.Point) bool { return inside(reach, p) }) ||
		slices.ContainsFunc(s.areas, func(a []vg.Point) bool { return enclosed(box.ClipPolygonXY(a)) > 0.01 })
}

// enclosed returns a polygon's area, by the shoelace formula.
func enclosed(polygon []vg.Point) (area vg.Length) {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		area += (a.X*b.Y - a.Y*b.X) / 2
	}
	return max(area, -area)
}

func (e entry) draw(c vg.Canvas) {
	key := shapes{Series: e.Series}
	end := e.at.Add(vg.Point{X: e.keyWidth()})
	box := vg.Rectangle{Min: e.at.Sub(vg.Point{Y: 3.5}), Max: end.Add(vg.Point{Y: 3.5})}
	switch {
	case e.isPointer:
		key.pointers = [][]vg.Point{pointer(e.at.Add(vg.Point{X: legendKey / 2, Y: -pointerSize / 2}), vg.Point(bottom))}
	case e.Kind == Heat:
		hatch(c, box)
	case e.Kind == Scene:
		key.solids = []placedSolid{{Solid: e.Solids[0], from: e.at.Add(end).Scale(0.5), radius: legendBall}}
	case e.Kind == Line:
		key.lines = [][]vg.Point{{e.at, end}}
	case e.Kind == Points:
		key.Size, key.markers = min(e.size(), 7), []vg.Point{e.at.Add(end).Scale(0.5)}
	default:
		patch := corners(box)
		key.areas = [][]vg.Point{patch}
		if e.Kind == Bars {
			key.lines = [][]vg.Point{append(patch, patch[0])}
		}
	}
	key.draw(c)
	text{s: e.Label, size: smallSize}.draw(c, end.Add(vg.Point{X: 4}))
}
