package designsamp_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/internal/tier"
)

// hump is a Gaussian whose height is linear in the design.
type hump struct{ x, y, width, height, response float64 }

// terrain is a random landscape: two deep wells, one or two hills between them
// that leave two or three routes, and shallow wells beside those, within a wall.
type terrain struct {
	humps []hump
	// scale multiplies all but the responses, to give the barrier that was drawn.
	scale float64
}

const terrainEdge, terrainCore = 3.0, 0.09 // half the grid's side, and the squared radius of a state

func randomTerrain(seed uint64) terrain {
	rng := rand.New(rand.NewPCG(seed, 15))
	between := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	r := terrain{scale: 1}
	for _, x := range []float64{-1, 1} {
		r.humps = append(r.humps, hump{x * between(0.9, 1.2), between(-0.5, 0.5), between(0.25, 0.45), -between(0.85, 1.15), 0})
	}
	hills, passes := []float64{between(-0.2, 0.2)}, []float64{-0.9, 0.9}
	if rng.IntN(2) == 0 {
		hills, passes = []float64{-between(0.45, 0.65), between(0.45, 0.65)}, []float64{-1.25, 0, 1.25}
	}
	for _, y := range hills {
		r.humps = append(r.humps, hump{between(-0.15, 0.15), y, between(0.2, 0.35) / float64(len(hills)), between(0.6, 1.2), 0})
	}
	for _, y := range passes {
		// The direct pass may be the highest. The design raises or lowers each pass, by up to 3 kT.
		height := between(-0.15, 0.15) + 0.35*math.Exp(-8*y*y)*rng.Float64()
		r.humps = append(r.humps, hump{between(-0.2, 0.2), y + between(-0.1, 0.1), between(0.1, 0.3), height, between(-3, 3)})
	}
	for range 1 + rng.IntN(3) {
		sin, cos := math.Sincos(between(0, 2*math.Pi))
		r.humps = append(r.humps, hump{1.4 * cos, 1.3 * sin, between(0.08, 0.2), -between(0.1, 0.3), between(-1, 1)})
	}
	r.scale = between(8, 20) / r.barrier()
	return r
}

func (r terrain) energy(x, y, p float64) float64 {
	u := 0.02 * r.scale * (x*x + y*y) * (x*x + y*y)
	for _, b := range r.humps {
		u += (r.scale*b.height + p*b.response) * math.Exp(-((x-b.x)*(x-b.x)+(y-b.y)*(y-b.y))/b.width)
	}
	return u
}

func (r terrain) in(well int) func(x, y float64) bool {
	b := r.humps[well]
	return func(x, y float64) bool { return (x-b.x)*(x-b.x)+(y-b.y)*(y-b.y) < terrainCore }
}

// barrier is the least rise above A's centre that a way to B needs, at the middle design. It floods a grid to find it.
func (r terrain) barrier() float64 {
	const step = 0.05
	a := r.humps[0]
	height := func(c [2]int) float64 { return r.energy(a.x+step*float64(c[0]), a.y+step*float64(c[1]), 0) }
	shore, seen, top := map[[2]int]float64{{}: height([2]int{})}, map[[2]int]bool{{}: true}, math.Inf(-1)
	for {
		lowest := slices.MinFunc(slices.Collect(maps.Keys(shore)), func(c, d [2]int) int { return cmp.Compare(shore[c], shore[d]) })
		top = max(top, shore[lowest])
		if r.in(1)(a.x+step*float64(lowest[0]), a.y+step*float64(lowest[1])) {
			return top - height([2]int{})
		}
		delete(shore, lowest)
		for _, d := range [][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			if next := [2]int{lowest[0] + d[0], lowest[1] + d[1]}; !seen[next] {
				seen[next], shore[next] = true, height(next)
			}
		}
	}
}

func (r terrain) model() ds.Model {
	a, b := r.humps[0], r.humps[1]
	state := func(c hump) string { return fmt.Sprintf("(x(0) - %g)^2 + (y(0) - %g)^2 < %g", c.x, c.y, terrainCore) }
	m := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{a.x, a.y}}}, Design: []ds.Param{{Name: "p", Min: -1, Max: 1}},
		Energy: []ds.Term{ds.External(fmt.Sprintf("%g*(x^2 + y^2)^2", 0.02*r.scale))}, A: state(a), B: state(b),
		// The step is 3% of the time in which A's well relaxes.
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.03 * a.width / (-2 * r.scale * a.height)},
	}
	for _, c := range r.humps {
		m.Energy = append(m.Energy, ds.External(fmt.Sprintf("(%g + %g*p)*exp(-((x - %g)^2 + (y - %g)^2)/%g)",
			r.scale*c.height, c.response, c.x, c.y, c.width)))
	}
	return m
}

func (r terrain) logK(p float64) float64 {
	return math.Log(exact.Plane{
		U: func(x, y float64) float64 { return r.energy(x, y, p) }, InA: r.in(0), InB: r.in(1), KT: 1, Friction: 1,
		XMin: -terrainEdge, XMax: terrainEdge, YMin: -terrainEdge, YMax: terrainEdge, Points: 120,
	}.Rate())
}

// outcome compares the mean design and k on a terrain with the grid solver. They are right if both are within three
// errors and the allowances, and grossly wrong if either is over five errors and 10% off: of k, or of the draws' spread.
func (r terrain) outcome(t *testing.T, seed uint64) (right, gross, warned bool) {
	o := asking(0.05, "")
	o.Seed = seed
	run := mustSample(t, r.model(), o)
	rate, err := ds.Rate(t.Context(), r.model(), nil, o)
	if err != nil {
		t.Fatal(err)
	}
	mean, sd := moments(-1, 1, 1, r.logK)
	k, got := math.Exp(r.logK(0)), run.Params[0]
	meanGap, rateGap := math.Abs(got.Mean-mean), math.Abs(rate.Rate-k)
	warnings := warningKinds(slices.Concat(run.Warnings, rate.Warnings))
	t.Logf("mean %.3f ± %.3f, want %.3f; k %.3g ± %.1g, want %.3g; %s, %s %v",
		got.Mean, got.Error, mean, rate.Rate, rate.Error, k, run.Mixing.Routes, rate.Method, warnings)
	right = meanGap <= 3*got.Error+gridAllowance*sd && rateGap <= 3*rate.Error+(gridAllowance+stepAllowance)*k
	gross = meanGap > max(5*got.Error, 0.1*sd) || rateGap > max(5*rate.Error, 0.1*k)
	return right, gross, warnings != nil
}

func TestAFewRandomLandscapes(t *testing.T) {
	tier.Long(t)
	for seed := range uint64(2) {
		right, _, warned := randomTerrain(seed).outcome(t, seed)
		if !right || warned {
			t.Errorf("landscape %d: right %v, warned %v", seed, right, warned)
		}
	}
}

func TestFiftyRandomLandscapes(t *testing.T) {
	tier.Slow(t)
	const count = 50
	var ran, clean, warnedOf int
	for seed := range uint64(count) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			ran++
			right, gross, warned := randomTerrain(seed).outcome(t, seed)
			switch {
			case warned:
				warnedOf++
			case gross:
				t.Error("grossly wrong, with no warning")
			case right:
				clean++
			}
		})
	}
	t.Logf("of %d, %d are right with no warning, and %d have a warning", ran, clean, warnedOf)
	if 10*clean < 9*ran {
		t.Error("that is under 90% right")
	}
}
