package field

import (
	"iter"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// addition is something that a site adds to a row of the evaluator's room: to that row itself,
// or for a particle, to the row displaced to it.
type addition struct {
	place, row int
	value      *expr.Node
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
func options(l *system.Loop) ir.Options { return ir.Options{Thrifty: true, Narrow: l.Derived} }

// hoist takes out of the additions whatever depends only on a site's numbers, such as a mixing rule, and puts
// leaf(k) in the place of part k. It returns the parts.
func hoist(g *expr.Graph, l *system.Loop, additions []addition, leaf func(k int) *expr.Node) []*expr.Node {
	var beyond map[*expr.Node]bool
	if !options(l).Narrow {
		_, beyond = expr.Wide(valuesOf(additions)...)
	}
	parts, with := expr.Precomputable(valuesOf(additions), beyond), map[*expr.Node]*expr.Node{}
	for k, part := range parts {
		with[part] = leaf(k)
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
	runner := simd.CompileWith(options(l), simd.Outputs(outStream, 0, g.SubstituteAll(parts, with)...), f.backend).NewRunner()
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
