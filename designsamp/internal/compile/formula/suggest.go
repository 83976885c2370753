package formula

import (
	"fmt"
	"slices"
	"strings"
)

// mostListed keeps a list of names to a few lines.
const mostListed = 40

// Suggest ends a message about an unknown name: with the nearest known name,
// or with a list of them when none is near.
func Suggest(name string, known []string) string {
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	best, least := "", max(2, (len(name)+3)/2) // a name is near if about half of it is right
	for _, k := range known {
		if d := editDistance(strings.ToLower(name), strings.ToLower(k)); d < least && d < max(len(name), len(k)) {
			best, least = k, d
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("; did you mean %q?", best)
	case len(known) == 0:
		return "; none is defined"
	case len(known) > mostListed:
		known = append(known[:mostListed], "...")
	}
	return "; known here: " + strings.Join(known, ", ")
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(s, t string) int {
	a, b := []rune(s), []rune(t)
	before, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(last[j], last[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
		before, last, row = last, row, before
	}
	return last[len(b)]
}
