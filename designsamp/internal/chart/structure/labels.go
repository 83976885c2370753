package structure

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

// label names a particle: on its ball, or beside it by the step way, as chart.Tag has it.
type label struct {
	particle int
	text     string
	inside   bool
	way      r3.Vec
}

// As much as stays legible.
const (
	mostNumbered = 30   // particles, of which every one is numbered
	mostTags     = 10   // labels beside their balls
	roomyBall    = 0.02 // the least radius that holds a number, as a share of the view
)

// Sizes on the page, as shares of a view that is about 200 points across.
const (
	point       = 1.0 / 200
	letterWidth = 5.2 * point
	lineHeight  = 10 * point
)

// chooseLabels numbers all of a few beads, and otherwise labels the particles that the states name.
func (p *Picture) chooseLabels() {
	n := len(p.Particles)
	var tags []label
	for i, particle := range p.Particles {
		l := label{particle: i, text: particle.Name}
		numbered := n <= mostNumbered && p.Angstrom == 0 && (p.Box == nil || n <= mostTags)
		if numbered {
			l.text = cmp.Or(l.text, strconv.Itoa(i))
		}
		const mostLetters = 3
		l.inside = len(l.text) <= mostLetters && p.looks[i].radius > roomyBall*p.span() && (p.Dim < 3 || n <= mostNumbered)
		switch {
		case l.text == "" || n == 1:
		case l.inside:
			p.labels = append(p.labels, l)
		case particle.Name != "":
			tags = append(tags, l)
		}
	}
	if len(tags) <= mostTags {
		p.placeTags(tags)
	}
}

// placeTags turns each tag to where it covers least, over all frames, and widens the view to hold it.
func (p *Picture) placeTags(tags []label) {
	const directions, reaches, sweeps, mostFrames = 16, 4, 3, 8
	var sample [][]r3.Vec
	for k := 0; k < len(p.frames); k += (len(p.frames) + mostFrames - 1) / mostFrames {
		sample = append(sample, p.frames[k])
	}
	for range sweeps {
		for t := range tags {
			best, least := r3.Vec{}, math.Inf(1)
			for k := range directions * reaches {
				sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
				tags[t].way = r3.Scale(float64(1+k/directions), r3.Vec{X: sin, Y: cos})
				cost := 0.0
				for _, points := range sample {
					cost += p.covered(tags, t, points)
				}
				if cost < least {
					best, least = tags[t].way, cost
				}
			}
			tags[t].way = best
		}
	}
	view := p.view
	for _, tag := range tags {
		for _, points := range p.frames {
			box := p.tagBox(tag, points)
			if at := points[tag.particle]; bounds(p.view.Min, p.view.Max, at) == p.view {
				view = bounds(view.Min, view.Max, box.Min, box.Max)
			}
		}
	}
	p.view, p.labels = view, append(p.labels, tags...)
}

// tagStart is where a tag's line ends and its text begins.
func (p *Picture) tagStart(tag label, points []r3.Vec) r3.Vec {
	edge := r3.Add(points[tag.particle], r3.Scale(p.looks[tag.particle].radius, r3.Unit(tag.way)))
	return r3.Add(edge, r3.Scale(chart.TagReach*point*p.span(), tag.way))
}

// tagBox is about where a tag's text will stand.
func (p *Picture) tagBox(tag label, points []r3.Vec) r3.Box {
	half := r3.Scale(p.span()/2, r3.Vec{X: letterWidth * float64(len(tag.text)), Y: lineHeight})
	end := p.tagStart(tag, points)
	longer := max(math.Abs(tag.way.X), math.Abs(tag.way.Y))
	centre := r3.Add(end, r3.Vec{X: tag.way.X / longer * half.X, Y: tag.way.Y / longer * half.Y})
	return r3.Box{Min: r3.Sub(centre, half), Max: r3.Add(centre, half)}
}

// covered is the area of balls, sticks and other tags that tag t or its line lies on or near. A long line counts too.
func (p *Picture) covered(tags []label, t int, points []r3.Vec) (area float64) {
	const tagWeight = 5                   // text over text cannot be read at all
	const lineWeight = 12 * point * point // for each TagReach
	area = lineWeight * p.span() * p.span() * r3.Norm(tags[t].way)
	owner, end := tags[t].particle, p.tagStart(tags[t], points)
	box := padded(p.tagBox(tags[t], points), 2*point*p.span())
	under := func(b r3.Box) float64 {
		width := min(b.Max.X, box.Max.X) - max(b.Min.X, box.Min.X)
		height := min(b.Max.Y, box.Max.Y) - max(b.Min.Y, box.Min.Y)
		return max(0, width) * max(0, height)
	}
	for i, q := range points {
		radius := p.looks[i].radius
		if p.looks[i].faint {
			continue
		}
		area += under(padded(bounds(q), radius))
		if i != owner && r3.Norm2(fromSegment(q, points[owner], end)) < radius*radius {
			area += radius * radius
		}
	}
	for _, b := range p.Bonds {
		area += under(padded(bounds(r3.Scale(0.5, r3.Add(points[b[0]], points[b[1]]))), 2*p.stick))
	}
	for k, other := range tags {
		if k != t && other.way != (r3.Vec{}) {
			area += tagWeight * under(p.tagBox(other, points))
		}
	}
	return area
}

// scaleBar is a round length, in the footer of the view.
func (p *Picture) scaleBar(view r3.Box) []chart.Solid {
	const longest = 0.3 // of the view's width
	most := longest * view.Size().X
	length := math.Pow10(int(math.Floor(math.Log10(most))))
	for _, factor := range []float64{5, 2} {
		if factor*length <= most {
			length *= factor
			break
		}
	}
	left := r3.Vec{X: view.Min.X + 2*point*p.span(), Y: view.Min.Y + 3*point*p.span()}
	right, tick := r3.Add(left, r3.Vec{X: length}), r3.Vec{Y: 2 * point * p.span()}
	words := chart.Solid{Shape: chart.Words, From: [2]float64{left.X + length/2, left.Y + 0.7*lineHeight*p.span()}}
	words.Text = strings.TrimSpace(strconv.FormatFloat(length, 'g', 3, 64) + " " + p.Unit)
	solids := []chart.Solid{words, wire(left, right, 0).Solid}
	for _, end := range []r3.Vec{left, right} {
		solids = append(solids, wire(r3.Sub(end, tick), r3.Add(end, tick), 0).Solid)
	}
	return solids
}

// compass shows the directions of x, y and z, in the footer of the view.
func (p *Picture) compass(view r3.Box) (solids []chart.Solid) {
	const arm, name = 0.07, 0.1 // lengths, as shares of the view
	centre := r3.Vec{X: view.Max.X - name*p.span(), Y: view.Min.Y + arm/2*p.span()}
	for d, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		way := r3.Scale(p.span(), p.camera.see(axis))
		end := r3.Add(centre, r3.Scale(arm, way))
		way.Z = 0
		at := r3.Add(end, r3.Scale((name-arm)*p.span(), r3.Unit(way)))
		solids = append(solids, wire(centre, end, 0).Solid, chart.Solid{Shape: chart.Words, From: onPage(at), Text: "xyz"[d : d+1]})
	}
	return solids
}
