package dynamics

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// A singular point is looked at from these distances, in units of Reach.
	nearSide, farSide = 1e-6, 1e-4
	// steepest is the force, in kT per Reach, above which a point counts as
	// singular: rounding can leave a straight chain a hair off its line.
	steepest = 1e4
	// sameLimit is the change, in kT or kT per Reach, that still counts as none.
	sameLimit = 1e-2
)

// around returns 16 points at the given distance from x, in opposite pairs. The
// directions are always the same, and take none of the machine's random numbers.
func (m *Machine) around(x []float64, distance float64) []Row {
	rng, rows := rand.New(rand.NewPCG(0, 0)), Rows(x)
	for i := range rows {
		for lane := 0; lane < simd.Lanes; lane += 2 {
			d := distance * m.Reach() * rng.NormFloat64()
			rows[i][lane], rows[i][lane+1] = x[i]+d, x[i]-d
		}
	}
	m.PinRows(rows)
	return rows
}

// stepOff returns a point of A beside x, if the energy stays bounded toward x.
func (m *Machine) stepOff(x, at []float64) (beside []float64, ok bool) {
	design := Rows(at)
	near, far := m.Inspect(m.around(x, nearSide), design), m.Inspect(m.around(x, farSide), design)
	if !system.Finite(near.Energy[:]...) { // x is on the edge of where a term is defined
		return nil, false
	}
	for distance := 1.0; distance > farSide; distance /= 4 {
		points := m.around(x, distance)
		r, force := m.Inspect(points, design), m.Force(points, design)
		for lane, state := range r.State {
			bounded := math.Abs(near.Energy[lane]-far.Energy[lane]) <= sameLimit*m.KT
			if bounded && state == InA && near.State[lane] == InA && m.gentle(force, lane) {
				return laneOf(points, lane), true
			}
		}
	}
	return nil, false
}

func (m *Machine) gentle(force []Row, lane int) bool {
	most := steepest * m.KT / m.Reach()
	return !slices.ContainsFunc(force, func(f Row) bool { return !(math.Abs(f[lane]) <= most) })
}

// Ease moves each lane of x off any removable singularity: a point where the
// formulas fail although the energy is bounded, such as r = 0 or a straight
// chain's dihedral angle. Such points have no weight, so this is for starts alone.
func (m *Machine) Ease(x, design []Row) {
	work := m.Work // tuning goes by the cost of moves
	energy, force := m.Inspect(x, design).Energy, m.Force(x, design)
	for lane := range simd.Lanes {
		if system.Finite(energy[lane]) && m.gentle(force, lane) {
			continue
		}
		if beside, ok := m.stepOff(laneOf(x, lane), laneOf(design, lane)); ok {
			simd.Scatter(x, lane, beside)
		}
	}
	m.Work = work
}

// Limit returns the energy and forces at x. One that the formulas fail to give
// is its limit toward x, if that is the same from all sides.
func (m *Machine) Limit(x []float64, design []Row) (energy float64, forces []float64) {
	measure := func(points []Row) []Row { return append(m.Force(points, design), m.Inspect(points, design).Energy) }
	values := laneOf(measure(Rows(x)), 0)
	if !system.Finite(values...) {
		near, far := measure(m.around(x, nearSide)), measure(m.around(x, farSide))
		for i, v := range values {
			unit := m.KT / m.Reach()
			if i == len(x) {
				unit = m.KT
			}
			if limit, ok := limitOf(near[i], far[i], unit); ok && !system.Finite(v) {
				values[i] = limit
			}
		}
	}
	return values[len(x)], values[:len(x)]
}

// limitOf accepts values whose spread shrinks toward the point, or is mere rounding.
func limitOf(near, far Row, unit float64) (limit float64, ok bool) {
	spread := func(r Row) float64 { return slices.Max(r[:]) - slices.Min(r[:]) }
	mean := func(r Row) (sum float64) {
		for lane := 0; lane < simd.Lanes; lane += 2 { // opposite sides cancel exactly
			sum += r[lane] + r[lane+1]
		}
		return sum / simd.Lanes
	}
	limit = mean(near)
	shrinks := spread(near) <= spread(far)/2+nearSide*unit
	return limit, shrinks && math.Abs(limit-mean(far)) <= sameLimit*unit
}
