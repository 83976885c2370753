package dynamics

import (
	"cmp"
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// readings evaluates the terms one by one, and also returns the forces.
func (m *Machine) readings(x, at []float64) ([]system.Reading, []float64) {
	forces := laneOf(m.Force(Rows(x), Rows(at)), 0)
	var suspects []int
	for i, f := range forces {
		if !(math.Abs(f) <= steepest*m.KT/m.Reach()) {
			suspects = append(suspects, i/m.Dim)
		}
	}
	rows := m.Computed(Rows(x), Rows(at))
	computed := func(value, particle int) float64 { return rows[m.Field.ValueRow(value, particle)][0] }
	return m.Readings(x, at, computed, suspects), forces
}

// Explain names the term whose energy or force is not finite at x, with its
// particles and the cause. It returns "" if it finds none.
func (m *Machine) Explain(x, at []float64) string {
	readings, forces := m.readings(x, at)
	for _, r := range readings {
		if r.Fault != "" {
			return r.Term + ": " + r.Fault
		}
	}
	for i, t := range m.Terms {
		if t.Kind == system.Func && t.Gradient == nil && !system.Finite(forces...) {
			return t.Label(i) + ": the force is not finite, because the energy is not finite close by"
		}
	}
	return ""
}

// maxWitnessed bounds the losses that a machine looks into, as each look is slow.
const maxWitnessed = 4

// Witness looks into why one lane of p is Lost at the given frame, which is its
// first or the last that is set, and keeps the first reason it finds in m.Fault.
func (m *Machine) Witness(p Path, frame, lane int, design []Row) {
	if m.Fault != "" || m.witnessed == maxWitnessed || m.Cancelled() {
		return
	}
	m.witnessed++
	inward, limit := -1, 0
	if frame == 0 {
		inward, limit = 1, len(p.Rows)/(2*m.Coordinates)-1
	}
	for frame != limit && !system.Finite(laneOf(p.X(frame), lane)...) {
		frame += inward
	}
	if frame == limit {
		return
	}
	work := m.Work
	m.Fault, m.BlewUp = m.judge(laneOf(p.X(frame+inward), lane), laneOf(p.X(frame), lane), laneOf(design, lane))
	m.Work = work
}

// WitnessAny calls Witness for the lanes whose positions in the frame are not finite.
func (m *Machine) WitnessAny(p Path, frame int, design []Row) {
	x := p.X(frame)
	var sum Row
	for i := range x {
		for lane, v := range &x[i] {
			sum[lane] += v
		}
	}
	for lane, v := range sum {
		if !system.Finite(v) {
			m.Witness(p, frame, lane, design)
		}
	}
}

// judge tells the fault of a term from that of the time step, by the force at x, the last finite frame.
func (m *Machine) judge(before, x, at []float64) (fault string, blewUp bool) {
	readings, forces := m.readings(x, at)
	if !system.Finite(forces...) || !m.kicked(m.scaled(forces), 0) {
		if fault = m.Explain(x, at); fault == "" {
			return "", false
		}
		return fmt.Sprintf("%s, at the positions starting %.4g for %s; "+
			"make the term finite there, or add a wall that keeps the particles away",
			fault, x[:min(len(x), shownCoordinates)], m.Space.Format(at)), false
	}
	var largest system.Reading
	for _, r := range readings {
		if math.Abs(r.Energy) > math.Abs(largest.Energy) {
			largest = r
		}
	}
	// A step that is too long gains energy. A fall into a bottomless well loses it.
	advice := fmt.Sprintf("lower Model.Dynamics.Dt from %g", m.Dt)
	energy := func(point []float64) float64 { return m.Energies(Rows(point), Rows(at))[0] }
	switch {
	case largest.Energy < 0 && energy(x) < min(energy(before), energy(m.Start)):
		return fmt.Sprintf("%s: the energy falls without bound for %s, or too steeply for steps of %g, "+
			"and the particles run away; add a term that holds them", largest.Term, m.Space.Format(at), m.Dt), false
	case largest.Energy > 0:
		return fmt.Sprintf("%s: it is too stiff for the time step, and trajectories blow up; %s", largest.Term, advice), true
	}
	return "the steps grew far beyond thermal motion; " + advice, true
}

// scaled returns the rows of G for some forces.
func (e *Engine) scaled(forces []float64) []Row {
	g := make([]Row, len(forces))
	for i, k := range e.Coefficients {
		g[i] = simd.Fill(k.Gain * forces[i])
	}
	return g
}

// Reason is a machine's Fault or, if no loss was witnessed, the possible causes.
func Reason(fault string) string {
	return cmp.Or(fault, "the cause was not seen: a term may be undefined somewhere, or too stiff for the time step")
}
