package openmm

import (
	"regexp"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Spring is a harmonic bond or a constraint.
type Spring struct {
	Atoms  [2]int
	Length float64
	// Stiff is set for one as stiff as a covalent bond, and Periodic for one that reaches to the nearest image.
	Stiff, Periodic bool
}

// Springs lists those of some length among the terms of a system of n particles, in a box or in none.
func Springs(terms []system.Term, n int, box []float64) (springs []Spring) {
	const stiff = stiffness / 3 // below any covalent bond
	for _, t := range terms {
		rest, k := values(t, length), values(t, "k_")
		if t.Formula != spring || len(rest) != len(t.Tuples) || len(k) != len(t.Tuples) {
			continue
		}
		for i, pair := range t.Tuples {
			if rest[i] > 0 && k[i] > 0 && slices.Max(pair) < n {
				springs = append(springs, Spring{[2]int(pair), rest[i], k[i] > stiff, box != nil && !t.Unwrapped})
			}
		}
	}
	return springs
}

var centroidName = regexp.MustCompile(`^centroid\d+$`)

// Centroids returns the names, among those of some weighted groups, that Read gives to OpenMM's centroids.
func Centroids(weights map[string][]float64) (names []string) {
	for name := range weights {
		if centroidName.MatchString(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
