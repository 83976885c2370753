package field

import (
	"math"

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
	together, apart, diagonal [jobs]*simd.Runner
	neighbours                *neighbours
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
	if e.Solo {
		e.evaluateSolo(want, x, design)
	} else {
		e.evaluateAll(want, x, design)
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

// Kernel is one of those that make a gradient in all lanes.
type Kernel struct {
	*simd.Program
	// Name says what terms it computes, and Sites on how many tuples.
	Name  string
	Sites int
	// Run repeats its part of the last evaluation, which spoils the results.
	Run func()
}

// Kernels lists those of the last evaluation, for benchmarks.
func (e *Evaluator) Kernels() (kernels []Kernel) {
	for i, j := range e.steps(Gradient) {
		p := e.passes[i]
		name := p.String()
		if p.Value != system.NoValue && j == slopes {
			name += ", chain rule"
		}
		kernels = append(kernels, Kernel{p.together[j]().program, name, p.Sites(), func() { e.walk(i, j) }})
	}
	return kernels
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
	for i, j := range e.steps(want) {
		e.alone(i, j, c)
	}
	simd.Broadcast(e.room, c.room[:e.variations])
}

func (e *Evaluator) evaluateAll(want Want, x, design []simd.Row) {
	if e.listed {
		e.evaluateLists(want, x, design)
	} else {
		clear(e.room[:e.values])
	}
	clear(e.room[e.values:e.variations])
	for i, j := range e.steps(want) {
		e.walk(i, j)
	}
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
