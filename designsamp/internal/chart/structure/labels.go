package structure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

// label names a particle: on its ball, or else as a tag, which stays at one place and has a line to the ball.
type label struct {
	particle int
	text     string
	inside   bool
	at       r3.Vec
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
	typeHeight  = 8 * point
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

// placeTags puts each tag where it covers least, over all frames, and widens the view to hold it.
func (p *Picture) placeTags(tags []label) {
	const sweeps, mostFrames = 3, 8
	sample := spread(p.frames, mostFrames)
	for sweep := range sweeps {
		for t := range tags {
			others := slices.Delete(slices.Clone(tags), t, t+1)
			if sweep == 0 {
				others = tags[:t]
			}
			least := math.Inf(1)
			for _, tag := range p.placesFor(tags[t], sample) {
				cost := 0.0
				for _, points := range sample {
					cost += p.covered(tag, others, points)
				}
				if cost < least {
					tags[t], least = tag, cost
				}
			}
		}
	}
	view := p.view
	for _, tag := range tags {
		box := p.tagBox(tag)
		view = bounds(view.Min, view.Max, box.Min, box.Max)
	}
	p.view, p.labels = view, append(p.labels, tags...)
}

// placesFor lists a tag at places on rings about its particle's mean position in the view.
func (p *Picture) placesFor(tag label, frames [][]r3.Vec) (places []label) {
	const directions, rings, ringGap = 16, 6, 9 * point
	var mean r3.Vec
	for _, points := range frames {
		mean = r3.Add(mean, r3.Scale(1/float64(len(frames)), points[tag.particle]))
	}
	mean.X, mean.Y = max(p.view.Min.X, min(p.view.Max.X, mean.X)), max(p.view.Min.Y, min(p.view.Max.Y, mean.Y))
	half := r3.Scale(0.5, p.tagBox(tag).Size())
	for k := range directions * rings {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		reach := p.looks[tag.particle].radius + float64(1+k/directions)*ringGap*p.span()
		tag.at = r3.Add(mean, r3.Vec{X: sin * (reach + half.X), Y: cos * (reach + half.Y)})
		places = append(places, tag)
	}
	return places
}

// tagBox is about where a tag's text stands.
func (p *Picture) tagBox(tag label) r3.Box {
	half := r3.Scale(p.span()/2, r3.Vec{X: letterWidth * float64(len(tag.text)), Y: lineHeight})
	return r3.Box{Min: r3.Sub(tag.at, half), Max: r3.Add(tag.at, half)}
}

// covered is the area of balls, sticks and other tags that a tag lies on or near. Its line counts a little too.
func (p *Picture) covered(tag label, others []label, points []r3.Vec) float64 {
	const (
		tagWeight      = 5   // text over text cannot be read at all
		crossingWeight = 0.4 // of a ball's squared radius, for a line over it
		lineWidth      = 0.5 * point
		wordGap        = letterWidth // closer tags would read as one
	)
	box := padded(p.tagBox(tag), 2*point*p.span())
	under := func(b r3.Box) float64 {
		width := min(b.Max.X, box.Max.X) - max(b.Min.X, box.Min.X)
		height := min(b.Max.Y, box.Max.Y) - max(b.Min.Y, box.Min.Y)
		return max(0, width) * max(0, height)
	}
	own := points[tag.particle]
	area := lineWidth * p.span() * math.Hypot(tag.at.X-own.X, tag.at.Y-own.Y)
	around := func(q r3.Vec, radius float64) r3.Box { return padded(r3.Box{Min: q, Max: q}, radius) }
	for i, q := range points {
		radius := p.looks[i].radius
		if p.looks[i].faint {
			continue
		}
		area += under(around(q, radius))
		if i != tag.particle && r3.Norm2(fromSegment(q, own, tag.at)) < radius*radius {
			area += crossingWeight * radius * radius
		}
	}
	for _, b := range p.Bonds {
		area += under(around(r3.Scale(0.5, r3.Add(points[b[0]], points[b[1]])), 2*p.stick))
	}
	for _, other := range others {
		area += tagWeight * under(padded(p.tagBox(other), wordGap*p.span()))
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
		letter := chart.Solid{Shape: chart.Words, From: onPage(at), Text: "xyz"[d : d+1]}
		solids = append(solids, wire(centre, end, 0).Solid, letter)
	}
	return solids
}
