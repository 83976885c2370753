package field

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// diagonal is a kernel that runs apart with no gathering, for a loop that holds most pairs of particles. The
// lanes of a run are the pairs (i + lane, j + lane), so with each quantity in a plane of its own, in the order of
// the particles, a run's numbers are displaced rows.
type diagonal struct {
	program *simd.Program
	// runs has the two displacements of each run. constants holds width rows for each: the mask of the
	// lanes that are sites of the loop, then their precomputed numbers.
	runs      *simd.Table
	constants []simd.Row
	width     int
	// planes holds the precomputed numbers that are one particle's.
	planes []simd.Row
	// sources and targets have a plane each. A run's two rows may overlap, so a target is of one place.
	sources []source
	targets []addition
}

// planeRows is the size of a plane, with room for the last run to reach beyond the particles.
func (f *Field) planeRows() int { return simd.Blocks(len(f.system.Particles)) + 1 }

// leastFilled is the mean number of sites in a run at which to compute all its lanes costs less than to gather.
const leastFilled = 8

// findRuns returns the displacements of a loop's runs, and for each site, its run times Lanes plus its lane.
// It returns nil if the loop does not suit them.
func (f *Field) findRuns(l *system.Loop) (words []uint64, slots []int) {
	varied := slices.ContainsFunc(l.Inputs, func(in system.Input) bool { return in.Varied })
	if l.Arity != 2 || l.Neighbours != nil || varied {
		return nil, nil
	}
	// Runs are numbered along each diagonal, so that each has other rows than the one before.
	blocks := f.planeRows()
	keyOf := func(site int) int {
		i, j := int(l.Particles[2*site]), int(l.Particles[2*site+1])
		return ((j-i)*blocks+i/simd.Lanes)*simd.Lanes + i%simd.Lanes
	}
	used := make([]bool, len(f.system.Particles)*blocks*simd.Lanes)
	for site := range l.Sites() {
		if keyOf(site) < 0 || used[keyOf(site)] { // listed pairs may come in either order, or many times
			return nil, nil
		}
		used[keyOf(site)] = true
	}
	numbers := make([]int, len(used)/simd.Lanes)
	for run := range numbers {
		if slices.Contains(used[run*simd.Lanes:][:simd.Lanes], true) {
			i := run % blocks * simd.Lanes
			numbers[run], words = len(words)/2, append(words, uint64(8*i), uint64(8*(i+run/blocks)))
		}
	}
	if l.Sites() < leastFilled*len(words)/2 {
		return nil, nil
	}
	for site := range l.Sites() {
		slots = append(slots, numbers[keyOf(site)/simd.Lanes]*simd.Lanes+keyOf(site)%simd.Lanes)
	}
	return words, slots
}

// compileDiagonal returns nil if the loop does not suit that layout.
func (f *Field) compileDiagonal(l *system.Loop, j job) *diagonal {
	words, slots := f.findRuns(l)
	if words == nil {
		return nil
	}
	g, d := expr.New(), &diagonal{runs: simd.NewTable(words, 2), width: 1}
	leaves := f.leaves(g, l, func(from source) *expr.Node {
		place := from.place
		from.place = 0
		if !slices.Contains(d.sources, from) {
			d.sources = append(d.sources, from)
		}
		return g.Fetch(inStream, place, slices.Index(d.sources, from)*f.planeRows())
	})
	d.targets = f.additions(l, l.Build(g, leaves), j)
	// Numbers for each pair would be too many for the cache, so those that are one particle's go in planes.
	var places, at []int
	owned := 0
	parts := hoist(g, l, d.targets, func(part *expr.Node) *expr.Node {
		place := owner(l, part)
		places = append(places, place)
		if place == everyone {
			at, d.width = append(at, d.width), d.width+1
			return g.Load(constantStream, d.width-1)
		}
		at, owned = append(at, owned), owned+f.planeRows()
		return g.Fetch(particleStream, place, owned-f.planeRows())
	})
	var out []simd.Output
	for k, a := range d.targets {
		out = append(out, a.into(g, k*f.planeRows(), g.Select(g.Load(constantStream, 0), a.value, g.Const(0))))
	}
	d.program = simd.CompileWith(options(l), out, f.backend)
	d.constants, d.planes = make([]simd.Row, d.width*d.runs.Len()), make([]simd.Row, owned)
	for first, rows := range f.precompute(g, l, parts) {
		for lane, slot := range slots[first:min(first+simd.Lanes, len(slots))] {
			run := d.constants[slot/simd.Lanes*d.width:][:d.width]
			run[0][slot%simd.Lanes] = simd.Mask(true)
			for k, place := range places {
				if place == everyone {
					run[at[k]][slot%simd.Lanes] = rows[k][lane]
				} else {
					simd.Flat(d.planes[at[k]:])[l.Particles[2*(first+lane)+place]] = rows[k][lane]
				}
			}
		}
	}
	return d
}

// owner is the place of the one particle whose numbers a part is made of, and otherwise everyone.
func owner(l *system.Loop, part *expr.Node) int {
	var places []int
	for _, n := range expr.Reachable(part) {
		if n.Op != expr.Word {
			continue
		}
		place, ok := l.Inputs[n.Row].Place()
		if !ok || places != nil && places[0] != place {
			return everyone
		}
		places = append(places, place)
	}
	return places[0]
}

// alone does a job of pass i on one configuration, whose design is in e.design.
func (e *Evaluator) alone(i int, j job, c lone) {
	d, runner := e.passes[i].diagonal[j](), &e.states[i].diagonal[j]
	if d == nil {
		e.spread(i, j, e.passes[i].Particles, c)
		return
	}
	n, dim, plane := len(e.system.Particles), e.system.Dim, e.planeRows()
	if *runner == nil {
		*runner = d.program.NewRunner()
		e.in, e.out = grown(e.in, len(d.sources)*plane), grown(e.out, len(d.targets)*plane)
	}
	for k, from := range d.sources {
		numbers, column := c.numbers(from), simd.Flat(e.in[k*plane:])[:n]
		for particle := range column {
			column[particle] = numbers[particle*dim]
		}
	}
	clear(e.out[:len(d.targets)*plane])
	for first, runs := 0, d.runs.Len(); first < runs; first += longestWalk {
		(*runner).Walk(d.runs, first, min(longestWalk, runs-first), nil,
			simd.Stream{Rows: e.design}, simd.Stream{Rows: e.in}, simd.Stream{Rows: e.out},
			simd.Stream{Rows: d.constants, At: first * d.width, Step: d.width}, simd.Stream{Rows: d.planes})
	}
	for k, to := range d.targets {
		count, stride := n, dim
		if to.place == everyone {
			count, stride = simd.Lanes, 0
		}
		for at, v := range simd.Flat(e.out[k*plane:])[:count] {
			c.room[to.row+at*stride] += v
		}
	}
}
