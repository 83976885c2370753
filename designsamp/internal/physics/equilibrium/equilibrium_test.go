package equilibrium

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// A is half of a harmonic well, so x√(k/kT) is half-normal, whatever each lane's k.
func TestSamplesHalfAWell(t *testing.T) {
	const kT, samples = 0.7, 2000
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}},
		Space: design.Space{{Name: "k", Min: 1, Max: simd.Lanes}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2/2"}},
		A:     "x(0) < 0", B: "x(0) > 1", KT: kT, Friction: 1, Dt: 0.01, TObs: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	var k simd.Row
	for lane := range k {
		k[lane] = float64(1 + lane)
	}
	m := dynamics.New(s, simd.Available()[0]).NewMachine(t.Context(), random.Root(1, 0))
	sampler, err := New(m, []simd.Row{k}, dynamics.Rows(s.Start))
	if err != nil || !sampler.Settled {
		t.Fatalf("burn-in did not settle: %v", err)
	}
	var first, second simd.Row
	for range samples {
		if err := sampler.Next(); err != nil {
			t.Fatal(err)
		}
		for lane, x := range sampler.X[0] {
			first[lane] += x * math.Sqrt(k[lane]/kT) / samples
			second[lane] += x * x * k[lane] / kT / samples
		}
	}
	for want, lanes := range map[float64]simd.Row{-math.Sqrt(2 / math.Pi): first, 1: second} {
		mean, sd := stat.MeanStdDev(lanes[:], nil)
		se := stat.StdErr(sd, simd.Lanes)
		if !(math.Abs(mean-want) < 4*se && se < 0.02) {
			t.Errorf("a moment is %.4f ± %.4f, want %.4f", mean, se, want)
		}
	}
}
