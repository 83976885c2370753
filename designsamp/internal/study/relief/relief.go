// Package relief joins noisy values and slopes of the log of a rate into one smooth function
// with errors, by Gaussian process regression. Each axis runs from 0 to 1 over a parameter's range.
package relief

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// Value is the Axis of a reading of the function itself.
const Value = -1

// Reading is the function's value, or its slope along an axis.
type Reading struct {
	Axis int
	estimate.Number
}

// Site is the readings at one place.
type Site struct {
	At       []float64
	Readings []Reading
}

// Relief is the fitted function, for one goroutine.
type Relief struct {
	prior
	sites  []Site
	factor mat.Cholesky
	// weights holds that of each reading, site by site.
	weights []float64
	// level, linear and quadratic are the fitted polynomial's coefficients.
	level             float64
	linear, quadratic []float64
	pull              []float64
}

const (
	// A fit's cost grows as the cube of its readings. It takes the nearest mostReadings, and tries shapes on mostTried.
	mostReadings, mostTried = 1000, 160
	// usualLevel is the log of a rate that has not been measured.
	usualLevel = -10
)

// ErrSingular means that the readings could not be fitted.
var ErrSingular = errors.New("the measured slopes and rates fit no smooth function")

// Fit fits the sites, above all those near the centre.
func Fit(sites []Site, centre []float64) (*Relief, error) {
	scales := scalesOf(sites, len(centre))
	sites = nearest(sites, centre)
	r := &Relief{prior: newPrior(centre, scales, bestShape(thinned(sites), centre, scales)), sites: sites}
	if math.IsInf(r.solve(), -1) {
		return nil, ErrSingular
	}
	r.collect()
	return r, nil
}

// scalesOf is the typical slope along each axis. Where none was read, the values stand in.
func scalesOf(sites []Site, axes int) []float64 {
	const leastShare = 0.05 // of the mean scale; a slope may have been small only where it was read
	squares, counts := make([]float64, axes), make([]float64, axes)
	var values []float64
	for _, s := range sites {
		for _, r := range s.Readings {
			if r.Axis == Value {
				values = append(values, r.Value)
				continue
			}
			squares[r.Axis] += r.Value*r.Value + r.Error*r.Error
			counts[r.Axis]++
		}
	}
	unread := 1.0
	if values != nil {
		unread = max(unread, 2*(slices.Max(values)-slices.Min(values)))
	}
	scales := slices.Repeat([]float64{unread}, axes)
	for i, n := range counts {
		if n > 0 {
			scales[i] = math.Sqrt(squares[i] / n)
		}
	}
	const flat = 1e-3 // a slope that changes no result
	least := max(leastShare*floats.Sum(scales)/float64(axes), flat)
	for i := range scales {
		scales[i] = max(scales[i], least)
	}
	return scales
}

func nearest(sites []Site, centre []float64) []Site {
	sites = slices.Clone(sites)
	slices.Reverse(sites) // of two as near, the later is the better known
	slices.SortStableFunc(sites, func(a, b Site) int {
		return cmp.Compare(floats.Distance(a.At, centre, 2), floats.Distance(b.At, centre, 2))
	})
	for i := range sites {
		if i > 0 && count(sites[:i+1]) > mostReadings {
			return sites[:i]
		}
	}
	return sites
}

func count(sites []Site) (readings int) {
	for _, s := range sites {
		readings += len(s.Readings)
	}
	return readings
}

// thinned keeps about mostTried readings: the slopes along every so many axes or, if there are few axes, the nearest.
func thinned(sites []Site) (few []Site) {
	stride := count(sites)/mostTried + 1
	for _, s := range sites {
		skipped := func(r Reading) bool { return r.Axis%stride > 0 && len(s.At) >= 2*stride }
		few = append(few, Site{s.At, slices.DeleteFunc(slices.Clone(s.Readings), skipped)})
		if count(few) > mostTried {
			break
		}
	}
	return few
}

// bestShape finds the most probable shape, by steps in one of its numbers at a time.
func bestShape(sites []Site, centre, scales []float64) (best shape) {
	const spread, step, sweeps = 1.2, 0.7, 8 // the prior's standard deviation, and a step of about a factor of 2
	probability := func(s shape) float64 {
		r := &Relief{prior: newPrior(centre, scales, s), sites: sites}
		return r.solve() - floats.Dot(s[:], s[:])/(2*spread*spread)
	}
	highest := probability(best)
	for range sweeps {
		before := best
		for k := range 2 * len(best) {
			trial := best
			trial[k/2] += step * float64(1-2*(k%2))
			if p := probability(trial); p > highest {
				best, highest = trial, p
			}
		}
		if best == before {
			break
		}
	}
	return best
}

// solve finds the weights, and returns the log likelihood of the readings, or −Inf.
func (r *Relief) solve() float64 {
	const jitter = 1e-10 // of a reading's prior variance, against rounding
	n := count(r.sites)
	k, readings := mat.NewSymDense(n, nil), make([]float64, 0, n)
	for a, site := range r.sites {
		row, column := len(readings), len(readings)
		for _, other := range r.sites[a:] {
			r.covariances(site, other, func(i, j int, c float64) { k.SetSym(row+i, column+j, c) })
			column += len(other.Readings)
		}
		for i, reading := range site.Readings {
			k.SetSym(row+i, row+i, (1+jitter)*k.At(row+i, row+i)+reading.Error*reading.Error)
			readings = append(readings, reading.Value)
			if reading.Axis == Value {
				readings[row+i] -= usualLevel
			}
		}
	}
	if !r.factor.Factorize(k) {
		return math.Inf(-1)
	}
	r.weights = r.divide(readings)
	return -(floats.Dot(readings, r.weights) + r.factor.LogDet()) / 2
}

// divide solves for the covariance of the readings.
func (r *Relief) divide(v []float64) []float64 {
	var quotient mat.VecDense
	_ = r.factor.SolveVecTo(&quotient, mat.NewVecDense(len(v), v)) // it only warns of a poor condition
	return quotient.RawVector().Data
}

// collect adds up the polynomial's coefficients.
func (r *Relief) collect() {
	n := len(r.centre)
	r.level, r.linear, r.quadratic, r.pull = usualLevel, make([]float64, n), make([]float64, n), make([]float64, n)
	weights := r.weights
	for _, site := range r.sites {
		for j, reading := range site.Readings {
			if reading.Axis == Value {
				r.level += levelSpread * levelSpread * weights[j]
			}
			for i, scale := range r.scales {
				linear, quadratic := r.terms(i, site.At, reading)
				r.linear[i] += weights[j] * linear * slopeSpread * scale
				r.quadratic[i] += weights[j] * quadratic * r.curvature * scale
			}
		}
		weights = weights[len(site.Readings):]
	}
}

// At is the function at u. It puts the derivatives in slopes.
func (r *Relief) At(u, slopes []float64) float64 {
	total := r.level
	for i, centre := range r.centre {
		z := u[i] - centre
		total += z * (r.linear[i] + z*r.quadratic[i]/2)
		slopes[i] = r.linear[i] + z*r.quadratic[i]
	}
	weights := r.weights
	for _, site := range r.sites {
		value, first, second := r.remainder(u, site.At, r.pull)
		var ofValues, ofSlopes float64
		for j, reading := range site.Readings {
			if reading.Axis == Value {
				ofValues += weights[j]
				continue
			}
			ofSlopes += weights[j] * r.pull[reading.Axis]
			slopes[reading.Axis] -= 2 * first * weights[j] * r.metric[reading.Axis]
		}
		total += ofValues*value - 2*first*ofSlopes
		floats.AddScaled(slopes, 2*(ofValues*first-2*second*ofSlopes), r.pull)
		weights = weights[len(site.Readings):]
	}
	return total
}

// Error is the standard error of the value at u, or of a slope there.
func (r *Relief) Error(u []float64, axis int) float64 {
	wanted := Site{u, []Reading{{Axis: axis}}}
	var variance float64
	var shared []float64
	r.covariances(wanted, wanted, func(_, _ int, c float64) { variance = c })
	for _, site := range r.sites {
		r.covariances(wanted, site, func(_, _ int, c float64) { shared = append(shared, c) })
	}
	return math.Sqrt(max(variance-floats.Dot(shared, r.divide(shared)), 0))
}
