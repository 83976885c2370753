package designsamp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// probe reads a model's energy and state as one particle moves from home.
type probe struct {
	*dynamics.Machine
	design   []simd.Row
	particle int
	home     []float64
}

// reading is what a probe finds at one place. An energy that is not finite is NaN or +Inf.
type reading struct {
	energy float64
	state  dynamics.State
}

func (r reading) in(s dynamics.State) bool { return r.state == s || r.state == dynamics.Both }

func newProbe(e *dynamics.Engine, design []float64, particle int) probe {
	p := probe{e.NewMachine(context.Background(), random.Root(0, 0)), make([]simd.Row, len(design)), particle, e.Start[particle*e.Dim:][:e.Dim]}
	simd.Broadcast(p.design, design)
	return p
}

func (p probe) at(places ...[]float64) (found []reading) {
	x := make([]simd.Row, p.Coordinates)
	simd.Broadcast(x, p.Start)
	for batch := range slices.Chunk(places, simd.Lanes) {
		for lane, place := range batch {
			for d, v := range place {
				x[p.particle*p.Dim+d][lane] = v
			}
		}
		report := p.Inspect(x, p.design)
		for lane := range batch {
			r := reading{report.Energy[lane], report.State[lane]}
			if math.IsInf(r.energy, -1) {
				r.energy = math.NaN()
			}
			found = append(found, r)
		}
	}
	return found
}

// place is home, with the given coordinates along axes.
func (p probe) place(axes []int, coordinates ...float64) []float64 {
	x := slices.Clone(p.home)
	for i, axis := range axes {
		x[axis] = coordinates[i]
	}
	return x
}

// resolution lowers a grid's number of points a side, if the energy is costly.
func (p probe) resolution(n int) int {
	return max(n/4, min(n, int(math.Sqrt(2e9/p.StepWork()))))
}

// towardB returns the axis along which B is nearest, and roughly how far it is.
// If no axis leads to B, the distance is some tens of time steps' travel.
func (p probe) towardB() (axis int, distance float64) {
	for distance = p.Reach(); distance < 1e5*p.Reach(); distance *= 1.15 {
		var places [][]float64
		for a, v := range p.home {
			places = append(places, p.place([]int{a}, v+distance), p.place([]int{a}, v-distance))
		}
		if i := slices.IndexFunc(p.at(places...), func(r reading) bool { return r.in(dynamics.InB) }); i >= 0 {
			return i / 2, distance
		}
	}
	return 0, 50 * p.Reach()
}

// central reports whether a lone particle's energy and states seem to depend on
// its distance from the origin alone.
func (p probe) central() bool {
	if len(p.Particles) > 1 || p.Box != nil {
		return false
	}
	_, distance := p.towardB()
	for _, r := range floats.Span(make([]float64, 30), distance/17, floats.Norm(p.home, 2)+2*distance) {
		places := make([][]float64, simd.Lanes)
		for i := range places {
			for range p.Dim {
				places[i] = append(places[i], p.Rand.NormFloat64())
			}
			floats.Scale(r/floats.Norm(places[i], 2), places[i])
		}
		found := p.at(places...)
		for _, f := range found {
			if f.state != found[0].state || math.Abs(f.energy-found[0].energy) > 1e-8*(p.KT+math.Abs(f.energy)) {
				return false
			}
		}
	}
	return true
}

// window is the ranges of one or two coordinates, and of the energy.
type window struct {
	lo, hi         [2]float64
	floor, ceiling float64
}

// grid holds readings on a line or a square; the last axis runs fastest.
type grid struct {
	axes  []int
	ticks [2][]float64
	cells []reading
}

func (p probe) scan(axes []int, w window, n int) grid {
	g := grid{axes: axes, ticks: [2][]float64{nil, {0}}}
	for i := range axes {
		g.ticks[i] = floats.Span(make([]float64, n), w.lo[i], w.hi[i])
	}
	var places [][]float64
	for _, u := range g.ticks[0] {
		for _, v := range g.ticks[1] {
			places = append(places, p.place(axes, u, v))
		}
	}
	g.cells = p.at(places...)
	return g
}

// lowest returns the cell of least energy in a state, or −1.
func (g grid) lowest(s dynamics.State) int {
	best := -1
	for k, c := range g.cells {
		if c.in(s) && (best < 0 || c.energy < g.cells[best].energy) {
			best = k
		}
	}
	return best
}

// levels returns the height at which a flood from the given cell reaches each.
func (g grid) levels(source int) []float64 {
	n := len(g.ticks[1])
	level := slices.Repeat([]float64{math.Inf(1)}, len(g.cells))
	level[source] = g.cells[source].energy
	for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
		k := queue[0]
		for _, next := range []int{k - n, k + n, k - min(k%n, 1), k + min(n-1-k%n, 1)} {
			if next >= 0 && next < len(level) && max(level[k], g.cells[next].energy) < level[next] {
				level[next], queue = max(level[k], g.cells[next].energy), append(queue, next)
			}
		}
	}
	return level
}

// frame chooses what to show: all that the particle can reach with somewhat
// more energy than takes it to B, and of open space only a little beyond B.
func (p probe) frame(axes []int, radial bool) window {
	_, distance := p.towardB()
	var w window
	for i, axis := range axes {
		w.lo[i], w.hi[i] = p.home[axis]-2*distance, p.home[axis]+2*distance
		if p.Box != nil {
			w.lo[i], w.hi[i] = max(w.lo[i], p.home[axis]-p.Box[axis]/2), min(w.hi[i], p.home[axis]+p.Box[axis]/2)
		}
	}
	side := p.resolution(60) | 1 // odd, so that home is the middle cell
	if len(axes) == 1 {
		side = 401
	}
	g := p.scan(axes, w, side)
	level := g.levels(len(g.cells) / 2)
	start, pass := level[len(level)/2], math.Inf(1)
	for k, c := range g.cells {
		if c.in(dynamics.InB) {
			pass = min(pass, level[k])
		}
	}
	if math.IsInf(pass, 1) {
		pass = start + 10*p.KT
	}
	// A well that goes down for ever must not flatten the rest of the plot.
	depth := 3 * (pass - start + 10*p.KT)
	shown := window{lo: w.hi, hi: w.lo, floor: start, ceiling: pass + max(0.6*(pass-start), 3*p.KT)}
	for k, c := range g.cells {
		at := [2]float64{g.ticks[0][k/len(g.ticks[1])], g.ticks[1][k%len(g.ticks[1])]}
		if level[k] > shown.ceiling || radial && at[0] < 0 {
			continue
		}
		shown.floor = max(min(shown.floor, c.energy), start-depth)
		for i := range axes {
			shown.lo[i], shown.hi[i] = min(shown.lo[i], at[i]), max(shown.hi[i], at[i])
		}
	}
	for i := range axes {
		if home := p.home[axes[i]]; p.Box == nil {
			if shown.lo[i] == w.lo[i] {
				shown.lo[i] = home - 1.3*distance
			}
			if shown.hi[i] > w.hi[i]-distance/1000 {
				shown.hi[i] = home + 1.3*distance
			}
		}
		margin := 0.06 * cmp.Or(shown.hi[i]-shown.lo[i], distance)
		shown.lo[i], shown.hi[i] = max(w.lo[i], shown.lo[i]-margin), min(w.hi[i], shown.hi[i]+margin)
	}
	if radial {
		shown.lo[0] = max(0, shown.lo[0])
	}
	return shown
}

// outline traces the edge of a state by marching squares, as segments with NaN between.
func (p probe) outline(g grid, s dynamics.State) (x, y []float64) {
	n := len(g.ticks[0])
	var inside, outside [][]float64 // the ends of each side of a square that the edge crosses
	for i := range n - 1 {
		for j := range n - 1 {
			corners := [5][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			for c := range 4 {
				a, b := corners[c], corners[c+1]
				if !g.cells[a[0]*n+a[1]].in(s) {
					a, b = b, a
				}
				if g.cells[a[0]*n+a[1]].in(s) && !g.cells[b[0]*n+b[1]].in(s) {
					inside = append(inside, p.place(g.axes, g.ticks[0][a[0]], g.ticks[1][a[1]]))
					outside = append(outside, p.place(g.axes, g.ticks[0][b[0]], g.ticks[1][b[1]]))
				}
			}
		}
	}
	middle := make([][]float64, len(inside))
	for range 6 {
		for k := range middle {
			middle[k] = floats.AddTo(make([]float64, p.Dim), inside[k], outside[k])
			floats.Scale(0.5, middle[k])
		}
		for k, r := range p.at(middle...) {
			if r.in(s) {
				inside[k] = middle[k]
			} else {
				outside[k] = middle[k]
			}
		}
	}
	for ends := range slices.Chunk(middle, 2) {
		x = append(x, ends[0][g.axes[0]], ends[1][g.axes[0]], math.NaN())
		y = append(y, ends[0][g.axes[1]], ends[1][g.axes[1]], math.NaN())
	}
	return x, y
}
