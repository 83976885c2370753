package flux

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// ErrUnsuited means that the method cannot serve for a model.
var ErrUnsuited = errors.New("the flux method does not suit this model")

func unsuited(why string) error { return fmt.Errorf("%w: %s", ErrUnsuited, why) }

const (
	// awayShare of equilibrium in A lies between home and each edge of B.
	awayShare = 0.1
	// widths is the number of the umbrella's standard deviations from home to B. That
	// is just stiff enough to hold a coordinate on top of a smooth barrier of 30 kT.
	widths = 20
	// surveyRows of equilibrium in A place home.
	surveyRows = 8
	// softest is the least factor on the energy. Below it, peptide bonds would flip, and give other isomers.
	softest = 0.3
)

// coordinate is a quantity that every transition must take from home to an edge, since B lies beyond.
type coordinate struct {
	value, definitions string
	// edges holds one, or for a torsion one for each way round.
	edges []float64
	// Home is the part of A from low to high, and middle is the median of A.
	low, middle, high float64
	// width is the standard deviation of a window.
	width float64
}

func (c coordinate) formula() string { return c.value + c.definitions }

// window is the sum of the Boltzmann factors of umbrellas at some centres.
func (c coordinate) window(value float64, centres ...float64) (sum float64) {
	for _, centre := range centres {
		u := (value - centre) / c.width
		sum += math.Exp(-u * u / 2)
	}
	return sum
}

// candidates lists the coordinates that B has an edge in. A torsion is measured
// from the angle opposite to B, so that it is continuous on both ways there.
func candidates(b string) (all []coordinate) {
	parsed, err := formula.Parse(b)
	if err != nil { // B is a Go function
		return nil
	}
	for _, bound := range parsed.Bounds() {
		c := coordinate{value: bound.Quantity, definitions: bound.Definitions}
		if bound.Torsion {
			low, high := max(bound.Low, -math.Pi), min(bound.High, math.Pi)
			c.value = fmt.Sprintf("atan2(sin(%s - %v), cos(%[1]s - %[2]v))", c.value, (low+high)/2-math.Pi)
			edge := math.Pi - (high-low)/2
			c.edges = []float64{edge, -edge}
			all = append(all, c)
			continue
		}
		if system.Finite(bound.Low) {
			c.edges = []float64{bound.Low}
			all = append(all, c)
		}
		if system.Finite(bound.High) {
			c.value, c.edges = "(-"+c.value+")", []float64{-bound.High}
			all = append(all, c)
		}
	}
	return all
}

// place sets home and the width from the values at equilibrium in A. It returns
// the distance to B in their standard deviations, or zero if they reach it.
func (c *coordinate) place(values []float64) float64 {
	slices.Sort(values)
	quantile := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
	c.low, c.middle, c.high = math.Inf(-1), quantile(0.5), quantile(1-awayShare)
	distance, apart := c.edges[0]-c.middle, quantile(1) < c.edges[0]
	if len(c.edges) > 1 {
		c.low = quantile(awayShare)
		distance, apart = min(distance, c.middle-c.edges[1]), apart && quantile(0) > c.edges[1]
	}
	c.width = distance / widths
	distance /= stat.StdDev(values, nil)
	if !apart || !system.Finite(distance) {
		return 0
	}
	return distance
}

// choose returns the candidate in which B is farthest from equilibrium in A.
func choose(m *dynamics.Machine, starts *equilibrium.Sampler, p []simd.Row) (best coordinate, err error) {
	var samples [][]simd.Row
	for range surveyRows {
		if err := starts.Next(); err != nil {
			return best, err
		}
		samples = append(samples, slices.Clone(starts.X))
	}
	farthest := 0.0
	for _, c := range candidates(m.B) {
		observe, err := m.Observe(c.formula())
		if err != nil {
			return best, err
		}
		var values []float64
		for _, x := range samples {
			row := observe(x, p)
			values = append(values, row[:]...)
		}
		distance := c.place(values)
		if distance > farthest {
			best, farthest = c, distance
		}
	}
	if farthest == 0 {
		return best, unsuited("B must need some quantity to pass a number that it does not reach in A, as in dist(0, 1) > 2")
	}
	return best, nil
}

// biased returns the engine of the model with two more parameters: the centre
// of an umbrella on the coordinate, and the softness. Its own parameters stay first.
func (c coordinate) biased(e *dynamics.Engine) (*dynamics.Engine, error) {
	spec := e.Spec
	spec.Constraint, spec.LogPrior, spec.Heating = "", nil, 0
	centre := design.Param{Name: "centre_", Min: min(c.middle, slices.Min(c.edges)), Max: c.edges[0]}
	spec.Space = append(slices.Clone(spec.Space), centre)
	umbrella := fmt.Sprintf("%v*(%s - centre_)^2%s", e.KT/(2*c.width*c.width), c.value, c.definitions)
	spec.Terms = append(slices.Clone(spec.Terms), system.Term{Kind: system.Global, Formula: umbrella, Kept: true})
	s, err := system.New(spec.Softened(softest))
	if err != nil {
		return nil, unsuited("its coordinate cannot be restrained: " + err.Error())
	}
	return dynamics.New(s, e.Backend), nil
}
