package energyscan

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// scanner starts a particle at (−1, 0), with B beyond a radius of 2.
func scanner(t *testing.T, energy string) Scanner {
	t.Helper()
	s, err := system.New(system.Spec{
		Dim: 2, Particles: []system.Particle{{Position: []float64{-1, 0}}},
		Space: design.Space{{Name: "h", Min: 1, Max: 30}},
		Terms: []system.Term{{Kind: system.External, Formula: energy}},
		A:     "radius(0) < 1.2", B: "radius(0) > 2", KT: 1, Friction: 1, Dt: 0.001, TObs: 0.01,
	})
	if err != nil {
		t.Fatal(err)
	}
	scanner, err := New(dynamics.New(s, simd.Available()[0]), []float64{20}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return scanner
}

func TestScanAndOutline(t *testing.T) {
	s := scanner(t, "h*x + y^2")
	g := s.Scan([]int{0, 1}, Window{Lo: [2]float64{-3, -3}, Hi: [2]float64{3, 3}}, 20)
	for k, c := range g.Cells {
		x, y := g.Ticks[0][k/20], g.Ticks[1][k%20]
		if !(math.Abs(c.Energy-20*x-y*y) < 1e-12) || c.In("B") != (math.Hypot(x, y) > 2) {
			t.Fatalf("at (%g, %g): got %v", x, y, c)
		}
	}
	x, y := s.Outline(g, "B")
	if len(x) == 0 {
		t.Fatal("B has no outline")
	}
	for i := range x {
		if r := math.Hypot(x[i], y[i]); i%3 < 2 && !(math.Abs(r-2) < 6.0/19/64) {
			t.Errorf("the edge of B is drawn at a radius of %g", r)
		}
	}
	if s.Central() {
		t.Error("a tilted plane passes for a central field")
	}
}

// The well is at r = 1 and the barrier, of height 20, at r = 1.5.
func TestFrameHoldsTheBarrier(t *testing.T) {
	s := scanner(t, "16*h*((r - 1)*(r - 2))^2")
	if !s.Central() {
		t.Error("the field is central")
	}
	w := s.Frame([]int{0}, false)
	if w.Lo[0] > -2 || w.Hi[0] < -1 || math.Abs(w.Floor) > 0.01 || math.Abs(w.Ceiling-20*(1+headroom)) > 0.1 {
		t.Errorf("got %+v", w)
	}
}
