// Package extent finds which values of a coordinate a state allows, given only a test of whether a point is in it.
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
	guesses   = 2000 // random points, which find a state that no known point is in
	witnesses = 8    // points in the state, through which lines are scanned
	steps     = 1000 // along a line; finer than a panel's dots
)

// Allowed returns, for each wanted coordinate, the parts of its range in box that hold a point of the state.
// known are points that may be in it. The result is nil if no point of the state is found.
func Allowed(in Test, box []Range, known [][]float64, wanted []int) map[int][]Range {
	rng := rand.New(rand.NewPCG(1, 1)) // a picture must not change from one call to the next
	points := slices.Clone(known)
	for range guesses {
		point := make([]float64, len(box))
		for d, r := range box {
			point[d] = r.Lo + rng.Float64()*(r.Hi-r.Lo)
		}
		points = append(points, point)
	}
	var found [][]float64
	for i, inside := range in(points) {
		if inside {
			found = append(found, points[i])
		}
	}
	if found == nil {
		return nil
	}
	ticks, allowed := map[int][]float64{}, map[int][]bool{}
	for _, d := range wanted {
		ticks[d], allowed[d] = floats.Span(make([]float64, steps), box[d].Lo, box[d].Hi), make([]bool, steps)
	}
	for k := range min(witnesses, len(found)) {
		point := slices.Clone(found[k*len(found)/min(witnesses, len(found))])
		for range 2 { // the second time from the middle of the state, where it is widest
			for _, d := range wanted {
				scan(in, point, d, ticks[d], allowed[d])
			}
		}
	}
	ranges := map[int][]Range{}
	for _, d := range wanted {
		ranges[d] = runs(ticks[d], allowed[d])
	}
	return ranges
}

// scan marks the ticks at which the point is in the state as coordinate d varies, and moves it to the middle one.
func scan(in Test, point []float64, d int, ticks []float64, allowed []bool) {
	line := make([][]float64, len(ticks))
	for i, v := range ticks {
		line[i] = slices.Clone(point)
		line[i][d] = v
	}
	var hits []float64
	for i, inside := range in(line) {
		if inside {
			allowed[i], hits = true, append(hits, ticks[i])
		}
	}
	if hits != nil {
		point[d] = hits[len(hits)/2]
	}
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
