package dynamics

import (
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// Launch sets frame 1 from frame 0, with thermal momenta.
func (m *Machine) Launch(p Path, design []Row) {
	m.aim(here, p, 0, 1)
	m.run(launch, 1, design)
}

// Grow takes n steps with fresh noise from the given frame, in the direction 1
// or −1. The frame behind it must be set. It stores the forces of the frames it leaves.
// Here and in Drive and Regrow, a trajectory that blows up is Lost from then on.
func (m *Machine) Grow(p Path, frame, direction, n int, design []Row) {
	m.aim(here, p, frame, direction)
	m.work[resultRow+forceResult] = Row{}
	m.run(growFresh, n, design)
	m.loseBlownUp(p, nil, frame, direction, n)
}

// Drive is Grow, forward from frame 1. For each lane's first known steps, the noise has the
// correlation alpha with that of the same step of old. It returns the Heat of the n frames.
func (m *Machine) Drive(p, old Path, n int, design []Row, alpha, known *Row) Row {
	m.aim(here, p, 1, 1)
	m.aim(oldHere, old, 1, 1)
	m.mix(alpha)
	m.work[resultRow+1] = *known
	heat := m.sum(drive, n, design)
	m.loseBlownUp(p, nil, 1, 1, n)
	return heat
}

// mix sets the weights of old and fresh noise, and clears the screen.
func (m *Machine) mix(alpha *Row) {
	m.work[resultRow+forceResult] = Row{}
	m.work[argRow] = *alpha
	for lane, a := range alpha {
		m.work[argRow+1][lane] = math.Sqrt(1 - a*a)
	}
}

// Frames holds a frame's index for every lane.
type Frames = [simd.Lanes]int

// Regrow renews one end of old in p, with noise that has the correlation alpha
// with that of old. Each lane keeps the frame that kept names, and the next.
// Going backward, it returns the heat of the new frames less that of the old;
// if the lanes keep different frames, it must have gone forward first.
func (m *Machine) Regrow(p, old Path, kept *Frames, direction int, design []Row, alpha *Row) Row {
	first, last := slices.Min(kept[:]), slices.Max(kept[:])
	frame, n := first+1, m.Steps-first-1
	together, apart := growMixed, growStaggered
	if direction < 0 {
		frame, n = last, last
		together, apart = growMixedHeat, growStaggeredHeat
	}
	m.aim(here, p, frame, direction)
	m.aim(oldHere, old, frame, direction)
	m.mix(alpha)
	for lane := range kept {
		delay := kept[lane] - first
		if direction < 0 {
			delay = last - kept[lane]
		}
		m.work[resultRow+1][lane] = float64(delay)
	}
	m.silent = *alpha == simd.Fill(1)
	defer func() { m.silent = false }()
	id := apart
	if first == last {
		id = together
	}
	heat := m.sum(id, n, design)
	m.loseBlownUp(p, &old, frame, direction, n)
	return heat
}

// Head is the log weight of a path that starts at the given frame, as far as
// it depends on that frame and the next.
//
// A path made by running backward from frame k, with the next frame given, has
// the importance weight exp(Head(0) + Heat(k))/Z, up to a factor that depends
// only on the displacement between those two frames.
func (m *Machine) Head(p Path, frame int, design []Row) Row {
	m.aim(here, p, frame, 1)
	return m.sum(head, 1, design)
}

// Heat sums (β/2) fⱼ·(xⱼ₊₁ − xⱼ₋₁) over the frames 1 to last.
func (m *Machine) Heat(p Path, last int) Row {
	m.aim(here, p, 1, 1)
	return m.sum(heat, last, nil)
}

// Reweigh stores in forces the forces of p under another design, and returns
// the change in the log probability of all steps but the first. The two paths may be one.
func (m *Machine) Reweigh(forces, p Path, design []Row) Row {
	return m.ReweighSteps(forces, p, 1, m.Steps-1, design)
}

// ReweighSteps is Reweigh for the n steps from the given frame on.
func (m *Machine) ReweighSteps(forces, p Path, frame, n int, design []Row) Row {
	m.aim(oldHere, p, frame, 1)
	m.streams[here], m.streams[after] = p.Stream(frame, 1), forces.Stream(frame, 1)
	return m.sum(reweigh, n, design)
}

// Blend copies src to dst in the lanes of mask, a configuration's worth of
// rows at a time. The streams may overlap if they walk from dst toward src.
func (m *Machine) Blend(dst, src simd.Stream, n int, mask *Row) {
	// A copy must never be left half done.
	ctx := m.Context
	m.Context = context.Background()
	m.streams[here], m.streams[oldHere] = dst, src
	m.work[argRow] = *mask
	m.run(blend, n, nil)
	m.Context = ctx
}

// BlendFrames is Blend for n whole frames. The two paths may be one.
func (m *Machine) BlendFrames(dst Path, to int, src Path, from, n int, mask *Row) {
	a, b := dst.Stream(to, 0), src.Stream(from, 0)
	a.Step, b.Step = m.Coordinates, m.Coordinates
	if to > from {
		span := (2*n - 1) * m.Coordinates
		a.At, b.At = a.At+span, b.At+span
		a.Step, b.Step = -a.Step, -b.Step
	}
	m.Blend(a, b, 2*n, mask)
}

// Leapfrog moves x and v along n steps of Hamiltonian dynamics with unit
// masses and temperature. Each lane has its own step.
func (m *Machine) Leapfrog(x, v, design []Row, n int, step *Row) {
	m.streams[here], m.streams[after] = simd.Stream{Rows: x}, simd.Stream{Rows: v}
	for _, part := range [3]struct {
		n           int
		kick, drift float64
	}{{1, 0.5, 1}, {n - 1, 1, 1}, {1, 0.5, 0}} {
		for lane, h := range step {
			m.work[argRow][lane], m.work[argRow+1][lane] = part.kick*h, part.drift*h
		}
		m.run(leapfrog, part.n, design)
	}
}
