package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Unread names the parameters on which no term, state or constraint depends. A Go function
// is given the whole design, and what it reads cannot be seen, so with one there are none.
func (s *System) Unread() (names []string) {
	if len(s.Funcs) > 0 || s.InA != nil || s.InB != nil || s.LogPrior != nil {
		return nil
	}
	f := s.trial()
	energy := f.g.Load(spareStream, 0)
	inA, inB := f.States(energy)
	readers := append(f.Variations(), inA, inB, f.CountRivals(energy), f.Allowed())
	// Unknown numbers stand for the columns, since a zero in the first tuple would hide its factors.
	f.number = func(_ *column, _, place int) *expr.Node { return f.g.Word(place) }
	f.computed = func(value, _ int) *expr.Node { return f.g.Load(spareStream, 1+value) }
	for _, t := range s.terms {
		readers = append(readers, must(f.instance(t, 0, t.first())))
	}
	read := expr.Reachable(readers...)
	for _, name := range s.Space.Names() {
		if !slices.Contains(read, must(f.shared[name]())) {
			names = append(names, name)
		}
	}
	return names
}
