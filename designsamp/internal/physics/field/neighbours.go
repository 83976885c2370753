package field

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// neighbours keeps a Verlet list for each lane. Any two pairs are in the same order in every list.
type neighbours struct {
	*system.Pairs
	dim   int
	lists [simd.Lanes]list
	grid  grid
}

// list holds pairs of particles, and the positions at which they were found.
type list struct {
	pairs []int32
	at    []float64
}

func newNeighbours(pairs *system.Pairs, dim int) *neighbours {
	return &neighbours{Pairs: pairs, dim: dim, grid: newGrid(pairs, dim)}
}

// of returns a list that holds every pair within the cutoff. There is none if a member's position is not finite.
func (n *neighbours) of(lane int, x []float64) (pairs []int32, finite bool) {
	l := &n.lists[lane]
	if l.at != nil && n.moved(x, l.at) <= system.Skin*n.Cutoff {
		return l.pairs, true
	}
	if !system.Finite(x...) {
		return nil, false
	}
	l.at, l.pairs = append(l.at[:0], x...), n.find(l.pairs[:0], x)
	return l.pairs, true
}

// moved bounds how much any distance has shrunk: by the two largest displacements. It is NaN if one is.
func (n *neighbours) moved(x, from []float64) float64 {
	var largest, second float64
	note := func(square float64) {
		if !(square <= second) {
			largest, second = max(largest, square), min(largest, square)
		}
	}
	switch n.dim {
	case 1:
		for _, i := range n.Members {
			note((x[i] - from[i]) * (x[i] - from[i]))
		}
	case 2:
		now, then := points[[2]float64](x), points[[2]float64](from)
		for _, i := range n.Members {
			dx, dy := now[i][0]-then[i][0], now[i][1]-then[i][1]
			note(dx*dx + dy*dy)
		}
	default:
		now, then := points[[3]float64](x), points[[3]float64](from)
		for _, i := range n.Members {
			dx, dy, dz := now[i][0]-then[i][0], now[i][1]-then[i][1], now[i][2]-then[i][2]
			note(dx*dx + dy*dy + dz*dz)
		}
	}
	return math.Sqrt(largest) + math.Sqrt(second)
}

// find appends the pairs that are within reach, in order.
func (n *neighbours) find(pairs []int32, x []float64) []int32 {
	g := &n.grid
	g.sort(n.Members, x, n.dim)
	g.search()
	// Pairs with the same sum share no particle, so no addition to the gradient waits for the one before.
	g.order(0)
	g.order(1)
	for _, p := range g.found {
		if first, second, acts := n.Order(int(p[0]), int(p[1]-p[0])); acts {
			pairs = append(pairs, int32(first), int32(second))
		}
	}
	return pairs
}
