package chain

import (
	"errors"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Only paths that end on arrival have rivals, but the search for the first of them is made here.

// ErrDiverted means that every way to B that was found leads through a rival.
var ErrDiverted = errors.New("every path that was found meets another product first, so this one is never reached; " +
	"check that it does not lie behind another, or give Model.Guide or Options.FirstPath a way around")

// diverted marks the lanes of p that meet a rival after their last frame in A.
func (b *Block) diverted(p dynamics.Path) (lanes [Lanes]bool) {
	if !b.Machine.HasRivals() {
		return lanes
	}
	states := make([]Row, b.Machine.Steps+1)
	b.Machine.Watch(states, p, 0, b.Design)
	for lane := range lanes {
		for j := len(states) - 1; j > 0 && states[j][lane] != float64(dynamics.InA); j-- {
			lanes[lane] = lanes[lane] || states[j][lane] == float64(dynamics.InRival)
		}
	}
	return lanes
}

// doClearOfRivals makes a move of the first path, and takes it back in the lanes that it leads into a rival.
func (b *Block) doClearOfRivals(mv *Move) (undone int, err error) {
	if !b.Machine.HasRivals() {
		_, err := b.Do(mv)
		return 0, err
	}
	rows, heads, before := slices.Clone(b.Paths[0].Rows), b.Heads[0], b.diverted(b.Paths[0])
	if _, err := b.Do(mv); err != nil {
		return 0, err
	}
	for lane, diverted := range b.diverted(b.Paths[0]) {
		if diverted && !before[lane] {
			simd.CopyLane(b.Paths[0].Rows, lane, rows, lane)
			b.Heads[0][lane] = heads[lane]
			undone++
		}
	}
	return undone, nil
}
