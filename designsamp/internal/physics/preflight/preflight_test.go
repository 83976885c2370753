package preflight

import (
	"math"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const mass, friction, dt = 2, 3, 0.01

// line has one particle, which starts at the origin.
func line(t *testing.T, energy, a, b string, change func(*system.Spec)) *dynamics.Engine {
	t.Helper()
	spec := system.Spec{
		Dim: 1, Particles: []system.Particle{{Mass: mass, Position: []float64{0}}},
		Terms: []system.Term{{Kind: system.External, Formula: energy}}, A: a, B: b,
		KT: 0.7, Friction: friction, Dt: dt, Inertial: true,
	}
	if change != nil {
		change(&spec)
	}
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return dynamics.New(s, simd.Available()[0])
}

func TestStiffnessOfASpring(t *testing.T) {
	const k = 50
	for inertial, want := range map[bool]float64{true: k * dt * dt / mass, false: 2 * k * dt / friction} {
		e := line(t, "25*x^2", "x(0) < 1", "x(0) > 2", func(s *system.Spec) { s.Inertial = inertial })
		p, err := newProbe(t.Context(), e, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := p.upperQuartile(p.stiffest()); math.Abs(got/want-1) > 1e-3 {
			t.Errorf("inertial %v: the stiffness is %g, want %g", inertial, got, want)
		}
	}
}

func TestStepFollowsWhatIsFastest(t *testing.T) {
	collisions := func(rate float64) func(*system.Spec) {
		return func(s *system.Spec) { s.Collision, s.Friction = true, rate }
	}
	for name, c := range map[string]struct {
		energy          string
		rate, precision float64
		want            float64
	}{
		"nothing fast":     {"x^2", 1, 0.02, dt},
		"a stiff well":     {"300*x^2", 1, 0.02, dt / 2}, // a stiffness of 0.03, and so a bias of 0.06
		"more precision":   {"300*x^2", 1, 0.002, dt / 8},
		"a sharp barrier":  {"x^2 + 3*exp(-((x - 1)/0.1)^2)", 1, 0.02, dt / 2}, // 0.03 again, at its top
		"quick collisions": {"x^2", 150, 0.02, dt / 4},
	} {
		e := line(t, c.energy, "x(0) < 0.5", "x(0) > 1.5", collisions(c.rate))
		if got, err := Check(t.Context(), e, Use{Precision: c.precision}); err != nil || got != c.want {
			t.Errorf("%s: got %g and %v, want %g", name, got, err, c.want)
		}
	}
}

func TestEscapeIsRefusedOnlyIfItCompetes(t *testing.T) {
	for name, c := range map[string]struct{ energy, a, b, want string }{
		"a shallow well":  {"-2*exp(-x^2)", "abs(x(0)) < 0.5", "x(0) > 3", "never arrive"},
		"an open A":       {"-2*exp(-x^2)", "x(0) < 0.5", "x(0) > 3", "A is unbounded"},
		"a wall":          {"-2*exp(-x^2) + max(0, -4 - x)^2", "x(0) < 0.5", "x(0) > 3", ""},
		"B on both sides": {"-2*exp(-x^2)", "abs(x(0)) < 0.5", "abs(x(0)) > 3", ""},
		"a high barrier":  {"-2*exp(-x^2) + 20*exp(-(x + 4)^2)", "abs(x(0)) < 0.5", "x(0) > 3", ""},
	} {
		_, err := Check(t.Context(), line(t, c.energy, c.a, c.b, nil), Use{Reaction: true})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
