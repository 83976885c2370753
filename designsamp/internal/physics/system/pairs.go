package system

import (
	"iter"
	"math"
	"slices"
)

// Pairs is the rule for which pairs a Pair term acts on.
type Pairs struct {
	// Members lists, in order, the particles that may take part.
	Members []int
	// Cutoff is zero if there is none, and Box is nil if distances are not to the nearest image.
	Cutoff float64
	Box    []float64
	// Work is the cost of the term by neighbour lists, in vector instructions, if that was weighed.
	Work int

	// sides marks the particles that may be 1 and 2 of the formula.
	sides [2][]bool
	// excluded has a bit for each ordered pair.
	excluded []uint64
}

// NewPairs returns the rule of a checked Pair term.
func (s *System) NewPairs(t Term) *Pairs {
	n := len(s.Particles)
	p := &Pairs{Members: s.members(t), Cutoff: t.Cutoff, excluded: make([]uint64, n*n/64+1)}
	if !t.Unwrapped {
		p.Box = s.Box
	}
	for _, pair := range t.Excluded {
		for _, bit := range []int{pair[0]*n + pair[1], pair[1]*n + pair[0]} {
			p.excluded[bit/64] |= 1 << (bit % 64)
		}
	}
	for side := range p.sides {
		p.sides[side] = make([]bool, n)
		for _, i := range p.Members {
			typed := t.Types == nil || s.Particles[i].Type == t.Types[side]
			p.sides[side][i] = typed && (t.Sides == nil || slices.Contains(t.Sides[side], i))
		}
	}
	return p
}

// directed reports whether i and j may be particles 1 and 2 of the formula.
func (p *Pairs) directed(i, j int) bool {
	bit := uint(i*len(p.sides[0]) + j)
	return p.sides[0][i] && p.sides[1][j] && p.excluded[bit/64]>>(bit%64)&1 == 0
}

// Order reports whether the term acts on the particles i < j, and returns them
// as particles 1 and 2 of the formula.
func (p *Pairs) Order(i, j int) (first, second int, acts bool) {
	if p.directed(i, j) {
		return i, j, true
	}
	return j, i, p.directed(j, i)
}

// all yields every pair, as Order gives it.
func (p *Pairs) all() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for k, i := range p.Members {
			for _, j := range p.Members[k+1:] {
				if a, b, acts := p.Order(i, j); acts && !yield(a, b) {
					return
				}
			}
		}
	}
}

// square is the squared distance between two particles of the configuration x.
func (p *Pairs) square(x []float64, i, j int) (sum float64) {
	dim := len(x) / len(p.sides[0])
	for axis := range dim {
		d := x[i*dim+axis] - x[j*dim+axis]
		if p.Box != nil {
			d -= float64(p.Box[axis] * math.RoundToEven(d/p.Box[axis]))
		}
		sum += float64(d * d) // unfused, to round alike on every processor
	}
	return sum
}
