package structure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

// Picture is some frames of a structure, steadied and seen from one place at one scale.
type Picture struct {
	Structure
	// Axes is set if the page's coordinates are the model's own, so that axes can be drawn.
	Axes bool

	looks  []look
	legend []chart.Series
	stick  float64 // the radius of bonds
	camera camera
	frames [][]r3.Vec // as the camera sees them
	// cell is a box to draw, or empty, and view the part of the page and of the depth that is shown.
	cell, view r3.Box
	labels     []label
}

// Still prepares the picture of one configuration.
func (s Structure) Still(x []float64) *Picture { return s.Moving([][]float64{x}, []bool{true}) }

// Moving prepares the frames of a path. A free system is turned to lie as it does at the start. The view
// holds the frames that matter, and the others as far as it can without making the particles small.
func (s Structure) Moving(configurations [][]float64, matters []bool) *Picture {
	p := &Picture{Structure: s, Axes: s.Dim == 1 || s.Dim == 2 && !s.Free}
	p.looks, p.legend = s.looks()
	var frames [][]r3.Vec
	for _, x := range configurations {
		frames = append(frames, s.points(x))
	}
	switch {
	case s.Box != nil:
		middle, half := s.wrap(frames), r3.Scale(0.5, vector(s.Box))
		p.cell = r3.Box{Min: r3.Sub(middle, half), Max: r3.Add(middle, half)}
	case s.Free:
		s.steady(frames[:1], s.points(s.Start))
		s.steady(frames, slices.Clone(frames[0]))
	case len(s.Particles) == 1 && s.Dim == 3:
		p.cell = cubeAround(slices.Concat(frames...))
	}
	p.sizeBalls(slices.Concat(frames...))
	var main [][]r3.Vec
	for k, points := range frames {
		if matters[k] {
			main = append(main, points)
		}
	}
	p.camera = p.chooseCamera(main)
	for _, points := range frames {
		p.frames = append(p.frames, p.camera.seeAll(points))
	}
	p.frame(matters)
	return p
}

// bounds is the least box that holds the points. Unlike r3's, its boxes may be flat.
func bounds(points ...r3.Vec) r3.Box {
	b := r3.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		b.Min = r3.Vec{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y), Z: min(b.Min.Z, p.Z)}
		b.Max = r3.Vec{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y), Z: max(b.Max.Z, p.Z)}
	}
	return b
}

func longestSide(b r3.Box) float64 { return max(b.Size().X, b.Size().Y, b.Size().Z) }

func padded(b r3.Box, by float64) r3.Box {
	margin := r3.Vec{X: by, Y: by, Z: by}
	return r3.Box{Min: r3.Sub(b.Min, margin), Max: r3.Add(b.Max, margin)}
}

// cubeAround holds the points and the origin, so that a lone particle's track has something to be judged against.
func cubeAround(points []r3.Vec) r3.Box {
	b := bounds(append(points, r3.Vec{})...)
	return padded(bounds(b.Center()), cmp.Or(longestSide(b), 1)/2)
}

// sizeBalls gives a size to particles that have no neighbour to take it from, and sets that of the sticks.
func (p *Picture) sizeBalls(points []r3.Vec) {
	const loneRadius, stickRadius = 0.03, 0.22 // of the extent; and of a usual ball
	const namedRadius = 0.012                  // of the extent: the least at which a particle stands out
	extent := cmp.Or(max(longestSide(bounds(points...)), longestSide(p.cell)), 1)
	var radii []float64
	for i := range p.looks {
		p.looks[i].radius = cmp.Or(p.looks[i].radius, loneRadius*extent)
		if !p.looks[i].faint {
			radii = append(radii, p.looks[i].radius)
		}
		if p.Particles[i].Name != "" && len(p.looks) > mostNumbered {
			p.looks[i].radius = max(p.looks[i].radius, namedRadius*extent)
		}
	}
	p.stick = stickRadius * median(radii)
	if p.Angstrom > 0 {
		const bondRadius = 0.11 // ångströms
		p.stick = bondRadius * p.Angstrom
	}
}

// frame sets the view and the labels.
func (p *Picture) frame(matters []bool) {
	const leeway = 0.15 // how far the view grows for frames that do not matter, as a share of its size
	var main []r3.Vec
	for k, points := range p.frames {
		if matters[k] || len(points) == 1 {
			main = append(main, points...)
		}
	}
	if p.cell != (r3.Box{}) {
		main = append(main, p.camera.seeAll(p.cell.Vertices())...)
	}
	view := bounds(main...)
	limit := padded(view, leeway*longestSide(view))
	for _, q := range slices.Concat(p.frames...) {
		if bounds(limit.Min, limit.Max, q) == limit {
			view = bounds(view.Min, view.Max, q)
		}
	}
	largest := slices.MaxFunc(p.looks, func(a, b look) int { return cmp.Compare(a.radius, b.radius) }).radius
	p.view = padded(view, 1.3*largest)
	p.chooseLabels()
}

// Backdrop is what does not move: the legend, the scale and the extent of the view.
func (p *Picture) Backdrop() []chart.Series {
	view := p.view
	var solids []chart.Solid
	if !p.Axes {
		view.Min.Y -= p.footer()
		solids = p.scaleBar(view)
	}
	if p.Dim == 3 && !p.tumbles() {
		solids = append(solids, p.compass(view)...)
	}
	scene := chart.Series{
		Kind: chart.Scene, Solids: solids, X: []float64{view.Min.X, view.Max.X}, Y: []float64{view.Min.Y, view.Max.Y},
	}
	return append(slices.Clone(p.legend), scene)
}

// Aspect is the height of the view over its width.
func (p *Picture) Aspect() float64 { return (p.view.Size().Y + p.footer()) / p.view.Size().X }

// footer is the height of the strip that holds the scale, and any compass.
func (p *Picture) footer() float64 {
	const forScale, forCompass = 0.07, 0.11 // of the view
	if p.Dim == 3 && !p.tumbles() {
		return forCompass * p.span()
	}
	return forScale * p.span()
}

// span is about the length that the panel's side will stand for.
func (p *Picture) span() float64 { return max(p.view.Size().X, p.view.Size().Y) }

const (
	stickColor chart.Color = 0xB4B4B4
	wireColor  chart.Color = 0x909090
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
	scene := chart.Series{Kind: chart.Scene}
	for _, l := range layers {
		scene.Solids = append(scene.Solids, l.Solid)
	}
	scene.Solids = append(scene.Solids, tags...)
	return scene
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
	inSpace := r3.Add(r3.Scale(seen.X, c.right), r3.Add(r3.Scale(seen.Y, c.up), r3.Scale(seen.Z, c.toward)))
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
		layers = append(layers, wire(p.frames[t-1][0], p.frames[t][0], 0x0072B2))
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
