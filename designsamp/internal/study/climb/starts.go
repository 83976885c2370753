package climb

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Starts adds allowed designs to the given ones, until there are enough to search from.
// Each is the one, among many drawn at random, that brings all those nearest to some start.
// In a plane the corners come last: a peak there has only a quarter of a hill, which the others easily miss.
func Starts(space design.Space, given [][]float64, allowed func(p []float64) bool, rng *rand.Rand) [][]float64 {
	const drawn = 256
	// By the number of parameters. With more, no number of starts would cover the space, and random ones are much alike.
	counts := []int{1: 5, 2: 9, 3: 10, 4: 10, 5: 6, 6: 6, 7: 4, 8: 3}
	wanted := counts[min(len(space), len(counts)-1)]
	var pool [][]float64
	for try := 0; try < partition.Tries && len(pool) < drawn; try++ {
		if p := space.Uniform(rng); allowed(p) {
			pool = append(pool, p)
		}
	}
	var starts [][]float64
	gaps := slices.Repeat([]float64{float64(len(space))}, len(pool)) // the squared distances to the nearest start
	// nearer returns the gaps that one more start would leave.
	nearer := func(start []float64) []float64 {
		left := make([]float64, len(pool))
		for i, p := range pool {
			left[i] = min(gaps[i], space.Distance(p, start))
		}
		return left
	}
	for _, p := range given {
		if allowed(p) {
			starts, gaps = append(starts, p), nearer(p)
		}
	}
	for len(starts) < wanted && floats.Sum(gaps) > 0 {
		left := make([]float64, len(pool))
		for i, p := range pool {
			left[i] = floats.Sum(nearer(p))
		}
		best := pool[floats.MinIdx(left)]
		starts, gaps = append(starts, best), nearer(best)
	}
	if len(space) == 2 { // in a line the starts come near the ends, and more parameters have too many corners
		for _, corner := range space.Corners() {
			isStart := func(p []float64) bool { return slices.Equal(p, corner) }
			if allowed(corner) && !slices.ContainsFunc(starts, isStart) {
				starts = append(starts, corner)
			}
		}
	}
	return starts
}

// neighbours lists the designs that differ from p in one discrete parameter. Of
// many values, it takes the near ones, and far ones at distances that double.
func neighbours(space design.Space, p []float64) (others [][]float64) {
	const near = 8
	for k, param := range space {
		own := slices.Index(param.Values, p[k])
		for i, value := range param.Values {
			gap := max(i-own, own-i)
			if gap > 0 && (gap <= near || bits.OnesCount(uint(gap)) == 1) {
				other := slices.Clone(p)
				other[k] = value
				others = append(others, other)
			}
		}
	}
	return others
}
