package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/spelling"
)

// mostListed keeps a list of names to a few lines.
const mostListed = 40

// Suggest ends a message about an unknown name: with the nearest known name,
// or with a list of them when none is near.
func Suggest(name string, known []string) string {
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	best := spelling.Nearest(name, known)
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
