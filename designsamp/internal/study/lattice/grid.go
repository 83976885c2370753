// Package lattice compares the reaction probabilities of the designs on a grid,
// with chains that walk over it under a bias that makes them visit every node.
//
// The chains count visits to the nodes themselves, so there are no bins to
// bias the result. Between nodes they move on continuous ramps, which lets the
// steps be as small as the paths need. Nothing is measured there, so the bias
// on a ramp is a plain interpolation, and no move has to evaluate Z.
package lattice

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Axis is a line of nodes, along which one or more parameters change.
type Axis struct {
	Params []int
	// Nodes holds the values of Params at each node. The first parameter
	// changes monotonically.
	Nodes [][]float64
	// Discrete leaves out the ramps.
	Discrete bool
}

// Grid is the product of up to two axes. The last one runs fastest in a node's number.
type Grid struct {
	// Base holds the parameters that no axis changes.
	Base []float64
	Axes []Axis
	// Closed lists nodes that are treated as if the prior forbade them.
	Closed []int
}

// Size is the number of nodes.
func (g Grid) Size() int {
	n := 1
	for _, a := range g.Axes {
		n *= len(a.Nodes)
	}
	return n
}

// Design returns the design at a node.
func (g Grid) Design(node int) []float64 {
	p := slices.Clone(g.Base)
	for _, a := range slices.Backward(g.Axes) {
		a.place(p, node%len(a.Nodes), 0)
		node /= len(a.Nodes)
	}
	return p
}

// Node is the number of the node at p, or −1 on a ramp.
func (g Grid) Node(p []float64) (node int) {
	for _, a := range g.Axes {
		i, ramp := a.locate(p)
		if ramp > 0 {
			return -1
		}
		node = node*len(a.Nodes) + i
	}
	return node
}

// box is the smallest part of a space that holds the grid.
func (g Grid) box(space design.Space) design.Space {
	box := space.Pin(g.Base)
	for _, a := range g.Axes {
		for j, k := range a.Params {
			first, last := a.Nodes[0][j], a.Nodes[len(a.Nodes)-1][j]
			box[k].Min, box[k].Max = min(first, last), max(first, last)
		}
	}
	return box
}

// place puts p at a share of the way along the ramp after node i.
func (a Axis) place(p []float64, i int, ramp float64) {
	for j, k := range a.Params {
		p[k] = a.Nodes[i][j]
		if ramp > 0 {
			p[k] += ramp * (a.Nodes[i+1][j] - a.Nodes[i][j])
		}
	}
}

// locate is the inverse of place.
func (a Axis) locate(p []float64) (i int, ramp float64) {
	for i := range len(a.Nodes) - 1 {
		ramp := (p[a.Params[0]] - a.Nodes[i][0]) / (a.Nodes[i+1][0] - a.Nodes[i][0])
		if ramp < 1 {
			return i, max(ramp, 0)
		}
	}
	return len(a.Nodes) - 1, 0
}

const (
	// nodeShare of the time is spent on nodes, where it counts, and the rest on ramps.
	nodeShare = 0.7
	// widestStep, as a share of the axis, is all but an independent draw.
	widestStep = 0.6
)

// step is a reflected Gaussian step in a coordinate in which node i spans i to
// i + dwell, and its ramp the rest of the way to i + 1. Where in its node's
// span a chain is, is drawn afresh each time.
func (g Grid) step(rng *rand.Rand, _, p []float64, s chain.DesignStep) (logRatio, jump float64, err error) {
	for _, a := range g.Axes {
		dwell := nodeShare
		if a.Discrete {
			dwell = 1
		}
		i, ramp := a.locate(p)
		from := float64(i) + ramp
		u := float64(i) + dwell*rng.Float64()
		if ramp > 0 {
			u = float64(i) + dwell + ramp*(1-dwell)
		}
		span := float64(len(a.Nodes)-1) + dwell
		u = math.Abs(math.Remainder(u+widestStep*s.Size*span*rng.NormFloat64(), 2*span))
		i, ramp = min(int(u), len(a.Nodes)-1), 0
		past := u - float64(i) - dwell
		if past > 0 && i < len(a.Nodes)-1 {
			ramp = past / (1 - dwell)
		}
		a.place(p, i, ramp)
		const perVariance = 12 // a uniform draw has a variance of a twelfth of its span squared
		jump += perVariance * estimate.Square((float64(i)+ramp-from)/span) / float64(len(g.Axes))
	}
	return 0, jump, nil
}

// corner is a node, and its weight in an interpolation.
type corner struct {
	node   int
	weight float64
}

// around returns the nodes to interpolate between at p. Unused entries have no weight.
func (g Grid) around(p []float64) (corners [4]corner) {
	corners[0].weight = 1
	for k, a := range g.Axes {
		i, ramp := a.locate(p)
		for j, c := range corners[:1<<k] {
			corners[j] = corner{c.node*len(a.Nodes) + i, c.weight * (1 - ramp)}
			corners[j+1<<k] = corner{c.node*len(a.Nodes) + i + 1, c.weight * ramp}
		}
	}
	return corners
}

// Line is the ladder between two designs.
func Line(space design.Space, from, to []float64) Grid {
	const rungs = 9    // the ramps between them, not their number, set the size of a step
	const still = 1e-9 // of its range, a change that is only rounding
	a := Axis{Nodes: make([][]float64, rungs)}
	for k, param := range space {
		if math.Abs(from[k]-to[k]) <= still*(param.Max-param.Min) {
			continue
		}
		a.Params = append(a.Params, k)
		for i := range rungs - 1 {
			a.Nodes[i] = append(a.Nodes[i], from[k]+float64(i)/(rungs-1)*(to[k]-from[k]))
		}
		a.Nodes[rungs-1] = append(a.Nodes[rungs-1], to[k])
	}
	return Grid{Base: to, Axes: []Axis{a}}
}

// Across is the axis over the whole range of parameter k: its values, or the given number of points.
func Across(space design.Space, k, points int) Axis {
	values := space[k].Values
	for j := 0; space[k].Values == nil && j < points; j++ {
		values = append(values, space[k].At(float64(j)/float64(points-1)))
	}
	return Axis{Params: []int{k}, Nodes: slices.Collect(slices.Chunk(values, 1)), Discrete: space[k].Values != nil}
}
