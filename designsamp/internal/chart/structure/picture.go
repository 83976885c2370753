package structure

import (
	"cmp"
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
	scene := p.scene(solids)
	scene.X, scene.Y = []float64{view.Min.X, view.Max.X}, []float64{view.Min.Y, view.Max.Y}
	return append(slices.Clone(p.legend), scene)
}

// scene sizes the solids' type with the view, so that labels stay apart in a small panel.
func (p *Picture) scene(solids []chart.Solid) chart.Series {
	for i := range solids {
		solids[i].Height = typeHeight * p.span()
	}
	return chart.Series{Kind: chart.Scene, Solids: solids}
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
