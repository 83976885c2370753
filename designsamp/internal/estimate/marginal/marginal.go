// Package marginal describes draws one or two parameters at a time: binned densities and correlations.
package marginal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	maxBins   = 10000 // more than a page can show
	minBlocks = 8     // the scatter of fewer is a poor guide to the error
)

// Bins is N equal bins from Lo to Hi, both included.
type Bins struct {
	Lo, Hi float64
	N      int
}

// Spanning returns n bins that just hold the finite values, or one unit around them if they are all the same.
func Spanning(values []float64, n int) Bins {
	b := Bins{math.Inf(1), math.Inf(-1), n}
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			b.Lo, b.Hi = min(b.Lo, v), max(b.Hi, v)
		}
	}
	if b.Lo == b.Hi {
		b.Lo, b.Hi = b.Lo-0.5, b.Hi+0.5
	}
	return b
}

// Check reports bins that cannot be used.
func (b Bins) Check() error {
	if b.N < 1 || b.N > maxBins || !(b.Width() > 0) || math.IsInf(b.Width(), 0) {
		return fmt.Errorf("cannot make %d bins from %g to %g", b.N, b.Lo, b.Hi)
	}
	return nil
}

// Width is that of one bin.
func (b Bins) Width() float64 { return (b.Hi - b.Lo) / float64(b.N) }

func (b Bins) index(x float64) (i int, ok bool) {
	return min(b.N-1, int((x-b.Lo)/b.Width())), b.Lo <= x && x <= b.Hi
}

// Centres returns the middle of each bin.
func (b Bins) Centres() []float64 {
	x := make([]float64, b.N)
	for i := range x {
		x[i] = b.Lo + (float64(i)+0.5)*b.Width()
	}
	return x
}

// Histogram is designsamp.Histogram, which documents it.
func (b Bins) Histogram(chains [][]float64) (centres, density, errs []float64) {
	blocks, total := cut(chains)
	if b.Check() != nil || total == 0 {
		return nil, nil, nil
	}
	density, errs = make([]float64, b.N), make([]float64, b.N)
	unit := 1 / (total * b.Width()) // the density of one draw
	parts := zeros(len(blocks), b.N)
	for k, block := range blocks {
		for _, v := range block {
			if i, ok := b.index(v); ok {
				parts[k][i] += unit
				density[i] += unit
			}
		}
	}
	m := float64(len(blocks))
	shared := Shared(chains)
	mean, sd := stat.MeanStdDev(slices.Concat(chains...), nil)
	centres = b.Centres()
	for i := range errs {
		for k, block := range blocks {
			d := parts[k][i] - density[i]*float64(len(block))/total
			errs[i] += d * d
		}
		errs[i] = math.Sqrt(errs[i] * m / max(m-1, 1))
		if shared > 0 && sd > 0 {
			// The library's error is smooth in the design. To first order it tilts the density, and so moves the mean.
			errs[i] = math.Hypot(errs[i], density[i]*shared*(centres[i]-mean)/sd)
		}
	}
	return centres, density, errs
}

// cut divides the chains into at least minBlocks, draws allowing.
func cut(chains [][]float64) (blocks [][]float64, total float64) {
	for _, c := range chains {
		cuts := min(len(c), (minBlocks-1+len(chains))/len(chains))
		for k := range cuts {
			blocks = append(blocks, c[k*len(c)/cuts:(k+1)*len(c)/cuts])
		}
		total += float64(len(c))
	}
	return blocks, total
}

// Joint returns the density of the draws (x[k], y[k]), by bin of x and then of y.
func Joint(x, y []float64, bx, by Bins) [][]float64 {
	z := zeros(bx.N, by.N)
	unit := 1 / (float64(len(x)) * bx.Width() * by.Width())
	for k := range x {
		i, okX := bx.index(x[k])
		j, okY := by.index(y[k])
		if okX && okY {
			z[i][j] += unit
		}
	}
	return z
}

// Correlations returns the correlation of each pair of parameters, with NaN on the diagonal. It overwrites the draws.
func Correlations(draws [][]float64) [][]float64 {
	z := zeros(len(draws), len(draws))
	for i, unit := range draws {
		floats.AddConst(-stat.Mean(unit, nil), unit)
		floats.Scale(1/floats.Norm(unit, 2), unit)
		z[i][i] = math.NaN()
		for j := range i {
			z[i][j] = floats.Dot(unit, draws[j])
			z[j][i] = z[i][j]
		}
	}
	return z
}

func zeros(rows, columns int) [][]float64 {
	z := make([][]float64, rows)
	for i := range z {
		z[i] = make([]float64, columns)
	}
	return z
}
