package dynamics

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// sketch builds one kernel. An iteration does all coordinates of a frame, or, with columns, only one.
type sketch struct {
	*expr.Graph
	e     *Engine
	x     []*expr.Node // the positions of the stream here
	frame system.Frame
	// columns gathers the factors of a kernel that walks the coordinates, which follow the first words of its table.
	columns *[]factor
}

// factor is a number that depends on the coordinate.
type factor func(Coefficients) float64

// The first words of a coordinate's record: its displacement, and whether it is the last.
const displacementWord, lastWord, firstFactorWord = 0, 1, 2

func (e *Engine) newSketch() sketch {
	g := expr.New()
	x := g.Loads(here, 0, e.Coordinates)
	return sketch{Graph: g, e: e, x: x, frame: e.Frame(g, x, g.Uniforms(designStream, 0, len(e.Space)))}
}

// kernel is a program, with its table if it walks the coordinates.
type kernel struct {
	*simd.Program
	table *simd.Table
}

// compile builds a kernel. In a Staged system, one that treats the coordinates alike walks them.
func (e *Engine) compile(id kernelID) kernel {
	if !e.Staged || needs[id].whole {
		return kernel{Program: simd.Compile(builders[id](e.newSketch()), e.Backend)}
	}
	g, columns := expr.New(), []factor{}
	s := sketch{Graph: g, e: e, x: g.Loads(here, 0, 1), columns: &columns}
	s.frame = e.Frame(g, nil, g.Uniforms(designStream, 0, len(e.Space)))
	program := simd.Compile(builders[id](s), e.Backend)
	var words []uint64
	for i, k := range e.Coefficients {
		words = append(words, uint64(i)*simd.RowBytes, math.Float64bits(simd.Mask(i == e.Coordinates-1)))
		for _, f := range columns {
			words = append(words, math.Float64bits(f(k)))
		}
	}
	return kernel{program, simd.NewTable(words, firstFactorWord+len(columns))}
}

func (s sketch) walks() bool { return s.columns != nil }

// scale is n times the factor of coordinate i.
func (s sketch) scale(i int, f factor, n *expr.Node) *expr.Node {
	if !s.walks() {
		return s.Scale(f(s.e.Coefficients[i]), n)
	}
	*s.columns = append(*s.columns, f)
	return s.Mul(s.Word(firstFactorWord+len(*s.columns)-1), n)
}

func persistence(k Coefficients) float64 { return k.C }
func sigma(k Coefficients) float64       { return k.Sigma }

// once is n for a whole frame: where the kernel walks the coordinates, it is zero in all but the last.
func (s sketch) once(n *expr.Node) *expr.Node {
	if !s.walks() {
		return n
	}
	return s.Select(s.Word(lastWord), n, s.Const(0))
}

func (s sketch) arg(i int) *expr.Node { return s.Uniform(workStream, argRow+i) }

func (s sketch) results(values ...*expr.Node) []simd.Output {
	return simd.Outputs(workStream, resultRow, values...)
}

func (s sketch) accumulate(i int, v *expr.Node) []simd.Output {
	return simd.Outputs(workStream, resultRow+i, s.Add(s.Load(workStream, resultRow+i), v))
}

// each builds one node for each coordinate of an iteration.
func (s sketch) each(f func(i int) *expr.Node) []*expr.Node {
	nodes := make([]*expr.Node, len(s.x))
	for i := range nodes {
		nodes[i] = f(i)
	}
	return nodes
}

// weighted is Σ weight·value. With equal masses the weights factor out.
func (s sketch) weighted(weight factor, value func(i int) *expr.Node) *expr.Node {
	unit := weight(s.e.moving())
	relative := func(k Coefficients) float64 { return weight(k) / unit }
	return s.Scale(unit, s.Sum(s.each(func(i int) *expr.Node { return s.scale(i, relative, value(i)) })...))
}

func (s sketch) gap(to, from, i int) *expr.Node { return s.Sub(s.Load(to, i), s.Load(from, i)) }
func (s sketch) stored(stream int) []*expr.Node { return s.Loads(stream, s.e.Coordinates, len(s.x)) }

// store writes the scaled forces of a frame.
func (s sketch) store(stream int, g []*expr.Node) []simd.Output {
	return simd.Outputs(stream, s.e.Coordinates, g...)
}

// energy has any softness.
func (s sketch) energy() *expr.Node {
	var u *expr.Node
	if s.e.Staged {
		u = s.Load(workStream, s.e.fieldRow()+field.SoftenedRow)
	} else {
		u = s.frame.Energy()
	}
	if len(s.e.Funcs) == 0 {
		return u
	}
	return s.Add(u, s.softened(s.Load(workStream, lanewiseRow)))
}

// trueEnergy is energy with no softness, which is what the states see.
func (s sketch) trueEnergy() *expr.Node {
	var u *expr.Node
	if s.e.Staged {
		u = s.Load(workStream, s.e.fieldRow()+field.EnergyRow)
	} else {
		u = s.frame.TrueEnergy()
	}
	if len(s.e.Funcs) == 0 {
		return u
	}
	return s.Add(u, s.Load(workStream, lanewiseRow))
}

// softened gives a result of the Go functions any softness.
func (s sketch) softened(value *expr.Node) *expr.Node {
	if s.e.SoftensLanewise() {
		return s.Mul(s.frame.Softness(), value)
	}
	return value
}

// slope is coordinate i of a gradient that starts at the given row of workStream.
func (s sketch) slope(first, i int) *expr.Node {
	if s.walks() {
		return s.Fetch(workStream, displacementWord, first)
	}
	return s.Load(workStream, first+i)
}

// force is f·gain(k), and zero on a frozen particle.
func (s sketch) force(gain factor) []*expr.Node {
	push := func(k Coefficients) float64 {
		if k.Frozen() {
			return 0
		}
		return -gain(k)
	}
	var f []*expr.Node
	unit := 1.0
	if s.walks() {
		f = []*expr.Node{s.slope(s.e.fieldRow()+field.GradientRow, 0)}
	} else {
		unit = push(s.e.moving())
		f = s.Gradient(s.frame.Energy(), unit, s.x)
	}
	return s.each(func(i int) *expr.Node {
		scaled := s.scale(i, func(k Coefficients) float64 { return push(k) / unit }, f[i])
		if len(s.e.Funcs) == 0 {
			return scaled
		}
		return s.Add(scaled, s.scale(i, push, s.softened(s.slope(lanewiseRow+1, i))))
	})
}

func (s sketch) scaledForce() []*expr.Node {
	return s.force(func(k Coefficients) float64 { return k.Gain })
}
