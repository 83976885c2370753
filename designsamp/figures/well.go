package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// The well's range of eps, and the radii that bound its states.
const (
	shallowest, deepest = 7.0, 12.0
	bottom              = 1.122462048309373 // 2^(1/6)
	innerA, outerA      = 0.85 * bottom, 1.4 * bottom
	edgeB               = 4.0
)

// Labels that several figures share.
const (
	epsLabel     = "ε/k_{B}T"
	rateLabel    = "rate constant k_{AB}"
	densityLabel = "probability density"
)

// wellRates returns k and P by brute force, at each whole eps.
func (j *job) wellRates() (k, p curve, err error) {
	for eps := shallowest; eps <= deepest; eps++ {
		name := fmt.Sprintf("well-rate-eps%g", eps)
		escapes := int(float64(j.wellEscapes) * math.Exp(-j.taper*(eps-shallowest)))
		r, seconds, err := j.bruteForce(name, models.Well(), ds.Design{"eps": eps}, escapes)
		if err != nil {
			return k, p, err
		}
		j.spent(name, int64(escapes), escapesUnit, seconds)
		k.add(eps, r.K)
		p.add(eps, r.P)
	}
	return k, p, nil
}

// wellDesigns samples eps with L paths, and returns its histogram.
func (j *job) wellDesigns(L int, z ds.Reciprocal) (sampled[curve], error) {
	o := j.well
	o.L, o.Reciprocal, o.Library = L, z, wellLibrary
	if !o.Paper {
		o.Library.Size = 0 // as large as the run's error needs
		o.ESS /= L         // draws cost more with more paths, and the density is narrower
	}
	run, err := sample(j, fmt.Sprintf("well-L%d-%s", L, z), ds.Sample, models.Well(), o, func(run *ds.Run) curve {
		return histogram(run.Chains("eps"), shallowest, deepest, j.bins)
	})
	if err == nil {
		j.foundMean(fmt.Sprintf("L = %d, %s", L, reciprocalLabels[z]), run.Params[0])
	}
	return run, err
}

func (j *job) foundMean(of string, s ds.Summary) {
	j.found(fmt.Sprintf("mean %s, %s", s.Name, of), estimate{s.Mean, s.Error})
}

// interpolate fits a parabola to ln c.Y by weighted least squares, and returns its exponential.
func interpolate(c curve) func(x float64) float64 {
	basis, values := mat.NewDense(len(c.X), 3, nil), mat.NewVecDense(len(c.X), nil)
	for i, x := range c.X {
		w, u := c.Y[i]/c.Errors[i], x-c.X[0]
		basis.SetRow(i, []float64{w, w * u, w * u * u})
		values.SetVec(i, w*math.Log(c.Y[i]))
	}
	var a mat.VecDense
	if a.SolveVec(basis, values) != nil {
		return func(float64) float64 { return math.NaN() }
	}
	return func(x float64) float64 {
		u := x - c.X[0]
		return math.Exp(a.AtVec(0) + u*(a.AtVec(1)+u*a.AtVec(2)))
	}
}

// throughFit returns a quantity of the fit to c, with the error that c's errors give it.
func throughFit(c curve, quantity func(fit func(float64) float64) float64) estimate {
	e := estimate{Value: quantity(interpolate(c))}
	for i := range c.X {
		moved := curve{c.X, slices.Clone(c.Y), slices.Clone(c.Errors)}
		factor := math.Exp(c.Errors[i] / c.Y[i])
		moved.Y[i], moved.Errors[i] = c.Y[i]*factor, c.Errors[i]*factor
		e.Error = math.Hypot(e.Error, quantity(interpolate(moved))-e.Value)
	}
	return e
}

// overEps integrates f over the well's range.
func overEps(f func(eps float64) float64) float64 {
	return quad.Fixed(f, shallowest, deepest, 32, nil, 0)
}

// meanUnder is the mean eps of a density in proportion to f.
func meanUnder(f func(eps float64) float64) float64 {
	return overEps(func(eps float64) float64 { return eps * f(eps) }) / overEps(f)
}
