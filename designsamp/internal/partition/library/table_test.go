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

func TestTableIsUsedOnlyWhereItMatchesTheAverage(t *testing.T) {
	for formula, smooth := range map[string]bool{"k*(x - c)^2": true, "(1 + abs(k - 1.37))*(x - c)^2": false} {
		s, err := system.New(system.Spec{
			Dim: 1, Particles: []system.Particle{{Position: []float64{0}}},
			Space: design.Space{
				{Name: "k", Min: 1, Max: 2}, {Name: "c", Min: -0.2, Max: 0.3, Values: []float64{-0.2, 0, 0.3}},
			},
			Terms: []system.Term{{Kind: system.External, Formula: formula}}, A: "x(0) < 9", B: "x(0) > 10",
			KT: 1, Friction: 1, Dt: 0.01, TObs: 0.1,
		})
		if err != nil {
			t.Fatal(err)
		}
		recipe := Recipe{[]Reference{{[]float64{1, 0}, s.Start}}, 500}
		l, err := New(t.Context(), dynamics.New(s, simd.Available()[0]), random.Key{}, 1, recipe)
		if err != nil || (l.table != nil) != smooth {
			t.Fatalf("%s: table %v, error %v", formula, l.table, err)
		}
		for _, p := range [][]float64{{1, -0.2}, {2, 0.3}, {1.37, 0}, {1.5, 0.3}} {
			if want, _ := l.own.LogZ(p); !(math.Abs(l.own.Average(p)-want) < 2*tableTolerance) {
				t.Errorf("%s at %v: %v, want %v", formula, p, l.own.Average(p), want)
			}
		}
		if !smooth {
			continue
		}
		// Z is in proportion to 1/√k.
		got, _, influence := l.own.Influence([]float64{2, 0.3})
		if e := math.Sqrt(Variance(influence)); math.Abs(got+math.Ln2/2) > 4*e {
			t.Errorf("ln Z is %.4f ± %.4f, want %.4f", got, e, -math.Ln2/2)
		}
	}
}
