package openmm

import (
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// subset returns a listed term on only those of its tuples whose index is wanted.
func subset(all system.Term, wanted func(k int) bool) system.Term {
	t, place := all, map[int]int{}
	t.Tuples, t.Columns = nil, nil
	for k, tuple := range all.Tuples {
		if wanted(k) {
			place[k] = len(t.Tuples)
			t.Tuples = append(t.Tuples, tuple)
		}
	}
	for _, whole := range all.Columns {
		c := system.Column{Name: whole.Name, Values: make([]float64, len(place))}
		for k, to := range place {
			c.Values[to] = whole.Values[k]
		}
		for _, change := range whole.Changes {
			var at []int
			for _, k := range change.At {
				if to, kept := place[k]; kept {
					at = append(at, to)
				}
			}
			if at != nil {
				c.Changes = append(c.Changes, system.Change{Formula: change.Formula, At: at})
			}
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

// heldLength is the column of a pair's distance where that cannot change, and holding the definition that says so.
const (
	heldLength = "held_"
	holding    = "; r = " + heldLength
)

// holdAt splits a Bond term. The tuples that have a length, by their index, go to
// a term whose energy is that at the length: it follows the design, but exerts no force.
func holdAt(t system.Term, lengths map[int]float64) (free, held system.Term) {
	isHeld := func(k int) bool { _, ok := lengths[k]; return ok }
	free, held = subset(t, func(k int) bool { return !isHeld(k) }), subset(t, isHeld)
	c := system.Column{Name: heldLength}
	for _, k := range slices.Sorted(maps.Keys(lengths)) {
		c.Values = append(c.Values, lengths[k])
	}
	held.Columns = append(held.Columns, c)
	held.Formula += holding
	return free, held
}
