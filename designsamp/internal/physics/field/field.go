// Package field computes the energy and its gradient for a model that is too large to write out in one kernel.
//
// Its terms are loops over sites, and a loop runs in one of two ways. Together, the lanes are 16 configurations,
// which walk one table of sites. Apart, the lanes are 16 sites of one configuration, gathered or on a diagonal of
// the pairs. That suits neighbour lists, which differ between configurations, and a single trajectory.
//
// Computed values take a pass each before the energy, and one each after it, in reverse, for the chain rule.
package field

import (
	"iter"
	"slices"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Field is the compiled formulas of a system. It is safe for concurrent use, and compiles each part when first used.
type Field struct {
	system  *system.System
	backend simd.Backend
	// Rows is the room that an evaluator needs.
	Rows int
	// These are the first rows of the computed values, of the energy's slopes in them, and of the variations.
	values, adjoints, variations int

	passes  func() []*pass
	vary    func() *simd.Program
	written [jobs]func() *simd.Program
}

// The first rows of an evaluator's room hold its results.
const (
	EnergyRow   = iota // with no softness
	SoftenedRow        // the energy with any softness
	GradientRow        // the gradient of that, a row for each coordinate
)

// job is one of the two kernels of a loop.
type job int

const (
	// sums adds up the energy or a computed value.
	sums job = iota
	// slopes adds up the gradient, and the adjoints of the computed values that are read.
	slopes
	jobs
)

// pass is a loop with its kernels.
type pass struct {
	*system.Loop
	together [jobs]func() *walk
	apart    [jobs]func() *spread
	diagonal [jobs]func() *diagonal
}

// The streams of the kernels.
const (
	designStream = iota
	inStream
	outStream
	constantStream
	particleStream
)

// New returns the field of a Staged system, and nil for another.
func New(s *system.System, backend simd.Backend) *Field {
	if !s.Staged {
		return nil
	}
	f := &Field{system: s, backend: backend}
	planes := (s.Values + s.Dim - 1) / s.Dim
	f.values = GradientRow + s.Coordinates
	f.adjoints = f.values + planes*s.Coordinates
	f.variations = f.adjoints + planes*s.Coordinates
	f.Rows = f.variations + s.Varied()
	f.passes = sync.OnceValue(f.newPasses)
	f.vary = sync.OnceValue(func() *simd.Program {
		g := expr.New()
		return simd.Compile(simd.Outputs(outStream, f.variations, s.Frame(g, nil, f.design(g)).Variations()...), backend)
	})
	for j := range jobs {
		f.written[j] = sync.OnceValue(func() *simd.Program { return f.compileWritten(j) })
	}
	return f
}

func (f *Field) newPasses() (passes []*pass) {
	for _, l := range f.system.Loops() {
		p := &pass{Loop: l}
		for j := range jobs {
			p.together[j] = sync.OnceValue(func() *walk { return f.compileWalk(l, j) })
			p.apart[j] = sync.OnceValue(func() *spread { return f.compileSpread(l, j) })
			p.diagonal[j] = sync.OnceValue(func() *diagonal { return f.compileDiagonal(l, j) })
		}
		passes = append(passes, p)
	}
	return passes
}

func (f *Field) design(g *expr.Graph) []*expr.Node {
	return g.Uniforms(designStream, 0, len(f.system.Space))
}

// row is that of particle 0 for a computed value, counted from the first. Each particle is Dim rows
// beyond the one before, as in a configuration, so that one displacement finds all that is a particle's.
func (f *Field) row(value int) int {
	return value/f.system.Dim*f.system.Coordinates + value%f.system.Dim
}

// ValueRow is where an evaluator leaves a particle's computed value.
func (f *Field) ValueRow(value, particle int) int {
	return f.values + f.row(value) + particle*f.system.Dim
}

// compileWritten builds the kernel that adds the terms which are written out.
func (f *Field) compileWritten(j job) *simd.Program {
	g := expr.New()
	x := g.Loads(inStream, 0, f.system.Coordinates)
	frame := f.system.Frame(g, x, f.design(g))
	first, parts := EnergyRow, []*expr.Node{frame.TrueEnergy(), frame.Energy()}
	if j == slopes {
		first, parts = GradientRow, g.Gradient(frame.Energy(), 1, x)
	}
	var out []simd.Output
	for i, part := range parts {
		if !part.Is(0) {
			out = append(out, simd.Outputs(outStream, first+i, g.Add(g.Load(outStream, first+i), part))...)
		}
	}
	return simd.Compile(out, f.backend)
}

// steps yields the jobs of the passes that have no neighbour lists: the computed values, any energy, and then any
// slopes, from the last pass back, so that a value's adjoint is whole before it is passed on.
func (f *Field) steps(want Want) iter.Seq2[int, job] {
	return func(yield func(int, job) bool) {
		passes := f.passes()
		for i, p := range passes {
			wanted := p.Value != system.NoValue || want.has(sums)
			if p.Neighbours == nil && wanted && !yield(i, sums) {
				return
			}
		}
		for i, p := range slices.Backward(passes) {
			if p.Neighbours == nil && want.has(slopes) && !yield(i, slopes) {
				return
			}
		}
	}
}

// Work is the cost of a gradient in all lanes, in vector instructions. It is the same on every machine.
func (f *Field) Work() int {
	work := f.written[slopes]().Instructions()
	for i, j := range f.steps(Gradient) {
		p := f.passes()[i]
		work += p.Sites() * p.together[j]().program.Instructions()
	}
	for _, p := range f.passes() {
		if p.Neighbours != nil {
			work += p.Neighbours.Work
		}
	}
	return work
}

// CompileAll compiles now all that 16 configurations need, so that compiling can be timed apart from running.
func (f *Field) CompileAll() {
	f.vary()
	for j := range jobs {
		f.written[j]()
		for _, p := range f.passes() {
			if p.Neighbours != nil {
				p.apart[j]()
			} else {
				p.together[j]()
			}
		}
	}
}
