package slope

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// grow returns natural paths from x = 0.5 at k = 2, under Langevin dynamics.
func grow(t *testing.T, energy, b string) (*dynamics.Machine, chain.View) {
	t.Helper()
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{0.5}}},
		Space: design.Space{{Name: "k", Min: 1, Max: 3}},
		Terms: []system.Term{{Kind: system.External, Formula: energy}},
		A:     "x(0) < 0.6", B: b, KT: 0.5, Friction: 1, Dt: 0.02, TObs: 2, Inertial: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	m := dynamics.New(s, simd.Available()[0]).NewMachine(t.Context(), random.Root(1, 0))
	p := m.NewPath(m.Steps)
	simd.Broadcast(p.X(0), m.Start)
	m.Launch(p, dynamics.Rows(at))
	m.Grow(p, 1, 1, m.Steps-1, dynamics.Rows(at))
	v := chain.View{Path: p}
	for lane := range v.Last { // of any length
		v.Last[lane] = m.Steps - lane%4
	}
	return m, v
}

var at, params = []float64{2}, []int{0}

// The differences use the sampler's own path weight, which shares no formula with Compile.
func TestDerivativesMatchDifferences(t *testing.T) {
	m, p := grow(t, "k^2*x^4 + sin(k*x)", "x(0) > 0.7")
	x := dynamics.Rows([]float64{-0.3})
	got := New(m, Compile(m.Engine, params), at, params).Score(p, x)[0]
	want := New(m, nil, at, params).Score(p, x)[0]
	for lane := range got {
		if want[lane] == 0 || !(math.Abs(got[lane]-want[lane]) < 1e-6) {
			t.Errorf("lane %d: got %g, want %g", lane, got[lane], want[lane])
		}
	}
}

func TestCheck(t *testing.T) {
	for _, c := range []struct {
		energy, b    string
		rough, moves bool
	}{
		{"k^2*x^2", "x(0) > 0.7", false, false},
		{"abs(k - 2)*x^2", "x(0) > 0.7", true, false},
		{"k*x^2", "x(0) > 0.35*k", false, true},
	} {
		m, p := grow(t, c.energy, c.b)
		check := New(m, nil, at, nil).Check(p, 0)
		if smooth := Smooth(m.Engine)[0]; Stateless(m.Engine)[0] == c.moves || check.Rough() != c.rough || smooth == c.rough || check.MovesState != c.moves {
			t.Errorf("%v: got %+v, and smooth is %v", c, check, smooth)
		}
	}
}
