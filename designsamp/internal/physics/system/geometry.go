package system

import (
	"errors"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Frame builds quantities of one configuration and design in a graph.
type Frame struct {
	*System
	g        *expr.Graph
	x        []*expr.Node
	shared   map[string]formula.Value // design parameters and constants
	points   map[string]formula.Function
	softness []*expr.Node
	// box is nil where distances are not to the nearest image.
	box []float64

	// These, where they are set, stand in for a particle's position, a column's value, and an angle.
	place  func(particle int) vector
	number func(c *column, at, place int) *expr.Node
	theta  *expr.Node
	// computed gives a particle's computed value. No written term reads one.
	computed func(value, particle int) *expr.Node
}

// Frame returns the builder for the coordinates x and the design p.
func (s *System) Frame(g *expr.Graph, x, p []*expr.Node) Frame {
	g.StopWith(s.Compiling)
	f := Frame{System: s, g: g, x: x, box: s.Box, shared: map[string]formula.Value{}}
	f.points = f.pointFunctions()
	f.softness = p[len(s.Space)-s.Softeners:]
	for name, v := range s.Constants {
		f.shared[name] = func() (*expr.Node, error) { return g.Const(v), nil }
	}
	for i, param := range s.Space {
		f.shared[param.Name] = known(p[i])
	}
	return f
}

func known(n *expr.Node) formula.Value { return func() (*expr.Node, error) { return n, nil } }

// vector has three components whatever the dimension; the extra ones are zero.
type vector [3]*expr.Node

func (f Frame) position(particle int) vector {
	if f.place != nil {
		return f.place(particle)
	}
	return f.vector(f.x[particle*f.Dim:][:f.Dim])
}

func (f Frame) vector(components []*expr.Node) vector {
	zero := f.g.Const(0)
	v := vector{zero, zero, zero}
	copy(v[:], components)
	return v
}

// separation is a − b, to the nearest periodic image.
func (f Frame) separation(a, b vector) (d vector) {
	g := f.g
	for k := range d {
		d[k] = g.Sub(a[k], b[k])
		if k < len(f.box) {
			images := g.Apply(expr.Floor, g.Add(g.Scale(1/f.box[k], d[k]), g.Const(0.5)))
			d[k] = g.Add(d[k], g.Scale(-f.box[k], images))
		}
	}
	return d
}

// centre is a particle's position or a group's weighted mean, with each particle at the image that made the
// group whole at the start.
func (f Frame) centre(site formula.Site) vector {
	if site.Name == "" {
		return f.position(site.Particle)
	}
	g, group := f.g, f.groups[site.Name]
	members, weights, first := group.members, group.weights, f.position(group.members[0])
	centre := first
	for axis := range f.Dim {
		for k, i := range members[1:] {
			centre[axis] = g.Add(centre[axis], g.Scale(weights[k+1], g.Sub(f.position(i)[axis], first[axis])))
		}
	}
	for axis, offset := range group.offset {
		centre[axis] = g.Add(centre[axis], g.Const(offset))
	}
	return centre
}

func (f Frame) square(v vector) *expr.Node { return f.g.Norm2(v[:]...) }
func (f Frame) length(v vector) *expr.Node { return f.g.Pow(f.square(v), 0.5) }

// guardedLength is length with a gradient of zero, not NaN, at the origin.
func (f Frame) guardedLength(v vector) *expr.Node {
	zero := f.g.Const(0)
	return f.g.Select(f.g.Compare(expr.Equal, f.square(v), zero), zero, f.length(v))
}

func (f Frame) dot(a, b vector) *expr.Node {
	return f.g.Sum(f.g.Mul(a[0], b[0]), f.g.Mul(a[1], b[1]), f.g.Mul(a[2], b[2]))
}

func (f Frame) cross(a, b vector) (c vector) {
	for k := range c {
		i, j := (k+1)%3, (k+2)%3
		c[k] = f.g.Sub(f.g.Mul(a[i], b[j]), f.g.Mul(a[j], b[i]))
	}
	return c
}

// angle is the angle at p[1]. Its gradient is zero, not NaN, for points on a line.
func (f Frame) angle(p []vector) *expr.Node { return f.angleOf(f.nearest(p)) }

// arms gives the vector to the point i of some from the point j.
type arms func(i, j int) vector

func (f Frame) nearest(p []vector) arms {
	return func(i, j int) vector { return f.separation(p[i], p[j]) }
}

func (f Frame) angleOf(arm arms) *expr.Node {
	u, v := arm(0, 1), arm(2, 1)
	return f.g.Atan2(f.guardedLength(f.cross(u, v)), f.dot(u, v))
}

// dihedral is the torsion angle, with IUPAC's sign.
func (f Frame) dihedral(p []vector) *expr.Node { return f.dihedralOf(f.nearest(p)) }

func (f Frame) dihedralOf(arm arms) *expr.Node {
	a, b, c := arm(1, 0), arm(2, 1), arm(3, 2)
	far := f.cross(b, c)
	return f.g.Atan2(f.g.Mul(f.length(b), f.dot(a, far)), f.dot(f.cross(a, b), far))
}

// pointFunctions are OpenMM's functions of points, each given as three coordinates.
func (f Frame) pointFunctions() map[string]formula.Function {
	of := func(count int, build func(p []vector) *expr.Node) formula.Function {
		return formula.Function{Arity: 3 * count, Build: func(args []*expr.Node) *expr.Node {
			var points []vector
			for coordinates := range slices.Chunk(args, 3) {
				points = append(points, vector(coordinates))
			}
			return build(points)
		}}
	}
	// As in OpenMM, the gradient is zero where the points coincide.
	distance := of(2, func(p []vector) *expr.Node { return f.guardedLength(f.separation(p[0], p[1])) })
	return map[string]formula.Function{
		"periodicdistance": distance, "pointdistance": distance,
		"pointangle": of(3, f.angle), "pointdihedral": of(4, f.dihedral),
	}
}

// tooFewDimensions holds the error for a model with fewer dimensions than the index.
var tooFewDimensions = [...]error{
	2: errors.New("this needs Dim 2 or 3, and the model has Dim 1"),
	3: errors.New("this needs Dim 3, and the model has fewer dimensions"),
}

func (f Frame) inDimensions(least int, n *expr.Node) (*expr.Node, error) {
	if f.Dim < least {
		return nil, tooFewDimensions[least]
	}
	return n, nil
}

// globalScope is what states see, with any further names.
func (f Frame) globalScope(further map[string]formula.Value) formula.Scope {
	return formula.Scope{
		Names:     []map[string]formula.Value{f.shared, further},
		Functions: f.points, Geometry: f.measuresBy(f.centre, f.stateArm), Particles: len(f.Particles), Groups: f.siteNames,
	}
}

// measures are a term's functions of sites, given where a site is.
func (f Frame) measures(locate func(formula.Site) vector) map[string]formula.Geometry {
	return f.measuresBy(locate, func(_, _ formula.Site, a, b vector) vector { return f.separation(a, b) })
}

// measuresBy is measures with any rule for the vector to one site from another.
func (f Frame) measuresBy(
	locate func(formula.Site) vector, between func(to, from formula.Site, a, b vector) vector,
) map[string]formula.Geometry {
	measure := func(arity, dim int, build func(first vector, arm arms) *expr.Node) formula.Geometry {
		return formula.Geometry{Arity: arity, Build: func(sites []formula.Site) (*expr.Node, error) {
			points := make([]vector, len(sites))
			for i, site := range sites {
				if why, unusable := f.Unusable[site.Name]; unusable {
					return nil, errors.New(why)
				}
				points[i] = locate(site)
			}
			arm := func(i, j int) vector { return between(sites[i], sites[j], points[i], points[j]) }
			return f.inDimensions(dim, build(points[0], arm))
		}}
	}
	geometry := map[string]formula.Geometry{
		"radius":   measure(1, 1, func(first vector, _ arms) *expr.Node { return f.length(first) }),
		"dist":     measure(2, 1, func(_ vector, arm arms) *expr.Node { return f.length(arm(0, 1)) }),
		"angle":    measure(3, 2, func(_ vector, arm arms) *expr.Node { return f.angleOf(arm) }),
		"dihedral": measure(4, 3, func(_ vector, arm arms) *expr.Node { return f.dihedralOf(arm) }),
	}
	for k, axis := range axes {
		geometry[axis] = measure(1, k+1, func(first vector, _ arms) *expr.Node { return first[k] })
	}
	return geometry
}

var axes = []string{"x", "y", "z"}
