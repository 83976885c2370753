package designsamp

// Model is a system whose reaction rate depends on design parameters.
//
// Go functions in a model receive positions x, with coordinate d of particle
// i at x[i*Dim+d], and the design p, in the order of Design. They are called
// from several goroutines at once, and must not keep or change x and p.
type Model struct {
	// Name labels summaries and plots. It is optional.
	Name string
	// Dim is the number of spatial dimensions, 1 to 3.
	Dim int
	// Particles holds 1 to 1,000 particles. Their positions must lie in A.
	Particles []Particle
	// Atoms names the first particles, or all, and makes the model a molecule: its units are
	// nm, ps, amu and kJ/mol, and a parameter of Design replaces a constant of the same name.
	Atoms []Atom
	// Design holds up to 100 tunable parameters.
	Design []Param
	// Constants are named numbers that every formula sees.
	Constants map[string]float64
	// Groups names sets of particles. Where a formula expects a particle, a
	// group's name stands for its centre of mass. In a Box, a group is made
	// whole once, at the starting positions, and followed from there.
	Groups map[string][]int
	// Weights gives some of Groups, by name, a weight for each member, to use in place of its mass.
	Weights map[string][]float64
	// Frozen lists the particles that never move.
	Frozen []int
	// Box holds the Dim edge lengths of a periodic box. Nil is open space. Distances are to
	// the nearest image, except that the states of a molecule measure its bonded atoms whole.
	Box []float64
	// Energy lists the terms that add up to the potential energy.
	Energy []Term

	// A and B are the reactant and product states, as conditions such as
	// "x(0) < -0.5". They must not overlap.
	A, B string
	// InA and InB give a state as a Go function, in place of A or B.
	InA, InB func(x, p []float64) bool
	// Rivals are other products, as conditions by name. Each ends a path, as B
	// does, and has a rate of its own. No two states may overlap, and TObs must be zero.
	Rivals map[string]string
	// Guide is an optional formula that grows on the way from A to B. It
	// steers the search for a first path and the splitting of Rate, and changes only their cost.
	Guide string

	// Dynamics is Langevin, Brownian or, for a molecule, Thermostat.
	Dynamics Dynamics
	// TObs is an optional observation time. With none, a path ends when it
	// reaches B, and designs are weighted by the rate constant k; A and B then
	// need a gap between them that holds the barrier. With TObs, they are
	// weighted as in the paper, by the probability P that a path from A is in B
	// at that time. It must be a whole number of time steps, at least 4.
	TObs float64

	// Constraint is an optional condition on the design, such as "a + b < 3".
	Constraint string
	// LogPrior is an optional log density on designs, up to a constant; -Inf
	// forbids a design. The default is uniform.
	LogPrior func(p []float64) float64
	// LogZ is ln Z_A, up to a constant, where it is known. Only ExactZ uses it.
	LogZ func(p []float64) float64
	// Paper holds the hand-picked settings that Options.Paper runs with.
	Paper PaperSettings
}

// Particle is one point mass.
type Particle struct {
	// Type selects the particle in Term.Between and names it in XYZ files.
	Type string
	// Mass is positive. The default is 1.
	Mass float64
	// Position holds the Dim starting coordinates.
	Position []float64
	// Properties are per-particle numbers. A property sigma is sigma in an
	// External term, and sigma1, sigma2, ... in terms of several particles.
	Properties map[string]float64
}

// Param is one design parameter: continuous from Min to Max, or one of Values.
type Param struct {
	Name     string
	Min, Max float64
	// Values, if set, lists the allowed values, and Min and Max stay zero.
	Values []float64
}

// Design gives design parameters their values, by name.
type Design map[string]float64

// Dynamics is a rule of motion: Langevin, Brownian or Thermostat.
type Dynamics interface {
	settings() (kT, friction, dt float64, inertial bool)
}

// Langevin is underdamped dynamics, dp/dt = f − (Friction/m) p + noise, by the
// integrator of Athènes and Adjanor. All three fields are positive.
// Friction is not a collision rate, as OpenMM's is; for that, use Thermostat.
type Langevin struct{ KT, Friction, Dt float64 }

// Brownian is overdamped dynamics, dx/dt = f/Friction + noise, by the
// Euler-Maruyama rule. All three fields are positive.
type Brownian struct{ KT, Friction, Dt float64 }

func (d Langevin) settings() (kT, friction, dt float64, inertial bool) {
	return d.KT, d.Friction, d.Dt, true
}

func (d Brownian) settings() (kT, friction, dt float64, inertial bool) {
	return d.KT, d.Friction, d.Dt, false
}

// PaperSettings are the choices that the paper's method leaves to its user.
// A zero field is filled in by a fixed rule.
type PaperSettings struct {
	// Step is the standard deviation of each parameter's Gaussian step.
	// The default is 1/100 of its range.
	Step Design
	// Displacement is that of each coordinate's step in SampleConfigurations.
	// The default is the distance that a particle moves in two time steps.
	Displacement float64
	// Alpha is the noise correlation of a shooting move, below 1. The default is 0.99.
	Alpha float64
	// Reference is the library's design. The default is placed automatically.
	Reference Design
	// LibrarySize is the number of reference configurations. The default is 10,000.
	LibrarySize int
	// End is a configuration just inside B. The first path is the straight
	// line to it. The default is a search for a natural path.
	End []float64
}

// Path is a trajectory.
type Path struct {
	// Dim is the number of spatial dimensions.
	Dim int
	// Dt is the time between frames.
	Dt float64
	// Frames holds coordinate d of particle i at Frames[t][i*Dim+d]. In a
	// periodic box, positions are not wrapped.
	Frames [][]float64
	// Design is the design that the path was sampled at.
	Design Design
}
