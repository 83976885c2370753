package basin

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Site is the trajectories at one design.
type Site struct {
	Design []float64
	Tally  Tally
}

// Fit is the log of the factor S·R as a polynomial in the design, fitted to
// sites whose scatter gives its error. It is plain data, and never changes.
type Fit struct {
	// Settle is the frames that paths settle for.
	Settle int
	Sites  []Site
	// A design p has the coordinates (p − Centre)·Scale, and each term is the product of some of them.
	Centre, Scale []float64
	Terms         [][]int
	Coefficients  []float64
	// Changes holds, by term, the change of its coefficient that each sixteenth of the sites makes.
	Changes []simd.Row
	// The value stays between Low and High, so that a polynomial cannot draw chains to where no site is.
	Low, High float64
	// Rough is set if even the richest polynomial was far better than the one before.
	Rough bool
}

const (
	// A richer polynomial is taken if it gains this much on each new term, in units
	// of the scatter. Beyond roughGain, a richer one still would gain too.
	worthwhileGain, roughGain = 3, 100
	// A polynomial has at most mostTerms, and sitesPerTerm sites for each.
	mostTerms, sitesPerTerm, highestDegree = 64, 4, 6
	// leeway is how far the value may go beyond those at the sites, as a share of their range.
	leeway = 0.25
)

// SitesNeeded is the least number of sites for a fit in so many parameters.
func SitesNeeded(params int) int { return sitesPerTerm * (2*params + 1) }

// ErrNeverSettles means that the reaction is over before the system has settled.
var ErrNeverSettles = errors.New("trajectories reach B before they have settled in A, so the reaction is not rare " +
	"enough to have a rate constant; use Rate, which then counts them, or set Model.TObs")

// NewFit fits the sites. It chooses the degree, from 1 up.
func NewFit(settle int, sites []Site) (*Fit, error) {
	f := &Fit{Settle: settle, Sites: sites}
	if f.total().Settled == 0 {
		return nil, ErrNeverSettles
	}
	var varied []int
	column := make([]float64, len(sites))
	for k := range sites[0].Design {
		for i, s := range sites {
			column[i] = s.Design[k]
		}
		low, high := floats.Min(column), floats.Max(column)
		f.Centre, f.Scale = append(f.Centre, (low+high)/2), append(f.Scale, 0)
		if low < high {
			f.Scale[k] = 2 / (high - low)
			varied = append(varied, k)
		}
	}
	var best *Fit
	var bestScatter float64
	for _, terms := range polynomials(varied, len(sites)) {
		richer := *f
		richer.Terms = terms
		scatter, ok := richer.solve()
		if !ok {
			break
		}
		gain := math.Inf(1)
		if best != nil {
			free := float64(len(sites) - len(terms))
			gain = (bestScatter - scatter) / float64(len(terms)-len(best.Terms)) / (scatter / free)
		}
		if gain > worthwhileGain {
			richer.Rough = best != nil && gain > roughGain
			best, bestScatter = &richer, scatter
		} else {
			best.Rough = false
		}
	}
	if best == nil {
		return nil, errors.New("the weight of A's basin could not be fitted over the designs; narrow the ranges")
	}
	return best, nil
}

// polynomials lists ever richer sets of terms: linear, with squares, and then of each whole degree.
func polynomials(varied []int, sites int) (all [][][]int) {
	terms, squares := [][]int{{}}, [][]int{}
	for _, k := range varied {
		terms, squares = append(terms, []int{k}), append(squares, []int{k, k})
	}
	all = [][][]int{terms}
	if len(varied) > 1 {
		all = append(all, slices.Concat(terms, squares))
	}
	last := terms[1:]
	for degree := 2; degree <= highestDegree && len(last) > 0; degree++ {
		var next [][]int
		for _, term := range last {
			for _, k := range varied[slices.Index(varied, term[len(term)-1]):] {
				next = append(next, append(slices.Clone(term), k))
			}
		}
		terms, last = slices.Concat(terms, next), next
		if len(terms) > min(mostTerms, sites/sitesPerTerm) {
			break
		}
		all = append(all, terms)
	}
	return all
}

func (f *Fit) term(t []int, p []float64) float64 {
	product := 1.0
	for _, k := range t {
		product *= (p[k] - f.Centre[k]) * f.Scale[k]
	}
	return product
}

// solve makes the relative residuals orthogonal to the terms, which needs no
// logarithm of a noisy number. It returns the sum of their squares.
func (f *Fit) solve() (scatter float64, ok bool) {
	// The ridge only settles terms that a discrete parameter makes equal.
	const ridge, iterations, converged = 1e-9, 100, 1e-9
	n := len(f.Sites)
	x := mat.NewDense(n, len(f.Terms), nil)
	for i, s := range f.Sites {
		for j, t := range f.Terms {
			x.Set(i, j, f.term(t, s.Design))
		}
	}
	var normal mat.SymDense
	normal.SymOuterK(1, x.T())
	for j := range f.Terms {
		normal.SetSym(j, j, normal.At(j, j)+ridge*float64(n))
	}
	var factor mat.Cholesky
	var projection mat.Dense // from residuals to coefficients
	ok = factor.Factorize(&normal) && factor.SolveTo(&projection, x.T()) == nil
	if !ok {
		return 0, false
	}
	f.Coefficients = make([]float64, len(f.Terms))
	f.Coefficients[0] = math.Log(f.total().Factor())
	values, residuals, step := make([]float64, n), make([]float64, n), make([]float64, len(f.Terms))
	for range iterations {
		for i, s := range f.Sites {
			values[i] = floats.Dot(x.RawRowView(i), f.Coefficients)
			residuals[i] = s.Tally.Factor()*math.Exp(-values[i]) - 1
		}
		for j := range step {
			step[j] = floats.Dot(projection.RawRowView(j), residuals)
		}
		size := floats.Norm(step, math.Inf(1))
		if size < converged {
			break
		}
		floats.AddScaled(f.Coefficients, 1/max(size, 1), step)
	}
	f.Changes = make([]simd.Row, len(f.Terms))
	for j := range f.Changes {
		for i, weight := range projection.RawRowView(j) {
			f.Changes[j][i%lanes] += weight * residuals[i] * math.Sqrt(float64(n)/float64(n-len(f.Terms)))
		}
	}
	low, high := floats.Min(values), floats.Max(values)
	f.Low, f.High = low-leeway*(high-low), high+leeway*(high-low)
	scatter = floats.Dot(residuals, residuals)
	return scatter, system.Finite(scatter)
}

// At is ln(S·R) at a design.
func (f *Fit) At(p []float64) (value float64) {
	for j, t := range f.Terms {
		value += f.Coefficients[j] * f.term(t, p)
	}
	return min(max(value, f.Low), f.High)
}

// Influence is the change that each sixteenth of the sites makes to At, as library.Variance takes it.
func (f *Fit) Influence(p []float64) (influence simd.Row) {
	for j, t := range f.Terms {
		floats.AddScaled(influence[:], f.term(t, p), f.Changes[j][:])
	}
	return influence
}

func (f *Fit) total() (all Tally) {
	for _, s := range f.Sites {
		all.Add(s.Tally)
	}
	return all
}

// Examine fills in the evidence of the sites.
func (f *Fit) Examine(e *judge.Evidence) {
	var tallies []Tally
	for _, s := range f.Sites {
		tallies = append(tallies, s.Tally)
	}
	e.Head, e.Rough = Head(tallies), f.Rough
}

// Head is by how much, beyond the noise, the share of trajectories that react before they have
// settled differs from that in an exponential wait, which loses them as fast before as after.
func Head(tallies []Tally) float64 {
	var surplus, variance, started float64
	for _, t := range tallies {
		difference := t.Started - t.Settled - (t.Arrived+t.Diverted)*t.EarlyInA/max(t.InA, 1)
		surplus += difference
		variance += difference * difference
		started += t.Started
	}
	n := float64(len(tallies))
	return max(math.Abs(surplus)-noiseLimit*math.Sqrt(max(variance-surplus*surplus/n, 0)), 0) / started
}
