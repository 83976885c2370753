package ensemble

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Bins is the number of cells along each side of a density.
const Bins = 40

// Transitions gathers the stretches of paths from their last frame in A to
// their next in B. Each is weighted to count as it would in one long trajectory.
type Transitions struct {
	// Low and High bound the density in each coordinate.
	Low, High [2]float64

	e         *Ensemble
	histories []*History
	observers [][2]dynamics.Observer
	chains    []tally
}

type tally struct {
	// frames is the weight of each duration, and cells that of the frames in each cell.
	frames []float64
	cells  [Bins][Bins]float64
}

// NewTransitions prepares to follow two formulas, over a little more than the
// range that they take in a few transitions of each chain.
func (e *Ensemble) NewTransitions(formulas [2]string) (*Transitions, error) {
	t := &Transitions{e: e, chains: make([]tally, e.Size()), observers: make([][2]dynamics.Observer, len(e.Chains.Blocks))}
	for i, b := range e.Chains.Blocks {
		if !e.Engine.Arriving() {
			t.histories = append(t.histories, NewHistory(e.Engine))
		}
		for k, formula := range formulas {
			var err error
			t.observers[i][k], err = b.Worker().Observe(formula)
			if err != nil {
				return nil, err
			}
		}
	}
	// The first entry of each coordinate's list is its lowest value, and the second its highest.
	empty := [2]float64{math.Inf(1), math.Inf(-1)}
	seen := slices.Repeat([][2][2]float64{{empty, empty}}, len(e.Chains.Blocks))
	const cost, looks = 4, 8 // what a look costs in moves, and enough looks to show the ranges
	const margins = 50       // a margin is one part in so many of the range, for later paths that go further
	every := e.Usual(cost).Every
	err := e.Play(looks*every, every, func(i int, b paths.Block) {
		t.follow(i, b, b.View(0), func(_ int, at [2]float64) {
			for k, v := range at {
				seen[i][k] = [2]float64{min(seen[i][k][0], v), max(seen[i][k][1], v)}
			}
		})
	})
	for k := range 2 {
		low, high := math.Inf(1), math.Inf(-1)
		for i := range seen {
			low, high = min(low, seen[i][k][0]), max(high, seen[i][k][1])
		}
		if !(low < high) {
			low, high = min(low, 0)-1, max(high, 0)+1
		}
		t.Low[k], t.High[k] = low-(high-low)/margins, high+(high-low)/margins
	}
	return t, err
}

// follow visits the frames between the states where both coordinates are finite.
func (t *Transitions) follow(i int, b paths.Block, c chain.View, visit func(lane int, at [2]float64)) {
	designs := b.Designs()
	for j := slices.Min(c.Leave[:]) + 1; j <= slices.Max(c.Arrive[:]); j++ {
		x, y := t.observers[i][0](c.Path.X(j), designs), t.observers[i][1](c.Path.X(j), designs)
		for lane := range lanes {
			if c.Leave[lane] < j && j <= c.Arrive[lane] && system.Finite(x[lane], y[lane]) {
				visit(lane, [2]float64{x[lane], y[lane]})
			}
		}
	}
}

// Observe adds the transition of each chain of block i.
func (t *Transitions) Observe(i int, b paths.Block) {
	c, weight := b.View(0), simd.Fill(1)
	if t.histories != nil { // paths of a fixed length favour short transitions
		t.histories[i].Record(b)
		for lane := range weight {
			weight[lane] /= float64(t.histories[i].Windows(lane, c.Leave[lane], c.Arrive[lane]))
		}
	}
	for lane, w := range weight {
		own, steps := &t.chains[i*lanes+lane], c.Arrive[lane]-c.Leave[lane]
		own.frames = append(own.frames, make([]float64, max(steps+1-len(own.frames), 0))...)
		own.frames[steps] += w
	}
	t.follow(i, b, c, func(lane int, at [2]float64) {
		var cell [2]int
		for k, v := range at {
			if v < t.Low[k] || v >= t.High[k] {
				return
			}
			cell[k] = min(int(Bins*(v-t.Low[k])/(t.High[k]-t.Low[k])), Bins-1)
		}
		t.chains[i*lanes+lane].cells[cell[0]][cell[1]] += weight[lane]
	})
}

func (t *tally) sum(f func(steps int) float64) (sum float64) {
	for steps, w := range t.frames {
		if w > 0 {
			sum += w * f(steps)
		}
	}
	return sum
}

func one(int) float64          { return 1 }
func length(steps int) float64 { return float64(steps) }

// Mean averages a function of the duration, in steps.
func (t *Transitions) Mean(f func(steps int) float64) estimate.Number {
	return estimate.Ratio(len(t.chains), func(c int) (a, b float64) { return t.chains[c].sum(f), t.chains[c].sum(one) })
}

// Steps is the mean duration.
func (t *Transitions) Steps() estimate.Number { return t.Mean(length) }

// Share is that of the transitions that take from the first number of steps up to below the second.
func (t *Transitions) Share(from, to int) estimate.Number {
	return t.Mean(func(steps int) float64 {
		if from <= steps && steps < to {
			return 1
		}
		return 0
	})
}

// Density is the probability density of the transitions' frames in each cell.
func (t *Transitions) Density() (density [Bins][Bins]estimate.Number) {
	area := (t.High[0] - t.Low[0]) * (t.High[1] - t.Low[1]) / (Bins * Bins)
	totals := make([]float64, len(t.chains))
	for c := range totals {
		totals[c] = area * t.chains[c].sum(length)
	}
	for i := range Bins {
		for j := range Bins {
			density[i][j] = estimate.Ratio(len(totals), func(c int) (a, b float64) { return t.chains[c].cells[i][j], totals[c] })
		}
	}
	return density
}
