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
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Scanner moves one particle away from Home, at one design.
type Scanner struct {
	*dynamics.Machine
	Design   []simd.Row
	Particle int
	Home     []float64
	// Motion, if set, is what moves in place of Particle. A place is then the value of its coordinate.
	Motion *Motion
	// Moves, if set, are added to the start to make its molecules whole, and motions then ignore the box.
	Moves []float64

	name Namer
}

// Reading is what a scanner finds at one place. An energy that is not finite is NaN or +Inf.
type Reading struct {
	Energy float64
	State  dynamics.State
	// Name is that of the state, or "".
	Name string
}

// In reports whether the place belongs to the named state.
func (r Reading) In(state string) bool { return r.Name == state || r.State == dynamics.Both }

// Namer names the state of each configuration in x, given the report on them. It gives "" for none, or several.
type Namer func(x []simd.Row, report dynamics.Report) [simd.Lanes]string

// StateNamer returns the Namer of a machine's model at a design.
func StateNamer(m *dynamics.Machine, design []simd.Row) (Namer, error) {
	rivals := map[string]dynamics.Observer{}
	for name, formula := range m.Rivals {
		observe, err := m.Observe(formula)
		if err != nil {
			return nil, err
		}
		rivals[name] = observe
	}
	plain := map[dynamics.State]string{dynamics.InA: "A", dynamics.InB: system.ProductB}
	return func(x []simd.Row, report dynamics.Report) (names [simd.Lanes]string) {
		for lane, state := range report.State {
			names[lane] = plain[state]
		}
		for name, observe := range rivals {
			for lane, holds := range observe(x, design) {
				if holds > 0 && report.State[lane] == dynamics.InRival {
					names[lane] = name
				}
			}
		}
		return names
	}, nil
}

// New returns a scanner whose Home is the particle's starting position.
func New(e *dynamics.Engine, design []float64, particle int) (Scanner, error) {
	m := e.NewMachine(context.Background(), random.Root(0, 0))
	s := Scanner{Machine: m, Design: dynamics.Rows(design), Particle: particle, Home: e.Start[particle*e.Dim:][:e.Dim]}
	var err error
	s.name, err = StateNamer(m, s.Design)
	return s, err
}

// At takes a reading with the particle at each place.
func (s Scanner) At(places ...[]float64) (found []Reading) {
	x := dynamics.Rows(s.Start)
	for batch := range slices.Chunk(places, simd.Lanes) {
		for lane, place := range batch {
			if s.Motion != nil {
				simd.Scatter(x, lane, s.Motion.Pose(place[0]))
				continue
			}
			for d, v := range place {
				x[s.Particle*s.Dim+d][lane] = v
			}
		}
		report := s.Inspect(x, s.Design)
		names := s.name(x, report)
		for lane := range batch {
			r := Reading{report.Energy[lane], report.State[lane], names[lane]}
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

// TowardB returns the axis along which B is nearest, and roughly how far the farthest product is.
// If none is found, the distance is some tens of time steps' travel.
func (s Scanner) TowardB() (axis int, distance float64) {
	const growth = 1.15             // small, so that a thin B is seldom stepped over
	const farthest, usual = 1e5, 50 // in time steps' travel
	ways := directions(len(s.Home))
	found := map[string]bool{}
	distance = usual * s.Reach()
	for r := s.Reach(); r < farthest*s.Reach() && len(found) <= len(s.Rivals); r *= growth {
		places := make([][]float64, len(ways))
		for i, way := range ways {
			places[i] = floats.AddScaledTo(make([]float64, len(way)), s.Home, r, way)
		}
		for i, reading := range s.At(places...) {
			name := reading.Name
			if reading.In(system.ProductB) {
				name = system.ProductB
			}
			if name == "" || name == "A" || found[name] {
				continue
			}
			found[name], distance = true, r
			if name == system.ProductB {
				axis = slices.IndexFunc(ways[i], func(v float64) bool { return math.Abs(v) == floats.Norm(ways[i], math.Inf(1)) })
			}
		}
	}
	return axis, distance
}

// directions are the axes, both ways, and then others round each plane of two of them.
func directions(dim int) (ways [][]float64) {
	const perQuadrant = 8
	for k := range perQuadrant {
		sin, cos := math.Sincos(math.Pi / 2 * float64(k) / perQuadrant)
		for a := range dim {
			for b := range dim {
				for _, sign := range []float64{1, -1} {
					way := make([]float64, dim)
					way[b], way[a] = sign*sin, sign*cos
					if a > b {
						way[b] = -way[b]
					}
					if (a == b) == (k == 0) {
						ways = append(ways, way)
					}
				}
			}
		}
	}
	return ways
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
			if f.Name != found[0].Name || math.Abs(f.Energy-found[0].Energy) > rounding*(s.KT+math.Abs(f.Energy)) {
				return false
			}
		}
	}
	return true
}
