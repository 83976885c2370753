package preflight

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Any bond of finite depth breaks in the end, so a cluster or a complex is refused only if that competes with its reaction.
const (
	// easyEscape is the barrier, in kT, below which an escape is taken to compete with any reaction.
	easyEscape = 10
	// safeMargin is by how many kT an escape must be harder than a reaction whose barrier is known.
	// About 2% of trajectories then escape, which is the default precision.
	safeMargin = 4
	// far is a distance beyond every feature of a model, in units of its Reach.
	far = 1e7
)

// CheckArrival fails if trajectories of one design can escape into open space, so that there is no mean time to
// reach a product. Check includes this for a model with no TObs.
func CheckArrival(ctx context.Context, e *dynamics.Engine, design []float64) error {
	pinned := map[string]float64{}
	for i, name := range e.Space.Names() {
		pinned[name] = design[i]
	}
	p, err := newProbe(ctx, e, pinned)
	if p == nil {
		return err
	}
	return p.checkEscapes(func(dynamics.State) bool { return true })
}

// checkConfined asks of a model with TObs only that A be bounded: its probability counts an escape as no reaction.
func (p *probe) checkConfined() error {
	return p.checkEscapes(func(end dynamics.State) bool { return p.Arriving() || end == dynamics.InA })
}

// checkEscapes carries each piece of the system far away, in a direction for each lane. It fails if that is easy,
// leads away from every product, and ends in a state that matters.
func (p *probe) checkEscapes(matters func(end dynamics.State) bool) error {
	all := probe{p.NewMachine(p.Context, random.Root(0, 0).Sub("escape", 0)), p.x, p.design} // p may run only one lane
	gaps := p.Quantities(system.Frame.Gaps)
	for _, piece := range p.pieces() {
		if all.Work > mostWork { // only with a B in Go are many pieces followed
			break
		}
		direction := all.translations(piece)
		for _, lane := range all.escapes(direction, gaps) {
			end := all.Inspect(moved(p.x, direction, far*p.Reach()), p.design).State[lane]
			if matters(end) {
				return p.escapeError(piece, end, lane)
			}
		}
	}
	return nil
}

func (p *probe) escapeError(piece []int, end dynamics.State, lane int) error {
	who := fmt.Sprint("particle ", piece[0])
	if len(piece) > 1 {
		who += fmt.Sprintf(", with %d more,", len(piece)-1)
	}
	effect := "some trajectories never arrive in B, and there is no rate constant"
	if end == dynamics.InA {
		effect = "A is unbounded, has no equilibrium, and gives no rate"
	}
	remedy := "a wall, or a periodic Model.Box"
	if p.Box != nil {
		remedy = "a wall, as positions are not wrapped into the box"
	}
	return fmt.Errorf("nothing confines the reactant%s: %s can drift away into open space, so %s; add %s",
		p.describe(lane), who, effect, remedy)
}

// pieces lists the sets of particles that might leave as one: all together, those that the Bond terms join,
// and each alone, unless it is an atom of a molecule. Frozen particles are in none.
func (p *probe) pieces() [][]int {
	n := len(p.Particles)
	alone := connected(n, nil)
	pieces := [][]int{slices.Concat(alone...)}
	var bonds [][]int
	for _, t := range p.Terms {
		if t.Kind == system.Bond { // each term by itself too, as another may be a loose tie between two pieces
			bonds = append(bonds, t.Tuples...)
			pieces = append(pieces, slices.DeleteFunc(connected(n, t.Tuples), func(set []int) bool { return len(set) == 1 })...)
		}
	}
	pieces = append(pieces, connected(n, bonds)...)
	if !p.Molecular {
		pieces = append(pieces, alone...)
	}
	for k := range pieces {
		pieces[k] = slices.DeleteFunc(pieces[k], func(i int) bool { return slices.Contains(p.Frozen, i) })
	}
	slices.SortFunc(pieces, slices.Compare)
	pieces = slices.CompactFunc(pieces, slices.Equal)
	return slices.DeleteFunc(pieces, func(piece []int) bool { return len(piece) == 0 })
}

// connected divides n particles into the sets that some pairs join, in order of their first members.
func connected(n int, pairs [][]int) (sets [][]int) {
	g := simple.NewUndirectedGraph()
	for i := range n {
		g.AddNode(simple.Node(i))
	}
	for _, pair := range pairs {
		if pair[0] != pair[1] {
			g.SetEdge(g.NewEdge(simple.Node(pair[0]), simple.Node(pair[1])))
		}
	}
	for _, nodes := range topo.ConnectedComponents(g) {
		var set []int
		for _, node := range nodes {
			set = append(set, int(node.ID()))
		}
		slices.Sort(set)
		sets = append(sets, set)
	}
	slices.SortFunc(sets, slices.Compare)
	return sets
}

// translations moves a piece by a unit length in each lane: both ways along each axis, for a channel;
// in the last lane toward the other particles or the origin, where a product may lie; and else at random.
func (p *probe) translations(piece []int) []simd.Row {
	const last = simd.Lanes - 1
	unit := make([]simd.Row, p.Dim)
	others := len(p.Particles) - len(piece)
	for axis := range unit {
		unit[axis][2*axis] = 1
		unit[axis][2*axis+1] = -1
		for lane := 2 * p.Dim; lane < last; lane++ {
			unit[axis][lane] = p.Rand.NormFloat64()
		}
		for i := range p.Particles {
			weight := -1 / float64(len(piece))
			if _, moves := slices.BinarySearch(piece, i); !moves {
				weight = 1 / float64(others)
			}
			unit[axis][last] += weight * p.x[i*p.Dim+axis][last]
		}
	}
	normalize(unit)
	direction := make([]simd.Row, p.Coordinates)
	for _, i := range piece {
		copy(direction[i*p.Dim:], unit)
	}
	return direction
}

// escapes lists the lanes in which a translation is an easy way out, and leads away from every product.
func (p *probe) escapes(direction []simd.Row, gaps quantities) (lanes []int) {
	end := moved(p.x, direction, far*p.Reach())
	away := p.leadsAway(gaps(p.x, p.design), gaps(end, p.design))
	if len(away) == 0 {
		return nil
	}
	// A straight line shows the reaction's barrier only if there is little else to move.
	fewParticles := len(p.Particles)-len(p.Frozen) <= 2
	start, there := p.Inspect(p.x, p.design), p.Inspect(end, p.design)
	cheap := func(lane int) bool { return there.Energy[lane]-start.Energy[lane] < easyEscape*p.KT }
	if !fewParticles && !slices.ContainsFunc(away, cheap) {
		return nil
	}
	// A B in Go has no gap. It is left behind if this translation can meet it, but not far away.
	if p.InB != nil && (p.Box != nil || slices.Contains(there.State[:], dynamics.InB)) {
		return nil
	}
	climbs, arrived := p.climb(direction, start.Energy)
	if p.InB != nil && !slices.Contains(arrived[:], true) {
		return nil
	}
	for _, lane := range away {
		limit := float64(easyEscape)
		if barrier := p.lowestBarrier(climbs, arrived, lane); fewParticles && system.Finite(barrier) {
			limit = max(limit, barrier+safeMargin)
		}
		if !arrived[lane] && climbs[lane] < limit {
			lanes = append(lanes, lane)
		}
	}
	return lanes
}

// lowestBarrier is the least climb to a product among the lanes that share one's design, or +Inf.
func (p *probe) lowestBarrier(climbs simd.Row, arrived [simd.Lanes]bool, lane int) float64 {
	lowest := math.Inf(1)
	for other, climb := range climbs {
		differs := func(parameter simd.Row) bool { return parameter[other] != parameter[lane] }
		if arrived[other] && !slices.ContainsFunc(p.design, differs) {
			lowest = min(lowest, climb)
		}
	}
	return lowest
}

// leadsAway lists the lanes in which the gap to every product widens between home and the far end: without bound or,
// as a count of contacts does, whatever the direction. A piece that no product reads leads nowhere.
func (p *probe) leadsAway(home, end []simd.Row) (lanes []int) {
	const unbounded = 1000 // times the gap at home, which no distance in a box or angle reaches
	const rounding = 1e-9
	var stays [simd.Lanes]bool
	for product := range home {
		always := p.Box == nil
		for lane, gap := range end[product] {
			always = always && gap > (1+rounding)*home[product][lane]
		}
		widest := slices.Max(home[product][:])
		for lane, gap := range end[product] {
			stays[lane] = stays[lane] || !always && !(gap > unbounded*widest)
		}
	}
	for lane := range stays {
		if !stays[lane] {
			lanes = append(lanes, lane)
		}
	}
	return lanes
}

// climb follows each lane's line until it arrives in a product or is far away. It returns the highest energy on the
// way, in kT above the start, which is NaN if some energy was.
func (p *probe) climb(direction []simd.Row, start simd.Row) (highest simd.Row, arrived [simd.Lanes]bool) {
	const growth = 1.02 // so a wall is seen if it is 2% as thick as it is distant
	for t := 1.0; t < far; t *= growth {
		report := p.Inspect(moved(p.x, direction, t*p.Reach()), p.design)
		for lane, state := range report.State {
			if !arrived[lane] {
				highest[lane] = max(highest[lane], (report.Energy[lane]-start[lane])/p.KT)
				arrived[lane] = state.IsProduct()
			}
		}
	}
	return highest, arrived
}
