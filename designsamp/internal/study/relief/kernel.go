package relief

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// prior is a Gaussian process: a constant, a slope and a curvature along each axis, and a smooth remainder.
type prior struct {
	centre []float64
	// scales holds the typical slope along each axis, and metric the axis's weight in a squared distance.
	scales, metric []float64
	// curvature is the typical one in units of the scale, and variance that of the remainder.
	curvature, variance float64
}

const (
	// levelSpread is the prior standard deviation of the constant, which no log of a rate is far beyond.
	levelSpread = 30
	// slopeSpread is that of a slope, in units of its scale.
	slopeSpread = 2
)

// shape is the logs of what the data choose: the remainder's length and typical slope, and the curvature.
type shape [3]float64

func newPrior(centre, scales []float64, s shape) prior {
	p := prior{centre: centre, scales: scales, curvature: 2 * math.Exp(s[2])}
	// An axis that matters little is taken to be smoother as well.
	largest, weights := 0.0, 0.0
	for _, scale := range scales {
		largest = max(largest, scale)
		weights += scale
	}
	if largest == 0 {
		return p
	}
	const usualLength = 0.4 // of a range, along one axis
	length := usualLength * math.Sqrt(weights/largest) * math.Exp(s[0])
	for _, scale := range scales {
		p.metric = append(p.metric, scale/largest/(length*length))
	}
	p.variance = estimate.Square(largest * length * math.Exp(s[1]))
	return p
}

// remainder returns its covariance between two places, and the first two derivatives of that by their
// squared distance. It puts the offset, times the metric, in pull. The form is the rational quadratic.
func (p *prior) remainder(u, v, pull []float64) (value, first, second float64) {
	squared := 0.0
	for i, weight := range p.metric {
		pull[i] = weight * (u[i] - v[i])
		squared += pull[i] * (u[i] - v[i])
	}
	r := 1 / (1 + squared/4)
	value = p.variance * r * r
	return value, -value * r / 2, 3 * value * r * r / 8
}

// terms returns the slope's and the curvature's term of axis i at u, as a reading sees them.
// Their coefficients have unit variance.
func (p *prior) terms(i int, u []float64, r Reading) (linear, quadratic float64) {
	z, slope, curvature := u[i]-p.centre[i], slopeSpread*p.scales[i], p.curvature*p.scales[i]
	switch r.Axis {
	case Value:
		return slope * z, curvature * z * z / 2
	case i:
		return slope, curvature * z
	}
	return 0, 0
}

// covariances gives set the covariance of each reading of a with each of b.
func (p *prior) covariances(a, b Site, set func(i, j int, covariance float64)) {
	pull := make([]float64, len(p.centre))
	value, first, second := p.remainder(a.At, b.At, pull)
	for i, r := range a.Readings {
		for j, s := range b.Readings {
			along := func(axis int) float64 {
				linearA, quadraticA := p.terms(axis, a.At, r)
				linearB, quadraticB := p.terms(axis, b.At, s)
				return linearA*linearB + quadraticA*quadraticB
			}
			var c float64
			switch {
			case r.Axis == Value && s.Axis == Value:
				c = levelSpread*levelSpread + value
				for axis := range pull {
					c += along(axis)
				}
			case r.Axis == Value:
				c = along(s.Axis) - 2*first*pull[s.Axis]
			case s.Axis == Value:
				c = along(r.Axis) + 2*first*pull[r.Axis]
			case r.Axis == s.Axis:
				c = along(r.Axis) - 4*second*pull[r.Axis]*pull[s.Axis] - 2*first*p.metric[r.Axis]
			default:
				c = -4 * second * pull[r.Axis] * pull[s.Axis]
			}
			set(i, j, c)
		}
	}
}
