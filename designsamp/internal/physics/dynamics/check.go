package dynamics

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// gradientLanes is the number of points at which the user's gradients are tested: each costs 4 calls a coordinate.
	gradientLanes = 4
	// rayPoints is enough points on a ray to double out to a distant edge of A, and then to bisect it finely.
	rayPoints = 40
	// No trajectory climbs more than unreachable kT above the start, besides 2 kT for each coordinate's thermal share.
	unreachable = 50
)

// Rows returns values[i] in every lane of row i.
func Rows(values []float64) []Row {
	rows := make([]Row, len(values))
	simd.Broadcast(rows, values)
	return rows
}

// laneOf returns a copy of one lane of rows.
func laneOf(rows []Row, lane int) []float64 {
	return simd.Gather(make([]float64, len(rows)), rows, lane)
}

// CheckStart finds the faults of a model that show at its starting positions
// under one design, or on straight lines from them.
func (m *Machine) CheckStart(at []float64) error {
	design, p := Rows(at), m.NewPath(1)
	simd.Broadcast(p.X(0), m.Start)
	m.Ease(p.X(0), design)
	start := m.Inspect(p.X(0), design)
	m.Launch(p, design)
	switch state := start.State[0]; {
	case m.Cancelled():
		return m.Context.Err()
	case state == Lost:
		return m.singularStart(at)
	case state == Both:
		return m.Overlap(p.X(0), design, 0)
	case state != InA:
		return fmt.Errorf("Model.Particles: the starting positions are outside A for %s; "+
			"move them into A, or widen Model.A", m.Space.Format(at))
	case !system.Finite(simd.Gather(m.x, p.X(1), 0)...):
		return m.singularStart(at)
	}
	for lane := range gradientLanes {
		if err := m.CheckGradients(p.X(1), design, lane); err != nil {
			return err
		}
	}
	return m.findOverlap(design, start.Energy[0])
}

func (m *Machine) singularStart(at []float64) error {
	fault := cmp.Or(m.Explain(m.Start, at), "the sum of the terms overflows")
	return fmt.Errorf("Model.Particles: the energy or force at the starting positions is not finite for %s. %s; "+
		"move the particles, or change the term", m.Space.Format(at), fault)
}

// CheckGradients tests the user's gradients in one lane of x.
func (m *Machine) CheckGradients(x, design []Row, lane int) error {
	if m.lanewise == nil {
		return nil
	}
	return m.lanewise.CheckGradients(simd.Gather(m.x, x, lane), simd.Gather(m.p, design, lane))
}

// findOverlap follows a random ray in each lane to the edge of A. Points of
// huge energy do not count, because no trajectory goes there.
func (m *Machine) findOverlap(design []Row, startEnergy float64) error {
	rays := slices.Clone(m.Noise.Rows(m.Coordinates))
	x := make([]Row, m.Coordinates)
	highest := startEnergy + m.KT*float64(unreachable+2*m.Coordinates)
	inside, outside := Row{}, simd.Fill(math.Inf(1))
	for range rayPoints {
		var t Row
		for lane := range t {
			t[lane] = min(2*inside[lane]+m.Reach(), (inside[lane]+outside[lane])/2)
			for i := range x {
				x[i][lane] = m.Start[i] + t[lane]*float64(rays[i][lane])
			}
		}
		m.PinRows(x)
		r := m.Inspect(x, design)
		for lane, s := range r.State {
			switch {
			case s == InA:
				inside[lane] = t[lane]
			case s == Both && r.Energy[lane] < highest:
				return m.Overlap(x, design, lane)
			default:
				outside[lane] = t[lane]
			}
		}
	}
	if m.HasRivals() {
		return m.findSharedProducts(rays, design, highest)
	}
	return nil
}

// AllowedDesigns returns up to n designs that the prior allows, among the first
// tries that draw gives.
func (m *Machine) AllowedDesigns(n, tries int, draw func() []float64) ([][]float64, error) {
	var found [][]float64
	rows := make([]Row, len(m.Space))
	for try := 0; try < tries && len(found) < n; try += simd.Lanes {
		for lane := range simd.Lanes {
			simd.Scatter(rows, lane, draw())
		}
		prior, err := m.LogPrior(rows)
		if err != nil {
			return nil, err
		}
		for lane, v := range prior {
			if system.Finite(v) && len(found) < n {
				found = append(found, laneOf(rows, lane))
			}
		}
	}
	return found, m.Context.Err()
}
