package explore

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
)

// Anchors is the state of leaps between routes.
type Anchors struct {
	// Surveyed holds configurations at the barriers of all routes that the survey saw, and Recent
	// those of the chains' own last stages, so that the routes which matter are tried most.
	Surveyed, Recent [][]float64
	// Accepted counts the leaps of each block.
	Accepted []int64
}

// leapCoordinates is the most that leaps are tried in. With more, they nearly always land at a huge energy.
const leapCoordinates = 6

// leaps is a paths.Escort that moves a shooting point to near a random anchor. That often
// puts it on the barrier of another route, for the price of one shot.
type leaps struct {
	Anchors
	home *paths.Chains
	// points holds all the anchors, which are typically spacing apart.
	points  [][]float64
	spacing float64
}

func newLeaps(home *paths.Chains, a Anchors) *leaps {
	if a.Accepted == nil {
		a.Accepted = make([]int64, len(home.Blocks))
	}
	l := &leaps{Anchors: a, home: home}
	l.gather()
	home.Escorts = append(home.Escorts, l)
	return l
}

func (l *leaps) gather() {
	const neighbour = 4 // the nearest one alone would make the spacing too fine to cover the barrier
	l.points = slices.Concat(l.Surveyed, l.Recent)
	var nearest []float64
	for _, from := range l.points {
		var distances []float64
		for _, to := range l.points {
			distances = append(distances, floats.Distance(from, to, 2))
		}
		slices.Sort(distances)
		nearest = append(nearest, distances[neighbour])
	}
	l.spacing = max(median(nearest), l.home.Config.Engine.Reach())
}

// leap is a chain.Leap to an independent draw from Gaussians on the anchors.
func (l *leaps) leap(rng *rand.Rand, from []float64) (offset []float64, logRatio float64) {
	const narrowest, octaves = 0.5, 2 // widths in units of the spacing, since routes differ in breadth
	width := l.spacing * narrowest * math.Exp2(octaves*rng.Float64())
	to := slices.Clone(l.points[rng.IntN(len(l.points))])
	for i := range to {
		to[i] += width * rng.NormFloat64()
	}
	l.home.Config.Engine.Pin(to)
	logRatio = math.Log(l.density(from, width) / l.density(to, width))
	floats.Sub(to, from)
	return to, max(logRatio, -math.MaxFloat64)
}

func (l *leaps) density(x []float64, width float64) (sum float64) {
	const negligible = 40 // an exponent that no draw comes near
	for _, point := range l.points {
		exponent := 0.0
		for i, v := range point {
			exponent += (x[i] - v) * (x[i] - v)
		}
		exponent /= 2 * width * width
		if exponent < negligible {
			sum += math.Exp(-exponent)
		}
	}
	return sum
}

func (a *Anchors) total() (n int64) {
	for _, accepted := range a.Accepted {
		n += accepted
	}
	return n
}

// Follow implements paths.Escort.
func (l *leaps) Follow(block int, n int64, _ bool) error {
	accepted, err := l.home.Leap(block, n, l.leap)
	l.Accepted[block] += accepted
	return err
}

// Retune implements paths.Escort.
func (l *leaps) Retune(bool) {
	l.Recent = append(tops(l.home), l.Recent...)
	l.Recent = l.Recent[:min(len(l.Recent), len(l.Surveyed))]
	l.gather()
}

// Refresh implements paths.Escort.
func (l *leaps) Refresh() error { return nil }

// Resettle implements paths.Escort.
func (l *leaps) Resettle(basin.Settling) error { return nil }

// tops returns the frame of highest energy in the transition of each chain.
func tops(chains *paths.Chains) (frames [][]float64) {
	for _, b := range chains.Blocks {
		top := read(b, b.View(0), b.Designs()).top
		for lane := range simd.Lanes {
			frames = append(frames, simd.Gather(make([]float64, len(top)), top, lane))
		}
	}
	return frames
}
