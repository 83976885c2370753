package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// cloud holds outlines as points of a space with the plain distance.
type cloud struct {
	points [][]float64
	chains []int
	// coordinates is the number in each place of a point.
	coordinates int
	// reach is the mean distance from the first place of an outline to its furthest.
	reach float64
}

// pooled is the metric of all the transitions.
func pooled(transitions []Transition) metric {
	motion := make([]float64, len(transitions[0].motion))
	for _, t := range transitions {
		floats.AddScaled(motion, 1/float64(len(transitions)), t.motion)
	}
	return metricOf(motion)
}

// scaled returns an outline in the metric's units.
func (m metric) scaled(o Outline) []float64 {
	point := slices.Clone(o.points)
	for i := range point {
		point[i] *= math.Sqrt(m[i%len(m)])
	}
	return point
}

func newCloud(m metric, transitions []Transition) cloud {
	c := cloud{coordinates: len(m)}
	for _, t := range transitions {
		c.points = append(c.points, m.scaled(t.Outline))
		c.chains = append(c.chains, t.Chain)
		c.reach += curve{t.points, len(m)}.reach(m) / float64(len(transitions))
	}
	return c
}

// squareUpTo is the squared distance between two points or, if that is above the limit, some number that is too.
func squareUpTo(a, b []float64, limit float64) (sum float64) {
	b = b[:len(a)]
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
		if sum > limit {
			break
		}
	}
	return sum
}

// nearest returns the index of the point that is nearest to another. A good guess makes it faster.
func (c cloud) nearest(to []float64, guess int) int {
	best, least := guess, squareUpTo(to, c.points[guess], math.Inf(1))
	for i, point := range c.points {
		square := squareUpTo(to, point, least)
		if square < least {
			best, least = i, square
		}
	}
	return best
}

// distances returns those between all points. None is zero, so that their ratios exist.
func (c cloud) distances() [][]float32 {
	const finest = 1e-3 // of the reach, and far below the resolution
	least := max(finest*c.reach, math.SmallestNonzeroFloat32)
	table := make([][]float32, len(c.points))
	for i, a := range c.points {
		table[i] = make([]float32, len(c.points))
		for j, b := range c.points[:i] {
			table[i][j] = float32(math.Sqrt(squareUpTo(a, b, math.Inf(1))) + least)
			table[j][i] = table[i][j]
		}
	}
	return table
}

// resolved reports whether two points differ anywhere by more than the corners that an outline cuts.
func (c cloud) resolved(i, j int) bool {
	const resolution = 0.1 // of the reach
	a, b := curve{c.points[i], c.coordinates}, curve{c.points[j], c.coordinates}
	for place := range Places {
		if floats.Distance(a.at(place), b.at(place), 2) > resolution*c.reach {
			return true
		}
	}
	return false
}
