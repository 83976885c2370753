package designsamp

import (
	"cmp"
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/marginal"
)

// Histogram returns the centres of equal bins from lo to hi, the probability
// density of the chains' draws in each, and its standard error. Draws outside
// the bins count in the normalisation.
//
// The error comes from the scatter between chains, so it allows for correlation
// within them; fewer than 8 chains are cut into blocks first. For those that
// [Run.Chains] returns, it includes the error of the library that they share. All three results
// are nil if there are no draws, or lo, hi and bins (1 to 10,000) make no bins.
func Histogram(chains [][]float64, lo, hi float64, bins int) (x, density, errs []float64) {
	return marginal.Bins{Lo: lo, Hi: hi, N: bins}.Histogram(chains)
}

// Histogram draws what the function Histogram returns, with error bars.
func (p *Panel) Histogram(chains [][]float64, lo, hi float64, bins int) *Series {
	b := marginal.Bins{Lo: lo, Hi: hi, N: bins}
	x, density, errs := b.Histogram(chains)
	s := chart.Series{Kind: chart.Bars, X: x, Y: density, Width: b.Width()}
	var err error
	s.YLo, s.YHi, err = errorBars(density, errs)
	for i := range s.YLo {
		s.YLo[i] = max(0, s.YLo[i])
	}
	if x == nil {
		err = cmp.Or(b.Check(), errNoDrawsToPlot)
	}
	return p.add("Histogram", s, err)
}

// Density draws the joint probability density of the draws (x[i], y[i]) as a
// heat map of bins × bins cells. They cover the ranges that the axes X and Y
// have now, or else the draws.
func (p *Panel) Density(x, y []float64, bins int) *Series {
	const maxSide = 1000 // each cell is drawn as a shape of its own
	bx, by := p.X.bins(x, bins), p.Y.bins(y, bins)
	err := cmp.Or(sameLength("values", y, x), bx.Check(), by.Check())
	switch {
	case len(x) == 0:
		err = errNoDrawsToPlot
	case bins > maxSide:
		err = fmt.Errorf("%d bins a side are over the limit of %d", bins, maxSide)
	}
	if err != nil {
		return p.add("Density", chart.Series{}, err)
	}
	return p.jointDensity(x, y, bx, by)
}

// bins covers the axis, or the values where it has no end.
func (a Axis) bins(values []float64, n int) marginal.Bins {
	b := marginal.Spanning(values, n)
	if chart.Axis(a).ReachesZero() {
		b.Lo, b.Hi = min(b.Lo, 0), max(b.Hi, 0)
	}
	lo, hi := chart.Axis(a).Ends()
	if lo < hi && !math.IsInf(lo, 0) {
		b.Lo = lo
	}
	if lo < hi && !math.IsInf(hi, 0) {
		b.Hi = hi
	}
	return b
}

func (p *Panel) jointDensity(x, y []float64, bx, by marginal.Bins) *Series {
	if p.Z.Min == 0 && p.Z.Max == 0 {
		p.Z.Max = math.Inf(1) // colours start at zero, so that noise looks no larger than it is
	}
	return p.HeatMap(bx.Centres(), by.Centres(), marginal.Joint(x, y, bx, by))
}
