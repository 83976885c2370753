// Package dynamics integrates rows of trajectories, and weighs them.
//
// Both integrators are one recursion in the displacement dⱼ = xⱼ₊₁ − xⱼ:
//
//	dⱼ = c·dⱼ₋₁ + Gⱼ + σ·ηⱼ,    d₀ = G₀/(1+c) + σ·η₀/√(1−c²),
//
// with Gⱼ = gain·f(xⱼ) and η standard Gaussian. For Euler-Maruyama, c = 0. For
// the Langevin integrator of Athènes and Adjanor, c = e^(−γΔt/m): the momenta
// are integrated out, which merges the two noises around each frame into one
// and leaves the law of the positions exactly as it was. Run toward earlier
// frames, the same recursion is the time-reversed dynamics.
package dynamics

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/memory"
)

// Row holds one quantity for every lane.
type Row = simd.Row

// Coefficients are those of the recursion, for one coordinate.
// Those of a frozen particle have no memory and no noise, and its force is zero.
type Coefficients struct{ C, Gain, Sigma float64 }

// Frozen reports whether the coordinate never moves.
func (k Coefficients) Frozen() bool { return k.Sigma == 0 }

// Variance is σ², to divide by. It is infinite for a frozen particle, which so adds nothing to a path's weight.
func (k Coefficients) Variance() float64 {
	if k.Frozen() {
		return math.Inf(1)
	}
	return k.Sigma * k.Sigma
}

// Reach is the root mean square displacement in one step at equilibrium.
func (k Coefficients) Reach() float64 { return k.Sigma / math.Sqrt(1-k.C*k.C) }

// Engine holds the kernels of a system, each compiled when first used. It is
// safe for concurrent use.
type Engine struct {
	*system.System
	Backend      simd.Backend
	Coefficients []Coefficients
	// Field is nil unless the system is Staged.
	Field    *field.Field
	programs [kernelCount]func() kernel
	// lightest and heaviest are coordinates of those particles, among all that move.
	lightest, heaviest int
	fieldWork          func() float64
}

// New returns the engine of s.
func New(s *system.System, backend simd.Backend) *Engine {
	e := &Engine{System: s, Backend: backend, Field: field.New(s, backend)}
	for _, m := range s.Mass {
		friction := s.FrictionOf(m)
		k := Coefficients{0, s.Dt / friction, math.Sqrt(2 * s.KT * s.Dt / friction)}
		if s.Inertial {
			k.C = math.Exp(-friction * s.Dt / m)
			k.Gain = (1 + k.C) * s.Dt * s.Dt / (2 * m)
			k.Sigma = s.Dt * math.Sqrt(-math.Expm1(-2*friction*s.Dt/m)*s.KT/m)
		}
		e.Coefficients = append(e.Coefficients, k)
	}
	for _, i := range s.Pinned {
		e.Coefficients[i] = Coefficients{Gain: 1}
	}
	e.lightest = slices.Index(e.Coefficients, e.moving())
	e.heaviest = e.lightest
	for i, k := range e.Coefficients {
		if !k.Frozen() && s.Mass[i] < s.Mass[e.lightest] {
			e.lightest = i
		} else if !k.Frozen() && s.Mass[i] > s.Mass[e.heaviest] {
			e.heaviest = i
		}
	}
	for id := range kernelCount {
		e.programs[id] = sync.OnceValue(func() kernel { return e.compile(id) })
	}
	e.fieldWork = sync.OnceValue(func() float64 {
		if e.Field == nil {
			return 0
		}
		return float64(e.Field.Work())
	})
	return e
}

// moving is the coefficients of the first coordinate that is not frozen.
func (e *Engine) moving() Coefficients {
	return e.Coefficients[slices.IndexFunc(e.Coefficients, func(k Coefficients) bool { return !k.Frozen() })]
}

// Fused reports whether the whole energy is in the kernels, and so in Frame.Energy.
func (e *Engine) Fused() bool { return !e.Staged && len(e.Funcs) == 0 }

// fieldRow is the first row of workStream that is the field's.
func (e *Engine) fieldRow() int { return lanewiseRow + 1 + e.Coordinates }

// Pin puts the frozen particles of x in their places.
func (e *Engine) Pin(x []float64) {
	for _, i := range e.Pinned {
		x[i] = e.Start[i]
	}
}

// PinGiven is Pin for positions from a user, which may miss by the rounding of a file but by no more.
func (e *Engine) PinGiven(x []float64) error {
	for _, i := range e.Pinned {
		if math.Abs(x[i]-e.Start[i]) > e.Reach() {
			return fmt.Errorf("particle %d is frozen, but is not at its Position; put it there", i/e.Dim)
		}
	}
	e.Pin(x)
	return nil
}

// PinRows is Pin in all lanes.
func (e *Engine) PinRows(x []Row) {
	for _, i := range e.Pinned {
		x[i] = simd.Fill(e.Start[i])
	}
}

// WithSteps returns an engine with the same kernels, for paths of a fixed length.
func (e *Engine) WithSteps(steps int) *Engine {
	s, other := *e.System, *e
	s.Steps, s.TObs = steps, float64(steps)*s.Dt
	other.System = &s
	return &other
}

// WithHeating returns an engine with the same kernels, and that Spec.Heating.
func (e *Engine) WithHeating(temperatures int) *Engine {
	s, other := *e.System, *e
	s.Heating = temperatures
	other.System = &s
	return &other
}

// Memory is the number of steps over which the heaviest particle forgets its velocity.
func (e *Engine) Memory() float64 {
	if !e.Inertial {
		return 0
	}
	heaviest := e.Mass[e.heaviest]
	return heaviest / e.FrictionOf(heaviest) / e.Dt
}

// Reach is the displacement in one step of the lightest particle: a length
// over which the forces change little.
func (e *Engine) Reach() float64 { return e.Coefficients[e.lightest].Reach() }

// StepWork estimates the cost of one step of all lanes, in vector instructions.
// It is the same on every machine, so that tuning by it is reproducible.
func (e *Engine) StepWork() float64 { return e.workOf(growFresh) + e.stagesWork() }

// Step returns the kernel of a step with fresh noise or, with mixed, of a forward shooting step.
func (e *Engine) Step(mixed bool) *simd.Program {
	if mixed {
		return e.programs[growMixed]().Program
	}
	return e.programs[growFresh]().Program
}

// CompileAll compiles every kernel now, so that compiling can be timed apart from running.
func (e *Engine) CompileAll() {
	for _, program := range e.programs {
		program()
	}
	if e.Field != nil {
		e.Field.CompileAll()
	}
}

// Rough costs, in vector instructions. Tuning goes by them, so a change to one changes the draws.
const (
	trafficWork     = 5   // the loads and stores of one coordinate
	stepTrafficWork = 7   // those that a step adds, which also writes a frame
	noiseWork       = 18  // one row of noise
	funcWork        = 500 // one coordinate of a Go function, in all lanes
	callWork        = 50  // starting a kernel
)

// workOf counts the instructions of a kernel, and allows for its memory traffic and noise.
func (e *Engine) workOf(id kernelID) float64 {
	each := trafficWork
	if needs[id].noise {
		each += stepTrafficWork + noiseWork
	}
	k := e.programs[id]()
	if k.table != nil {
		return float64((k.Instructions() + each) * e.Coordinates)
	}
	return float64(k.Instructions() + each*e.Coordinates)
}

// stagesWork is the cost of what runs before a kernel: the field and the Go functions.
func (e *Engine) stagesWork() float64 {
	return e.fieldWork() + float64(funcWork*len(e.Funcs)*e.Coordinates)
}

// Path holds a trajectory in each lane. A frame is the positions, then the
// scaled forces G, which the last frame may lack.
type Path struct {
	Rows        []Row
	coordinates int
}

// NewPath returns room for the frames 0 to steps.
func (e *Engine) NewPath(steps int) Path {
	return Path{memory.Make[Row]("the paths", (steps+1)*2*e.Coordinates), e.Coordinates}
}

// X is the positions in a frame.
func (p Path) X(frame int) []Row { return p.Rows[frame*2*p.coordinates:][:p.coordinates] }

// G is the scaled forces in a frame.
func (p Path) G(frame int) []Row { return p.Rows[(2*frame+1)*p.coordinates:][:p.coordinates] }

// Frames is n whole frames.
func (p Path) Frames(first, n int) []Row {
	return p.Rows[first*2*p.coordinates:][:n*2*p.coordinates]
}

// Stream walks the frames from the given one, in the direction 1 or −1.
func (p Path) Stream(frame, direction int) simd.Stream {
	return simd.Stream{Rows: p.Rows, At: frame * 2 * p.coordinates, Step: direction * 2 * p.coordinates}
}
