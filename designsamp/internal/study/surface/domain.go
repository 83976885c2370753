package surface

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// domain is the box that the draws span. Nothing is claimed beyond it.
type domain struct {
	axes []axis
	// share is the box's part of the whole space.
	share float64
}

type axis struct {
	low, high, mean, sd float64
	// values lists those that a discrete parameter took.
	values []float64
	// bins is a smoothed histogram of the draws, or the shares of the values.
	bins []float64
}

const histogramBins = 12 // a rough likeness of the draws will do, as the weights correct it

func newDomain(space design.Space, draws [][][]float64) *domain {
	d := &domain{share: 1}
	for k, param := range space {
		all := slices.Concat(draws[k]...)
		a := axis{low: slices.Min(all), high: slices.Max(all), bins: make([]float64, histogramBins)}
		a.mean, a.sd = stat.PopMeanStdDev(all, nil)
		if a.low == a.high {
			a.sd = 0
		}
		if param.Values != nil {
			a.values = slices.Compact(slices.Sorted(slices.Values(all)))
			a.bins = make([]float64, len(a.values))
			d.share *= float64(len(a.values)) / float64(len(param.Values))
		} else {
			if a.low-param.Min < a.sd/2 {
				a.low = param.Min
			}
			if param.Max-a.high < a.sd/2 {
				a.high = param.Max
			}
			d.share *= (a.high - a.low) / (param.Max - param.Min)
		}
		const floor = 0.05 // spread evenly, so that no reference point gets a huge weight
		for i := range a.bins {
			a.bins[i] = floor / float64(len(a.bins))
		}
		for _, v := range all {
			a.bins[a.bin(v)] += (1 - floor) / float64(len(all))
		}
		d.axes = append(d.axes, a)
	}
	return d
}

func (a *axis) bin(v float64) int {
	switch {
	case a.values != nil:
		return slices.Index(a.values, v)
	case a.low == a.high:
		return 0
	}
	return min(int(histogramBins*(v-a.low)/(a.high-a.low)), histogramBins-1)
}

// at is the value at the fraction u of the axis.
func (a *axis) at(u float64) float64 {
	return design.Param{Min: a.low, Max: a.high, Values: a.values}.At(u)
}

// uniform draws a design uniformly from the box.
func (d *domain) uniform(rng *rand.Rand) []float64 {
	p := make([]float64, len(d.axes))
	for k := range p {
		p[k] = d.axes[k].at(rng.Float64())
	}
	return p
}

// imitate draws each parameter from its histogram, and returns the log density up to a constant.
func (d *domain) imitate(rng *rand.Rand) (p []float64, logDensity float64) {
	for _, a := range d.axes {
		u := rng.Float64()
		i := 0
		for ; i < len(a.bins)-1 && u >= a.bins[i]; i++ {
			u -= a.bins[i]
		}
		p = append(p, a.at((float64(i)+rng.Float64())/float64(len(a.bins))))
		logDensity += math.Log(a.bins[i])
	}
	return p, logDensity
}

// nudge moves parameter k of p symmetrically, by a step of any size from finest
// to longest times the spread of its draws. It reports whether p is still in the box.
func (d *domain) nudge(p []float64, k int, finest float64, rng *rand.Rand) bool {
	a := &d.axes[k]
	if a.values != nil {
		p[k] = a.at(rng.Float64())
		return true
	}
	const longest = 1.5 // longer steps mostly leave the region that the draws fill
	p[k] += longest * a.sd * math.Pow(finest, rng.Float64()) * (2*rng.Float64() - 1)
	return a.low <= p[k] && p[k] <= a.high
}
