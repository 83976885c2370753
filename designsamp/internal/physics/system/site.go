package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Leaves give a loop's kernel what it reads of a site. Input k, if it is a number, is the graph's Word(k).
type Leaves struct {
	Design []*expr.Node
	// X holds the coordinates of each particle.
	X [][]*expr.Node
	// Value is a particle's computed value, and Adjoint the slope of the whole energy in it.
	Value, Adjoint func(place, value int) *expr.Node
	// Varied is input k, if it is Varied.
	Varied func(k int) *expr.Node
}

// Site is what one site adds to the sums of a system.
type Site struct {
	// Energy has no softness, and Softened has any. They are zero in a loop that makes a computed value.
	Energy, Softened *expr.Node
	// Sums holds each particle's share of the value that the loop makes.
	Sums []*expr.Node
	// Gradient holds the slopes of the softened energy in each particle's coordinates, and Adjoints those in each
	// of its computed values. In a loop that makes a value, they are the slopes by way of that value.
	Gradient, Adjoints [][]*expr.Node
}

// findInputs lists the values that are not the same at every site.
func (l *Loop) findInputs() {
	for k, p := range l.parts {
		for _, r := range p.term.reads {
			in, fixed := l.input(k, r.column, r.place)
			if !fixed && !slices.Contains(l.Inputs, in) {
				l.Inputs = append(l.Inputs, in)
			}
		}
	}
}

// input describes what a part reads of a column. If it is fixed, every site has the first one's number.
func (l *Loop) input(part int, c *column, place int) (in Input, fixed bool) {
	in = Input{column: c, of: part}
	if c.byParticle {
		in.of = l.parts[part].places[place]
	}
	if l.Neighbours != nil {
		return in, c.uniform && c.varied == nil
	}
	in.Varied = c.variation(l.at(0, in)) != NoValue
	return in, !in.Varied && (c.uniform || c.harmonic)
}

// Build writes the first site into g, in a form that serves all.
func (l *Loop) Build(g *expr.Graph, leaves Leaves) Site {
	f, values := l.frame(g, leaves)
	site, total := l.sums(f, leaves)
	slopes := g.Gradient(total, 1, slices.Concat(slices.Concat(leaves.X...), slices.Concat(values...)))
	site.Gradient = slices.Collect(slices.Chunk(slopes[:l.Arity*f.Dim], f.Dim))
	for place := range l.Arity {
		site.Adjoints = append(site.Adjoints, slopes[l.Arity*f.Dim+place*f.Values:][:f.Values])
	}
	if f.theta != nil {
		l.turn(f, leaves, &site, g.Gradient(total, 1, []*expr.Node{f.theta})[0])
	}
	return site
}

// frame builds on the leaves in place of the first site's particles. It also returns their computed values.
func (l *Loop) frame(g *expr.Graph, leaves Leaves) (f Frame, values [][]*expr.Node) {
	f = l.system.Frame(g, nil, leaves.Design)
	values = make([][]*expr.Node, l.Arity)
	for place := range values {
		for value := range f.Values {
			values[place] = append(values[place], leaves.Value(place, value))
		}
	}
	placeOf := func(particle int) int { return slices.Index(l.Particles[:l.Arity], int32(particle)) }
	f.place = func(particle int) vector { return f.vector(leaves.X[placeOf(particle)]) }
	f.computed = func(value, particle int) *expr.Node { return values[placeOf(particle)][value] }
	if kind := l.parts[0].term.Kind; kind == Angle || kind == Dihedral {
		f.theta = g.Load(spareStream, 0)
	}
	return f, values
}

// sums builds the energies or the shares of a value, and the total whose slopes are wanted.
func (l *Loop) sums(f Frame, leaves Leaves) (site Site, total *expr.Node) {
	g, zero := f.g, f.g.Const(0)
	site.Sums = slices.Repeat([]*expr.Node{zero}, l.Arity)
	kept, rest, chained := zero, zero, zero
	for k, p := range l.parts {
		u := l.part(f, leaves, k)
		switch own := p.places[0]; {
		case l.Value != NoValue:
			site.Sums[own] = u
			chained = g.Add(chained, g.Mul(leaves.Adjoint(own, l.Value), u))
		case p.term.Kept && f.Softeners > 0:
			kept = g.Add(kept, u)
		default:
			rest = g.Add(rest, u)
		}
	}
	site.Energy, site.Softened = g.Add(kept, rest), g.Add(kept, g.Mul(f.Softness(), rest))
	return site, g.Add(site.Softened, chained)
}

func (l *Loop) part(f Frame, leaves Leaves, k int) *expr.Node {
	f.number = func(c *column, at, place int) *expr.Node {
		switch in, fixed := l.input(k, c, place); {
		case fixed:
			return f.g.Const(c.values[at])
		case in.Varied:
			return leaves.Varied(slices.Index(l.Inputs, in))
		default:
			return f.g.Word(slices.Index(l.Inputs, in))
		}
	}
	var tuple []int
	for _, place := range l.parts[k].places {
		tuple = append(tuple, int(l.Particles[place]))
	}
	index := 0
	if l.indices != nil {
		index = int(l.indices[k])
	}
	return must(f.instance(l.parts[k].term, index, tuple))
}

// turn puts the site's angle in the place of f.theta, and gives it the gradient that follows from its slope in that.
func (l *Loop) turn(f Frame, leaves Leaves, site *Site, slope *expr.Node) {
	g, t := f.g, l.parts[0].term
	var points []vector
	for _, x := range leaves.X {
		points = append(points, f.vector(x))
	}
	measure := f.within(t).bend
	if t.Kind == Dihedral {
		measure = f.within(t).twist
	}
	angle := measure(points)
	roots := slices.Concat([]*expr.Node{site.Energy, site.Softened, slope}, slices.Concat(site.Adjoints...))
	with := g.Harmonics(roots, f.theta, angle.cos, angle.sin)
	with[f.theta] = angle.theta
	roots = g.SubstituteAll(roots, with)
	site.Energy, site.Softened, slope, roots = roots[0], roots[1], roots[2], roots[3:]
	for place, gradient := range angle.gradient(slope) {
		site.Gradient[place], site.Adjoints[place] = gradient[:f.Dim], roots[place*f.Values:][:f.Values]
	}
}
