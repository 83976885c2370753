// Package structure turns particles and their positions into a ball-and-stick picture, still or moving.
package structure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

// Particle is what a picture needs to know of one.
type Particle struct {
	Type string
	// Size is its diameter beside the others', or zero.
	Size float64
	// Name is what a state calls it, if one names it alone.
	Name string
	// Mentioned is set if any state mentions it, and Reacts if B does.
	Mentioned, Reacts bool
	Frozen            bool
}

// Structure is a system to draw.
type Structure struct {
	Dim       int
	Particles []Particle
	// Start is a typical configuration. It sets the size of the balls.
	Start []float64
	Bonds [][2]int
	// Box is nil in open space.
	Box []float64
	// Free is set if nothing depends on where the whole system is or, in open space, on which way it faces.
	Free bool
	// Angstrom is that length in the positions' units, if the particles are atoms; otherwise it is zero.
	Angstrom float64
	// Unit names the unit of length, if it is known.
	Unit string
}

// points turns a configuration into positions in space.
func (s Structure) points(x []float64) []r3.Vec {
	points := make([]r3.Vec, len(s.Particles))
	for i := range points {
		points[i] = vector(x[i*s.Dim:][:s.Dim])
	}
	return points
}

func vector(coordinates []float64) r3.Vec {
	var v [3]float64
	copy(v[:], coordinates)
	return r3.Vec{X: v[0], Y: v[1], Z: v[2]}
}

// nearest returns the shortest periodic image of a displacement.
func (s Structure) nearest(d r3.Vec) r3.Vec {
	v := [3]*float64{&d.X, &d.Y, &d.Z}
	for axis, edge := range s.Box {
		*v[axis] -= edge * math.Round(*v[axis]/edge)
	}
	return d
}

func (s Structure) distance(a, b r3.Vec) float64 {
	d := s.nearest(r3.Sub(a, b))
	return math.Sqrt(r3.Norm2(d))
}

// median is zero for no values. It sorts them.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Spacing is the median distance from a particle to its nearest neighbour at the start, or zero if it has none.
func (s Structure) Spacing() float64 {
	points := s.points(s.Start)
	var gaps []float64
	for _, a := range points {
		gap := math.Inf(1)
		for _, b := range points {
			if d := s.distance(a, b); d > 0 {
				gap = min(gap, d)
			}
		}
		if !math.IsInf(gap, 1) {
			gaps = append(gaps, gap)
		}
	}
	return median(gaps)
}

// Radii of balls, as shares of a bond's length or of the spacing.
const (
	beadRadius   = 0.19 // leaves the sticks in view
	discRadius   = 0.42 // shows which particles touch, where none can hide another
	sphereRadius = 0.3
	faintRadius  = 0.55 // of a ball's own
)

// look is how a particle is drawn.
type look struct {
	radius float64
	color  chart.Color
	faint  bool
}

func (s Structure) looks() (looks []look, legend []chart.Series) {
	looks = make([]look, len(s.Particles))
	legend = s.paint(looks)
	radius := s.radius()
	largest := slices.MaxFunc(s.Particles, func(a, b Particle) int { return cmp.Compare(a.Size, b.Size) }).Size
	for i, p := range s.Particles {
		const smallest = 0.55 // of the largest, so that it still holds a number
		looks[i].radius = radius
		switch {
		case s.Angstrom > 0:
			looks[i].radius = ballRadius(p.Type) * s.Angstrom
		case p.Size > 0:
			looks[i].radius *= max(smallest, p.Size/largest)
		}
	}
	s.fadeSolvent(looks)
	return looks, legend
}

func (s Structure) radius() float64 {
	points := s.points(s.Start)
	bonded := map[int]bool{}
	var lengths []float64
	for _, b := range s.Bonds {
		bonded[b[0]], bonded[b[1]] = true, true
		lengths = append(lengths, s.distance(points[b[0]], points[b[1]]))
	}
	switch length := median(lengths); {
	case 2*len(bonded) > len(points) && length > 0:
		return beadRadius * length
	case s.Dim == 2:
		return discRadius * s.Spacing()
	}
	return sphereRadius * s.Spacing()
}

// fadeSolvent makes a crowd in three dimensions translucent, but for the molecules that the states mention.
func (s Structure) fadeSolvent(looks []look) {
	const crowd = 20 // so many particles hide what is among them
	var solvent []int
	for _, members := range s.molecules() {
		if !slices.ContainsFunc(members, func(m member) bool { return s.Particles[m.index].Mentioned }) {
			for _, m := range members {
				solvent = append(solvent, m.index)
			}
		}
	}
	if s.Dim < 3 || len(solvent) < crowd || len(solvent) == len(looks) {
		return
	}
	for _, i := range solvent {
		looks[i].faint = true
		looks[i].radius *= faintRadius
	}
}

// typeColors are those of Okabe and Ito, the lighter first, on which numbers read well.
var typeColors = []chart.Color{0x56B4E9, 0xE69F00, 0x009E73, 0xCC79A7, 0xF0E442, 0xD55E00, 0x0072B2}

const otherColor chart.Color = 0xB0B0B0

// paint colours the particles by element or by type, the commonest type first. If
// there is only one, it picks out those that B mentions. It returns the legend.
func (s Structure) paint(looks []look) (legend []chart.Series) {
	const mostKeys = 12 // more would crowd out the picture
	kinds := make([]string, len(looks))
	counts := map[string]int{}
	var order []string
	oneType := !slices.ContainsFunc(s.Particles, func(p Particle) bool { return p.Type != s.Particles[0].Type })
	pickOut := oneType && slices.ContainsFunc(s.Particles, func(p Particle) bool { return !p.Reacts })
	for i, p := range s.Particles {
		kinds[i] = p.Type
		if pickOut && p.Reacts {
			kinds[i] = "in the definition of B"
		}
		if counts[kinds[i]] == 0 {
			order = append(order, kinds[i])
		}
		counts[kinds[i]]++
	}
	rank := func(kind string) int {
		if pickOut && kind == s.Particles[0].Type {
			return len(looks) + 1
		}
		return counts[kind]
	}
	slices.SortStableFunc(order, func(a, b string) int { return rank(b) - rank(a) })
	byElement := s.Angstrom > 0 || !slices.ContainsFunc(order, func(kind string) bool { return !IsElement(kind) })
	colors := map[string]chart.Color{}
	for k, kind := range order {
		colors[kind] = otherColor
		if k < len(typeColors) {
			colors[kind] = typeColors[k]
		}
		if byElement && IsElement(kind) {
			colors[kind] = elementOf(kind).color
		}
		if kind != "" && k < mostKeys {
			legend = append(legend, key(kind, chart.Solid{Color: colors[kind]}))
		}
	}
	for i, kind := range kinds {
		looks[i].color = colors[kind]
	}
	if slices.ContainsFunc(s.Particles, func(p Particle) bool { return p.Frozen }) {
		legend = append(legend, key("frozen", chart.Solid{Color: 0xFFFFFF, Square: true}))
	}
	return legend
}

func key(label string, sample chart.Solid) chart.Series {
	return chart.Series{Kind: chart.Scene, Label: label, Solids: []chart.Solid{sample}}
}
