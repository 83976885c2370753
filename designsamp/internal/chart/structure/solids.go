package structure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

const (
	stickColor chart.Color = 0xB4B4B4
	wireColor  chart.Color = 0x909090
	trailColor chart.Color = 0x0072B2
	pageColor  chart.Color = 0xFFFFFF
)

func onPage(v r3.Vec) [2]float64 { return [2]float64{v.X, v.Y} }

// layer is a solid with its nearness.
type layer struct {
	chart.Solid
	nearness float64
}

// Frame draws frame k.
func (p *Picture) Frame(k int) chart.Series {
	points := p.frames[k]
	layers := p.cellEdges()
	for _, b := range p.Bonds {
		layers = append(layers, p.sticks(points, b)...)
	}
	if len(points) == 1 {
		layers = append(layers, p.trail(k)...)
	}
	texts := map[int]string{}
	var tags []chart.Solid
	for _, l := range p.labels {
		if l.inside {
			texts[l.particle] = l.text
			continue
		}
		at, radius := onPage(points[l.particle]), p.looks[l.particle].radius
		tags = append(tags, chart.Solid{Shape: chart.Tag, From: at, To: onPage(l.at), Radius: radius, Text: l.text})
	}
	for i, q := range points {
		l := p.looks[i]
		ball := chart.Solid{Shape: chart.Ball, From: onPage(q), Radius: l.radius, Text: texts[i], Faint: l.faint}
		ball.Color = p.hazy(l.color, q.Z)
		if p.Particles[i].Frozen {
			ball.Shape = chart.Block
		}
		layers = append(layers, layer{ball, q.Z})
	}
	slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(a.nearness, b.nearness) })
	var solids []chart.Solid
	for _, l := range layers {
		solids = append(solids, l.Solid)
	}
	return p.scene(append(solids, tags...))
}

// hazy pales what is far away. It does so in steps, which keeps the colours of a GIF few.
func (p *Picture) hazy(c chart.Color, nearness float64) chart.Color {
	const steps, perStep = 3, 0.1
	if p.Dim < 3 {
		return c
	}
	distance := (p.view.Max.Z - nearness) / longestSide(p.view)
	return c.Mix(pageColor, perStep*max(0, min(steps, math.Floor(distance*(steps+1)))))
}

// sticks draws a bond. One that leaves the box is two halves, each towards the other end's image.
func (p *Picture) sticks(points []r3.Vec, bond [2]int) []layer {
	i, j := bond[0], bond[1]
	seen := r3.Sub(points[j], points[i])
	c := p.camera
	inSpace := c.inSpace(seen)
	shortest := p.nearest(inSpace)
	if shortest == inSpace {
		return p.rod(i, points[i], seen, p.looks[j].radius)
	}
	half := r3.Scale(0.5, c.see(shortest))
	return append(p.rod(i, points[i], half, 0), p.rod(j, points[j], r3.Scale(-1, half), 0)...)
}

// rod runs from the surface of particle i, at from, along a step to the surface of a ball of the given radius.
func (p *Picture) rod(i int, from, step r3.Vec, endRadius float64) []layer {
	radius := p.stick
	if p.looks[i].faint {
		radius *= faintRadius
	}
	buried := func(ball float64) float64 { return math.Sqrt(max(0, ball*ball-radius*radius)) }
	length := r3.Norm(step)
	begin, end := buried(p.looks[i].radius), length-buried(endRadius)
	if begin >= end {
		return nil
	}
	a, b := r3.Add(from, r3.Scale(begin/length, step)), r3.Add(from, r3.Scale(end/length, step))
	nearness := (a.Z + b.Z) / 2
	return []layer{{chart.Solid{
		Shape: chart.Stick, From: onPage(a), To: onPage(b), Radius: radius, Tilt: step.Z / length,
		Color: p.hazy(stickColor, nearness), Faint: p.looks[i].faint,
	}, nearness}}
}

func wire(a, b r3.Vec, color chart.Color) layer {
	return layer{chart.Solid{Shape: chart.Wire, From: onPage(a), To: onPage(b), Color: color}, (a.Z + b.Z) / 2}
}

// cellEdges draws the box. In one dimension that is a mark at each end.
func (p *Picture) cellEdges() (edges []layer) {
	cell := p.cell
	if cell == (r3.Box{}) {
		return nil
	}
	if p.Dim == 1 {
		cell.Min.Y, cell.Max.Y = p.view.Min.Y, p.view.Max.Y
	}
	corners := cell.Vertices()
	for i, a := range corners {
		for _, b := range corners[:i] {
			d := r3.Sub(a, b)
			alongAnAxis := d != r3.Vec{} && d.X*d.Y == 0 && d.Y*d.Z == 0 && d.Z*d.X == 0
			if alongAnAxis && (p.Dim > 1 || d.X == 0) {
				edges = append(edges, wire(p.camera.see(a), p.camera.see(b), wireColor))
			}
		}
	}
	return edges
}

// trail draws a lone particle's way up to frame k. In three dimensions it adds the
// origin, and a plumb line to the floor of the cell, without which depth cannot be told.
func (p *Picture) trail(k int) (layers []layer) {
	for t := 1; t <= k; t++ {
		from, to := p.frames[t-1][0], p.frames[t][0]
		if step := p.camera.inSpace(r3.Sub(to, from)); p.nearest(step) == step { // else it passed a wall of the box
			layers = append(layers, wire(from, to, trailColor))
		}
	}
	if p.Dim == 3 {
		here, up := p.frames[k][0], p.camera.see(r3.Vec{Z: 1})
		foot := r3.Sub(here, r3.Scale(r3.Dot(here, up)-p.cell.Min.Z, up))
		shadow := chart.Solid{Shape: chart.Ball, From: onPage(foot), Radius: p.looks[0].radius / 2, Faint: true}
		origin := chart.Solid{Shape: chart.Words, Text: "+"}
		name := chart.Solid{Shape: chart.Words, From: [2]float64{0, lineHeight * p.span()}, Text: "origin", Color: wireColor}
		layers = append(layers, wire(here, foot, stickColor), layer{Solid: shadow}, layer{Solid: origin}, layer{Solid: name})
	}
	for i := range layers {
		layers[i].nearness = math.Inf(-1)
	}
	return layers
}
