package openmm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// DropIdleBox takes the box from a system in vacuum. Every System has one, and a tether that calls periodicdistance
// uses it, though no force between particles does. Such tethers keep its edges in their formulas.
func (s *System) DropIdleBox() {
	tether := func(t system.Term) bool { return !t.Unwrapped && t.Kind == system.External }
	periodic := func(t system.Term) bool { return !t.Unwrapped && t.Kind != system.External }
	if s.Box == nil || !slices.ContainsFunc(s.Terms, tether) || slices.ContainsFunc(s.Terms, periodic) {
		return
	}
	for i := range s.Terms {
		s.Terms[i].Formula = inBox(s.Terms[i].Formula, s.Box)
		s.Terms[i].Unwrapped = false
	}
	s.Box = nil
}

// inBox writes out each periodicdistance of a formula for one box. It leaves a malformed call for the parser to report.
func inBox(source string, box []float64) string {
	const call = "periodicdistance("
	before, after, found := strings.Cut(source, call)
	if !found {
		return source
	}
	args, rest := arguments(after)
	if len(args) != 2*len(box) {
		return source
	}
	written := "pointdistance("
	for d, edge := range box {
		apart := fmt.Sprintf("((%s) - (%s))", inBox(args[d], box), inBox(args[d+len(box)], box))
		written += fmt.Sprintf("%s - %v*floor(%[1]s/%[2]v + 0.5), ", apart, edge)
	}
	return before + written + "0, 0, 0)" + inBox(rest, box)
}

// arguments splits what follows a call's opening bracket into its arguments, and the text after the call.
func arguments(text string) (args []string, rest string) {
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')' && depth > 0:
			depth--
		case r == ')':
			return append(args, strings.TrimSpace(text[start:i])), text[i+1:]
		case r == ',' && depth == 0:
			args = append(args, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return nil, ""
}
