package design

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Shape is a fit to the distribution of the free parameters. It lives in the
// coordinates z = Φ⁻¹(fraction of the range), where a flat distribution is the
// standard normal and no step leaves the ranges.
type Shape struct {
	Mean []float64
	// Factor holds the rows of the Cholesky factor of the covariance.
	Factor [][]float64
	// Need weighs each parameter in the size of a jump, and adds up to 1.
	Need []float64
}

// FlatShape is the shape of the uniform distribution.
func (s Space) FlatShape() Shape {
	n := len(s.Free())
	shape := Shape{Mean: make([]float64, n), Factor: make([][]float64, n), Need: make([]float64, n)}
	for i := range n {
		shape.Factor[i] = make([]float64, i+1)
		shape.Factor[i][i], shape.Need[i] = 1, 1/float64(n)
	}
	return shape
}

// edge keeps z finite for a design on a bound.
const edge = 1e-15

func (p Param) unbounded(v float64, rng *rand.Rand) float64 {
	within := 0.5
	if p.Values != nil {
		within = rng.Float64()
	}
	return distuv.UnitNormal.Quantile(min(max(p.Fraction(v, within), edge), 1-edge))
}

// A fit counts as much as the previous one at priorSize effective samples. Correlations are many and noisy, so
// they take pairSize more for each parameter.
const priorSize, pairSize = 3, 4

// Fit returns the shape of designs, given each free parameter's effective
// sample size. With little of that, the fit stays near the previous one and
// drops correlations. The slowest parameters get the most Need.
func (s Space) Fit(designs [][]float64, sizes []float64, previous Shape, rng *rand.Rand) Shape {
	free := s.Free()
	n := len(free)
	if n == 0 || len(designs) < 2 {
		return previous
	}
	z := mat.NewDense(len(designs), n, nil)
	for i, d := range designs {
		for j, k := range free {
			z.Set(i, j, s[k].unbounded(d[k], rng))
		}
	}
	var cov mat.SymDense
	stat.CovarianceMatrix(&cov, z, nil)
	ess, needs := slices.Min(sizes), 0.0
	need := func(size float64) float64 { return ess * ess * ess / (size * size * size) }
	for _, size := range sizes {
		needs += need(size)
	}
	trust, trustPairs := ess/(ess+priorSize), ess/(ess+priorSize+pairSize*float64(n))
	shape := s.FlatShape()
	for j := range n {
		shape.Need[j] = need(sizes[j]) / needs
		shape.Mean[j] = trust*stat.Mean(mat.Col(nil, j, z), nil) + (1-trust)*previous.Mean[j]
		cov.SetSym(j, j, trust*cov.At(j, j)+(1-trust)*floats.Dot(previous.Factor[j], previous.Factor[j]))
		for k := range j {
			cov.SetSym(j, k, trustPairs*cov.At(j, k))
		}
	}
	var chol mat.Cholesky
	definite := chol.Factorize(&cov)
	if !definite {
		return previous
	}
	var lower mat.TriDense
	chol.LTo(&lower)
	for j, row := range shape.Factor {
		copy(row, mat.Row(nil, j, &lower))
	}
	return shape
}

// tails is the degrees of freedom of the walk's Student-t distribution. Heavy
// tails keep a chain from sticking where the fit is too narrow.
const tails = 8

// longestJump caps a squared jump at that of 3 standard deviations, so that a rare long one does not rule the mean.
const longestJump = 9

// Walker proposes designs, for one goroutine.
type Walker struct {
	space    Space
	free     []int
	z, white []float64
}

// NewWalker returns a walker in s.
func NewWalker(s Space) *Walker {
	n := len(s.Free())
	return &Walker{s, s.Free(), make([]float64, n), make([]float64, n)}
}

// Step moves the design d in place, by an autoregressive step that would leave
// the Student-t distribution of the shape invariant. A size of 1 draws afresh,
// and a small size is a random walk of that many standard deviations. It
// returns ln q(back)/q(forth), and the mean squared jump in units of the shape.
func (w *Walker) Step(d []float64, shape Shape, size float64, rng *rand.Rand) (logRatio, jump float64) {
	n := len(w.free)
	for j, k := range w.free {
		w.z[j] = w.space[k].unbounded(d[k], rng)
		row := shape.Factor[j]
		w.white[j] = (w.z[j] - shape.Mean[j] - floats.Dot(row[:j], w.white[:j])) / row[j]
	}
	before, chi2 := floats.Dot(w.white, w.white), 0.0
	for range tails + n {
		v := rng.NormFloat64()
		chi2 += v * v
	}
	keep, spread := math.Sqrt(1-size*size), size*math.Sqrt((tails+before)/chi2)
	for j, k := range w.free {
		old := w.white[j]
		w.white[j] = keep*old + spread*rng.NormFloat64()
		z := shape.Mean[j] + floats.Dot(shape.Factor[j], w.white[:j+1])
		logRatio += (w.z[j]*w.z[j] - z*z) / 2 // the density of z under a flat design
		if v := w.space[k].At(distuv.UnitNormal.CDF(z)); v != d[k] {
			d[k] = v
			jump += min((w.white[j]-old)*(w.white[j]-old), longestJump) * shape.Need[j]
		}
	}
	return logRatio + float64(tails+n)/2*math.Log((tails+floats.Dot(w.white, w.white))/(tails+before)), jump
}
