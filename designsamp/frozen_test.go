package designsamp_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

// tethered is a particle in a double well that a frozen one at the origin makes. Its twin has the well as a field.
func tethered() (frozen, twin ds.Model) {
	twin = ds.Model{
		Dim: 1, Design: []ds.Param{{Name: "h", Min: 2, Max: 4}}, Particles: []ds.Particle{{Position: []float64{2}}},
		Energy: []ds.Term{ds.External("h*((x - 3)^2 - 1)^2")},
		A:      "x(0) < 2.3", B: "x(0) > 3.7", Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.02},
	}
	frozen = twin
	frozen.Particles, frozen.Frozen = []ds.Particle{{Mass: 1e-3, Position: []float64{0}}, twin.Particles[0]}, []int{0}
	frozen.Energy = []ds.Term{ds.Bond("h*((r - 3)^2 - 1)^2", [2]int{0, 1})}
	frozen.A, frozen.B = "0 < x(1) && x(1) < 2.3", "x(1) > 3.7"
	return frozen, twin
}

func TestFrozenParticleActsAsAField(t *testing.T) {
	for _, tObs := range []float64{0, 2} {
		frozen, twin := tethered()
		var means, variance float64
		for k, m := range []ds.Model{frozen, twin} {
			m.TObs = tObs
			run, err := ds.Sample(t.Context(), m, ds.Options{Seed: 1, ESS: 400, Chains: 16, OneRoute: tObs == 0})
			if err != nil {
				t.Fatal(err)
			}
			means += float64(1-2*k) * run.Params[0].Mean
			variance += run.Params[0].Error * run.Params[0].Error
			for _, path := range run.Paths {
				if k == 0 && slices.ContainsFunc(path.Frames, func(x []float64) bool { return x[0] != 0 }) {
					t.Fatalf("TObs %g: the frozen particle has moved", tObs)
				}
			}
		}
		if !(math.Abs(means) < 4*math.Sqrt(variance)) {
			t.Errorf("TObs %g: the mean designs differ by %g ± %g", tObs, means, math.Sqrt(variance))
		}
	}
}

func TestFrozenParticleMustStayInAFirstPath(t *testing.T) {
	m, _ := tethered()
	m.TObs = 2
	_, err := ds.Sample(t.Context(), m, ds.Options{FirstPath: ds.Path{Frames: [][]float64{{0, 2}, {1, 4}}}})
	if err == nil || !strings.Contains(err.Error(), "frame 1 of the first path: particle 0 is frozen") {
		t.Errorf("got %v", err)
	}
}
