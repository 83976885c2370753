// Package jump finds the jumps in the energy that paths cross. Forces know
// nothing of a jump, so such paths do not follow the energy that was written.
//
// It looks only at values of the whole energy, on the straight line of each
// time step. So it treats formulas and Go functions alike, and accepts pieces
// that join. A stretch whose fourth difference is large is halved, over and
// over: that difference shrinks with the stretch unless it holds a jump.
//
// It also finds the states that change because an angle jumps in a periodic box.
package jump

import (
	"context"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const (
	// least is the smallest jump that counts, in kT. It changes a rate by 0.1%.
	least = 1e-3
	// rounding bounds the relative rounding error in a fourth difference of energies.
	rounding = 1e-12
	// narrowest is the share of a time step within which a change is a jump.
	narrowest = 0x1p-30
	// wild is a step, in thermal displacements, that only a path that has blown up takes.
	wild = 50
	// mostHalvings bounds the work on one row of steps, which has no end near a pole.
	mostHalvings = 1024
	// enough is the number of crossings after which more would tell nothing new.
	enough = 64
	// Of a large model's path, one row of steps in stagedEvery is examined. A row costs several times what its
	// steps did, and among so many terms a jump is crossed often.
	stagedEvery = 32
)

// Detector gathers the jumps of the paths that it is shown, for one goroutine.
// It draws no random numbers, and does nothing if the formulas cannot jump.
type Detector struct {
	m *dynamics.Machine
	// left is the number of crossings still wanted.
	left int
	// from, to and design are the row of steps in hand; x and p are the points tried.
	from, to, design, x, p []simd.Row
	pending                []stretch
	trail                  trail
	// alone holds a machine for each term, and largest the size of its largest jump.
	alone   []*dynamics.Machine
	largest []float64
	// continuous is set if the energy needs no search.
	continuous bool
	// arms is from compileArms, and flipped is set once one has changed a state.
	arms    *simd.Runner
	flipped bool
}

// stretch is part of one lane's step, with the energy at five even points.
type stretch struct {
	lane         int
	start, width float64
	u            [5]float64
}

func (s stretch) at(point int) float64 { return s.start + s.width*float64(point)/4 }

// New returns a detector that gives up when ctx ends.
func New(ctx context.Context, e *dynamics.Engine) *Detector {
	continuous, arms := e.Continuous(), compileArms(e)
	if continuous && arms == nil {
		return &Detector{}
	}
	return &Detector{
		m: e.NewMachine(ctx, random.Key{}), left: enough, largest: make([]float64, len(e.Terms)),
		x: make([]simd.Row, e.Coordinates), p: make([]simd.Row, len(e.Space)),
		continuous: continuous, arms: arms,
	}
}

// active reports whether the detector has any use for more paths.
func (d *Detector) active() bool { return d.left > 0 && !d.m.Cancelled() }

// Scan examines the steps of every lane of p, from frame 0 to the last given.
func (d *Detector) Scan(p dynamics.Path, last int, design []simd.Row) {
	for j := 0; j < last && d.active(); j++ {
		d.steps(p.X(j), p.X(j+1), design)
	}
}

// Follow takes the next frame of one path, from lane 0 of x. All lanes of
// design are alike. Its steps are examined a row at a time, and the last by Report.
func (d *Detector) Follow(x, design []simd.Row) {
	if !d.active() {
		return
	}
	t := &d.trail
	if t.from == nil {
		start := simd.Gather(make([]float64, len(x)), x, 0)
		t.from, t.to, t.design = dynamics.Rows(start), dynamics.Rows(start), design
		return
	}
	next := (t.lane + 1) % simd.Lanes
	simd.CopyLane(t.from, next, t.to, t.lane)
	simd.CopyLane(t.to, next, x, 0)
	t.lane = next
	if next < simd.Lanes-1 {
		return
	}
	if !d.m.Staged || t.rows%stagedEvery == 0 {
		d.steps(t.from, t.to, design)
	}
	t.rows++
}

// trail holds the last steps of the path that is followed, the latest in the given lane.
type trail struct {
	from, to, design []simd.Row
	lane, rows       int
}

// steps examines one step in each lane.
func (d *Detector) steps(from, to, design []simd.Row) {
	d.from, d.to, d.design, d.pending = from, to, design, d.pending[:0]
	if d.arms != nil && !d.flipped {
		d.flipped = d.flips()
	}
	if d.continuous {
		return
	}
	var whole [simd.Lanes]stretch
	for lane := range whole {
		whole[lane] = stretch{lane: lane, width: 1}
	}
	d.measure(d.m, whole[:], 0, 1, 2, 3, 4)
	for _, s := range whole {
		if d.rough(s) && d.tame(s.lane) {
			d.pending = append(d.pending, s)
		}
	}
	for n := 0; n < mostHalvings && len(d.pending) > 0 && d.active(); n++ {
		d.halve()
	}
}

// measure fills in the energy of m at some points of up to a row of stretches.
func (d *Detector) measure(m *dynamics.Machine, stretches []stretch, points ...int) {
	for _, point := range points {
		for slot := range simd.Lanes {
			s := &stretches[min(slot, len(stretches)-1)]
			t := s.at(point)
			simd.CopyLane(d.p, slot, d.design, s.lane)
			for i := range d.x {
				d.x[i][slot] = d.from[i][s.lane] + t*(d.to[i][s.lane]-d.from[i][s.lane])
			}
		}
		energy := m.Inspect(d.x, d.p).Energy
		for slot := range stretches {
			stretches[slot].u[point] = energy[slot]
		}
	}
}

// rough reports whether s may hold a jump. It is false if an energy is not finite.
func (d *Detector) rough(s stretch) bool {
	u := s.u
	size := max(math.Abs(u[0]), math.Abs(u[1]), math.Abs(u[2]), math.Abs(u[3]), math.Abs(u[4]))
	return math.Abs(u[0]-4*u[1]+6*u[2]-4*u[3]+u[4]) > least*d.m.KT+rounding*size
}

func (d *Detector) tame(lane int) bool {
	for i, k := range d.m.Coefficients {
		if math.Abs(d.to[i][lane]-d.from[i][lane]) > wild*k.Reach() {
			return false
		}
	}
	return true
}

// halve replaces the narrowest pending stretches with those of their halves that are rough.
func (d *Detector) halve() {
	halves := make([]stretch, 0, simd.Lanes)
	rest := max(len(d.pending)-simd.Lanes/2, 0)
	for _, s := range d.pending[rest:] {
		halves = append(halves,
			stretch{s.lane, s.at(0), s.width / 2, [5]float64{0: s.u[0], 2: s.u[1], 4: s.u[2]}},
			stretch{s.lane, s.at(2), s.width / 2, [5]float64{0: s.u[2], 2: s.u[3], 4: s.u[4]}})
	}
	d.pending = d.pending[:rest]
	d.measure(d.m, halves, 1, 3)
	for _, s := range halves {
		switch {
		case !d.rough(s):
		case s.width > narrowest:
			d.pending = append(d.pending, s)
		case s.isStep():
			d.blame(s)
		}
	}
}

// isStep reports whether the energy is level on both sides of one change, as it is not at a pole or a cusp.
func (s stretch) isStep() bool {
	const level = 0.01 // of the change: a pole or a cusp spreads far more than this over the other points
	var largest, sum float64
	for k, u := range s.u[1:] {
		change := math.Abs(u - s.u[k])
		largest = max(largest, change)
		sum += change
	}
	return sum-largest < level*largest
}
