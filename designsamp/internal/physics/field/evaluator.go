package field

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Evaluator holds working memory, for one goroutine.
type Evaluator struct {
	*Field
	// Solo makes Evaluate compute lane 0 alone, which is faster. The other lanes then get rubbish.
	Solo bool

	room    []simd.Row
	streams [outStream + 1]simd.Stream
	passes  []*pass
	states  []state
	// listed is set if some pass has neighbour lists.
	listed  bool
	vary    *simd.Runner
	written [jobs]*simd.Runner

	// These serve the passes that run apart: one lane's design in all lanes, a kernel's columns, and each lane alone.
	design, in, out []simd.Row
	lanes           [simd.Lanes]lone
}

// state is what an evaluator keeps for a pass.
type state struct {
	together, apart [jobs]*simd.Runner
	neighbours      *neighbours
}

// NewEvaluator returns an evaluator that works in room, which has f.Rows rows.
func (f *Field) NewEvaluator(room []simd.Row) *Evaluator {
	return &Evaluator{Field: f, room: room[:f.Rows], design: make([]simd.Row, len(f.system.Space))}
}

// prepare waits until the first evaluation, since many machines never make one.
func (e *Evaluator) prepare() {
	e.passes, e.vary = e.Field.passes(), e.Field.vary().NewRunner()
	e.states = make([]state, len(e.passes))
	for i, p := range e.passes {
		if p.Neighbours != nil {
			e.listed, e.states[i].neighbours = true, newNeighbours(p.Neighbours, e.system.Dim)
		}
	}
}

// Want says what Evaluate must compute. Any computed values come with either.
type Want uint8

// The quantities to ask for.
const (
	Energy Want = 1 << iota
	Gradient
)

func (w Want) has(j job) bool { return w&[jobs]Want{sums: Energy, slopes: Gradient}[j] != 0 }

// Evaluate leaves its results in the room. Asked for nothing, it computes only the computed values.
func (e *Evaluator) Evaluate(want Want, x, design []simd.Row) {
	if e.vary == nil {
		e.prepare()
	}
	e.streams = [...]simd.Stream{designStream: {Rows: design}, inStream: {Rows: x}, outStream: {Rows: e.room}}
	e.vary.Run(1, nil, e.streams[:]...)
	switch {
	case e.Solo:
		e.evaluateSolo(want, x, design)
	case e.listed:
		e.evaluateLists(want, x, design)
		clear(e.room[e.values:e.variations])
		e.inOrder(want, e.walk)
	default:
		clear(e.room[:e.variations])
		e.inOrder(want, e.walk)
	}
	for j := range jobs {
		if want.has(j) && e.written[j] == nil {
			e.written[j] = e.Field.written[j]().NewRunner()
		}
		if want.has(j) {
			e.written[j].Run(1, nil, e.streams[:]...)
		}
	}
}

// inOrder does the jobs of the passes that have no neighbour lists: the computed values, the energy, and then the
// slopes, from the last pass back, so that a value's adjoint is whole before it is passed on.
func (e *Evaluator) inOrder(want Want, do func(pass int, j job)) {
	for i, p := range e.passes {
		if p.Neighbours == nil && (p.Value != system.NoValue || want.has(sums)) {
			do(i, sums)
		}
	}
	for i, p := range slices.Backward(e.passes) {
		if p.Neighbours == nil && want.has(slopes) {
			do(i, slopes)
		}
	}
}

// lane returns the memory of one lane.
func (e *Evaluator) lane(lane int) lone {
	if e.lanes[lane].x == nil {
		e.lanes[lane] = lone{make([]float64, e.system.Coordinates), make([]float64, e.Rows)}
	}
	return e.lanes[lane]
}

// start clears the sums of a lane whose positions are set, and does its passes over neighbour lists.
func (e *Evaluator) start(want Want, lane int, design []simd.Row) {
	c := e.lanes[lane]
	clear(c.room[:e.variations])
	simd.Gather(c.room[e.variations:], e.room[e.variations:], lane)
	for k := range e.design {
		e.design[k] = simd.Fill(design[k][lane])
	}
	for i, state := range e.states {
		if state.neighbours == nil {
			continue
		}
		sites, finite := state.neighbours.of(lane, c.x)
		if !finite {
			c.room[EnergyRow], c.room[SoftenedRow] = math.NaN(), math.NaN()
		}
		for j := range jobs {
			if want.has(j) {
				e.spread(i, j, sites, c)
			}
		}
	}
}

func (e *Evaluator) evaluateSolo(want Want, x, design []simd.Row) {
	c := e.lane(0)
	simd.Gather(c.x, x, 0)
	e.start(want, 0, design)
	e.inOrder(want, func(i int, j job) { e.spread(i, j, e.passes[i].Particles, c) })
	simd.Broadcast(e.room, c.room[:e.variations])
}

// evaluateLists sets the energies and the gradient to those of the passes over neighbour lists.
func (e *Evaluator) evaluateLists(want Want, x, design []simd.Row) {
	var positions, results simd.Strands
	for lane := range simd.Lanes {
		c := e.lane(lane)
		positions[lane].Values, results[lane].Values = c.x, c.room
	}
	// Strands move two rows at a time, so an odd one goes by itself.
	n := e.system.Coordinates
	even := n &^ 1
	e.backend.Unweave(x[:even], even, &positions)
	for lane, c := range e.lanes {
		simd.Gather(c.x[even:], x[even:], lane)
		e.start(want, lane, design)
		simd.Scatter(e.room[GradientRow+even:], lane, c.room[GradientRow+even:e.values])
	}
	e.backend.Weave(e.room[:GradientRow+even], GradientRow+even, &results)
}
