package field

import (
	"iter"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// source is something that a site reads.
type source struct {
	kind  sourceKind
	place int
	// index is an axis, particle 0's row of the room, or the index of an input of the loop.
	index int
}

type sourceKind uint8

const (
	fromPosition sourceKind = iota
	fromRoom
	fromVariation
	// fromParticle is a particle's number, where a neighbour list leaves no way to precompute.
	fromParticle
)

// leaves are those of a loop, given a layout's leaf for each source.
func (f *Field) leaves(g *expr.Graph, l *system.Loop, leaf func(source) *expr.Node) system.Leaves {
	x := make([][]*expr.Node, l.Arity)
	for place := range x {
		for axis := range f.system.Dim {
			x[place] = append(x[place], leaf(source{fromPosition, place, axis}))
		}
	}
	return system.Leaves{
		Design: f.design(g), X: x,
		Value:   func(place, value int) *expr.Node { return leaf(source{fromRoom, place, f.values + f.row(value)}) },
		Adjoint: func(place, value int) *expr.Node { return leaf(source{fromRoom, place, f.adjoints + f.row(value)}) },
		Varied:  func(k int) *expr.Node { return leaf(source{fromVariation, 0, k}) },
	}
}

// addition is something that a site adds to a row of the evaluator's room: to that row itself,
// or for a particle, to the row displaced to it.
type addition struct {
	place, row int
	value      *expr.Node
}

// into adds a value to a row of outStream, which the word of the addition's place displaces.
func (a addition) into(g *expr.Graph, row int, value *expr.Node) simd.Output {
	sum := g.Load(outStream, row)
	if a.place != everyone {
		sum = g.Fetch(outStream, a.place, row)
	}
	return simd.Output{Stream: outStream, Row: row, Slot: sum.Slot, Value: g.Add(sum, value)}
}

// everyone is the place of an addition that belongs to no particle.
const everyone = -1

// additions lists what a job adds for a site, less the zeros.
func (f *Field) additions(l *system.Loop, site system.Site, j job) (all []addition) {
	if j == sums {
		all = []addition{{everyone, EnergyRow, site.Energy}, {everyone, SoftenedRow, site.Softened}}
	}
	for place := range l.Arity {
		if j == sums {
			all = append(all, addition{place, f.values + f.row(max(l.Value, 0)), site.Sums[place]})
			continue
		}
		for axis, slope := range site.Gradient[place] {
			all = append(all, addition{place, GradientRow + axis, slope})
		}
		for value, slope := range site.Adjoints[place] {
			all = append(all, addition{place, f.adjoints + f.row(value), slope})
		}
	}
	return slices.DeleteFunc(all, func(a addition) bool { return a.value.Is(0) })
}

func valuesOf(additions []addition) (values []*expr.Node) {
	for _, a := range additions {
		values = append(values, a.value)
	}
	return values
}

// substitute replaces nodes in the additions.
func substitute(g *expr.Graph, additions []addition, with map[*expr.Node]*expr.Node) {
	for i, value := range g.SubstituteAll(valuesOf(additions), with) {
		additions[i].value = value
	}
}

// options are those of a loop's kernels. The formulas of implicit solvents put an exponential under a root,
// where more range would double their cost and change nothing.
func options(l *system.Loop) ir.Options {
	return ir.Options{Thrifty: true, Newton: l.Arity == 2, Narrow: l.Derived}
}

// hoist takes out of the additions whatever depends only on a site's numbers, such as a mixing rule, and puts
// a leaf in the place of each such part. It returns the parts, in the order in which it asked for their leaves.
func hoist(g *expr.Graph, l *system.Loop, additions []addition, leaf func(part *expr.Node) *expr.Node) []*expr.Node {
	var beyond map[*expr.Node]bool
	if !options(l).Narrow {
		_, beyond = expr.Wide(valuesOf(additions)...)
	}
	parts, with := expr.Precomputable(valuesOf(additions), beyond), map[*expr.Node]*expr.Node{}
	for _, part := range parts {
		with[part] = leaf(part)
	}
	substitute(g, additions, with)
	return parts
}

// precompute yields the first of each 16 sites of a loop, with a row for each part in which the lanes are those sites.
func (f *Field) precompute(g *expr.Graph, l *system.Loop, parts []*expr.Node) iter.Seq2[int, []simd.Row] {
	with := map[*expr.Node]*expr.Node{}
	for k := range l.Inputs {
		with[g.Word(k)] = g.Load(inStream, k)
	}
	outputs := simd.Outputs(outStream, 0, g.SubstituteAll(parts, with)...)
	runner := simd.CompileWith(options(l), outputs, f.backend).NewRunner()
	in, out := make([]simd.Row, len(l.Inputs)), make([]simd.Row, len(parts))
	return func(yield func(int, []simd.Row) bool) {
		for first, sites := 0, l.Sites(); first < sites; first += simd.Lanes {
			for k, input := range l.Inputs {
				l.Numbers(in[k][:min(simd.Lanes, sites-first)], first, input)
			}
			runner.Run(1, nil, simd.Stream{}, simd.Stream{Rows: in}, simd.Stream{Rows: out})
			if !yield(first, out) {
				return
			}
		}
	}
}
