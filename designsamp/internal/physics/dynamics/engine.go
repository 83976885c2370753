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
	"math"
	"slices"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/lanewise"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Row holds one quantity for every lane.
type Row = simd.Row

// Coefficients are those of the recursion, for one coordinate.
type Coefficients struct{ C, Gain, Sigma float64 }

// Reach is the root mean square displacement in one step at equilibrium.
func (k Coefficients) Reach() float64 { return k.Sigma / math.Sqrt(1-k.C*k.C) }

// Engine holds the kernels of a system, each compiled when first used. It is
// safe for concurrent use.
type Engine struct {
	*system.System
	Backend      simd.Backend
	Coefficients []Coefficients
	// Lanewise is nil if the whole energy is in the kernels.
	Lanewise *lanewise.Terms
	programs [kernelCount]func() *simd.Program
}

// New returns the engine of s.
func New(s *system.System, backend simd.Backend) *Engine {
	e := &Engine{System: s, Backend: backend}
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
	e.Lanewise = lanewise.Compile(s, e.Reach(), backend)
	for id, build := range builders {
		e.programs[id] = sync.OnceValue(func() *simd.Program {
			return simd.Compile(build(e.newSketch()), backend)
		})
	}
	return e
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
	heaviest := slices.Max(e.Mass)
	return heaviest / e.FrictionOf(heaviest) / e.Dt
}

// Reach is the displacement in one step of the lightest particle: a length
// over which the forces change little.
func (e *Engine) Reach() float64 {
	return e.Coefficients[slices.Index(e.Mass, slices.Min(e.Mass))].Reach()
}

// StepWork estimates the cost of one step of all lanes, in vector instructions.
// It is the same on every machine, so that tuning by it is reproducible.
func (e *Engine) StepWork() float64 { return e.workOf(growFresh) + e.lanewiseWork() }

// Step returns the kernel of a step with fresh noise or, with mixed, of a forward shooting step.
func (e *Engine) Step(mixed bool) *simd.Program {
	if mixed {
		return e.programs[growMixed]()
	}
	return e.programs[growFresh]()
}

// CompileAll compiles every kernel now, so that compiling can be timed apart from running.
func (e *Engine) CompileAll() {
	for _, program := range e.programs {
		program()
	}
}

// Rough costs, in vector instructions. Tuning goes by them, so a change to one changes the draws.
const (
	trafficWork     = 5    // the loads and stores of one coordinate
	stepTrafficWork = 7    // those that a step adds, which also writes a frame
	noiseWork       = 18   // one row of noise
	memberWork      = 1000 // one particle of a table, with its neighbours, in all lanes
	funcWork        = 500  // one coordinate of a Go function, in all lanes
	callWork        = 50   // starting a kernel
)

// workOf counts the instructions of a kernel, and allows for its memory traffic and noise.
func (e *Engine) workOf(id kernelID) float64 {
	each := trafficWork
	if needs[id].noise {
		each += stepTrafficWork + noiseWork
	}
	return float64(e.programs[id]().Instructions() + each*e.Coordinates)
}

func (e *Engine) lanewiseWork() float64 {
	work := 0
	for _, t := range e.Tables {
		work += memberWork * len(t.Members)
	}
	return float64(work + funcWork*len(e.Funcs)*e.Coordinates)
}

// Path holds a trajectory in each lane. A frame is the positions, then the
// scaled forces G, which the last frame may lack.
type Path struct {
	Rows        []Row
	coordinates int
}

// NewPath returns room for the frames 0 to steps.
func (e *Engine) NewPath(steps int) Path {
	return Path{make([]Row, (steps+1)*2*e.Coordinates), e.Coordinates}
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
