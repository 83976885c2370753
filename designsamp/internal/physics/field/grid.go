package field

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// grid finds the pairs within a list's reach, by sorting the members into cells at least that wide.
// Open space wraps around the cells too: distant particles then seem near, which costs time but loses no pair.
type grid struct {
	reach float64
	// period is the length that the cells span along each axis, and size their number.
	period, inverse [3]float64
	size            [3]int
	// spots holds the members, as shares of the period and sorted by cell. Cell c starts at starts[c].
	spots, unsorted []spot
	starts          []int32
	// found holds the pairs in the order that they are met. The others are room for sorting them.
	found, spare []pair
	counts       []int32
}

type spot struct {
	x, y, z        float64
	particle, cell int32
}

// pair is the lower particle, then the sum of the two.
type pair [2]int32

// cellsPerMember bounds the cells, since each costs time even if it is empty.
const cellsPerMember = 8

func newGrid(p *system.Pairs, dim int) grid {
	const slack = 1 + 1e-9 // for the rounding of folded positions
	g := grid{reach: slack * (1 + system.Skin) * p.Cutoff}
	most, cells := math.Ceil(math.Pow(float64(cellsPerMember*len(p.Members)), 1/float64(dim))), 1
	for axis := range g.size {
		g.period[axis], g.size[axis] = slack*g.reach*most, 1
		if axis < len(p.Box) {
			g.period[axis] = p.Box[axis]
		}
		// With fewer than three cells, a cell would be its own neighbour twice.
		if size := int(min(g.period[axis]/g.reach, most)); axis < dim && size >= 3 {
			g.size[axis] = size
		}
		cells *= g.size[axis]
		g.inverse[axis] = 1 / g.period[axis]
	}
	g.spots, g.unsorted = make([]spot, len(p.Members)), make([]spot, len(p.Members))
	g.starts, g.counts = make([]int32, cells+2), make([]int32, 2*slices.Max(p.Members)+2)
	return g
}

// sort puts the members into their cells.
func (g *grid) sort(members []int, x []float64, dim int) {
	clear(g.starts)
	for k, i := range members {
		var at [3]float64
		cell := 0
		for axis := dim - 1; axis >= 0; axis-- {
			u := x[i*dim+axis] * g.inverse[axis]
			u -= math.Floor(u)
			at[axis] = u
			cell = cell*g.size[axis] + max(min(int(u*float64(g.size[axis])), g.size[axis]-1), 0)
		}
		g.unsorted[k] = spot{at[0], at[1], at[2], int32(i), int32(cell)}
		g.starts[cell+2]++
	}
	for c := 1; c < len(g.starts); c++ {
		g.starts[c] += g.starts[c-1]
	}
	for _, s := range g.unsorted {
		g.spots[g.starts[s.cell+1]] = s
		g.starts[s.cell+1]++
	}
}

// search finds each near pair once. The cells that differ only along the first axis make a line, whose spots lie
// together. A spot meets those after it in its own line, and those in half of the lines around.
func (g *grid) search() {
	g.found = g.found[:0]
	for z := range g.size[2] {
		for y := range g.size[1] {
			line := z*g.size[1] + y
			g.meet(line, line)
			for _, step := range [...][2]int{{1, 0}, {-1, 1}, {0, 1}, {1, 1}} {
				if (step[0] == 0 || g.size[1] > 1) && (step[1] == 0 || g.size[2] > 1) {
					g.meet(line, (z+step[1])%g.size[2]*g.size[1]+(y+step[0]+g.size[1])%g.size[1])
				}
			}
		}
	}
}

// meet tries the spots of one line against those in the cells beside theirs in another, or in the same.
func (g *grid) meet(line, other int) {
	n := g.size[0]
	own, theirs := g.starts[line*n:][:n+1], g.starts[other*n:][:n+1]
	// With room for every pair, try can write each before it knows whether to keep it.
	count, most := len(g.found), int(own[n]-own[0])*int(theirs[n]-theirs[0])
	found := slices.Grow(g.found, most)[:count+most]
	for k := own[0]; k < own[n]; k++ {
		s := &g.spots[k]
		c := int(s.cell) - line*n
		from := theirs[max(c-1, 0)]
		if line == other {
			from = k + 1
		}
		count = g.try(found, count, s, g.spots[from:theirs[min(c+2, n)]])
		if c == n-1 && n > 1 {
			count = g.try(found, count, s, g.spots[theirs[0]:theirs[1]])
		} else if c == 0 && n > 1 && line != other {
			count = g.try(found, count, s, g.spots[theirs[n-1]:theirs[n]])
		}
	}
	g.found = found[:count]
}

// fold takes away the nearest whole number, by adding and taking away one that leaves no fraction bits.
func fold(v float64) float64 { return v - ((v + 0x1.8p52) - 0x1.8p52) }

// try adds the near pairs to the count that are in found, and returns the new count.
func (g *grid) try(found []pair, count int, s *spot, others []spot) int {
	for k := range others {
		o := &others[k]
		x, y := g.period[0]*fold(s.x-o.x), g.period[1]*fold(s.y-o.y)
		square := x*x + y*y
		if s.z != o.z {
			z := g.period[2] * fold(s.z-o.z)
			square += z * z
		}
		// Neither the lower particle nor the count takes a branch, which would be unpredictable.
		gap := o.particle - s.particle
		found[count] = pair{s.particle + gap&(gap>>31), s.particle + o.particle}
		count += int(math.Float64bits(square-g.reach*g.reach) >> 63)
	}
	return count
}

// order sorts the pairs that were found by one of their two numbers, and leaves equals as they were.
func (g *grid) order(by int) {
	clear(g.counts)
	for _, p := range g.found {
		g.counts[p[by]+1]++
	}
	for i := 1; i < len(g.counts); i++ {
		g.counts[i] += g.counts[i-1]
	}
	g.spare = slices.Grow(g.spare[:0], len(g.found))[:len(g.found)]
	for _, p := range g.found {
		g.spare[g.counts[p[by]]] = p
		g.counts[p[by]]++
	}
	g.found, g.spare = g.spare, g.found
}
