package system

import "github.com/designsamp/designsamp/designsamp/internal/compile/expr"

// measured is an angle with its derivatives in closed form, which is far shorter than what the chain rule makes.
type measured struct {
	theta, cos, sin *expr.Node
	// gradient is that of an energy with the given slope in the angle, at each point.
	gradient func(slope *expr.Node) []vector
}

func (f Frame) scaled(k *expr.Node, v vector) (product vector) {
	for axis := range v {
		product[axis] = f.g.Product(k, v[axis])
	}
	return product
}

func (f Frame) plus(a, b vector) (sum vector) {
	for axis := range sum {
		sum[axis] = f.g.Add(a[axis], b[axis])
	}
	return sum
}

func (f Frame) minus(a, b vector) vector { return f.plus(a, f.scaled(f.g.Const(-1), b)) }

// bend is angle, measured. With the arms u and v, ∂θ/∂u = (u (u·v)/u² − v)/|u × v|.
func (f Frame) bend(p []vector) measured {
	g, zero := f.g, f.g.Const(0)
	u, v := f.separation(p[0], p[1]), f.separation(p[2], p[1])
	uu, vv, uv := f.square(u), f.square(v), f.dot(u, v)
	area := f.length(f.cross(u, v))
	squares := g.Product(uu, vv)
	inverse := g.Pow(squares, -0.5)
	return measured{g.Atan2(area, uv), g.Product(uv, inverse), g.Product(area, inverse), func(slope *expr.Node) []vector {
		// One division serves all. As in angle, points on a line get no force.
		shared := g.Select(g.Compare(expr.Equal, area, zero), zero, g.Mul(slope, g.Pow(g.Product(area, squares), -1)))
		across, along := g.Product(shared, squares), g.Product(shared, uv)
		first := f.minus(f.scaled(g.Product(along, vv), u), f.scaled(across, v))
		last := f.minus(f.scaled(g.Product(along, uu), v), f.scaled(across, u))
		return []vector{first, f.scaled(g.Const(-1), f.plus(first, last)), last}
	}}
}

// twist is dihedral, measured. With the bonds a, b and c, the end points move along the normals m = a × b and
// n = b × c, by −|b| m/m² and |b| n/n². The middle ones take what leaves no net force or torque.
func (f Frame) twist(p []vector) measured {
	g := f.g
	a, b, c := f.separation(p[1], p[0]), f.separation(p[2], p[1]), f.separation(p[3], p[2])
	m, n := f.cross(a, b), f.cross(b, c)
	mm, nn, bb := f.square(m), f.square(n), f.square(b)
	length, normals := g.Pow(bb, 0.5), g.Pow(g.Product(mm, nn), 0.5)
	x, y := f.dot(m, n), g.Product(length, f.dot(a, n))
	shared := g.Pow(g.Product(length, normals), -1) // one division serves all
	perLength, perNormals := g.Product(shared, normals), g.Product(shared, length)
	return measured{g.Atan2(y, x), g.Product(x, perNormals), g.Product(y, perNormals), func(slope *expr.Node) []vector {
		k := g.Product(slope, g.Product(length, g.Product(perNormals, perNormals)))
		back, last := f.scaled(g.Product(k, nn), m), f.scaled(g.Product(k, mm), n)
		perSquare := g.Product(perLength, perLength)
		lever := f.plus(f.scaled(g.Product(f.dot(a, b), perSquare), back), f.scaled(g.Product(f.dot(c, b), perSquare), last))
		minus := g.Const(-1)
		return []vector{f.scaled(minus, back), f.plus(back, lever), f.scaled(minus, f.plus(last, lever)), last}
	}}
}
