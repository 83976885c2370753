package chart

import (
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pointerSize is the length and the width of the triangle that stands for a value which a log axis cannot show.
const pointerSize vg.Length = 4

// lacks reports whether v is a number that has no place on the scale.
func (s *scale) lacks(v float64) bool { return s.Log && v <= 0 }

// offScale returns a triangle at the frame for each point that a log axis cannot show, and the number of those points.
// Triangles that would overlap are left out.
func (s Series) offScale(x, y *scale, size vg.Point) (pointers [][]vg.Point, count int) {
	if s.Kind != Bars && s.Kind != Line && s.Kind != Points {
		return nil, 0
	}
	box := grown(vg.Rectangle{Max: size}, 0.01)
	taken := map[[2]int]bool{}
	for i := range s.X {
		tip, outward := vg.Point{X: x.share(s.X[i]) * size.X, Y: y.share(s.Y[i]) * size.Y}, vg.Point{}
		if x.lacks(s.X[i]) {
			tip.X, outward = 0, vg.Point(left)
		}
		if y.lacks(s.Y[i]) {
			tip.Y, outward = 0, vg.Point(bottom)
		}
		if outward == (vg.Point{}) || !inside(box, tip) {
			continue
		}
		count++
		if cell := [2]int{int(tip.X / pointerSize), int(tip.Y / pointerSize)}; !taken[cell] {
			taken[cell] = true
			pointers = append(pointers, pointer(tip, outward))
		}
	}
	return pointers, count
}

// pointer is a closed triangle with its tip at a point.
func pointer(tip, direction vg.Point) []vg.Point {
	base, side := tip.Sub(direction.Scale(pointerSize)), across(direction).Scale(pointerSize/2)
	return []vg.Point{tip, base.Add(side), base.Sub(side), tip}
}

// offScaleEntry explains a panel's triangles, if it has any.
func (p *placed) offScaleEntry() (e entry, needed bool) {
	count := 0
	for _, s := range p.shapes {
		count += s.unshown
	}
	return entry{Series: Series{Label: fmt.Sprintf("%d at zero or below", count)}, isPointer: true}, count > 0
}

func drawPointers(c vg.Canvas, ink Color, pointers ...[]vg.Point) {
	(&draw.Canvas{Canvas: c}).StrokeLines(draw.LineStyle{Color: ink.alpha(1), Width: 0.7}, pointers...)
}
