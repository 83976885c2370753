package climb

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/internal/tier"
)

// hills is a ground whose logs of rates are known, and measured with the noise that is asked for.
type hills struct {
	space   design.Space
	logs    map[string]func(p []float64) float64
	allowed func(p []float64) bool

	goal  Goal
	rng   *rand.Rand
	calls int
	// cost is the sum of the inverse variances of all measurements.
	cost float64
}

func (h *hills) Allowed(p []float64) bool { return h.allowed == nil || h.allowed(p) }

func (h *hills) noisy(value, sd float64) estimate.Number {
	return estimate.Number{Value: value + sd*h.rng.NormFloat64(), Error: sd}
}

func (h *hills) Slopes(product int, p []float64, precision float64) (Survey, error) {
	slopes := fd.Gradient(nil, h.logs[h.goal.Products()[product]], p, &fd.Settings{Formula: fd.Central})
	sd := precision * max(floats.Norm(slopes, math.Inf(1)), 1)
	site := Site{Design: p, Slopes: map[int]estimate.Number{}}
	for k, slope := range slopes {
		site.Slopes[k] = h.noisy(slope, sd)
	}
	h.calls++
	h.cost += 1 / (sd * sd)
	return Survey{Sites: []Site{site}, Work: 1e7 / (sd * sd)}, nil
}

func (h *hills) LogRate(product int, p []float64, precision float64) (estimate.Number, error) {
	h.calls++
	h.cost += 1 / (precision * precision)
	return h.noisy(h.logs[h.goal.Products()[product]](p), precision), nil
}

func (h *hills) spec() *system.Spec {
	return &system.Spec{Space: h.space, Rivals: map[string]string{"C": ""}}
}

func (h *hills) point(p []float64) goal.Point {
	at := goal.Point{Design: p}
	for _, name := range h.goal.Products() {
		at.Logs = append(at.Logs, h.logs[name](p))
	}
	return at
}

const testPrecision = 0.02

func (h *hills) search(t *testing.T, seed uint64, first []float64) *Search {
	t.Helper()
	h.rng, h.calls, h.cost = rand.New(rand.NewPCG(seed, 1)), 0, 0
	s := &Search{Space: h.space, Goal: h.goal, Ground: h, Rand: h.rng, Precision: testPrecision}
	if err := s.Run(Starts(h.space, [][]float64{first}, h.Allowed, h.rng)); err != nil {
		t.Fatal(err)
	}
	return s
}

func cube(n int) (space design.Space) {
	for k := range n {
		space = append(space, design.Param{Name: fmt.Sprint("p", k), Max: 1})
	}
	return space
}

func bump(p []float64, width float64, centre ...float64) float64 {
	return math.Exp(-estimate.Square(floats.Distance(p[:len(centre)], centre, 2)/width) / 2)
}

type logs = map[string]func(p []float64) float64

var sloping = logs{
	"B": func(p []float64) float64 { return -16 + 4*p[0] - 3*estimate.Square(p[1]-0.3) },
	"C": func(p []float64) float64 { return -17 + 4*p[0]*p[0] + p[1] },
}

func TestSearchFindsTheBestDesign(t *testing.T) {
	tier.Long(t)
	twoPeaks := func(p []float64) float64 { return -16 + 2*bump(p, 0.2, 0.35, 0.4) + 2.3*bump(p, 0.15, 0.85, 0.8) }
	valley := func(p []float64) (log float64) {
		for k, v := range p {
			log -= estimate.Square(v - 0.1*float64(k%12))
		}
		return log - 0.2*estimate.Square(floats.Sum(p)-0.5*float64(len(p)))
	}
	choices := append(cube(1), design.Param{Name: "n", Min: 1, Max: 4, Values: []float64{1, 2, 3, 4}})
	byChoice := func(p []float64) float64 { return -16 - 8*estimate.Square(p[0]-p[1]/5) + math.Sin(7*p[1])/2 }
	for _, c := range []struct {
		name, formula string
		hills
		peaks int
	}{
		{"a ratio", "B/C", hills{space: cube(2), logs: sloping}, 1},
		{"a yield, with an idle parameter", "B/(B + C)", hills{space: cube(3), logs: sloping}, 1},
		{"a cost", "B - 3e-6*p0^4", hills{space: cube(2), logs: sloping}, 1},
		{"a kink", "min(B, 1e-13/C)", hills{space: cube(2), logs: sloping}, 1},
		{"two peaks", "B", hills{space: cube(2), logs: logs{"B": twoPeaks}}, 2},
		{"a constraint", "B", hills{
			space: cube(2), logs: sloping, allowed: func(p []float64) bool { return math.Hypot(p[0], p[1]-1) < 0.8 },
		}, 1},
		{"a choice", "B", hills{space: choices, logs: logs{"B": byChoice}}, 4},
		{"many parameters", "B", hills{space: cube(24), logs: logs{"B": valley}}, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := &c.hills
			var err error
			h.goal, err = goal.Parse(c.formula, h.spec(), simd.Available()[0])
			if err != nil {
				t.Fatal(err)
			}
			best := h.point(h.annealed())
			for seed := range seeds() {
				s := h.search(t, seed, h.space.Centre())
				found := s.Peaks[0]
				shortfall := h.goal.Shortfall(h.point(found.Design), best)
				t.Logf("seed %d: shortfall %.4f, regret %.4f, %d peaks, %d calls, cost %.3g",
					seed, shortfall, found.Regret, len(s.Peaks), h.calls, h.cost)
				if shortfall > 2.5*testPrecision || !h.Allowed(found.Design) || len(s.Peaks) < c.peaks {
					t.Errorf("seed %d: %v is %.3f short of %v, with %d peaks", seed, found.Design, shortfall, best, len(s.Peaks))
				}
			}
		})
	}
}

func seeds() uint64 {
	if tier.RunsSlow() {
		return 20
	}
	return 1
}

// annealed finds the best design by a plain random search on the true rates.
func (h *hills) annealed() (best []float64) {
	rng, top := rand.New(rand.NewPCG(7, 7)), math.Inf(-1)
	for i := range 60000 {
		p := h.space.Uniform(rng)
		if i > 5000 {
			p = h.space.Between(best, p, math.Pow(1e-3, rng.Float64()))
			if k := rng.IntN(len(p)); i%2 == 0 {
				p = slices.Concat(best[:k], p[k:k+1], best[k+1:])
			}
		}
		at := h.point(p)
		if height := h.goal.Height(at, at.Like(), 0); height > top && h.Allowed(p) {
			best, top = p, height
		}
	}
	return best
}

var planes = logs{
	"B": func(p []float64) float64 { return -16 + 3*p[0] + 4*p[1] },
	"C": func(p []float64) float64 { return -16 + 5*p[2] },
}

// The first two parameters have no effect on C. Noise may make one seem to have, but seldom.
func TestNearestMissLeavesIdleParametersAlone(t *testing.T) {
	tier.Long(t)
	const tries = 4
	h, near, restored := &hills{space: cube(3), logs: planes}, []float64{0.2, 0.2, 0.2}, 0
	var err error
	h.goal, err = goal.NewTargets(map[string]float64{"C": math.Exp(-9)}, near, h.spec())
	for seed := uint64(0); seed < tries && err == nil; seed++ {
		s := h.search(t, seed, near)
		err = s.Restore(near)
		found := s.Peaks[0].Design
		if found[2] != 1 {
			t.Errorf("seed %d: %v is not the nearest miss", seed, found)
		}
		restored += floats.Count(func(v float64) bool { return v == 0.2 }, found)
	}
	if err != nil || restored <= tries {
		t.Errorf("%d of %d idle parameters kept their values; %v", restored, 2*tries, err)
	}
}

func TestFitFindsTheNearestDesign(t *testing.T) {
	near := []float64{0.2, 0.2, 0.2}
	for _, c := range []struct {
		name    string
		targets map[string]float64
		want    []float64
	}{
		{"one target", map[string]float64{"B": math.Exp(-16 + 1.4 + 2.5)}, []float64{0.5, 0.6, 0.2}},
		{"two", map[string]float64{"B": math.Exp(-16 + 1.4 + 2.5), "C": math.Exp(-12)}, []float64{0.5, 0.6, 0.8}},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := &hills{space: cube(3), logs: planes}
			var err error
			h.goal, err = goal.NewTargets(c.targets, near, h.spec())
			if err != nil {
				t.Fatal(err)
			}
			for seed := range seeds() {
				found := h.search(t, seed, near).Peaks[0]
				miss := floats.Distance(h.point(found.Design).Logs, h.point(c.want).Logs, math.Inf(1))
				t.Logf("seed %d: %.3f ± %.3f, miss %.4f, regret %.4f, %d calls, cost %.3g",
					seed, found.Design, found.Errors, miss, found.Regret, h.calls, h.cost)
				for k, want := range c.want {
					if math.Abs(found.Design[k]-want) > 4*found.Errors[k]+1e-3 || miss > 2*testPrecision {
						t.Errorf("seed %d: got %v ± %v, want %v", seed, found.Design, found.Errors, c.want)
					}
				}
			}
		})
	}
}
