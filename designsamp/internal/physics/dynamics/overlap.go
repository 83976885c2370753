package dynamics

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// ErrOverlap is what the error of Overlap wraps.
var ErrOverlap = errors.New("overlap")

// Overlap is the error for a lane of x that is in two states.
func (m *Machine) Overlap(x, design []Row, lane int) error {
	fields := []string{"Model.A", "Model.B"}
	if m.HasRivals() {
		fields = m.statesAt(x, design, lane)
	}
	return fmt.Errorf("%s %w: both hold at the positions starting %.4g; tighten them to leave a gap between",
		strings.Join(fields[:min(len(fields), 2)], " and "), ErrOverlap, laneOf(x[:min(len(x), shownCoordinates)], lane))
}

// statesAt names the model's fields whose states hold in a lane of x.
func (m *Machine) statesAt(x, design []Row, lane int) (fields []string) {
	add := func(field, condition string, in func(x, p []float64) bool) {
		holds := in != nil && in(laneOf(x, lane), laneOf(design, lane))
		if observe, err := m.Observe(condition); err == nil { // a state in Go has no condition
			holds = observe(x, design)[lane] != 0
		}
		if holds {
			fields = append(fields, field)
		}
	}
	add("Model.A", m.A, m.InA)
	add(system.FieldOf(m.Wanted), m.B, m.InB)
	add(system.FieldOf(system.ProductB), "", m.InRival)
	for _, name := range slices.Sorted(maps.Keys(m.Rivals)) {
		add(system.FieldOf(name), m.Rivals[name], nil)
	}
	return fields
}

// findSharedProducts looks along rays from the start for a place of energy below highest that is in two states.
// Trajectories end in the first product that they meet, and would never show that another lies within it.
func (m *Machine) findSharedProducts(rays []simd.NoiseRow, design []Row, highest float64) error {
	const growth, farthest = 1.05, 1e5 // of the distance, which is in units of Reach
	x := make([]Row, m.Coordinates)
	for distance := 1.0; distance < farthest; distance *= growth {
		for i := range x {
			for lane, direction := range rays[i] {
				x[i][lane] = m.Start[i] + distance*m.Reach()*float64(direction)
			}
		}
		r := m.Inspect(x, design)
		for lane, s := range r.State {
			if s == Both && r.Energy[lane] < highest {
				return m.Overlap(x, design, lane)
			}
		}
	}
	return nil
}
