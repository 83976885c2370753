package probe

import (
	"math"
	"math/rand/v2"
	"testing"
)

// shell is a state in twenty coordinates: a thin shell, and within it a window of the angle in the first two.
func shell(from, to float64) func(x, p []float64) bool {
	return func(x, _ []float64) bool {
		angle := math.Atan2(x[1], x[0])
		return math.Abs(math.Hypot(x[0], x[1])-1) < 0.05 && from < angle && angle < to
	}
}

func TestAStateIsKnownWhereItWasCalled(t *testing.T) {
	first := New()
	watched := first.State("B", shell(1, 1.5))
	first.Begin()
	rng := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 20)
	for range 100000 {
		for i := range x {
			x[i] = rng.NormFloat64()
		}
		watched(x, []float64{3})
	}
	evidence := first.Evidence()
	for _, c := range []struct {
		from, to float64
		changed  string
	}{{1, 1.5, ""}, {1.001, 1.5, "B"}, {1, 1.499, "B"}, {1, 1.6, "B"}, {0.5, 1.5, "B"}} {
		later := New()
		later.State("B", shell(c.from, c.to))
		if got := later.Changed(evidence); got != c.changed {
			t.Errorf("the window from %g to %g gave %q", c.from, c.to, got)
		}
	}
}

func TestAnEnergyMayFailWhereNoTrajectoryWent(t *testing.T) {
	energy := func(scale float64) func(x, p []float64) float64 {
		return func(x, _ []float64) float64 {
			if x[0] < 0 {
				panic("outside")
			}
			return scale * math.Log(x[0])
		}
	}
	first := New()
	watched, _ := first.Energy("U", energy(1), nil)
	first.Begin()
	for i := range 1000 {
		watched([]float64{float64(i+1) / 100}, nil)
	}
	for scale, want := range map[float64]string{1: "", 1.0001: "U"} {
		later := New()
		later.Energy("U", energy(scale), nil)
		if got := later.Changed(first.Evidence()); got != want {
			t.Errorf("the scale %g gave %q", scale, got)
		}
	}
}
