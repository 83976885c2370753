// Package extent finds which values of its coordinates a state allows, given only a test of whether a point is in it.
package extent

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Range is the values from Lo to Hi.
type Range struct{ Lo, Hi float64 }

// Test reports which of the points are in a state.
type Test func(points [][]float64) []bool

const (
	guesses    = 2000 // random points, which find a state that no known point is in
	witnesses  = 8    // points in the state, through which lines and planes are scanned
	lineSteps  = 1000 // finer than a panel's dots
	planeSteps = 100
)

// State is a test, with some points that pass it.
type State struct {
	in     Test
	box    []Range
	points [][]float64
}

// Find looks for a state in a box. known are points that may be in it.
func Find(in Test, box []Range, known [][]float64) State {
	rng := rand.New(rand.NewPCG(1, 1)) // a picture must not change from one call to the next
	tried := slices.Clone(known)
	for range guesses {
		point := make([]float64, len(box))
		for d, r := range box {
			point[d] = r.Lo + rng.Float64()*(r.Hi-r.Lo)
		}
		tried = append(tried, point)
	}
	var found [][]float64
	for i, inside := range in(tried) {
		if inside {
			found = append(found, tried[i])
		}
	}
	s := State{in: in, box: box}
	for k := range min(witnesses, len(found)) {
		s.points = append(s.points, found[k*len(found)/min(witnesses, len(found))])
	}
	return s
}

// Along returns, for each wanted coordinate, the parts of its range that hold a point of the state.
// It gives none for a coordinate that the state does not limit.
func (s State) Along(wanted []int) map[int][]Range {
	ticks, allowed := map[int][]float64{}, map[int][]bool{}
	for _, d := range wanted {
		ticks[d], allowed[d] = s.box[d].ticks(lineSteps), make([]bool, lineSteps)
	}
	for _, point := range s.points {
		point = slices.Clone(point)
		for _, d := range slices.Concat(wanted, wanted) { // the second time from the state's middle, where it is widest
			if hits := s.scan(point, d, ticks[d], allowed[d]); hits != nil {
				point[d] = hits[len(hits)/2]
			}
		}
	}
	ranges := map[int][]Range{}
	for _, d := range wanted {
		if slices.Contains(allowed[d], false) {
			ranges[d] = runs(ticks[d], allowed[d])
		}
	}
	return ranges
}

// Plane returns even values of coordinate a in a range, and at each the parts of b's range that hold a point
// of the state. It returns nothing if the state fills the rectangle or misses it.
func (s State) Plane(a, b int, across, up Range) (values []float64, columns [][]Range) {
	values, ticks := across.ticks(planeSteps), up.ticks(planeSteps)
	var some, others bool
	for _, v := range values {
		allowed := make([]bool, len(ticks))
		for _, point := range s.points {
			point = slices.Clone(point)
			point[a] = v
			s.scan(point, b, ticks, allowed)
		}
		some, others = some || slices.Contains(allowed, true), others || slices.Contains(allowed, false)
		columns = append(columns, runs(ticks, allowed))
	}
	if !some || !others {
		return nil, nil
	}
	return values, columns
}

func (r Range) ticks(n int) []float64 { return floats.Span(make([]float64, n), r.Lo, r.Hi) }

// scan marks and returns the ticks at which the point is in the state, as coordinate d varies.
func (s State) scan(point []float64, d int, ticks []float64, allowed []bool) (hits []float64) {
	line := slices.Collect(slices.Chunk(slices.Repeat(point, len(ticks)), len(point)))
	for i, v := range ticks {
		line[i][d] = v
	}
	for i, inside := range s.in(line) {
		if inside {
			allowed[i], hits = true, append(hits, ticks[i])
		}
	}
	return hits
}

// runs returns the ranges of allowed ticks, each reaching halfway to the ticks beside it.
func runs(ticks []float64, allowed []bool) (ranges []Range) {
	for i, v := range ticks {
		if !allowed[i] {
			continue
		}
		if i == 0 || !allowed[i-1] {
			ranges = append(ranges, Range{Lo: (v + ticks[max(i-1, 0)]) / 2})
		}
		ranges[len(ranges)-1].Hi = (v + ticks[min(i+1, len(ticks)-1)]) / 2
	}
	return ranges
}
