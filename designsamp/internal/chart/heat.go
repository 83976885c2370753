package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// cellEdges returns the boundaries of cells with the given rising centres:
// half-way between them on the scale s.
func cellEdges(centres []float64, s *scale) []float64 {
	n := len(centres)
	t := func(i int) float64 { return s.transform(centres[i]) }
	edges := make([]float64, n+1)
	for i := 1; i < n; i++ {
		edges[i] = (t(i-1) + t(i)) / 2
	}
	if n == 1 {
		edges[0], edges[1] = t(0)-0.5, t(0)+0.5
	} else {
		edges[0], edges[n] = 2*t(0)-edges[1], 2*t(n-1)-edges[n-1]
	}
	for i := 0; s.Log && i <= n; i++ {
		edges[i] = math.Pow(10, edges[i])
	}
	return edges
}

// ramp holds evenly spaced colours.
type ramp []color.Color

// newRamp picks one of Cynthia Brewer's colour-blind-safe schemes: a diverging
// one if the scale is symmetric about zero.
func newRamp(z *scale) (ramp, error) {
	name := "YlGnBu"
	if !z.Log && z.lo == -z.hi {
		name = "RdBu"
	}
	p, err := brewer.GetPalette(brewer.TypeAny, name, 9)
	if err != nil {
		return nil, err
	}
	return p.Colors(), nil
}

func (r ramp) at(share vg.Length) color.Color {
	x := float64(max(0, min(1, share))) * float64(len(r)-1)
	i := min(int(x), len(r)-2)
	r0, g0, b0, _ := r[i].RGBA()
	r1, g1, b1, _ := r[i+1].RGBA()
	mix := func(a, b uint32) uint8 { return uint8((float64(a) + (x-float64(i))*(float64(b)-float64(a))) / 257) }
	return color.RGBA{mix(r0, r1), mix(g0, g1), mix(b0, b1), 255}
}

// seam is how far a cell reaches under its later neighbours, so that
// anti-aliasing leaves no light lines between them.
const seam = 0.6

func (p *placed) drawHeat(c vg.Canvas, s Series) {
	y := p.yScale(s)
	xs, ys := cellEdges(s.X, p.x), cellEdges(s.Y, y)
	filled := func(i, j int) bool { return i < len(s.X) && j < len(s.Y) && finite(p.z.transform(s.Z[i][j])) }
	at := func(i, j int, overX, overY bool) vg.Point {
		pt := vg.Point{X: p.x.share(xs[i]) * p.size.X, Y: y.share(ys[j]) * p.size.Y}
		if overX {
			pt.X += seam
		}
		if overY {
			pt.Y += seam
		}
		return vg.Point{X: max(0, min(p.size.X, pt.X)), Y: max(0, min(p.size.Y, pt.Y))}
	}
	var missing []vg.Rectangle
	for i := range s.X {
		for j := range s.Y {
			cell := vg.Rectangle{Min: at(i, j, false, false), Max: at(i+1, j+1, filled(i+1, j), filled(i, j+1))}
			size := cell.Size()
			switch {
			case size.X <= 0 || size.Y <= 0:
			case filled(i, j):
				fill(c, p.ramp.at(p.z.share(s.Z[i][j])), cell.Path())
			default:
				missing = append(missing, vg.Rectangle{Min: cell.Min, Max: at(i+1, j+1, false, false)})
			}
		}
	}
	hatch(c, missing...)
}

// hasMissingCells reports whether a heat map has a value that the colour bar cannot show.
func (p *placed) hasMissingCells(s Series) bool {
	missing := func(v float64) bool { return !finite(p.z.transform(v)) }
	return slices.ContainsFunc(s.Z, func(column []float64) bool { return slices.ContainsFunc(column, missing) })
}

// The marking of missing cells. No ramp holds this grey.
const (
	missingGround, missingInk Color     = 0xCCCCCC, 0x555555
	hatchGap                  vg.Length = 4.5
)

// hatch marks cells as missing, with diagonals that run on from one cell to the next.
func hatch(c vg.Canvas, cells ...vg.Rectangle) {
	var ground vg.Path
	var lines [][]vg.Point
	for _, cell := range cells {
		ground = append(ground, cell.Path()...)
		first := hatchGap * vg.Length(math.Ceil(float64((cell.Min.X-cell.Max.Y)/hatchGap)))
		for offset := first; offset < cell.Max.X-cell.Min.Y; offset += hatchGap { // the line x − y = offset
			from, to := max(cell.Min.Y, cell.Min.X-offset), min(cell.Max.Y, cell.Max.X-offset)
			lines = append(lines, []vg.Point{{X: from + offset, Y: from}, {X: to + offset, Y: to}})
		}
	}
	if ground != nil {
		fill(c, missingGround.alpha(1), ground)
		(&draw.Canvas{Canvas: c}).StrokeLines(draw.LineStyle{Color: missingInk.alpha(1), Width: 0.5}, lines...)
	}
}

const barGap, barWidth vg.Length = 8, 8

// drawColorBar draws the colour bar with its left edge at x.
func (p *placed) drawColorBar(c vg.Canvas, x vg.Length) {
	const steps = 64
	bar := vg.Rectangle{Min: vg.Point{X: x}, Max: vg.Point{X: x + barWidth, Y: p.size.Y}}
	for i := vg.Length(0); i < steps; i++ {
		c.SetColor(p.ramp.at((i + 0.5) / steps))
		c.Fill(vg.Rectangle{Min: vg.Point{X: x, Y: i / steps * p.size.Y}, Max: bar.Max}.Path())
	}
	drawFrame(c, bar)
	p.bar.draw(c, vg.Point{X: bar.Max.X}, nil)
}
