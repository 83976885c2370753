// Package split finds absolute rates by splitting natural trajectories.
//
// Home is the typical part of A. A trajectory that leaves it, and climbs past a
// threshold in energy or on the way to B, becomes two of half the weight. One is
// the original, and the other ends when it is home again. So the original stays
// a natural trajectory, and the tree of each excursion is an unbiased estimate of
// what that excursion does, wherever the thresholds lie. Those in energy lead up
// every side of the basin, to every route. Those on the way to B climb barriers of entropy.
package split

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
)

const (
	lanes = simd.Lanes
	// A trajectory is looked at after each chunk of steps. Longer ones than longestChunk would save little.
	longestChunk = 8
)

// FewCoordinates is the most in which the energy leads to a barrier.
// With more, their thermal energy hides the barrier's.
const FewCoordinates = 6

// The quantities that have thresholds.
const (
	byEnergy = iota
	byScore
	quantities
)

// heights holds each quantity. The energy is in kT, and includes any kinetic energy.
type heights [quantities]float64

// point is two neighbouring frames' positions, from which a trajectory can go on.
type point []float64

// flight runs a trajectory in each lane, a chunk at a time.
type flight struct {
	m      *dynamics.Machine
	design []simd.Row
	starts *equilibrium.Sampler
	// home is the heights that a trajectory in A must be within to be at home.
	home  heights
	chunk int

	path   dynamics.Path
	states []simd.Row
	// heights is of the last frames, and fresh holds starts that have not been used.
	heights [lanes]heights
	fresh   []point
}

func newFlight(m *dynamics.Machine, p []float64) (f *flight, err error) {
	f = &flight{m: m, design: dynamics.Rows(p), chunk: longestChunk}
	f.path, f.states = m.NewPath(longestChunk+1), make([]simd.Row, longestChunk)
	f.starts, err = equilibrium.New(m, f.design, dynamics.Rows(m.Start))
	if err == nil {
		copy(f.path.X(0), f.starts.X)
		copy(f.path.X(1), f.starts.X)
	}
	return f, err
}

// start returns a point at equilibrium in A, with its heights.
func (f *flight) start() (point, heights, error) {
	m := f.m
	if len(f.fresh) == 0 {
		if err := f.starts.Next(); err != nil {
			return nil, heights{}, err
		}
		p := m.NewPath(1)
		copy(p.X(0), f.starts.X)
		m.Launch(p, f.design)
		for lane, h := range f.measure(p) {
			f.fresh = append(f.fresh, append(pointOf(p, lane), h[:]...))
		}
	}
	next := f.fresh[len(f.fresh)-1]
	f.fresh = f.fresh[:len(f.fresh)-1]
	return next[:2*m.Coordinates], heights(next[2*m.Coordinates:]), nil
}

// homeStart returns a point at equilibrium at home.
func (f *flight) homeStart() (point, error) {
	for {
		at, h, err := f.start()
		if err != nil || f.within(h) {
			return at, err
		}
	}
}

func (f *flight) within(h heights) bool {
	return h[byEnergy] <= f.home[byEnergy] && h[byScore] <= f.home[byScore]
}

func pointOf(p dynamics.Path, lane int) point {
	n := len(p.X(0))
	at := make(point, 2*n, 2*n+quantities)
	simd.Gather(at[:n], p.X(0), lane)
	simd.Gather(at[n:], p.X(1), lane)
	return at
}

func (f *flight) place(lane int, at point) {
	simd.Scatter(f.path.X(0), lane, at[:len(at)/2])
	simd.Scatter(f.path.X(1), lane, at[len(at)/2:])
}

// measure gives the heights at frame 1.
func (f *flight) measure(p dynamics.Path) (all [lanes]heights) {
	m := f.m
	r := m.Inspect(p.X(1), f.design)
	scored := m.InB == nil || m.Guide != "" // the distance from the start may drift for ever
	energetic := m.Coordinates <= FewCoordinates || !scored
	for lane := range all {
		if energetic {
			all[lane][byEnergy] = r.Energy[lane] / m.KT
		}
		if scored {
			all[lane][byScore] = r.Score[lane]
		}
	}
	for i := 0; i < m.Coordinates && m.Inertial && energetic; i++ {
		before, after := &p.X(0)[i], &p.X(1)[i]
		reach := m.Coefficients[i].Reach()
		for lane := 0; lane < len(all) && reach > 0; lane++ {
			all[lane][byEnergy] += estimate.Square((after[lane]-before[lane])/reach) / 2
		}
	}
	return all
}

// advance takes a chunk of steps in every lane.
func (f *flight) advance() error {
	f.m.Grow(f.path, 1, 1, f.chunk, f.design)
	f.m.Watch(f.states[:f.chunk], f.path, 2, f.design)
	copy(f.path.Frames(0, 2), f.path.Frames(f.chunk, 2))
	f.heights = f.measure(f.path)
	return f.m.Context.Err()
}

// ending returns the first step of the last chunk at which a lane was in a product or lost, and its state then.
// Otherwise it returns the last.
func (f *flight) ending(lane int) (steps int, state dynamics.State, err error) {
	for steps < f.chunk && state <= dynamics.InA {
		state = dynamics.State(f.states[steps][lane])
		steps++
	}
	switch state {
	case dynamics.Both:
		err = f.m.Overlap(f.path.X(1+steps), f.design, lane)
	case dynamics.Lost:
		f.m.Witness(f.path, 1+steps, lane, f.design)
	}
	return steps, state, err
}

// atHome reports whether a lane ended the last chunk at home.
func (f *flight) atHome(lane int) bool {
	return f.states[f.chunk-1][lane] == float64(dynamics.InA) && f.within(f.heights[lane])
}
