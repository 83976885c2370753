package system

import (
	"slices"
	"strconv"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

func (f Frame) sum(wanted func(*term) bool) *expr.Node {
	sum := f.g.Const(0)
	for _, t := range f.terms {
		if t.layout == written && wanted(t) {
			sum = f.g.Add(sum, f.term(t))
		}
	}
	return sum
}

func (f Frame) term(t *term) *expr.Node {
	sum := f.g.Const(0)
	for index, tuple := range t.tuples() {
		sum = f.g.Add(sum, must(f.instance(t, index, tuple)))
	}
	return sum
}

// scope is what a term's formula sees on a tuple, but for the positions. index is the tuple's in the term.
func (f Frame) scope(t *term, index int, tuple []int) formula.Scope {
	own, properties, values := map[string]formula.Value{}, map[string]formula.Value{}, map[string]formula.Value{}
	read := func(c *column, at, place int) formula.Value {
		return func() (*expr.Node, error) { return f.value(c, at, place), nil }
	}
	for place, i := range tuple {
		suffix := strconv.Itoa(place + 1)
		if t.Kind == External {
			suffix = ""
		}
		for _, c := range f.properties {
			properties[c.name+suffix] = read(c, i, place)
		}
		for name, value := range t.visible {
			values[name+suffix] = func() (*expr.Node, error) { return f.computed(value, i), nil }
		}
		for _, c := range t.columns {
			if c.byParticle {
				own[c.name+suffix] = read(c, i, place)
			}
		}
	}
	for _, c := range t.columns {
		if !c.byParticle {
			own[c.name] = read(c, index, 0)
		}
	}
	return formula.Scope{
		Own: own, Names: []map[string]formula.Value{f.shared, properties, values}, Functions: f.functions(t),
	}
}

// functions are those of points, and the term's tabulated ones.
func (f Frame) functions(t *term) map[string]formula.Function {
	if len(t.functions) == 0 && !t.Unwrapped {
		return f.points
	}
	functions := f.pointFunctions()
	functions["periodicdistance"] = f.points["periodicdistance"]
	for name, table := range t.functions {
		build := func(args []*expr.Node) *expr.Node { return table.Build(f.g, args) }
		functions[name] = formula.Function{Arity: table.Arity(), Build: build}
	}
	return functions
}

// within is f with the box that a term's distances and angles see.
func (f Frame) within(t *term) Frame {
	if t.Unwrapped {
		f.box = nil
	}
	return f
}

// instance is a term on one tuple.
func (f Frame) instance(t *term, index int, tuple []int) (*expr.Node, error) {
	f = f.within(t)
	scope, local := f.scope(t, index, tuple), map[string]formula.Value{}
	points := make([]vector, len(tuple))
	for k, i := range tuple {
		points[k] = f.position(i)
	}
	angle := func(dim int, measure func([]vector) *expr.Node) formula.Value {
		if f.theta != nil {
			return known(f.theta)
		}
		return func() (*expr.Node, error) { return f.inDimensions(dim, measure(points)) }
	}
	switch t.Kind {
	case Global:
		scope.Geometry, scope.Particles, scope.Groups = f.measures(f.centre), len(f.Particles), f.siteNames
	case Compound:
		scope.Geometry = f.measures(func(site formula.Site) vector { return points[site.Particle] })
		scope.Particles = len(tuple)
	case Pair, Bond:
		if tuple[0] > tuple[1] { // so that all terms on a pair share its distance
			slices.Reverse(points)
		}
		return f.pair(t, f.square(f.separation(points[0], points[1])), scope)
	case External:
		local["r"] = known(f.length(points[0]))
		for k, axis := range axes {
			local[axis] = func() (*expr.Node, error) { return f.inDimensions(k+1, points[0][k]) }
		}
	case Angle:
		local["theta"] = angle(2, f.angle)
	case Dihedral:
		local["theta"] = angle(3, f.dihedral)
	}
	return f.local(t, scope, local)
}

func (f Frame) local(t *term, scope formula.Scope, geometry map[string]formula.Value) (*expr.Node, error) {
	scope.Names = append(slices.Clip(scope.Names), geometry)
	return t.parsed.Build(f.g, scope)
}

func (f Frame) radial(t *term, r *expr.Node, scope formula.Scope) (*expr.Node, error) {
	return f.local(t, scope, map[string]formula.Value{"r": known(r)})
}

// shifted reports whether a term with a cutoff is shifted to zero there. To shift a Truncated one must not change
// its forces, as it would where computed values take part.
func (s *System) shifted(t *term) bool { return !t.Truncated || !s.Literal && !t.derived() }

// pair is the energy at the squared distance r2, which is zero beyond any cutoff.
func (f Frame) pair(t *term, r2 *expr.Node, scope formula.Scope) (*expr.Node, error) {
	g := f.g
	u, err := f.radial(t, g.Pow(r2, 0.5), scope)
	if err != nil || !t.HasCutoff {
		return u, err
	}
	shift := g.Const(0)
	if f.shifted(t) {
		shift = must(f.radial(t, g.Const(t.edge), scope))
	}
	return g.Select(g.Compare(expr.LessEq, g.Const(t.edge*t.edge), r2), g.Const(0), g.Sub(u, shift)), nil
}

// mostTunable bounds the tuples that TunableEnergy writes out, and so the time to compile it: about a second.
const mostTunable = 6000

// TunableEnergy is Energy, plus each other tuple that depends on the design. computed gives their computed values.
// It returns nil if there are too many such tuples, or a computed value itself depends on the design.
func (f Frame) TunableEnergy(computed func(value, particle int) *expr.Node) *expr.Node {
	f.computed = computed
	sum, count := f.Energy(), 0
	for _, t := range f.terms {
		softened := f.Softeners > 0 && !t.Kept && t.Computes == ""
		whole := t.readsDesign || softened
		varied := slices.ContainsFunc(t.reads, func(r reading) bool { return r.column.varied != nil })
		if t.layout == written || !whole && !varied {
			continue
		}
		if t.Computes != "" || softened || whole && t.count > mostTunable {
			return nil
		}
		for index, tuple := range t.tuples() {
			if !whole && !t.varies(index, tuple) {
				continue
			}
			count++
			if count > mostTunable {
				return nil
			}
			sum = f.g.Add(sum, must(f.instance(t, index, tuple)))
		}
	}
	return sum
}

// varies reports whether the formula reads a variation on a tuple.
func (t *term) varies(index int, tuple []int) bool {
	return slices.ContainsFunc(t.reads, func(r reading) bool {
		if r.column.byParticle {
			return r.column.variation(tuple[r.place]) != NoValue
		}
		return r.column.variation(index) != NoValue
	})
}
