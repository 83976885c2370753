package lanewise

import (
	"math"
	"slices"
)

// skin is how far beyond the cutoff a list reaches, as a share of the cutoff.
// A thicker skin means fewer builds, but more pairs to try at each step.
const skin = 0.35

// neighbours is a Verlet list, with the positions that it was built at.
type neighbours struct {
	pairs []pair
	at    []point
}

// neighbours returns a list that holds every pair within the cutoff.
func (t *pairs) neighbours(list *neighbours) []pair {
	if list.at == nil || t.Cutoff > 0 && t.moved(list.at) > skin*t.Cutoff {
		t.build(list)
	}
	return list.pairs
}

// moved bounds how much any distance has shrunk: by the two largest displacements.
func (t *pairs) moved(from []point) float64 {
	var largest, second float64
	for _, i := range t.Members {
		a, b := t.points[i], from[i]
		if d := (a.x-b.x)*(a.x-b.x) + (a.y-b.y)*(a.y-b.y) + (a.z-b.z)*(a.z-b.z); d > second {
			largest, second = max(largest, d), min(largest, d)
		}
	}
	return math.Sqrt(largest) + math.Sqrt(second)
}

// grid sorts particles into cells at least as wide as a list's reach.
type grid struct {
	size [3]int
	cell [][3]int // by particle
	// head holds each cell's last particle, and next the one before each; −1 ends a cell.
	head, next []int
	near       []int
}

// maxCells bounds the cells along an axis. Open space wraps around them too:
// distant particles then share a cell, which costs time but loses no pair.
const maxCells = 32

func (t *pairs) sortIntoCells(reach float64) {
	g := &t.grid
	if g.cell == nil {
		g.cell, g.next = make([][3]int, len(t.points)), make([]int, len(t.points))
	}
	var period [3]float64
	for k, edge := range [3]float64{t.edge.x, t.edge.y, t.edge.z} {
		period[k] = edge
		if edge == 0 {
			period[k] = reach * maxCells / 2
		}
		g.size[k] = int(min(period[k]/reach, maxCells))
		// With fewer than three cells, a cell would be its own neighbour twice.
		if k >= t.dim || t.Cutoff == 0 || g.size[k] < 3 {
			g.size[k] = 1
		}
	}
	cells := g.size[0] * g.size[1] * g.size[2]
	g.head = slices.Grow(g.head[:0], cells)[:cells]
	for c := range g.head {
		g.head[c] = -1
	}
	for _, i := range t.Members {
		for k, v := range [3]float64{t.points[i].x, t.points[i].y, t.points[i].z} {
			u := v / period[k]
			g.cell[i][k] = min(max(int((u-math.Floor(u))*float64(g.size[k])), 0), g.size[k]-1)
		}
		c := (g.cell[i][0]*g.size[1]+g.cell[i][1])*g.size[2] + g.cell[i][2]
		g.head[c], g.next[i] = i, g.head[c]
	}
}

// around lists the cells along axis k that touch the cell of particle i.
func (g *grid) around(i, k int, cells *[3]int) []int {
	c, n := g.cell[i][k], g.size[k]
	*cells = [3]int{c, (c + 1) % n, (c + n - 1) % n}
	return cells[:min(n, 3)]
}

func (t *pairs) build(list *neighbours) {
	reach, g := (1+skin)*t.Cutoff, &t.grid
	if t.Cutoff == 0 {
		reach = math.Inf(1)
	}
	t.sortIntoCells(reach)
	list.at, list.pairs = append(list.at[:0], t.points...), list.pairs[:0]
	var cells [3][3]int
	for _, i := range t.Members {
		g.near = g.near[:0]
		a := t.points[i]
		xs, ys, zs := g.around(i, 0, &cells[0]), g.around(i, 1, &cells[1]), g.around(i, 2, &cells[2])
		for _, cx := range xs {
			for _, cy := range ys {
				for _, cz := range zs {
					for j := g.head[(cx*g.size[1]+cy)*g.size[2]+cz]; j > i; j = g.next[j] {
						b := &t.points[j]
						if x, y, z := t.image(a.x-b.x, a.y-b.y, a.z-b.z); x*x+y*y+z*z <= reach*reach {
							g.near = append(g.near, j)
						}
					}
				}
			}
		}
		slices.Sort(g.near)
		for _, j := range g.near {
			if first, second, acts := t.Order(i, j); acts {
				list.pairs = append(list.pairs, pair{int16(first), int16(second)})
			}
		}
	}
}
