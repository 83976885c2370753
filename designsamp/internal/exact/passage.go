package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Rate returns one over the mean time of the first frame in B, from the Boltzmann
// distribution in A. It ignores Steps, and a step beyond Lo or Hi stays where it
// was. It panics if the states overlap.
func (b Brownian) Rate() float64 {
	l := b.line()
	steps := l.network(false).solve(slices.Repeat([]float64{1}, len(l.rows)))
	return 1 / (b.Dt * floats.Dot(l.start, steps))
}

// TransitionTime returns the mean time from the last frame in A to the first in B,
// where the former has the Boltzmann weight. A path of n frames lasts (n − 1) Dt.
// The conditions of Rate apply.
func (b Brownian) TransitionTime() float64 {
	l := b.line()
	between := l.network(true)
	toB := make([]float64, len(l.rows))
	for i, r := range l.rows {
		if !l.inA[i] {
			toB[i] = r.toB
		}
	}
	committor := between.solve(toB)
	steps := between.solve(committor) // the mean of the steps to B, counting 0 for a return to A
	var flux, later float64
	for i, r := range l.rows {
		flux += l.start[i] * (r.toB + r.mean(committor))
		later += l.start[i] * r.mean(steps)
	}
	return b.Dt * (1 + later/flux)
}

// mean returns the sum over the grid of u times the probability of stepping there.
func (r row) mean(u []float64) float64 { return floats.Dot(r.toGrid, u[r.first:][:len(r.toGrid)]) }

// line is the step of a Brownian between Gauss-Legendre nodes outside B. A state
// that absorbs cuts the density off, so the panels end at the states' edges.
type line struct {
	rows []row
	inA  []bool
	// start is the Boltzmann distribution in A.
	start []float64
}

func (b Brownian) line() line {
	if max(b.AMin, b.BMin) < min(b.AMax, b.BMax) {
		panic("exact: A and B overlap")
	}
	edges := []float64{b.Lo, b.Hi}
	for _, edge := range []float64{b.AMin, b.AMax, b.BMin, b.BMax} {
		edges = append(edges, max(b.Lo, min(b.Hi, edge)))
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	var x, weight []float64
	for i, hi := range edges[1:] {
		if lo := edges[i]; lo < b.BMin || hi > b.BMax {
			nodes, weights := b.quadrature(lo, hi)
			x, weight = append(x, nodes...), append(weight, weights...)
		}
	}
	logZ := b.LogZ()
	l := line{b.transitions(x, x, weight), make([]bool, len(x)), make([]float64, len(x))}
	for i, at := range x {
		l.inA[i] = b.AMin < at && at < b.AMax
		if l.inA[i] {
			l.start[i] = weight[i] * math.Exp(-b.U(at)/b.KT-logZ)
		}
	}
	return l
}

// network returns the factored chain that ends in B, and in A too if endsInA.
func (l line) network(endsInA bool) network {
	width := 0
	for i, r := range l.rows {
		width = max(width, i-r.first, r.first+len(r.toGrid)-i)
	}
	n := newNetwork(len(l.rows), width)
	for i, r := range l.rows {
		if endsInA && l.inA[i] {
			n.exit[i] = 1
			continue
		}
		n.exit[i] = r.toB
		copy(n.span(i, r.first, r.first+len(r.toGrid)), r.toGrid)
	}
	n.factor()
	return n
}
