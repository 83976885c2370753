// Package system checks a model, and builds its energy and states as
// expression graphs.
package system

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// The limits of a model.
const (
	MaxParticles = 1000
	MaxSteps     = 1000000
)

const (
	// minSteps leaves a path interior frames to shoot from.
	minSteps = 4
	// wholeSteps is the share by which TObs may miss a whole number of steps, as one typed to 7 digits does.
	wholeSteps = 1e-6
	// longestExcerpt is the most characters of a formula in a message: about a line.
	longestExcerpt = 120
)

// Particle is one point mass.
type Particle struct {
	Type       string
	Mass       float64
	Position   []float64
	Properties map[string]float64
}

// Spec is a model as the user stated it; designsamp.Model describes the fields.
type Spec struct {
	Dim                     int
	Particles               []Particle
	Space                   design.Space
	Constants               map[string]float64
	Groups                  map[string][]int
	Box                     []float64
	Terms                   []Term
	A, B, Guide, Constraint string
	InA, InB                func(x, p []float64) bool `json:"-"`
	LogPrior                func(p []float64) float64 `json:"-"`
	KT, Friction, Dt, TObs  float64
	Inertial                bool
	// Rivals holds the other products' conditions, by name.
	Rivals map[string]string
	// Wanted, unless empty, names the rival that Toward put in the place of B. InRival is then the model's InB.
	Wanted  string
	InRival func(x, p []float64) bool `json:"-"`

	// Collision is set if Friction is a collision rate, so that a particle's friction is that times its mass.
	Collision bool `json:",omitempty"`
	// Weights replaces the masses in the centres of some Groups.
	Weights map[string][]float64 `json:",omitempty"`
	// AsWritten names the Groups whose centre is the mean of their positions as they are, even if the box cuts them.
	AsWritten []string `json:",omitempty"`
	// Unusable says, for each name that seems to be a group's, why it is not.
	Unusable map[string]string `json:"-"`
	// Frozen lists the particles that never move.
	Frozen []int `json:",omitempty"`
	// Literal leaves Truncated terms unshifted, and gives Frozen particles forces. It is for reports, never for sampling.
	Literal bool `json:",omitempty"`
	// Molecular is set if the particles are the atoms of molecules.
	Molecular bool `json:",omitempty"`
	// Softeners is the number of last parameters that Softened added.
	Softeners int
	// Heating, unless zero, is the number of temperatures by which sampling in A passes between its basins.
	Heating int
	// Compiling, unless nil, ends the building of any large graph of the model, as expr.Graph.StopWith says.
	Compiling context.Context `json:"-"`
}

// System is a checked model. It is immutable.
type System struct {
	Spec
	// Coordinates is the length of a configuration, and Steps the time steps in a path.
	Coordinates, Steps int
	// Start is the starting configuration, and Mass the mass at each coordinate.
	Start, Mass []float64
	// Pinned lists the coordinates of the Frozen particles.
	Pinned []int
	// Funcs are the terms in Go. They are no part of Frame.Energy.
	Funcs []Term
	// Staged is set if the model is too large for a step to be one kernel, or has computed values.
	// Frame.Energy then leaves out the terms of Loops.
	Staged bool
	// Values is the number of computed values.
	Values int
	// TunableA is set if the design may change which configurations are in A.
	TunableA bool
	// StatesReadEnergy is set if the formula of some state uses the name energy.
	StatesReadEnergy bool

	// siteNames is Groups, and the Unusable names too, so that a formula gets as far as their errors.
	siteNames map[string][]int
	// bonded may be called for a Molecular model in a Box, once its terms are checked.
	bonded func() molecules

	groups                  map[string]group
	properties              []*column
	variations              []variation
	terms                   []*term
	a, b, guide, constraint *formula.Formula
	rivals                  []*formula.Formula
}

// New checks spec, formulas included. Its errors name the field at fault.
func New(spec Spec) (*System, error) {
	s := &System{Spec: spec}
	s.bonded = sync.OnceValue(s.findMolecules)
	for _, check := range []func() error{s.checkParticles, s.checkDynamics, s.checkNames, s.checkTerms, s.checkStates} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

func positive(v float64) bool { return v > 0 && Finite(v) }

func (s *System) checkParticles() error {
	switch {
	case s.Dim < 1 || s.Dim > 3:
		return fmt.Errorf("Model.Dim is %d; set it to 1, 2 or 3", s.Dim)
	case len(s.Particles) == 0:
		return errors.New("Model.Particles is empty; add a particle with a Position in A")
	case len(s.Particles) > MaxParticles:
		return fmt.Errorf("Model.Particles has %d particles, and the limit is %d; use a smaller system",
			len(s.Particles), MaxParticles)
	case s.Box != nil && (len(s.Box) != s.Dim || !positive(slices.Min(s.Box)) || !Finite(s.Box...)):
		return fmt.Errorf("Model.Box is %v; give %d positive edge lengths, or nil for open space", s.Box, s.Dim)
	}
	for i, p := range s.Particles {
		if p.Mass == 0 {
			p.Mass = 1
		}
		switch {
		case len(p.Position) != s.Dim || !Finite(p.Position...):
			return fmt.Errorf("Model.Particles[%d].Position is %v; give %d finite coordinates, as Dim says",
				i, p.Position, s.Dim)
		case !positive(p.Mass):
			return fmt.Errorf("Model.Particles[%d].Mass is %g; make it positive", i, p.Mass)
		}
		if err := checkNumbers(fmt.Sprintf("Model.Particles[%d].Properties", i), p.Properties); err != nil {
			return err
		}
		s.Start = append(s.Start, p.Position...)
		s.Mass = append(s.Mass, slices.Repeat([]float64{p.Mass}, s.Dim)...)
	}
	s.Coordinates = len(s.Start)
	return s.checkFrozen()
}

func (s *System) checkFrozen() error {
	if len(s.Frozen) == 0 {
		return nil
	}
	if err := s.checkIndices(s.Frozen); err != nil {
		return fmt.Errorf("Model.Frozen: %w", err)
	}
	if len(s.Frozen) == len(s.Particles) {
		return errors.New("Model.Frozen lists every particle, so nothing can move; leave some out")
	}
	for _, i := range s.Frozen {
		for axis := 0; axis < s.Dim && !s.Literal; axis++ {
			s.Pinned = append(s.Pinned, i*s.Dim+axis)
		}
	}
	return nil
}

// nominalSteps stands in for the length of a path that has none, where only its order of magnitude matters.
const nominalSteps = 512

// Arriving reports whether there is no observation time, so that paths end when they arrive in B.
func (s *Spec) Arriving() bool { return s.TObs == 0 }

// FrictionOf is the friction on a particle of the given mass.
func (s *Spec) FrictionOf(mass float64) float64 {
	if s.Collision {
		return s.Friction * mass
	}
	return s.Friction
}

func (s *System) checkDynamics() error {
	for i, v := range []float64{s.KT, s.Friction, s.Dt} {
		if !positive(v) {
			field := []string{"Dynamics.KT", "Dynamics.Friction", "Dynamics.Dt, the time step,"}[i]
			return fmt.Errorf("%s is %g; make it positive and finite", "Model."+field, v)
		}
	}
	if s.Arriving() {
		s.Steps = nominalSteps
		return nil
	}
	if !positive(s.TObs) {
		return fmt.Errorf("Model.TObs is %g; make it positive and finite, or 0 for paths that end on arrival", s.TObs)
	}
	steps := s.TObs / s.Dt
	whole := math.Round(steps)
	switch {
	case whole < minSteps || whole > MaxSteps:
		return fmt.Errorf("Model.TObs is %g time steps, outside the limits of %d and %d; change TObs or Dynamics.Dt",
			steps, minSteps, MaxSteps)
	case math.Abs(steps-whole) > wholeSteps*whole:
		return fmt.Errorf("Model.TObs is %.8g time steps; make it a whole number of them, such as TObs: %.8g",
			steps, whole*s.Dt)
	}
	s.Steps = int(whole)
	return nil
}

const nameRule = "use letters, digits and _, starting with a letter"

func checkNumbers(field string, numbers map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		if !formula.IsName(name) {
			return fmt.Errorf("%s: a formula cannot refer to %q; %s", field, name, nameRule)
		}
		if !Finite(numbers[name]) {
			return fmt.Errorf("%s[%q] is %g; make it finite", field, name, numbers[name])
		}
	}
	return nil
}

func (s *System) checkNames() error {
	names := s.Space.Names()
	for i, name := range names {
		_, constant := s.Constants[name]
		switch {
		case !formula.IsName(name):
			return fmt.Errorf("Model.Design[%d].Name is %q; %s", i, name, nameRule)
		case name == "chain" || name == "draw":
			return fmt.Errorf("Model.Design[%d].Name is %q, which names a column of draws.csv; choose another", i, name)
		case constant || slices.Index(names, name) < i:
			return fmt.Errorf("Model.Design[%d].Name %q is used twice in Design and Constants; rename one", i, name)
		}
	}
	if err := s.checkGroups(); err != nil {
		return err
	}
	return checkNumbers("Model.Constants", s.Constants)
}

func (s *System) checkIndices(particles []int) error {
	if len(particles) == 0 {
		return errors.New("no particles are listed; list at least one")
	}
	for k, i := range particles {
		if i < 0 || i >= len(s.Particles) {
			return fmt.Errorf("there is no particle %d; particles count from 0 to %d", i, len(s.Particles)-1)
		}
		if slices.Index(particles, i) < k {
			return fmt.Errorf("particle %d is listed twice in %v; list it once", i, particles)
		}
	}
	return nil
}

// spareStream is that of the leaves which stand in for something, and never reach a kernel.
const spareStream = 7

// trial returns a frame for building formulas once, to find their mistakes.
func (s *System) trial() Frame {
	g := expr.New()
	return s.Frame(g, g.Loads(0, 0, s.Coordinates), g.Uniforms(1, 0, len(s.Space)))
}

// must unwraps the build of a formula that New has already built once.
func must(n *expr.Node, err error) *expr.Node {
	if err != nil {
		panic(err)
	}
	return n
}

// excerpt shortens text for an error message.
func excerpt(text string) string {
	if r := []rune(text); len(r) > longestExcerpt {
		return string(r[:longestExcerpt-len("...")]) + "..."
	}
	return text
}
