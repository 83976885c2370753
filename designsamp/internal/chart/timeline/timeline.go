// Package timeline decides which frames of a path an animation shows, and which points its curves need.
package timeline

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Span is the frames from First to Last, inclusive.
type Span struct{ First, Last int }

// Transitions returns the spans from a last frame in one state to a first in another.
// A state is named by its string, and "" is none.
func Transitions(states []string) (spans []Span) {
	last := -1
	for t, state := range states {
		if state == "" {
			continue
		}
		if last >= 0 && states[last] != state {
			spans = append(spans, Span{last, t})
		}
		last = t
	}
	return spans
}

// Visits returns the spans in a state. Those that are at most gap frames apart are joined.
func Visits(states []string, state string, gap int) (spans []Span) {
	for t, s := range states {
		switch n := len(spans); {
		case s != state:
		case n > 0 && t-spans[n-1].Last <= gap+1:
			spans[n-1].Last = t
		default:
			spans = append(spans, Span{t, t})
		}
	}
	return spans
}

// Active marks the frames in and just around the transitions or, if there are none, all.
func Active(states []string) []bool {
	spans := Transitions(states)
	active := slices.Repeat([]bool{spans == nil}, len(states))
	for _, s := range spans {
		margin := (s.Last-s.First)/3 + 1 // shows the particle leave and settle
		for t := max(0, s.First-margin); t <= min(len(states)-1, s.Last+margin); t++ {
			active[t] = true
		}
	}
	return active
}

// How the frames of an animation are shared out.
const (
	evenShare   = 0.2  // over the whole path
	activeShare = 0.55 // over the transitions
	changeShare = 0.25 // where the curves change, which hurries past a wait in an intermediate
)

// Pick returns at most count rising frames, among them the first and the last.
func Pick(active []bool, curves [][]float64, count int) (frames []int) {
	n := len(active)
	if n <= count {
		for t := range n {
			frames = append(frames, t)
		}
		return frames
	}
	busy := make([]float64, n)
	for t := range busy {
		if active[t] {
			busy[t] = 1
		}
	}
	weights := slices.Repeat([]float64{evenShare / float64(n)}, n)
	floats.AddScaled(weights, activeShare/floats.Sum(busy), busy)
	change := changes(curves, n)
	if total := floats.Sum(change); total > 0 { // false for NaN
		floats.AddScaled(weights, changeShare/total, change)
	}
	reached := floats.CumSum(weights, weights)
	frames = []int{0}
	for k := 1; k < count-1; k++ {
		frames = append(frames, sort.SearchFloat64s(reached, reached[n-1]*float64(k)/float64(count-1)))
	}
	return slices.Compact(append(frames, n-1))
}

// changes is, for each frame, the squared step of the curves' local means, each as a share of its range.
func changes(curves [][]float64, n int) []float64 {
	const blocks = 40 // long enough that their means are free of most vibration
	change := make([]float64, n)
	size := (n + blocks - 1) / blocks
	for _, curve := range curves {
		extent := slices.Max(curve) - slices.Min(curve)
		for t := size; t < n && extent > 0; t += size {
			end := min(t+size, n)
			step := (stat.Mean(curve[t:end], nil) - stat.Mean(curve[t-size:t], nil)) / extent
			floats.AddConst(step*step, change[t-size/2:(t+end)/2])
		}
	}
	return change
}

// Outline returns the points that draw a curve at a panel's resolution: its ends, and
// the extremes of each stretch. Its values are dt apart in time.
func Outline(curve []float64, dt float64) (times, values []float64) {
	const stretches = 400
	size := (len(curve) + stretches - 1) / stretches
	frames := []int{0}
	for t := 0; t < len(curve); t += size {
		part := curve[t:min(t+size, len(curve))]
		low, high := t+floats.MinIdx(part), t+floats.MaxIdx(part)
		frames = append(frames, min(low, high), max(low, high))
	}
	for _, t := range slices.Compact(append(frames, len(curve)-1)) {
		times, values = append(times, dt*float64(t)), append(values, curve[t])
	}
	return times, values
}
