package route

import (
	"cmp"
	"math"
	"slices"
)

// A sieve is a test for valleys. The density at a point is read from the radius that holds transitions of a number
// of other chains. Chains are independent, so its logarithm has an error of 1/√neighbours however slowly they move,
// and a chain that repeats itself makes no peak.
type sieve struct {
	neighbours int
	// witnesses is the number of chains that must have transitions on a peak, and depth the logarithm of
	// the factor by which the density there must exceed that of the highest pass to another peak.
	witnesses int
	depth     float64
}

// The first sieve finds a route that few chains took, if it lies far from the others. The second finds the shallower
// valleys between common routes. Noise makes depths of up to about 6 and 2.2 in a few thousand points of a thin
// ring or a long tail, which are the hardest clouds to keep whole.
var sieves = []sieve{{neighbours: 3, witnesses: 3, depth: 7}, {neighbours: 12, witnesses: 6, depth: 2.5}}

// split returns the indices of the points of each route.
func (c cloud) split() [][]int {
	all := make([]int, len(c.points))
	for i := range all {
		all[i] = i
	}
	groups, distances := [][]int{all}, c.distances()
	for _, s := range sieves {
		var finer [][]int
		for _, members := range groups {
			finer = append(finer, terrain{cloud: c, sieve: s, distances: distances, members: members}.split()...)
		}
		groups = finer
	}
	return groups
}

// terrain is the density over some members of a cloud. Its methods number them from zero.
type terrain struct {
	cloud
	sieve
	distances [][]float32
	members   []int
}

// radii returns each member's radius, and the cloud's dimension on that scale, by maximum likelihood (Levina and
// Bickel). The density goes as the radius to the power of minus that. It returns nil if there are too few chains.
func (t terrain) radii() (radii []float64, dimension float64) {
	slots := map[int]int{}
	slotOf := make([]int, len(t.members))
	for a, i := range t.members {
		if _, known := slots[t.chains[i]]; !known {
			slots[t.chains[i]] = len(slots)
		}
		slotOf[a] = slots[t.chains[i]]
	}
	if len(slots) <= t.neighbours {
		return nil, 0
	}
	nearest := make([]float32, len(slots))
	logRatios := 0.0
	for a, i := range t.members {
		for slot := range nearest {
			nearest[slot] = math.MaxFloat32
		}
		row := t.distances[i]
		for b, j := range t.members {
			if row[j] < nearest[slotOf[b]] {
				nearest[slotOf[b]] = row[j]
			}
		}
		nearest[slotOf[a]] = math.MaxFloat32
		slices.Sort(nearest)
		radius := float64(nearest[t.neighbours-1])
		radii = append(radii, radius)
		for _, inner := range nearest[:t.neighbours-1] {
			logRatios += math.Log(radius / float64(inner))
		}
	}
	// Repeated points give no ratios, and an endless dimension would make a valley of every ripple.
	const mostDimensions = 12
	return radii, min(float64(len(radii)*(t.neighbours-1))/logRatios, mostDimensions)
}

// link joins two members. Its radius is that of the thinnest place on the way: either end, or the gap between.
type link struct {
	from, to int
	radius   float64
}

// links returns the spanning tree of least radii, by Prim's method, the densest link first.
func (t terrain) links(radii []float64) (tree []link) {
	var open []link
	for b := 1; b < len(t.members); b++ {
		open = append(open, link{to: b, radius: math.Inf(1)})
	}
	for newest := 0; len(open) > 0; {
		row, best := t.distances[t.members[newest]], 0
		for n := range open {
			l := &open[n]
			gap := float64(row[t.members[l.to]])
			if gap < l.radius {
				radius := max(gap, radii[newest], radii[l.to])
				if radius < l.radius {
					l.from, l.radius = newest, radius
				}
			}
			if l.radius < open[best].radius {
				best = n
			}
		}
		tree = append(tree, open[best])
		newest = open[best].to
		open = slices.Delete(open, best, best+1)
	}
	slices.SortStableFunc(tree, func(a, b link) int { return cmp.Compare(a.radius, b.radius) })
	return tree
}

// hill is members that no valley divides.
type hill struct {
	members []int
	// top holds the densest member of each of the first few chains, the densest first.
	top []int
}

// split lowers a level through the density. Hills that meet become one, unless both stand well above the level.
func (t terrain) split() (groups [][]int) {
	radii, dimension := t.radii()
	if radii == nil {
		return [][]int{t.members}
	}
	widening := math.Exp(t.depth / dimension)
	stands := func(h *hill, radius float64) bool {
		return len(h.top) == t.witnesses && widening*radii[h.top[t.witnesses-1]] < radius
	}
	hills := make([]*hill, len(t.members))
	for a := range hills {
		hills[a] = &hill{[]int{a}, []int{a}}
	}
	for _, l := range t.links(radii) {
		large, small := hills[l.from], hills[l.to]
		valley := stands(large, l.radius) && stands(small, l.radius)
		if valley && t.resolved(t.members[large.top[0]], t.members[small.top[0]]) {
			continue
		}
		if len(large.members) < len(small.members) {
			large, small = small, large
		}
		large.members = append(large.members, small.members...)
		large.top = t.densest(append(large.top, small.top...), radii)
		for _, a := range small.members {
			hills[a] = large
		}
	}
	for a, h := range hills {
		if h.members[0] != a {
			continue
		}
		var group []int
		for _, b := range h.members {
			group = append(group, t.members[b])
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}

// densest picks a hill's top from some of its members.
func (t terrain) densest(members []int, radii []float64) (top []int) {
	slices.SortStableFunc(members, func(a, b int) int { return cmp.Compare(radii[a], radii[b]) })
	for _, a := range members {
		sameChain := func(b int) bool { return t.chains[t.members[a]] == t.chains[t.members[b]] }
		if len(top) < t.witnesses && !slices.ContainsFunc(top, sameChain) {
			top = append(top, a)
		}
	}
	return top
}
