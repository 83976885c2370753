// Package surface fits ln P over the designs to draws from prior·P^L, and finds
// its maximum and the share of designs near it.
//
// The fit is a polynomial, by maximum likelihood. Its normalisation comes from
// weighted reference points, which is how bounds, constraints, priors and
// discrete parameters all enter. The draws choose the degree. Errors come from
// copies of the next richer fit, each moved as the noise might have moved it, so
// they also cover the leading term that the chosen fit leaves out.
package surface

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Data is one run of the sampler.
type Data struct {
	Space design.Space
	L     int
	// Draws is indexed by parameter, chain and draw, and is worth ESS independent ones.
	Draws [][][]float64
	ESS   float64
	// LogPrior is −Inf at a forbidden design.
	LogPrior func(p []float64) float64
	// Influence is the change that each lane of the library makes to ln Z.
	Influence func(p []float64) simd.Row
}

// Surface is a fit of ln P, up to a constant.
type Surface struct {
	Data
	*domain
	rng *rand.Rand
	// chains holds the draws as designs.
	chains [][][]float64
	// points are the reference points, and logWeights their prior over their density.
	points       [][]float64
	logWeights   []float64
	chosen, rich *fit
	// Whole is set if the fit has the products of different parameters, or the draws show that it needs none.
	// Without them, it may still lead toward the peak, but it misjudges the size of a region by orders of magnitude.
	Whole bool
}

// fit is a polynomial whose value is L·ln P.
type fit struct {
	family
	basis
	theta      []float64
	likelihood float64
	// drawn holds each chain's mean features, and mean their mean.
	drawn   [][]float64
	mean    []float64
	table   *mat.Dense // the features of the reference points
	weights []float64
	hessian mat.Cholesky
	// sources are independent changes of theta, each of one standard deviation.
	sources [][]float64
}

// ErrNoFit means that no polynomial could be fitted.
var ErrNoFit = errors.New("no smooth surface fits the draws")

// The sizes of a fit.
const (
	keptPerESS           = 12        // draws kept for each independent one; more add only cost
	pointsPerESS         = 10        // reference points, so that their noise is small beside that of the draws
	minPoints, maxPoints = 8000, 1e5 // fewer integrate poorly, and more take too much memory
	triesPerPoint        = 50        // a constraint may forbid most of the box
	usablePoints         = 100       // with fewer allowed points, there is no fit
	essPerTerm, maxTerms = 8, 120    // a term needs draws to fix it, and the cost grows as the square of the terms
	maxDegree            = 5         // higher powers swing at the edges of the draws
)

// Fit fits the surface.
func Fit(data Data, rng *rand.Rand) (*Surface, error) {
	s := &Surface{Data: data, domain: newDomain(data.Space, data.Draws), rng: rng}
	for c := range data.Draws[0] {
		n := len(data.Draws[0][c])
		var designs [][]float64
		for j := 0; j < n; j += 1 + int(float64(n*len(data.Draws[0]))/(keptPerESS*data.ESS)) {
			p := make([]float64, len(data.Space))
			for k := range p {
				p[k] = data.Draws[k][c][j]
			}
			designs = append(designs, p)
		}
		s.chains = append(s.chains, designs)
	}
	n := int(min(max(pointsPerESS*data.ESS, minPoints), maxPoints))
	for try := 0; try < triesPerPoint*n && len(s.points) < n; try++ {
		p, logDensity := s.imitate(rng)
		prior := data.LogPrior(p)
		if !math.IsInf(prior, -1) {
			s.points = append(s.points, p)
			s.logWeights = append(s.logWeights, prior-logDensity)
		}
	}
	if len(s.points) < usablePoints {
		return nil, ErrNoFit
	}
	s.choose()
	if s.chosen == nil {
		return nil, ErrNoFit
	}
	s.findSources(s.rich)
	return s, nil
}

// choose takes richer families for as long as they explain clearly more than chance would.
// It leaves chosen nil if even the simplest fails.
func (s *Surface) choose() {
	most := max(int(min(s.ESS/essPerTerm, maxTerms)), 2*len(s.Space))
	fits := map[family]*fit{}
	get := func(f family) *fit {
		_, tried := fits[f]
		if !tried && f.degree <= maxDegree {
			fits[f] = s.solve(f, s.basis(f, most))
		}
		return fits[f]
	}
	s.chosen = get(family{degree: 1})
	for better := s.chosen != nil; better; {
		better = false
		s.rich = s.chosen
		from := s.chosen
		higher := family{from.degree + 1, from.mixed}
		for _, f := range []family{higher, {max(from.degree, 2), true}, {from.degree + 2, from.mixed}} {
			next := get(f)
			if next == nil || len(next.basis) <= len(from.basis) {
				continue
			}
			if s.rich == from {
				s.rich = next
			}
			better = s.improves(next, from)
			if better {
				s.chosen = next
				break
			}
		}
		// A parabola misplaces a lopsided peak long before the draws can show that it
		// is lopsided. So a peak gets up to a quartic wherever the draws can afford it.
		const essPerUnprovenTerm = 100 // twice that for a quartic term
		next := fits[higher]
		if better || next == nil || from.degree != 2 && from.degree != 3 {
			continue
		}
		better = float64(essPerUnprovenTerm*(from.degree-1)*(len(next.basis)-len(from.basis))) <= s.ESS
		if better {
			s.chosen = next
		}
	}
	if s.chosen == nil {
		return
	}
	s.Whole = s.chosen.mixed || len(s.Space) == 1
	for degree := max(s.chosen.degree, 2); degree >= 2 && !s.Whole; degree-- {
		plain, mixed := get(family{degree, false}), get(family{degree, true})
		if plain != nil && mixed != nil {
			s.Whole = !s.improves(mixed, plain)
			return
		}
	}
}

// improves reports whether a fit explains clearly more than a simpler one, and than chance would.
func (s *Surface) improves(richer, simpler *fit) bool {
	extra := float64(len(richer.basis) - len(simpler.basis))
	// By chance the gain is χ², of mean extra and variance 2·extra; the slack is for the error of the ESS.
	const slack, deviations = 1.1, 4
	gain := 2 * s.ESS * (richer.likelihood - simpler.likelihood)
	return extra > 0 && gain > slack*extra+deviations*math.Sqrt(2*extra)
}

// solve maximises the likelihood by Newton's method. It returns nil if that fails.
func (s *Surface) solve(family family, b basis) *fit {
	n := len(b)
	if b == nil {
		return nil
	}
	f := &fit{family: family, basis: b, theta: make([]float64, n), mean: make([]float64, n)}
	f.weights = make([]float64, len(s.points))
	if n == 0 {
		return f
	}
	f.table = mat.NewDense(len(s.points), n, nil)
	for i, p := range s.points {
		s.features(b, p, f.table.RawRowView(i))
	}
	row := make([]float64, n)
	for _, designs := range s.chains {
		mean := make([]float64, n)
		for _, p := range designs {
			floats.AddScaled(mean, 1/float64(len(designs)), s.features(b, p, row))
		}
		f.drawn = append(f.drawn, mean)
		floats.AddScaled(f.mean, 1/float64(len(s.chains)), mean)
	}
	if s.chosen != nil { // start from the simpler fit
		embed(f, s.chosen)
	}
	f.likelihood = s.weigh(f, f.theta)
	const steps, halvings = 60, 30 // far more than a likelihood with a maximum needs
	const converged = 1e-3         // the squared length of a step, in standard errors
	for range steps {
		gradient, ok := f.curvature()
		if !ok {
			return nil
		}
		step := f.divide(gradient)
		if floats.Dot(step, gradient) < converged/s.ESS {
			return f
		}
		for range halvings {
			floats.AddTo(row, f.theta, step)
			likelihood := s.weigh(f, row)
			if likelihood > f.likelihood {
				f.likelihood = likelihood
				copy(f.theta, row)
				break
			}
			floats.Scale(0.5, step)
		}
	}
	return nil
}

// weigh sets the weights of the reference points under theta, and returns the mean log likelihood.
func (s *Surface) weigh(f *fit, theta []float64) float64 {
	for i := range f.weights {
		f.weights[i] = s.logWeights[i] + floats.Dot(theta, f.table.RawRowView(i))
	}
	total := floats.LogSumExp(f.weights)
	for i, w := range f.weights {
		f.weights[i] = math.Exp(w - total)
	}
	return floats.Dot(theta, f.mean) - total
}

// curvature factorises the covariance of the features under the fit, and returns the likelihood's gradient.
func (f *fit) curvature() (gradient []float64, ok bool) {
	rows, n := f.table.Dims()
	expected := make([]float64, n)
	centred := mat.NewDense(rows, n, nil)
	for i, w := range f.weights {
		floats.AddScaled(expected, w, f.table.RawRowView(i))
	}
	for i, w := range f.weights {
		floats.Scale(math.Sqrt(w), floats.SubTo(centred.RawRowView(i), f.table.RawRowView(i), expected))
	}
	var covariance mat.SymDense
	covariance.SymOuterK(1, centred.T())
	const ridge = 1e-9 // a constraint may tie features together
	for i := range n {
		covariance.SetSym(i, i, covariance.At(i, i)+ridge)
	}
	return floats.SubTo(expected, f.mean, expected), f.hessian.Factorize(&covariance)
}

// divide turns a change of the mean features into one of theta.
func (f *fit) divide(change []float64) []float64 {
	var step mat.VecDense
	_ = f.hessian.SolveVecTo(&step, mat.NewVecDense(len(change), change)) // it only warns of a poor condition
	return step.RawVector().Data
}

// findSources lists the noise of the chains, the reference points and the library.
func (s *Surface) findSources(f *fit) {
	n := len(f.theta)
	chains := float64(len(f.drawn))
	if n == 0 {
		return
	}
	var changes [][]float64
	for _, mean := range f.drawn {
		change := floats.SubTo(make([]float64, n), mean, f.mean)
		floats.Scale(1/math.Sqrt(chains*(chains-1)), change)
		changes = append(changes, change)
	}
	const batchCount = 32 // of reference points; their scatter gives the noise to about an eighth
	batches, lanes := mat.NewDense(batchCount, n, nil), mat.NewDense(simd.Lanes, n, nil)
	row := make([]float64, n)
	for i, w := range f.weights {
		floats.AddScaled(batches.RawRowView(i%batchCount), w, floats.SubTo(row, f.table.RawRowView(i), f.mean))
	}
	// The influences are centred, as their mean does not change the draws.
	const designs = 256 // few, as each costs a pass over the library
	var influences [designs]simd.Row
	var mean simd.Row
	for i := range influences {
		influences[i] = s.Influence(s.draw(i, designs))
		floats.AddScaled(mean[:], 1.0/designs, influences[i][:])
	}
	for i := range influences {
		floats.Sub(s.features(f.basis, s.draw(i, designs), row), f.mean)
		for lane, v := range influences[i] {
			floats.AddScaled(lanes.RawRowView(lane), float64(s.L)*(v-mean[lane])/designs, row)
		}
	}
	for _, m := range []*mat.Dense{batches, lanes} {
		for i := range m.RawMatrix().Rows {
			changes = append(changes, m.RawRowView(i))
		}
	}
	for _, change := range changes {
		f.sources = append(f.sources, f.divide(change))
	}
}

// draw is the i-th of n draws spread over the chains and the run.
func (s *Surface) draw(i, n int) []float64 {
	designs := s.chains[i%len(s.chains)]
	return designs[i*len(designs)/n]
}
