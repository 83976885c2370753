package energyscan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Window is the ranges of one or two coordinates, and of the energy.
type Window struct {
	Lo, Hi         [2]float64
	Floor, Ceiling float64
	// Barrier is the rise from home to the lowest pass into B. It is infinite if there is none.
	Barrier float64
}

// Grid holds readings on a line or a square; the last axis runs fastest.
type Grid struct {
	axes  []int
	Ticks [2][]float64
	Cells []Reading
}

// Scan reads n points a side of w, along one or two axes.
func (s Scanner) Scan(axes []int, w Window, n int) Grid {
	g := Grid{axes: axes, Ticks: [2][]float64{nil, {0}}}
	for i := range axes {
		g.Ticks[i] = floats.Span(make([]float64, n), w.Lo[i], w.Hi[i])
	}
	var places [][]float64
	for _, u := range g.Ticks[0] {
		for _, v := range g.Ticks[1] {
			places = append(places, s.place(axes, u, v))
		}
	}
	g.Cells = s.At(places...)
	return g
}

// Lowest returns the cell of least energy in a state, or −1.
func (g Grid) Lowest(state string) int {
	best := -1
	for k, c := range g.Cells {
		if c.In(state) && (best < 0 || c.Energy < g.Cells[best].Energy) {
			best = k
		}
	}
	return best
}

// levels returns the height at which a flood from the given cell reaches each.
func (g Grid) levels(source int) []float64 {
	n := len(g.Ticks[1])
	level := slices.Repeat([]float64{math.Inf(1)}, len(g.Cells))
	level[source] = g.Cells[source].Energy
	for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
		k := queue[0]
		for _, next := range []int{k - n, k + n, k - min(k%n, 1), k + min(n-1-k%n, 1)} {
			if next >= 0 && next < len(level) && max(level[k], g.Cells[next].Energy) < level[next] {
				level[next] = max(level[k], g.Cells[next].Energy)
				queue = append(queue, next)
			}
		}
	}
	return level
}

// pass is the lowest level at which a flood reaches the state. It is infinite if none does.
func (g Grid) pass(level []float64, state string) float64 {
	pass := math.Inf(1)
	for k, c := range g.Cells {
		if c.In(state) {
			pass = min(pass, level[k])
		}
	}
	return pass
}

// What a frame shows.
const (
	planeSide, lineSide = 60, 401 // points in the rough scan that finds the barrier
	usualBarrier        = 10      // in kT; assumed if the scan finds no way to B
	headroom            = 0.6     // above the pass, as a share of the barrier, so that its walls show
	leastHeadroom       = 3       // in kT, for a low barrier
	openSpace           = 1.3     // how far to look where there is no wall, in distances to B
	border              = 0.06    // on each side, as a share of the width
)

// Frame chooses what to show: all that the particle can reach with somewhat
// more energy than takes it to B and the rivals, and of open space only a little beyond them.
func (s Scanner) Frame(axes []int, radial bool) Window {
	_, distance := s.TowardB()
	turning := s.Motion != nil && s.Motion.Turns
	var w Window
	for i, axis := range axes {
		w.Lo[i], w.Hi[i] = s.Home[axis]-2*distance, s.Home[axis]+2*distance
		switch {
		case turning:
			w.Lo[i], w.Hi[i] = s.Motion.Lo, s.Motion.Hi
		case s.Motion != nil:
			w.Lo[i], w.Hi[i] = max(w.Lo[i], s.Motion.Lo), min(w.Hi[i], s.Motion.Hi)
		case s.Box != nil:
			w.Lo[i] = max(w.Lo[i], s.Home[axis]-s.Box[axis]/2)
			w.Hi[i] = min(w.Hi[i], s.Home[axis]+s.Box[axis]/2)
		}
	}
	side := s.Resolution(planeSide) | 1 // odd, so that home is the middle cell
	if len(axes) == 1 {
		side = lineSide
	}
	g := s.Scan(axes, w, side)
	home := len(g.Cells) / 2
	if s.Motion != nil {
		home = floats.NearestIdx(g.Ticks[0], s.Home[0])
	}
	level := g.levels(home)
	start := level[home]
	pass := g.pass(level, system.ProductB)
	barrier := pass - start
	if math.IsInf(pass, 1) {
		pass = start + usualBarrier*s.KT
	}
	for name := range s.Rivals {
		if other := g.pass(level, name); !math.IsInf(other, 1) {
			pass = max(pass, other)
		}
	}
	// A well that goes down for ever must not flatten the rest of the plot.
	depth := 3 * (pass - start + usualBarrier*s.KT)
	shown := Window{Lo: w.Hi, Hi: w.Lo, Floor: start, Ceiling: pass + max(headroom*(pass-start), leastHeadroom*s.KT)}
	shown.Barrier = barrier
	for k, c := range g.Cells {
		at := [2]float64{g.Ticks[0][k/len(g.Ticks[1])], g.Ticks[1][k%len(g.Ticks[1])]}
		if level[k] > shown.Ceiling || radial && at[0] < 0 {
			continue
		}
		shown.Floor = max(min(shown.Floor, c.Energy), start-depth)
		for i := range axes {
			shown.Lo[i], shown.Hi[i] = min(shown.Lo[i], at[i]), max(shown.Hi[i], at[i])
		}
	}
	for i := range axes {
		if home := s.Home[axes[i]]; s.Box == nil && !turning {
			if shown.Lo[i] == w.Lo[i] {
				shown.Lo[i] = home - openSpace*distance
			}
			if shown.Hi[i] > w.Hi[i]-distance/1000 {
				shown.Hi[i] = home + openSpace*distance
			}
		}
		margin := border * cmp.Or(shown.Hi[i]-shown.Lo[i], distance)
		shown.Lo[i], shown.Hi[i] = max(w.Lo[i], shown.Lo[i]-margin), min(w.Hi[i], shown.Hi[i]+margin)
	}
	if radial {
		shown.Lo[0] = max(0, shown.Lo[0])
	}
	return shown
}

// Outline traces the edge of a state by marching squares, as segments with NaN between.
func (s Scanner) Outline(g Grid, state string) (x, y []float64) {
	n := len(g.Ticks[0])
	var inside, outside [][]float64 // the ends of each side of a square that the edge crosses
	for i := range n - 1 {
		for j := range n - 1 {
			corners := [5][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			for c := range 4 {
				a, b := corners[c], corners[c+1]
				if !g.Cells[a[0]*n+a[1]].In(state) {
					a, b = b, a
				}
				if g.Cells[a[0]*n+a[1]].In(state) && !g.Cells[b[0]*n+b[1]].In(state) {
					inside = append(inside, s.place(g.axes, g.Ticks[0][a[0]], g.Ticks[1][a[1]]))
					outside = append(outside, s.place(g.axes, g.Ticks[0][b[0]], g.Ticks[1][b[1]]))
				}
			}
		}
	}
	middle := make([][]float64, len(inside))
	const bisections = 6 // to a 64th of a cell, which is finer than the line is wide
	for range bisections {
		for k := range middle {
			middle[k] = floats.AddTo(make([]float64, s.Dim), inside[k], outside[k])
			floats.Scale(0.5, middle[k])
		}
		for k, r := range s.At(middle...) {
			if r.In(state) {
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
