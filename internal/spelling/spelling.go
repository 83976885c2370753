// Package spelling finds the name that a mistyped one was meant to be.
package spelling

import "strings"

// Nearest returns the first of the known names that is nearest to name, whatever
// their case, or "" if none is near.
func Nearest(name string, known []string) string {
	best, least := "", max(2, (len(name)+3)/2) // a name is near if about half of it is right
	for _, k := range known {
		d := editDistance(strings.ToLower(name), strings.ToLower(k))
		if d < least && d < max(len(name), len(k)) {
			best, least = k, d
		}
	}
	return best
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
