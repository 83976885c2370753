package dynamics

import (
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// State says where a configuration is.
type State uint32

// The states. Both stands for any two at once, which is a fault of the model.
const (
	Between State = iota
	InA
	InB
	Both
	// Lost is a position or energy that is not finite.
	Lost
	// InRival is a product other than B. Kernels add it to the other states, so it has a bit of its own.
	InRival State = 8
)

// IsProduct reports whether the state is B or a rival.
func (s State) IsProduct() bool { return s == InB || s == InRival }

// Report describes one configuration in each lane.
type Report struct {
	State  [simd.Lanes]State
	Energy Row
	// Score grows toward B.
	Score Row
}

// Inspect reports on the configurations x.
func (m *Machine) Inspect(x, design []Row) (r Report) {
	m.streams[here] = simd.Stream{Rows: x}
	m.run(inspect, 1, design)
	results := m.work[resultRow:]
	r.Energy, r.Score = results[0], results[3]
	whole := !m.Cancelled()
	for lane := range r.State {
		r.State[lane] = Lost
		if system.Finite(r.Energy[lane]) && whole {
			state := State(results[1][lane])*InA + State(results[2][lane])*InB
			r.State[lane] = m.refine(state, x, design, lane)
		}
	}
	return r
}

// Energies is the Energy of Inspect, without the cost of the rest. It is valid until the machine's next call.
func (m *Machine) Energies(x, design []Row) *Row {
	m.streams[here] = simd.Stream{Rows: x}
	m.run(inspect, 1, design)
	return &m.work[resultRow]
}

// refine turns the sum of states that a kernel gives into one State.
func (m *Machine) refine(s State, x, design []Row, lane int) State {
	if s != Lost && m.statesInGo() {
		s = m.applyFunctions(s, x, design, lane)
	}
	if s > InRival {
		return Both
	}
	return s
}

func (e *Engine) statesInGo() bool { return e.InA != nil || e.InB != nil || e.InRival != nil }

// applyFunctions applies the states that are Go functions. Kernels report A and B as true, and leave such a rival out.
func (m *Machine) applyFunctions(s State, x, design []Row, lane int) State {
	simd.Gather(m.x, x, lane)
	simd.Gather(m.p, design, lane)
	if m.InA != nil && !m.InA(m.x, m.p) {
		s &^= InA
	}
	if m.InB != nil && !m.InB(m.x, m.p) {
		s &^= InB
	}
	if m.InRival != nil && m.InRival(m.x, m.p) {
		s += InRival
	}
	return s
}

// Watch writes to states the State of each frame from first on, as a number.
func (m *Machine) Watch(states []Row, p Path, first int, design []Row) {
	m.streams[here], m.streams[after] = p.Stream(first, 1), simd.Stream{Rows: states, Step: 1}
	m.run(watch, len(states), design)
	for j := 0; j < len(states) && m.statesInGo() && !m.Cancelled(); j++ {
		for lane, s := range &states[j] {
			states[j][lane] = float64(m.refine(State(s), p.X(first+j), design, lane))
		}
	}
}

// Census counts what Watch wrote: the frames in A, and those that end a trajectory, in a product or by a fault.
func (m *Machine) Census(states []Row) (inA, ends Row) {
	m.streams[oldHere] = simd.Stream{Rows: states, Step: 1}
	m.work[resultRow+1] = Row{}
	inA = m.sum(census, len(states), nil)
	return inA, m.work[resultRow+1]
}

// Crossing is where each path makes its transition: its last frame in A, and
// its next frame in B. They are 0 and Steps for a path that lacks one.
type Crossing struct{ Leave, Arrive Frames }

// Crossing finds the transition of each path of p.
func (m *Machine) Crossing(p Path, design []Row) (c Crossing) {
	if m.states == nil {
		m.states = make([]Row, m.Steps+1)
	}
	m.Watch(m.states, p, 0, design)
	for lane := range c.Leave {
		leave, arrive := m.Steps-1, m.Steps
		for ; leave > 0 && m.states[leave][lane] != float64(InA); leave-- {
			if m.states[leave][lane] == float64(InB) {
				arrive = leave
			}
		}
		c.Leave[lane], c.Arrive[lane] = leave, arrive
	}
	return c
}

// LogPrior is the log prior of each lane's design, and −Inf outside the
// ranges or the constraint.
func (m *Machine) LogPrior(design []Row) (prior Row, err error) {
	m.work[resultRow] = simd.Fill(1)
	if m.Constraint != "" {
		m.run(allowed, 1, design)
	}
	for lane, ok := range &m.work[resultRow] {
		prior[lane], err = m.logPrior(simd.Gather(m.p, design, lane), ok != 0)
		if err != nil {
			return prior, err
		}
	}
	return prior, nil
}

// shownCoordinates is as much of a configuration as a message holds.
const shownCoordinates = 9

// LogPriorAt is LogPrior at one design.
func (m *Machine) LogPriorAt(p []float64) (float64, error) {
	if m.Constraint != "" {
		m.run(allowed, 1, Rows(p))
	}
	return m.logPrior(p, m.Constraint == "" || m.work[resultRow][0] != 0)
}

func (m *Machine) logPrior(p []float64, meetsConstraint bool) (float64, error) {
	if !meetsConstraint || !m.Space.Contains(p) {
		return math.Inf(-1), nil
	}
	if m.Spec.LogPrior == nil {
		return 0, nil
	}
	prior := m.Spec.LogPrior(p)
	if !(prior < math.Inf(1)) {
		return prior, fmt.Errorf("Model.LogPrior gave %g at %s; return a finite number, or -Inf to forbid a design",
			prior, m.Space.Format(p))
	}
	return prior, nil
}
