package library

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// charged has particles with computed sizes, which have the given factor, and a design that changes one charge.
func charged(t *testing.T, size string) *dynamics.Engine {
	const n = 6
	q := []system.Column{{Name: "q", Values: []float64{1, -1, 0.5, 1, 2, -1}, Changes: []system.Change{{Formula: "q*a^2", At: []int{1}}}}}
	spec := system.Spec{
		Dim: 1, Space: design.Space{{Name: "a", Min: 1, Max: 2}},
		Terms: []system.Term{
			{Kind: system.Pair, Formula: size + "*exp(-r^2)", Computes: "size"},
			{Kind: system.Pair, Formula: "q1*q2/sqrt(1 + r^2 + size1*size2)", Columns: q},
			{Kind: system.External, Formula: "x^2"},
		},
		A: "x(0) < 9", B: "x(0) > 10", KT: 1, Friction: 1, Dt: 0.01, TObs: 1,
	}
	for i := range n {
		spec.Particles = append(spec.Particles, system.Particle{Position: []float64{float64(i) / n}})
	}
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return dynamics.New(s, simd.Available()[0])
}

// The second model is the first, but its computed value seems to depend on the design. Both sample alike at a = 1.
func TestFeaturesOfALargeModelWeighAsItsWholeEnergy(t *testing.T) {
	var ratios []float64
	for k, size := range []string{"1", "(1 + 1e-300*a)"} {
		e := charged(t, size)
		l, err := New(t.Context(), e, random.Root(1, 0), 1, Recipe{[]Reference{{[]float64{1}, e.Start}}, 4})
		if err != nil {
			t.Fatal(err)
		}
		if l.whole != (k == 1) || !l.whole && l.width > 3 {
			t.Errorf("model %d keeps %d numbers, and whole is %v", k, l.width, l.whole)
		}
		logZ, _ := l.own.LogZ([]float64{1.3})
		ratios = append(ratios, logZ)
	}
	if !(math.Abs(ratios[0]-ratios[1]) < 1e-6) || math.Abs(ratios[0]) < 0.1 {
		t.Errorf("ln Z is %g by features, and %g by the whole energy", ratios[0], ratios[1])
	}
}
