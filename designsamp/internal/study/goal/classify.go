package goal

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// probes returns points spread over the designs and over all likely rates, at which the formula is finite.
// Those of one design are next to each other, and share its slice.
func (f *Formula) probes() (points []Point) {
	const designs, each, slowest, fastest = 8, 16, -40, 5 // the last two are logs of rates
	rng := rand.New(rand.NewPCG(0, 0))
	for range designs {
		p := f.space.Uniform(rng)
		for range each {
			at := Point{Design: p}
			for range f.products {
				at.Logs = append(at.Logs, slowest+(fastest-slowest)*rng.Float64())
			}
			slopes := at.Like()
			if system.Finite(f.Value(at, slopes)) && system.Finite(slopes.Logs...) {
				points = append(points, at)
			}
		}
	}
	return points
}

func (f *Formula) dependsOnRates(at Point) bool {
	slopes := at.Like()
	f.Value(at, slopes)
	return floats.Norm(slopes.Logs, 1) > 0
}

// classify finds the formula's kind from how its derivatives differ between points.
func (f *Formula) classify(points []Point) {
	// same reports whether the derivatives, divided by what unit gives, are alike at all points of each design.
	same := func(unit func(value float64, slopes Point) float64) bool {
		const rounding = 1e-6
		var before []float64
		for i, at := range points {
			slopes := at.Like()
			value := f.Value(at, slopes)
			all := slices.Concat(slopes.Logs, slopes.Design)
			floats.Scale(1/unit(value, slopes), all)
			newDesign := i == 0 || !slices.Equal(at.Design, points[i-1].Design)
			if !system.Finite(all...) || !newDesign && !floats.EqualApprox(all, before, rounding) {
				return false
			}
			before = all
		}
		return true
	}
	positive := !slices.ContainsFunc(points, func(at Point) bool { return f.Value(at, at.Like()) <= 0 })
	f.Power = positive && same(func(value float64, _ Point) float64 { return value })
	f.steady = f.Power || same(func(float64, Point) float64 { return 1 })
	sameDirection := same(func(_ float64, slopes Point) float64 { return floats.Norm(slopes.Logs, 2) })
	f.scaleFree = sameDirection && f.weighsRatesAlike(points)
}

// weighsRatesAlike reports whether the rates count in the same proportions at every design.
func (f *Formula) weighsRatesAlike(points []Point) bool {
	const rounding = 1e-6
	weights := func(at Point) []float64 {
		slopes := at.Like()
		f.Value(at, slopes)
		floats.Scale(1/floats.Norm(slopes.Logs, 2), slopes.Logs)
		return slopes.Logs
	}
	first := weights(points[0])
	return !slices.ContainsFunc(points, func(at Point) bool { return !floats.EqualApprox(weights(at), first, rounding) })
}
