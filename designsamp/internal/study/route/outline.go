// Package route groups transitions by the way that they go.
//
// A transition is first reduced to its outline, which keeps where it went and drops its timing, its jitter and its
// loops. The outlines of one route then form a cloud, and two clouds are two routes if a valley of density lies
// between them that chance does not explain. So a cloud of any width or shape stays whole, and a small one far from
// the rest stands out.
package route

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Places is the number of points of an outline. It is odd, so that one lies halfway. More would show shorter forks,
// but each adds a dimension of noise in which the density has to be estimated.
const Places = 7

// rulers is the number of rulers in a path's reach. A loop that comes back to within one ruler is dropped.
const rulers = 6

// Outline is the shape of a transition.
type Outline struct {
	// points holds the mean coordinates of each of Places stretches of equal length, one place after another.
	points []float64
	// motion is the mean square change of each coordinate in a time step. Its root is the coordinate's unit, which
	// makes thermal motion equally fast in all, be they lengths, angles or energies.
	motion []float64
}

// Trace returns the outline of a path, given the coordinates of one frame after another.
// With no frames it lies at the origin.
func Trace(frames []float64, coordinates int) Outline {
	path := curve{frames, coordinates}
	o := Outline{make([]float64, Places*coordinates), path.motion()}
	if path.size() == 0 {
		return o
	}
	units := metricOf(o.motion)
	ruler := path.reach(units) / rulers
	path.thinned(units, ruler/2).withoutLoops(units, ruler).average(units, curve{o.points, coordinates})
	return o
}

// metric holds the weight of each coordinate's square in a squared distance.
type metric []float64

// metricOf gives no weight to a coordinate that does not move.
func metricOf(motion []float64) metric {
	m := make(metric, len(motion))
	for k, square := range motion {
		if square > 0 {
			m[k] = 1 / square
		}
	}
	return m
}

// distance is that between two points, or two outlines.
func (m metric) distance(a, b []float64) float64 {
	sum := 0.0
	for first := 0; first < len(a); first += len(m) {
		for k, weight := range m {
			gap := a[first+k] - b[first+k]
			sum += weight * gap * gap
		}
	}
	return math.Sqrt(sum)
}

// curve is a list of points, each with width coordinates.
type curve struct {
	values []float64
	width  int
}

func (c curve) size() int          { return len(c.values) / c.width }
func (c curve) at(j int) []float64 { return c.values[j*c.width:][:c.width] }

func (c *curve) add(point []float64) { c.values = append(c.values, point...) }

func (c curve) motion() []float64 {
	squares := make([]float64, c.width)
	for j := 1; j < c.size(); j++ {
		before := c.at(j - 1)
		for k, v := range c.at(j) {
			squares[k] += (v - before[k]) * (v - before[k])
		}
	}
	floats.Scale(1/float64(max(c.size()-1, 1)), squares)
	return squares
}

// reach is the greatest distance from the first point.
func (c curve) reach(m metric) (reach float64) {
	for j := range c.size() {
		reach = max(reach, m.distance(c.at(0), c.at(j)))
	}
	return reach
}

// thinned keeps the ends, and each point that is more than a gap from the last one kept.
func (c curve) thinned(m metric, gap float64) curve {
	kept := curve{width: c.width}
	for j := range c.size() {
		isEnd := j == 0 || j == c.size()-1
		if isEnd || m.distance(kept.at(kept.size()-1), c.at(j)) > gap {
			kept.add(c.at(j))
		}
	}
	return kept
}

// withoutLoops goes from each point to where the curve leaves the ball around it for good.
func (c curve) withoutLoops(m metric, radius float64) curve {
	kept := curve{width: c.width}
	last := c.size() - 1
	for j := 0; j < last; {
		kept.add(c.at(j))
		inside := last - 1
		for inside > j && m.distance(c.at(j), c.at(inside)) > radius {
			inside--
		}
		j = inside + 1
	}
	kept.add(c.at(last))
	return kept
}

// average cuts the curve into a stretch of equal length for each point of means, and puts the stretch's centre there.
func (c curve) average(m metric, means curve) {
	along := make([]float64, c.size())
	for j := 1; j < c.size(); j++ {
		along[j] = along[j-1] + m.distance(c.at(j-1), c.at(j))
	}
	stretch := along[c.size()-1] / float64(means.size())
	for place := range means.size() {
		if stretch == 0 {
			copy(means.at(place), c.at(0))
			continue
		}
		for j := 1; j < c.size(); j++ {
			from := max(along[j-1], float64(place)*stretch)
			to := min(along[j], float64(place+1)*stretch)
			if to <= from {
				continue
			}
			weight := (to - from) / stretch
			middle := ((from+to)/2 - along[j-1]) / (along[j] - along[j-1])
			floats.AddScaled(means.at(place), weight*(1-middle), c.at(j-1))
			floats.AddScaled(means.at(place), weight*middle, c.at(j))
		}
	}
}
