package jump

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// sweep reports on a path that takes particle 0 along y from −1 to 1, in a box of edge 6.
func sweep(t *testing.T, state string, extra int, terms ...system.Term) string {
	t.Helper()
	spec := system.Spec{
		Dim: 3, Box: []float64{6, 6, 6}, A: state, B: "x(0) > 9", KT: 1, Friction: 1, Dt: 0.002, TObs: 1, Terms: terms,
	}
	for _, x := range [][]float64{{-1, -1, 0}, {0, 0, 0}, {0, 0, 1}, {1, 0, 1}, {0.5, 3.4, 0.5}} {
		spec.Particles = append(spec.Particles, system.Particle{Position: x})
	}
	for i := range extra {
		spec.Particles = append(spec.Particles, system.Particle{Position: []float64{2, 0, float64(i) / 10}})
	}
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	d, x := New(t.Context(), dynamics.New(s, simd.Portable)), dynamics.Rows(s.Start)
	for j := range 41 {
		x[1] = simd.Fill(-1 + 0.0497*float64(j))
		d.Follow(x, nil)
	}
	return d.Report()
}

func global(formula string) system.Term { return system.Term{Kind: system.Global, Formula: formula} }

func dihedral(formula string) system.Term {
	return system.Term{Kind: system.Dihedral, Formula: formula, Tuples: [][]int{{0, 1, 2, 3}}}
}

func TestSizesOfJumps(t *testing.T) {
	inGo := func(x, _ []float64) float64 { return math.Copysign(0.25, x[1]) }
	for _, c := range []struct {
		term system.Term
		want float64 // zero for none
	}{
		{global("2*step(y(0))"), 2},
		{global("step(y(0) - 0.97)"), 1}, // in the last step
		{global("0.002*step(y(0)) + 100*y(0)^4"), 0.002},
		{global("1e6*step(y(0))"), 1e6},
		{global("select(y(0) > 0.5, y(0), 0)"), 0.5},
		{global("floor(y(0))"), 1},
		{global("3*ceil(y(0))"), 3},
		{global("delta(floor(2*y(0)))"), 1},
		{global("step(0.01 - abs(y(0) - 0.02))"), 1}, // up and down in one step
		{global("y(0)/abs(y(0))"), 2},
		{global("y(0)/sqrt(y(0)^2)"), 2},
		{global("atan(1/y(0))"), math.Pi},
		{global("atan2(y(0), x(0))"), 2 * math.Pi},
		{dihedral("theta"), 2 * math.Pi},
		{global("cos(angle(0, 4, 1))"), 2 * 3 * 2.6 / math.Sqrt(11.5*7.26)}, // an arm passes half the box
		{system.Term{Kind: system.Bond, Formula: "step(1.2 - r)/r", Tuples: [][]int{{0, 1}}}, 1 / 1.2},
		{system.Term{Kind: system.Func, Energy: inGo}, 0.5},

		{global("step(y(0))*y(0)^2"), 0},
		{global("1000*max(y(0), 0) + min(y(0), 0.3)"), 0},
		{global("(y(0) - floor(y(0)) - 0.5)^2"), 0},
		{global("step(y(0) - 2)"), 0},
		{global("tanh(1e4*y(0)) + sqrt(abs(y(0))) + step(y(0) - 2)"), 0},
		{global("1/y(0)^2"), 0},
		{global("dist(0, 4)^2"), 0},
		{dihedral("cos(3*theta - 1) + theta^2"), 0},
		{system.Term{Kind: system.Pair, Formula: "max(1/r, 0.1)", Cutoff: 1.2, HasCutoff: true}, 0},
	} {
		got, want := sweep(t, "x(0) < 0", 0, global("y(0)^2"), c.term), ""
		if c.want > 0 {
			want = fmt.Sprintf("energy: Model.Energy[1], %s, jumps by %.3g kT.", c.term, c.want)
		}
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: the report is %q, want %q", c.term, got, want)
		}
	}
}

func TestJumpsThatCancelAreNone(t *testing.T) {
	if got := sweep(t, "x(0) < 0", 0, global("step(y(0))"), global("step(-y(0))*cos(y(0))")); got != "" {
		t.Error(got)
	}
}

func TestJumpInANeighbourList(t *testing.T) {
	term := system.Term{Kind: system.Pair, Formula: "step(1.2 - r)", Cutoff: 2, HasCutoff: true}
	if got := sweep(t, "x(0) < 0", 50, term); !strings.Contains(got, term.String()+", jumps by 1 kT") {
		t.Errorf("the report is %q", got)
	}
}

// The arm from particle 4 to 0 passes half the box, and the angle jumps from obtuse to acute.
func TestAngleThatJumpsInAState(t *testing.T) {
	for state, jumps := range map[string]bool{
		"angle(0, 4, 1) > 1.5":                   true,
		"angle(0, 4, 1) > 1.5 && dist(0, 4) < 2": false,
		"angle(0, 1, 3) > 2.2":                   false, // it changes, but smoothly
	} {
		if got := sweep(t, state, 0, global("y(0)^2")); strings.Contains(got, "Model.A") != jumps {
			t.Errorf("%s: the report is %q", state, got)
		}
	}
}
