package energyscan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Motion changes one coordinate, by moving some particles as a rigid body.
type Motion struct {
	// Start is the coordinate at the starting positions, and Lo and Hi are its limits.
	Start, Lo, Hi float64
	// Turns is set for an angle.
	Turns bool
	// Pose returns the configuration at a value of the coordinate.
	Pose func(value float64) []float64
}

// Along returns a scanner that makes the motion.
func (s Scanner) Along(m Motion) Scanner {
	s.Motion, s.Home = &m, []float64{m.Start}
	return s
}

// Centre is the weighted mean of some particles' starting positions, or of their masses if weights is nil.
func (s Scanner) Centre(members []int, weights []float64) (centre r3.Vec) {
	first, total := s.position(members[0]), 0.0
	for k, i := range members {
		weight := s.Mass[i*s.Dim]
		if k < len(weights) {
			weight = weights[k]
		}
		centre, total = r3.Add(centre, r3.Scale(weight, s.step(first, s.position(i)))), total+weight
	}
	return r3.Add(first, r3.Scale(1/total, centre))
}

func (s Scanner) position(i int) r3.Vec {
	var v [3]float64
	copy(v[:], s.Start[i*s.Dim:][:s.Dim])
	return r3.Add(r3.Vec{X: v[0], Y: v[1], Z: v[2]}, s.move(i))
}

func (s Scanner) move(i int) r3.Vec {
	var v [3]float64
	if s.Moves != nil {
		copy(v[:], s.Moves[i*s.Dim:][:s.Dim])
	}
	return r3.Vec{X: v[0], Y: v[1], Z: v[2]}
}

// step is the way from a to the nearest image of b.
func (s Scanner) step(a, b r3.Vec) r3.Vec {
	d := r3.Sub(b, a)
	if s.Moves != nil {
		return d
	}
	v := [3]*float64{&d.X, &d.Y, &d.Z}
	for axis, edge := range s.Box {
		*v[axis] = math.Remainder(*v[axis], edge)
	}
	return d
}

// posed is the start, with some particles moved.
func (s Scanner) posed(moved []int, move func(r3.Vec) r3.Vec) []float64 {
	x := slices.Clone(s.Start)
	for _, i := range moved {
		p := r3.Sub(move(s.position(i)), s.move(i))
		copy(x[i*s.Dim:][:s.Dim], []float64{p.X, p.Y, p.Z})
	}
	return x
}

// Slide changes a coordinate of a point, by shifting the moved particles along that axis.
func (s Scanner) Slide(moved []int, point r3.Vec, axis int) Motion {
	way := []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}[axis]
	start := r3.Dot(point, way)
	return Motion{Start: start, Lo: math.Inf(-1), Hi: math.Inf(1), Pose: func(v float64) []float64 {
		return s.posed(moved, func(p r3.Vec) r3.Vec { return r3.Add(p, r3.Scale(v-start, way)) })
	}}
}

// Stretch changes the distance from a to b, which goes with the moved particles. It pulls along the
// line between them or, if they all but coincide, as a guest does with its cage, along the easiest way out.
func (s Scanner) Stretch(moved []int, a, b r3.Vec) Motion {
	apart := s.step(a, b)
	along := func(way r3.Vec) Motion {
		m := Motion{Start: r3.Norm(apart), Hi: math.Inf(1), Pose: func(v float64) []float64 {
			shift := r3.Sub(r3.Scale(v, r3.Unit(way)), apart)
			return s.posed(moved, func(p r3.Vec) r3.Vec { return r3.Add(p, shift) })
		}}
		if s.Box != nil && s.Moves == nil {
			m.Hi = max(m.Start, slices.Min(s.Box)/2)
		}
		return m
	}
	if r3.Norm(apart) > s.Reach() {
		return along(apart)
	}
	best, least := along(r3.Vec{X: 1}), math.Inf(1)
	for k := range int(math.Pow(3, float64(s.Dim))) { // towards the faces, edges and corners of a cube
		way := r3.Vec{X: float64((k+1)%3 - 1), Y: float64((k/3+1)%3 - 1), Z: float64((k/9+1)%3 - 1)}
		if k == 0 {
			continue
		}
		if barrier := s.Along(along(way)).Frame([]int{0}, false).Barrier; barrier < least {
			best, least = along(way), barrier
		}
	}
	return best
}

// Bend changes the angle at b, by turning the moved particles, with c, in the plane of the three points.
func (s Scanner) Bend(moved []int, a, b, c r3.Vec) Motion {
	u, v := s.step(b, a), s.step(b, c)
	normal := r3.Cross(u, v)
	start := math.Atan2(r3.Norm(normal), r3.Dot(u, v))
	const straight = 1e-9 // the sine below which any plane will do
	if r3.Norm(normal) <= straight*r3.Norm(u)*r3.Norm(v) {
		normal = r3.Cross(u, r3.Cross(r3.Vec{Z: 1}, u))
	}
	if normal == (r3.Vec{}) {
		normal = r3.Vec{X: 1}
	}
	return s.turn(moved, b, normal, start, 0)
}

// Twist changes the dihedral angle of four points, by turning the moved particles, with d, about the line from b to c.
func (s Scanner) Twist(moved []int, a, b, c, d r3.Vec) Motion {
	u, v, w := s.step(a, b), s.step(b, c), s.step(c, d)
	start := math.Atan2(r3.Norm(v)*r3.Dot(u, r3.Cross(v, w)), r3.Dot(r3.Cross(u, v), r3.Cross(v, w)))
	return s.turn(moved, b, v, start, -math.Pi)
}

func (s Scanner) turn(moved []int, pivot, axis r3.Vec, start, lo float64) Motion {
	return Motion{Start: start, Lo: lo, Hi: math.Pi, Turns: true, Pose: func(v float64) []float64 {
		rotation := r3.NewRotation(v-start, axis)
		return s.posed(moved, func(p r3.Vec) r3.Vec { return r3.Add(pivot, rotation.Rotate(s.step(pivot, p))) })
	}}
}
