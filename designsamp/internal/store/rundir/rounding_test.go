package rundir_test

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

func TestOnlyRoundingMayDifferBetweenMachines(t *testing.T) {
	manifest := func(x float64, seed uint64) *rundir.Manifest {
		return &rundir.Manifest{
			Model:   rundir.Model{Particles: []rundir.Particle{{Position: []float64{0, x}}}},
			Options: rundir.Options{Seed: seed},
		}
	}
	const seed = 1 << 60
	for _, x := range []float64{3, -0.1, 2e-30} {
		for other, same := range map[float64]bool{math.Nextafter(x, 0): true, x * (1 + 1e-12): false, -x: false, 0: false} {
			if d := manifest(x, seed).Difference(manifest(other, seed)); (d == "") != same {
				t.Errorf("%v and %v: the difference is %q", x, other, d)
			}
		}
	}
	if manifest(1, seed).Difference(manifest(1, seed+1)) == "" {
		t.Error("two seeds passed for one")
	}
}
