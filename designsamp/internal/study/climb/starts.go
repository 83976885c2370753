package climb

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Starts adds allowed designs to the given ones, until there are enough to search from.
// Each is the farthest from those before, among a few drawn at random.
func Starts(space design.Space, given [][]float64, allowed func(p []float64) bool, rng *rand.Rand) [][]float64 {
	// With over fewParams, no number of starts would cover the space, and random ones are much alike.
	const fewParams, manyStarts, fewStarts = 4, 6, 3
	const candidates = 8 // more would put them all in the corners
	wanted := manyStarts
	if len(space) > fewParams {
		wanted = fewStarts
	}
	starts := slices.DeleteFunc(slices.Clone(given), func(p []float64) bool { return !allowed(p) })
	for len(starts) < wanted {
		var best []float64
		widest := 0.0
		for try, found := 0, 0; try < partition.Tries && found < candidates; try++ {
			p := space.Uniform(rng)
			if !allowed(p) {
				continue
			}
			found++
			gap := math.Inf(1)
			for _, start := range starts {
				gap = min(gap, space.Distance(p, start))
			}
			if gap > widest {
				best, widest = p, gap
			}
		}
		if best == nil {
			break
		}
		starts = append(starts, best)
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
