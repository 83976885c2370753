package rundir

import (
	"fmt"
	"math"
	"slices"
)

// Pad fills what follows a path that is shorter than the longest.
func Pad(rest []float64) {
	for i := range rest {
		rest[i] = math.NaN()
	}
}

// Unpadded returns the numbers of one path, up to its padding.
func Unpadded(path []float64) []float64 {
	if end := slices.IndexFunc(path, math.IsNaN); end >= 0 {
		return path[:end]
	}
	return path
}

// checkTransitions checks that each chain has l paths of whole, finite frames, followed by padding alone.
func checkTransitions(positions Array, l int) error {
	if positions.Shape[1] != l {
		return fmt.Errorf("its chains have %d paths each, and the run has L = %d", positions.Shape[1], l)
	}
	const fewestFrames = 2 // one in A and one in B
	infinite := func(x float64) bool { return math.IsInf(x, 0) }
	number := func(x float64) bool { return !math.IsNaN(x) }
	values, coordinates := make([]float64, positions.Width()), positions.Shape[3]
	for chain := range positions.Shape[0] {
		positions.Get(chain, values)
		for path := range slices.Chunk(values, len(values)/l) {
			n := len(Unpadded(path))
			whole := n >= fewestFrames*coordinates && n%coordinates == 0
			if !whole || slices.ContainsFunc(path[:n], infinite) || slices.ContainsFunc(path[n:], number) {
				return fmt.Errorf("a path of chain %d is not two or more whole, finite frames and then NaN", chain)
			}
		}
	}
	return nil
}
