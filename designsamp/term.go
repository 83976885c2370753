package designsamp

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Term is one part of the potential energy. Its methods return a changed copy.
// Mistakes in a term are reported when the model is used.
type Term struct{ spec system.Term }

// External acts on each particle. The formula sees x, y, z, and the distance r
// from the origin.
func External(formula string) Term {
	return Term{system.Term{Kind: system.External, Formula: formula}}
}

// Pair acts on each pair of particles. The formula sees their distance r.
func Pair(formula string) Term {
	return Term{system.Term{Kind: system.Pair, Formula: formula}}
}

// Bond acts on the listed pairs. The formula sees their distance r.
func Bond(formula string, pairs ...[2]int) Term {
	t := system.Term{Kind: system.Bond, Formula: formula}
	for _, p := range pairs {
		t.Tuples = append(t.Tuples, p[:])
	}
	return Term{t}
}

// Angle acts on the listed triples. The formula sees theta, the angle at the
// middle particle, from 0 to π.
func Angle(formula string, triples ...[3]int) Term {
	t := system.Term{Kind: system.Angle, Formula: formula}
	for _, p := range triples {
		t.Tuples = append(t.Tuples, p[:])
	}
	return Term{t}
}

// Dihedral acts on the listed quadruples. The formula sees the torsion angle
// theta, from −π to π, which is 0 for cis.
func Dihedral(formula string, quadruples ...[4]int) Term {
	t := system.Term{Kind: system.Dihedral, Formula: formula}
	for _, p := range quadruples {
		t.Tuples = append(t.Tuples, p[:])
	}
	return Term{t}
}

// Compound acts on the listed tuples, which are all of one length. The formula
// sees what Global sees, but for groups, and particles count within the tuple:
// dist(0, 2) is that of its first and third. A tuple may repeat a particle.
func Compound(formula string, tuples ...[]int) Term {
	t := system.Term{Kind: system.Compound, Formula: formula}
	for _, p := range tuples {
		t.Tuples = append(t.Tuples, slices.Clone(p))
	}
	return Term{t}
}

// Global is one formula of the whole system. It sees x(i), y(i), z(i),
// radius(i), dist(i,j), angle(i,j,k) and dihedral(i,j,k,l), where a group's
// name may stand for a particle.
func Global(formula string) Term {
	return Term{system.Term{Kind: system.Global, Formula: formula}}
}

// Func is an energy written in Go; Model describes x and p. Without
// WithGradient, forces come from central differences.
func Func(energy func(x, p []float64) float64) Term {
	return Term{system.Term{Kind: system.Func, Energy: energy}}
}

// WithGradient gives a Func term its gradient, which stores ∂U/∂x in grad.
// It is checked against the energy before use.
func (t Term) WithGradient(gradient func(x, p, grad []float64)) Term {
	t.spec.Gradient = gradient
	return t
}

// On limits an External or Pair term to the listed particles.
func (t Term) On(particles ...int) Term {
	t.spec.Only = append([]int{}, particles...)
	return t
}

// Between limits a Pair term to pairs with one particle of each type.
// Particle 1 of the formula has type a.
func (t Term) Between(a, b string) Term {
	t.spec.Types = []string{a, b}
	return t
}

// Across limits a Pair term to pairs with one particle from each list. Particle
// 1 of the formula is from a. The lists may overlap, and each pair counts once.
func (t Term) Across(a, b []int) Term {
	t.spec.Sides = [][]int{slices.Clone(a), slices.Clone(b)}
	return t
}

// Exclude leaves the listed pairs out of a Pair term.
func (t Term) Exclude(pairs ...[2]int) Term {
	t.spec.Excluded = slices.Concat(t.spec.Excluded, pairs)
	return t
}

// Cutoff ends a Pair term at distance r. The energy is shifted to reach zero
// there, so that the Boltzmann distribution is the one the forces produce.
func (t Term) Cutoff(r float64) Term {
	t.spec.Cutoff, t.spec.HasCutoff, t.spec.Truncated = r, true, false
	return t
}

// Truncate ends a Pair term at distance r, as OpenMM does: Forces reports its
// energy with no shift. Everything else uses the shifted energy, whose forces
// are the same. A term that makes or reads a value of As cannot be shifted,
// and keeps its jump.
func (t Term) Truncate(r float64) Term {
	t.spec.Cutoff, t.spec.HasCutoff, t.spec.Truncated = r, true, true
	return t
}

// Unwrapped makes a term's distances and angles ignore Model.Box. The function periodicdistance still uses it.
func (t Term) Unwrapped() Term {
	t.spec.Unwrapped = true
	return t
}

// Named labels a term in messages.
func (t Term) Named(name string) Term {
	t.spec.Name = name
	return t
}

// Keep leaves a term at full strength when the energy is softened to look for other
// routes. Use it for walls and bonds without which the system would fall apart.
func (t Term) Keep() Term {
	t.spec.Kept = true
	return t
}

// Function returns the Go functions of a Func term, and nil for a formula.
func (t Term) Function() (energy func(x, p []float64) float64, gradient func(x, p, grad []float64)) {
	return t.spec.Energy, t.spec.Gradient
}

// String names the term and gives its formula.
func (t Term) String() string { return t.spec.String() }
