package ensemble

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/route"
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
	blocks    []follower
	chains    []tally
	// formulas are the density's two, and then any other that routes go by. ofRoutes indexes those that they go by.
	formulas []string
	ofRoutes []int
	// closed is set once the transitions go to Later.
	closed bool
}

// Coordinates are the formulas that transitions are followed in.
type Coordinates struct {
	// Axes are those of the density, and Routes those that tell routes apart.
	Axes   [2]string
	Routes []string
}

// follower is what belongs to one block.
type follower struct {
	observers []dynamics.Observer
	// tracks is scratch space for the routes' coordinates along each lane's transition.
	tracks      [lanes][]float64
	seen, later []route.Transition
	gallery     route.Gallery[judge.Path]
}

type tally struct {
	// frames is the weight of each duration, and cells that of the frames in each cell.
	frames []float64
	cells  [Bins][Bins]float64
}

// NewTransitions prepares to follow the coordinates. The density spans a little
// more than the range that its axes take in a few transitions of each chain.
func (e *Ensemble) NewTransitions(c Coordinates) (*Transitions, error) {
	t := &Transitions{e: e, chains: make([]tally, e.Size()), blocks: make([]follower, len(e.Chains.Blocks))}
	t.formulas = c.Axes[:]
	for _, formula := range c.Routes {
		if !slices.Contains(t.formulas, formula) {
			t.formulas = append(t.formulas, formula)
		}
		t.ofRoutes = append(t.ofRoutes, slices.Index(t.formulas, formula))
	}
	for i, b := range e.Chains.Blocks {
		if !e.Engine.Arriving() {
			t.histories = append(t.histories, NewHistory(e.Engine))
		}
		for _, formula := range t.formulas {
			observer, err := b.Worker().Observe(formula)
			if err != nil {
				return nil, err
			}
			t.blocks[i].observers = append(t.blocks[i].observers, observer)
		}
	}
	// The first entry of each coordinate's list is its lowest value, and the second its highest.
	empty := [2]float64{math.Inf(1), math.Inf(-1)}
	seen := slices.Repeat([][2][2]float64{{empty, empty}}, len(e.Chains.Blocks))
	const cost, looks = 4, 8 // what a look costs in moves, and enough looks to show the ranges
	const margins = 50       // a margin is one part in so many of the range, for later paths that go further
	every := e.Usual(cost).Every
	err := e.Play(looks*every, every, func(i int, b paths.Block) {
		t.follow(i, b, b.View(0), func(_ int, at []float64) {
			for k, v := range at[:2] {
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

// follow visits the frames between the states where all formulas are finite.
func (t *Transitions) follow(i int, b paths.Block, c chain.View, visit func(lane int, at []float64)) {
	designs := b.Designs()
	rows, at := make([]simd.Row, len(t.formulas)), make([]float64, len(t.formulas))
	for j := slices.Min(c.Leave[:]) + 1; j <= slices.Max(c.Arrive[:]); j++ {
		for k, observe := range t.blocks[i].observers {
			rows[k] = observe(c.Path.X(j), designs)
		}
		for lane := range lanes {
			if j <= c.Leave[lane] || j > c.Arrive[lane] {
				continue
			}
			simd.Gather(at, rows, lane)
			if system.Finite(at...) {
				visit(lane, at)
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
	f := &t.blocks[i]
	t.follow(i, b, c, func(lane int, at []float64) {
		t.count(&t.chains[i*lanes+lane], at[:2], weight[lane])
		for _, k := range t.ofRoutes {
			f.tracks[lane] = append(f.tracks[lane], at[k])
		}
	})
	for lane, track := range f.tracks {
		seen := route.Transition{
			Outline: route.Trace(track, len(t.ofRoutes)), Chain: i*lanes + lane, Weight: weight[lane],
			Time: float64(c.Arrive[lane]-c.Leave[lane]) * t.e.Engine.Dt,
		}
		f.tracks[lane] = track[:0]
		if t.closed {
			f.later = append(f.later, seen)
			continue
		}
		f.seen = append(f.seen, seen)
		f.gallery.Offer(seen, func() judge.Path { return paths.PathOf(b, c, lane, c.Leave[lane], c.Arrive[lane]) })
	}
}

// count adds a frame to its cell of the density, if it has one.
func (t *Transitions) count(own *tally, at []float64, weight float64) {
	var cell [2]int
	for k, v := range at {
		if v < t.Low[k] || v >= t.High[k] {
			return
		}
		cell[k] = min(int(Bins*(v-t.Low[k])/(t.High[k]-t.Low[k])), Bins-1)
	}
	own.cells[cell[0]][cell[1]] += weight
}

// Close makes Seen and Exhibits stay as they are. The transitions that follow go to Later.
func (t *Transitions) Close() { t.closed = true }

// Closed reports whether Close was called.
func (t *Transitions) Closed() bool { return t.closed }

// Held is the number of transitions that Seen would return or, after Close, Later.
func (t *Transitions) Held() (n int) {
	for _, f := range t.blocks {
		if t.closed {
			n += len(f.later)
		} else {
			n += len(f.seen)
		}
	}
	return n
}

// Later returns the transitions since Close or its own last call, and forgets them.
func (t *Transitions) Later() (all []route.Transition) {
	for i := range t.blocks {
		all = append(all, t.blocks[i].later...)
		t.blocks[i].later = nil
	}
	return all
}

// Seen returns every transition that was observed before Close, block after block.
func (t *Transitions) Seen() (all []route.Transition) {
	for i := range t.blocks {
		all = append(all, t.blocks[i].seen...)
	}
	return all
}

// Exhibits returns the few whose paths were kept. The Index of each is its place in Seen.
func (t *Transitions) Exhibits() (all []route.Exhibit[judge.Path]) {
	before := 0
	for i := range t.blocks {
		for _, e := range t.blocks[i].gallery.Exhibits {
			e.Index += before
			all = append(all, e)
		}
		before += len(t.blocks[i].seen)
	}
	return all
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
