package mbar

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	tolerance     = 1e-10 // on the gradient, relative to a state's count
	maxIterations = 500   // far more than Newton's method takes where states overlap
	maxVariance   = 4     // of a free energy, in kT²; beyond it the states do not overlap
	block         = 128   // samples whose weights are held at once, to stay in the cache
	pilotSamples  = 200   // for each state, in the pilot solution
	pilotSaving   = 4     // times fewer samples, for a pilot to pay
	negligible    = -46.  // ln of a weight that changes no sum
	rounding      = 1e-15 // the relative error of a sum: a few units in the last place
	traceDamping  = 1e-12 // makes the Hessian invertible, and adds nothing to a variance that passes

	// Damping starts near Newton's step. It rises faster than it falls, so that failed steps stay few.
	firstDamping, dampingFall, dampingRise = 1e-3, 4, 8
)

// problem holds the states that have samples.
type problem struct {
	states []int // the caller's numbers for them
	u      [][]float64
	n      []float64
}

// point is the objective's terms and derivatives at f.
type point struct {
	f, logDen, grad []float64
	hess            *mat.SymDense
}

// guess returns a starting point: the solution for a random few of the samples
// where that saves time, else each state's lowest energy.
func (p problem) guess() []float64 {
	total := len(p.u[0])
	if size := pilotSamples * len(p.u); total >= pilotSaving*size {
		pilot := problem{states: p.states, n: slices.Clone(p.n)}
		floats.Scale(float64(size)/float64(total), pilot.n)
		for _, row := range p.u {
			rng := rand.NewPCG(0, 0) // the same choice in every row
			few := make([]float64, size)
			for i := range few {
				few[i] = row[i*total/size+int(rng.Uint64()%uint64(total/size))]
			}
			pilot.u = append(pilot.u, few)
		}
		if best, err := pilot.minimise(pilot.guess()); err == nil {
			return best.f
		}
	}
	f := make([]float64, len(p.u))
	for k, row := range p.u {
		f[k] = min(floats.Min(row), math.MaxFloat64)
	}
	return f
}

// minimise takes Newton steps with Levenberg's damping. Far from the solution
// the objective is almost piecewise linear; there the damping falls, and the
// steps grow, geometrically.
func (p problem) minimise(f []float64) (*point, error) {
	at, trial := p.newPoint(), p.newPoint()
	copy(at.f, f)
	p.evaluate(at)
	damping := firstDamping
	for range maxIterations {
		residual := 0.0
		for k, g := range at.grad {
			residual = max(residual, math.Abs(g)/p.n[k])
		}
		if len(f) == 1 || residual < tolerance+rounding*floats.Norm(at.f, math.Inf(1)) {
			return at, p.checkOverlap(at)
		}
		if step, ok := p.step(at, damping*min(residual, 1)); ok {
			floats.AddTo(trial.f, at.f, step)
			p.evaluate(trial)
			if p.improves(at, trial, step) {
				at, trial = trial, at
				damping /= dampingFall
				continue
			}
		}
		damping *= dampingRise
	}
	if err := p.checkOverlap(at); err != nil {
		return nil, err
	}
	return nil, errors.New("mbar: the free energies did not converge")
}

func (p problem) newPoint() *point {
	k := len(p.u)
	return &point{make([]float64, k), make([]float64, len(p.u[0])), make([]float64, k), mat.NewSymDense(k, nil)}
}

// improves reports whether the step lowered the objective, within rounding.
func (p problem) improves(at, trial *point, step []float64) bool {
	change, size := -floats.Dot(p.n, step), 0.0
	for i, d := range trial.logDen {
		change += d - at.logDen[i]
		size += 1 + math.Abs(at.logDen[i])
	}
	return change < rounding*size
}

// factor factorises the damped Hessian with the first state held fixed.
func (p problem) factor(at *point, damping float64) (chol mat.Cholesky, ok bool) {
	m := len(p.u) - 1
	h := mat.NewSymDense(m, nil)
	h.CopySym(at.hess.SliceSym(1, m+1))
	for k := range m {
		h.SetSym(k, k, h.At(k, k)+damping*p.n[k+1])
	}
	ok = chol.Factorize(h)
	return chol, ok
}

func (p problem) step(at *point, damping float64) (step []float64, ok bool) {
	m := len(p.u) - 1
	step = make([]float64, m+1)
	chol, ok := p.factor(at, damping)
	if !ok {
		return nil, false
	}
	if err := chol.SolveVecTo(mat.NewVecDense(m, step[1:]), mat.NewVecDense(m, at.grad[1:])); err != nil {
		return nil, false
	}
	floats.Scale(-1, step)
	return step, true
}

// checkOverlap uses the variance of fₖ − f₀ for independent samples, which is
// (H⁻¹)ₖₖ − 1/nₖ − 1/n₀.
func (p problem) checkOverlap(at *point) error {
	if len(p.u) == 1 {
		return nil
	}
	chol, ok := p.factor(at, traceDamping)
	if !ok {
		return ErrNoOverlap
	}
	var inverse mat.SymDense
	if err := chol.InverseTo(&inverse); err != nil {
		return ErrNoOverlap
	}
	for k := 1; k < len(p.u); k++ {
		if !(inverse.At(k-1, k-1)-1/p.n[k]-1/p.n[0] <= maxVariance) {
			return fmt.Errorf("%w: too few samples link state %d to state %d", ErrNoOverlap, p.states[k], p.states[0])
		}
	}
	return nil
}

// evaluate fills in at from at.f, through the probability wₖᵢ that sample i
// came from state k: the gradient is Σᵢ wₖᵢ − nₖ, and the Hessian has −Σᵢ wₖᵢwₗᵢ
// off its diagonal and rows that sum to zero.
func (p problem) evaluate(at *point) {
	states := len(p.u)
	w := make([][block]float64, states)
	shared := make([]float64, states*states)
	shift := make([]float64, states)
	for k, n := range p.n {
		shift[k] = at.f[k] + math.Log(n)
		at.grad[k] = -n
	}
	var active []int
	for lo := 0; lo < len(at.logDen); lo += block {
		size := min(block, len(at.logDen)-lo)
		p.weights(w, at.logDen[lo:lo+size], shift, lo)
		active = active[:0]
		for k := range w {
			if sum := floats.Sum(w[k][:size]); sum != 0 {
				at.grad[k] += sum
				for _, l := range active {
					shared[k*states+l] += floats.Dot(w[k][:size], w[l][:size])
				}
				active = append(active, k)
			}
		}
	}
	at.hess.Zero()
	for k := range states {
		for l, s := range shared[k*states:][:k] {
			at.hess.SetSym(k, l, -s)
			at.hess.SetSym(k, k, at.hess.At(k, k)+s)
			at.hess.SetSym(l, l, at.hess.At(l, l)+s)
		}
	}
}

// weights computes w and logDen for the block of samples that starts at lo.
func (p problem) weights(w [][block]float64, logDen, shift []float64, lo int) {
	var sum [block]float64
	for i := range logDen {
		logDen[i] = math.Inf(-1)
	}
	for k, row := range p.u {
		for i, e := range row[lo:][:len(logDen)] {
			w[k][i] = shift[k] - e
			if w[k][i] > logDen[i] {
				logDen[i] = w[k][i]
			}
		}
	}
	for k := range w {
		for i, top := range logDen {
			x := 0.0
			if d := w[k][i] - top; d > negligible {
				x = math.Exp(d)
			}
			w[k][i] = x
			sum[i] += x
		}
	}
	for i := range logDen {
		logDen[i] += math.Log(sum[i])
		sum[i] = 1 / sum[i]
	}
	for k := range w {
		for i := range logDen {
			w[k][i] *= sum[i]
		}
	}
}
