// Package energyscan reads a model's energy and states along a line or over a plane, as one particle
// moves and the rest are held still, and chooses the part that is worth a picture.
package energyscan

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Scanner moves one particle away from Home, at one design.
type Scanner struct {
	*dynamics.Machine
	Design   []simd.Row
	Particle int
	Home     []float64
}

// Reading is what a scanner finds at one place. An energy that is not finite is NaN or +Inf.
type Reading struct {
	Energy float64
	State  dynamics.State
}

// In reports whether the place belongs to the state.
func (r Reading) In(state dynamics.State) bool { return r.State == state || r.State == dynamics.Both }

// New returns a scanner whose Home is the particle's starting position.
func New(e *dynamics.Engine, design []float64, particle int) Scanner {
	m := e.NewMachine(context.Background(), random.Root(0, 0))
	return Scanner{m, dynamics.Rows(design), particle, e.Start[particle*e.Dim:][:e.Dim]}
}

// At takes a reading with the particle at each place.
func (s Scanner) At(places ...[]float64) (found []Reading) {
	x := dynamics.Rows(s.Start)
	for batch := range slices.Chunk(places, simd.Lanes) {
		for lane, place := range batch {
			for d, v := range place {
				x[s.Particle*s.Dim+d][lane] = v
			}
		}
		report := s.Inspect(x, s.Design)
		for lane := range batch {
			r := Reading{report.Energy[lane], report.State[lane]}
			if math.IsInf(r.Energy, -1) {
				r.Energy = math.NaN()
			}
			found = append(found, r)
		}
	}
	return found
}

// place is home, with the given coordinates along axes.
func (s Scanner) place(axes []int, coordinates ...float64) []float64 {
	x := slices.Clone(s.Home)
	for i, axis := range axes {
		x[axis] = coordinates[i]
	}
	return x
}

// Resolution lowers a grid's number of points a side, if the energy is costly.
func (s Scanner) Resolution(n int) int {
	const budget = 2e9 // in units of StepWork, so that a large system is still drawn promptly
	return max(n/4, min(n, int(math.Sqrt(budget/s.StepWork()))))
}

// TowardB returns the axis along which B is nearest, and roughly how far it is.
// If no axis leads to B, the distance is some tens of time steps' travel.
func (s Scanner) TowardB() (axis int, distance float64) {
	const growth = 1.15             // small, so that a thin B is seldom stepped over
	const farthest, usual = 1e5, 50 // in time steps' travel
	for distance := s.Reach(); distance < farthest*s.Reach(); distance *= growth {
		var places [][]float64
		for a, v := range s.Home {
			places = append(places, s.place([]int{a}, v+distance), s.place([]int{a}, v-distance))
		}
		if i := slices.IndexFunc(s.At(places...), func(r Reading) bool { return r.In(dynamics.InB) }); i >= 0 {
			return i / 2, distance
		}
	}
	return 0, usual * s.Reach()
}

// Central reports whether a lone particle's energy and states seem to depend on
// its distance from the origin alone.
func (s Scanner) Central() bool {
	if len(s.Particles) > 1 || s.Box != nil {
		return false
	}
	_, distance := s.TowardB()
	const shells, rounding = 30, 1e-8 // the spheres tried, and the relative difference allowed on one
	innermost := distance / 17        // clear of the origin, where many energies diverge
	for _, r := range floats.Span(make([]float64, shells), innermost, floats.Norm(s.Home, 2)+2*distance) {
		places := make([][]float64, simd.Lanes)
		for i := range places {
			for range s.Dim {
				places[i] = append(places[i], s.Rand.NormFloat64())
			}
			floats.Scale(r/floats.Norm(places[i], 2), places[i])
		}
		found := s.At(places...)
		for _, f := range found {
			if f.State != found[0].State || math.Abs(f.Energy-found[0].Energy) > rounding*(s.KT+math.Abs(f.Energy)) {
				return false
			}
		}
	}
	return true
}
