package flux

import (
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
)

const (
	lanes = simd.Lanes
	// chunk is the steps between looks at the trajectories, and so the most that a lane wastes at the end of one.
	chunk = 16
	// A transition counts if it had settled: it came from no product within
	// settleMemories times the memory of velocities, or leastSettle steps.
	settleMemories, leastSettle = 2, 128
)

// flight runs a trajectory of the true dynamics in each lane.
type flight struct {
	m *dynamics.Machine
	coordinate
	observe dynamics.Observer
	design  []simd.Row
	path    dynamics.Path
	// states and values, those of the coordinate, are of the last chunk's frames.
	states, values [chunk]simd.Row
}

func newFlight(m *dynamics.Machine, c coordinate, design []simd.Row) (f *flight, err error) {
	f = &flight{m: m, coordinate: c, design: design, path: m.NewPath(chunk + 1)}
	simd.Broadcast(f.path.X(0), m.Start)
	simd.Broadcast(f.path.X(1), m.Start)
	f.observe, err = m.Observe(c.formula())
	return f, err
}

// advance looks at frame 1 and those that follow it, and ends with the next to look at as frame 1.
func (f *flight) advance() error {
	f.m.Grow(f.path, 1, 1, chunk, f.design)
	f.m.Watch(f.states[:], f.path, 1, f.design)
	for j := range f.values {
		f.values[j] = f.observe(f.path.X(1+j), f.design)
		for lane, state := range f.states[j] {
			switch dynamics.State(state) {
			case dynamics.Both:
				return f.m.Overlap(f.path.X(1+j), f.design, lane)
			case dynamics.Lost:
				f.m.Witness(f.path, 1+j, lane, f.design)
				return fmt.Errorf("a trajectory reached a position or energy that is not finite: %s", dynamics.Reason(f.m.Fault))
			}
		}
	}
	copy(f.path.Frames(0, 2), f.path.Frames(chunk, 2))
	return f.m.Context.Err()
}

// point is two neighbouring frames' positions, from which a trajectory can go on.
type point [2][]float64

func pointOf(p dynamics.Path, lane int) (at point) {
	for j := range at {
		at[j] = simd.Gather(make([]float64, len(p.X(j))), p.X(j), lane)
	}
	return at
}

func (f *flight) place(lane int, at point) {
	simd.Scatter(f.path.X(0), lane, at[0])
	simd.Scatter(f.path.X(1), lane, at[1])
}

// launched gives some configurations thermal velocities.
func (f *flight) launched(x []simd.Row) dynamics.Path {
	p := f.m.NewPath(1)
	copy(p.X(0), x)
	f.m.Launch(p, f.design)
	return p
}

// leg is a trajectory from a point to its end.
type leg struct {
	// at is where it has got to. If it ended at home, that is within a chunk after.
	at point
	// end is InA for home, or a product, or Between if it ran out of steps.
	end dynamics.State
	// steps counts the frames before its end, and dwell sums the windows over them.
	steps int
	dwell float64
}

// follow runs legs until each is in a product, or has so many steps, or, unless it is settling, is home.
func (f *flight) follow(legs []*leg, tops []float64, most int, settling bool) error {
	var running [lanes]*leg
	for {
		for lane := range running {
			if running[lane] == nil && len(legs) > 0 {
				running[lane], legs = legs[0], legs[1:]
				f.place(lane, running[lane].at)
			}
		}
		if running == [lanes]*leg{} {
			return nil
		}
		if err := f.advance(); err != nil {
			return err
		}
		for lane, l := range running {
			for j := 0; j < chunk && running[lane] != nil; j++ {
				state, value := dynamics.State(f.states[j][lane]), f.values[j][lane]
				home := state == dynamics.InA && f.low <= value && value <= f.high && !settling
				if home || state.IsProduct() {
					l.end = state
				} else {
					l.steps++
					l.dwell += f.window(value, tops...)
				}
				if l.end != dynamics.Between || l.steps >= most {
					l.at, running[lane] = pointOf(f.path, lane), nil
				}
			}
		}
	}
}

// shot is a trajectory through a configuration, as its legs back and forward in time. The configuration is in the first.
type shot [2]leg

// homeward is the leg that ends at home, if the other ends in B. By reversibility, either order is a transition.
func (s *shot) homeward() *leg {
	for k := range s {
		if s[k].end == dynamics.InA && s[1-k].end == dynamics.InB && s[0].steps > 0 {
			return &s[k]
		}
	}
	return nil
}

// shoot makes a shot from each lane of each row.
func (f *flight) shoot(rows [][]simd.Row, tops []float64, most int) ([]shot, error) {
	shots := make([]shot, len(rows)*lanes)
	var legs []*leg
	for row, x := range rows {
		p := f.launched(x)
		for lane := range lanes {
			s, at := &shots[row*lanes+lane], pointOf(p, lane)
			s[0].at, s[1].at = point{at[1], at[0]}, at
			legs = append(legs, &s[0], &s[1])
		}
	}
	return shots, f.follow(legs, tops, most, false)
}

// crossings is, for each shot, what it adds to the transitions from A to B in a step: half, for the two
// orders, over the number of its frames in the windows. Each transition so counts once, however often it is there.
func (f *flight) crossings(shots []shot) ([]float64, error) {
	pasts, counts := make([]leg, len(shots)), make([]float64, len(shots))
	var legs []*leg
	for i := range shots {
		if home := shots[i].homeward(); home != nil {
			pasts[i].at, legs = home.at, append(legs, &pasts[i])
			counts[i] = 1 / (2 * (shots[i][0].dwell + shots[i][1].dwell))
		}
	}
	err := f.follow(legs, nil, max(int(settleMemories*f.m.Memory()), leastSettle), true)
	for i, past := range pasts {
		if past.end.IsProduct() {
			counts[i] = 0
		}
	}
	return counts, err
}

// wander takes so many steps of natural trajectories, which start again from A after a product. It
// returns the number of steps in each lane, and the sum over those in A of the window at home.
func (f *flight) wander(starts *equilibrium.Sampler, n int) (steps, dwell simd.Row, err error) {
	for range n / chunk {
		if err := f.advance(); err != nil {
			return steps, dwell, err
		}
		for lane := range lanes {
			ended := false
			for j := 0; j < chunk && !ended; j++ {
				state := dynamics.State(f.states[j][lane])
				ended = state.IsProduct()
				steps[lane]++
				if state == dynamics.InA {
					dwell[lane] += f.window(f.values[j][lane], f.middle)
				}
			}
			if !ended {
				continue
			}
			if err := starts.Next(); err != nil {
				return steps, dwell, err
			}
			f.place(lane, pointOf(f.launched(starts.X), lane))
		}
	}
	return steps, dwell, nil
}
