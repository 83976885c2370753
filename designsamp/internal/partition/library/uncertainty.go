package library

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// uncertainty linearises MBAR in the weight of each lane. The lanes are
// independent chains, so their scatter holds all correlation between samples.
type uncertainty struct {
	// owner[k][i] is the share of configuration i that MBAR gives to reference k+1.
	owner [][]float64
	// shift holds, by lane, the change in the free energy of reference k+1.
	shift *mat.Dense
}

func (l *Library) prepareUncertainty(u [][]float64, density func(i int) float64) error {
	n, each := len(u)-1, float64(l.Rows*simd.Lanes)
	l.owner = u[1:]
	if n == 0 {
		return nil
	}
	residual, coupling := mat.NewDense(n, simd.Lanes, nil), mat.NewDense(n, n, nil)
	for k, share := range l.owner {
		var sums simd.Row
		for i := range share {
			share[i] = math.Exp(l.free[k+1]-share[i]-density(i)) / float64(n+1)
			sums[i%simd.Lanes] += share[i] / each
		}
		for lane, sum := range sums {
			residual.Set(k, lane, 1.0/simd.Lanes-sum)
		}
	}
	for k, a := range l.owner {
		for j, b := range l.owner[:k+1] {
			overlap := -mat.Dot(mat.NewVecDense(len(a), a), mat.NewVecDense(len(b), b)) / each
			coupling.Set(k, j, overlap)
			coupling.Set(j, k, overlap)
		}
		coupling.Set(k, k, coupling.At(k, k)+1)
	}
	l.shift = &mat.Dense{}
	if err := l.shift.Solve(coupling, residual); err != nil {
		return ErrApart
	}
	return nil
}

// Influence is LogZ with the change that each lane of the library makes to it.
// Any linear function of ln Z values has the variance given by Variance of the
// same function of their influences.
func (e *Evaluator) Influence(p []float64) (logZ, effective float64, influence simd.Row) {
	logZ, effective = e.LogZ(p)
	if effective == 0 {
		return logZ, effective, influence
	}
	sum := total(&e.sums[0])
	for lane, s := range e.sums[0] {
		influence[lane] = s/sum - 1.0/simd.Lanes
	}
	for k, share := range e.l.owner {
		owned := 0.0
		for i := range e.rows {
			for lane, s := range share[i*simd.Lanes:][:simd.Lanes] {
				owned += s * e.rows[i][lane]
			}
		}
		for lane := range influence {
			influence[lane] -= owned / sum * e.l.shift.At(k, lane)
		}
	}
	return logZ, effective, influence
}

// Variance turns influences into a variance.
func Variance(influence simd.Row) (v float64) {
	for _, d := range influence {
		v += d * d
	}
	return v * simd.Lanes / (simd.Lanes - 1)
}

// Audit is the library's quality at a sample of designs.
type Audit struct {
	// Error is the standard error that the library adds to each parameter's mean.
	Error []float64
	// Effective is the effective number of configurations at each design.
	Effective []float64
}

// Audit judges the library at designs drawn in proportion to Z^−power.
func (l *Library) Audit(designs [][]float64, power int) Audit {
	a := Audit{Effective: make([]float64, len(designs))}
	influences := make([]simd.Row, len(designs))
	for i, d := range designs {
		_, a.Effective[i], influences[i] = l.own.Influence(d)
	}
	a.Error = MeanErrors(designs, influences, power)
	return a
}

// MeanErrors is the standard error of each parameter's mean over designs drawn
// in proportion to Z^−power, given the influences on ln Z at each.
func MeanErrors(designs [][]float64, influences []simd.Row, power int) (errs []float64) {
	n := float64(len(designs))
	for k := range designs[0] {
		mean := 0.0
		for _, d := range designs {
			mean += d[k] / n
		}
		var covariance simd.Row
		for i, d := range designs {
			for lane, v := range influences[i] {
				covariance[lane] += (d[k] - mean) * v / n
			}
		}
		errs = append(errs, float64(power)*math.Sqrt(Variance(covariance)))
	}
	return errs
}
