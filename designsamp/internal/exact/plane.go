package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Plane is a Brownian particle in two dimensions, in the limit of small time steps.
// It solves the Smoluchowski equation by the square-root approximation: the particle
// hops to a neighbouring cell, h away, at the rate KT/(Friction h²) exp(−ΔU/2KT).
// The error falls as h². The methods panic if a state holds no cell's centre, or
// both hold the same one.
type Plane struct {
	U            func(x, y float64) float64
	InA, InB     func(x, y float64) bool
	KT, Friction float64
	// The bounds are reflecting walls.
	XMin, XMax, YMin, YMax float64
	// Points is the number of cells a side. Time grows as its fourth power, and memory as its third.
	Points int
}

// Rate returns one over the mean time to first reach B from equilibrium in A.
func (p Plane) Rate() float64 {
	g := p.grid()
	n := g.network(p.InB)
	n.factor()
	source := make([]float64, len(g.energy))
	for i := range source {
		if !p.InB(g.centre(i)) {
			source[i] = 1
		}
	}
	return 1 / floats.Dot(g.start(), n.solve(source))
}

// Probability returns the probability of being in B at the time t > 0, from equilibrium in A.
func (p Plane) Probability(t float64) float64 {
	// The hops are stiff, so this takes Alexander's L-stable steps of second order, whose stages share a matrix.
	const (
		steps = 64 // the error is then below the grid's, unless t is far shorter than a transition
		gamma = 1 - 1/math.Sqrt2
	)
	g := p.grid()
	n := g.network(func(_, _ float64) bool { return false })
	shift := steps / (gamma * t)
	floats.AddConst(shift, n.exit)
	n.factor()
	u := g.shares(p.InB)
	for range steps {
		floats.Scale(shift, u)
		stage := n.solve(u)
		floats.Scale(2-1/gamma, u)
		floats.AddScaled(u, shift*(1/gamma-1), stage)
		u = n.solve(u)
	}
	return floats.Dot(g.start(), u)
}

// Committor returns the probability of reaching B before A, as a function of the
// starting point. It solves once, and the function interpolates between the cells.
func (p Plane) Committor() func(x, y float64) float64 {
	g := p.grid()
	q := g.reaches(p.InB)
	locate := func(cells float64) (int, float64) {
		at := max(0, min(float64(p.Points-1), cells-0.5))
		before := min(int(at), p.Points-2)
		return before, at - float64(before)
	}
	return func(x, y float64) float64 {
		switch {
		case p.InA(x, y):
			return 0
		case p.InB(x, y):
			return 1
		}
		column, s := locate((x - p.XMin) / g.dx)
		row, t := locate((y - p.YMin) / g.dy)
		below, above := q[row*p.Points+column:], q[(row+1)*p.Points+column:]
		return (1-t)*((1-s)*below[0]+s*below[1]) + t*((1-s)*above[0]+s*above[1])
	}
}

// Yield returns the probability, from equilibrium in A, that the first arrival in B is in a part of it.
func (p Plane) Yield(part func(x, y float64) bool) float64 {
	g := p.grid()
	return floats.Dot(g.start(), g.endsIn(part, p.InB))
}

// ShareOutsideA returns 1 − Z_A/Z, where Z is the equilibrium weight of all that
// was last in A rather than B: the Boltzmann weight times the backward committor.
func (p Plane) ShareOutsideA() float64 {
	g := p.grid()
	weight := g.weights()
	return 1 - floats.Dot(weight, g.shares(p.InA))/floats.Dot(weight, g.reaches(p.InA))
}

// region is a set of points of the plane.
type region = func(x, y float64) bool

// grid holds the cells of a Plane, row by row.
type grid struct {
	Plane
	dx, dy float64
	// lowest is the least U of any cell, and energy holds each cell's reduced U.
	lowest float64
	energy []float64
}

func (p Plane) grid() grid {
	side := float64(p.Points)
	g := grid{Plane: p, dx: (p.XMax - p.XMin) / side, dy: (p.YMax - p.YMin) / side}
	g.energy = make([]float64, p.Points*p.Points)
	var hasA, hasB bool
	for i := range g.energy {
		x, y := g.centre(i)
		g.energy[i] = p.U(x, y)
		inA, inB := p.InA(x, y), p.InB(x, y)
		if inA && inB {
			panic("exact: A and B overlap")
		}
		hasA, hasB = hasA || inA, hasB || inB
	}
	if !hasA || !hasB {
		panic("exact: a state holds no cell; raise Points or widen the bounds")
	}
	g.lowest = slices.Min(g.energy)
	for i, u := range g.energy {
		g.energy[i] = g.reduced(u)
	}
	return g
}

// reduced returns an energy above the lowest, in units of KT.
func (g grid) reduced(u float64) float64 {
	const ceiling = 200 // keeps the hops on steep walls finite, and is far above any barrier that is crossed
	return min(ceiling, (u-g.lowest)/g.KT)
}

func (g grid) centre(i int) (x, y float64) {
	return g.XMin + (float64(i%g.Points)+0.5)*g.dx, g.YMin + (float64(i/g.Points)+0.5)*g.dy
}

// weights returns the cells' Boltzmann weights, up to a factor.
func (g grid) weights() []float64 {
	weight := make([]float64, len(g.energy))
	for i, u := range g.energy {
		weight[i] = math.Exp(-u)
	}
	return weight
}

// start returns the Boltzmann distribution in A.
func (g grid) start() []float64 {
	mass := g.weights()
	floats.Mul(mass, g.shares(g.InA))
	floats.Scale(1/floats.Sum(mass), mass)
	return mass
}

// shares returns the part of each cell's area that lies in a region.
func (g grid) shares(in region) []float64 {
	const samples = 32 // a side, in a cell that the edge crosses: it is then placed to 1/64 of a cell
	share := make([]float64, len(g.energy))
	for i := range share {
		x, y := g.centre(i)
		left, right, low, high := x-g.dx/2, x+g.dx/2, y-g.dy/2, y+g.dy/2
		side := 1
		if slices.Contains([]bool{in(left, low), in(left, high), in(right, low), in(right, high)}, !in(x, y)) {
			side = samples
		}
		for k := range side * side {
			s, t := (float64(k%side)+0.5)/float64(side), (float64(k/side)+0.5)/float64(side)
			if in(left+s*g.dx, low+t*g.dy) {
				share[i] += 1 / float64(side*side)
			}
		}
	}
	return share
}

// network returns the hops, with the cells whose centres are in ends absorbing.
// A hop into one of those is only as long as the way to the region's edge.
func (g grid) network(ends region) network {
	n := newNetwork(len(g.energy), g.Points)
	for i, from := range g.energy {
		x, y := g.centre(i)
		if ends(x, y) {
			n.exit[i] = 1
			continue
		}
		for _, step := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			column, row := i%g.Points+step[0], i/g.Points+step[1]
			if min(column, row) < 0 || max(column, row) >= g.Points {
				continue
			}
			j := row*g.Points + column
			dx, dy := float64(step[0])*g.dx, float64(step[1])*g.dy
			to, part := g.energy[j], 1.0
			if ends(g.centre(j)) {
				part = edge(ends, x, y, dx, dy)
				to = g.reduced(g.U(x+part*dx, y+part*dy))
			}
			n.link(i, j, g.KT/(g.Friction*part*(dx*dx+dy*dy))*math.Exp((from-to)/2))
		}
	}
	return n
}

// edge returns the part of the step (dx, dy) from (x, y) at which a region begins.
func edge(in region, x, y, dx, dy float64) float64 {
	const halvings = 20 // a millionth of a cell
	outside, inside := 0.0, 1.0
	for range halvings {
		middle := (outside + inside) / 2
		if in(x+middle*dx, y+middle*dy) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// reaches returns each cell's probability of reaching one of the states before the other.
func (g grid) reaches(state region) []float64 {
	return g.endsIn(state, func(x, y float64) bool { return g.InA(x, y) || g.InB(x, y) })
}

// endsIn returns each cell's probability that its first arrival in ends is in the state.
func (g grid) endsIn(state, ends region) []float64 {
	n := g.network(ends)
	n.factor()
	source := make([]float64, len(g.energy))
	for i := range source {
		if state(g.centre(i)) {
			source[i] = 1
		}
	}
	return n.solve(source)
}
