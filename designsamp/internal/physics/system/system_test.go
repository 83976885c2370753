package system

import (
	"math"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// chain has four particles whose bonds have the lengths 1, 2 and 1, right angles, and a torsion of +60°.
// The last is written a box edge away.
func chain(terms ...Term) Spec {
	return Spec{
		Dim: 3, Box: []float64{10, 10, 10}, Terms: terms, Groups: map[string][]int{"tail": {2, 3}},
		Particles: []Particle{
			{Position: []float64{1, 0, 0}}, {Position: []float64{0, 0, 0}}, {Position: []float64{0, 0, 2}, Mass: 3},
			{Position: []float64{10.5, math.Sqrt(3) / 2, 2}},
		},
		A: "x(0) < 2", B: "x(0) > 3", KT: 1, Friction: 1, Dt: 0.1, TObs: 1,
	}
}

func TestEnergiesMatchTheGeometry(t *testing.T) {
	for _, c := range []struct {
		term Term
		want float64
	}{
		{Term{Kind: External, Formula: "z + r", Only: []int{0, 2}}, 5},
		{Term{Kind: Bond, Formula: "r^3", Tuples: [][]int{{1, 2}, {2, 3}}}, 9},
		{Term{Kind: Angle, Formula: "theta", Tuples: [][]int{{1, 2, 3}}}, math.Pi / 2},
		{Term{Kind: Dihedral, Formula: "theta", Tuples: [][]int{{0, 1, 2, 3}}}, math.Pi / 3},
		{Term{Kind: Pair, Formula: "1/r", Cutoff: 1.5, HasCutoff: true}, 2 * (1 - 1/1.5)},
		{Term{Kind: Pair, Formula: "r", Cutoff: 1.5, HasCutoff: true, Excluded: [][2]int{{1, 0}}}, 1 - 1.5},
		{Term{Kind: Global, Formula: "x(tail)"}, 0.5 / 4},
	} {
		s, err := New(chain(c.term))
		if err != nil {
			t.Fatal(err)
		}
		u, start := s.trial().Energy(), make([]simd.Row, s.Coordinates)
		simd.Broadcast(start, s.Start)
		if got := s.evaluate(start, u)[u]; !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s is %g, want %g", c.term, got, c.want)
		}
	}
}

func TestErrorsNameTheField(t *testing.T) {
	for want, spoil := range map[string]func(*Spec){
		"Model.B is empty":                      func(s *Spec) { s.B = "" },
		"Model.A and Model.InA are both set":    func(s *Spec) { s.InA = func(_, _ []float64) bool { return true } },
		`Model.A "x(0)": this is a number`:      func(s *Spec) { s.A = "x(0)" },
		`Model.Guide "x(0) +": `:                func(s *Spec) { s.Guide = "x(0) +" },
		"outside the limits of 4 and":           func(s *Spec) { s.TObs = 0.3 },
		"make it a whole number":                func(s *Spec) { s.TObs = 1.05 },
		`Model.Energy[0], External("x"): there`: func(s *Spec) { s.Terms[0].Only = []int{4} },
	} {
		spec := chain(Term{Kind: External, Formula: "x"})
		spoil(&spec)
		if _, err := New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
