package partition

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// spring has Z ∝ 1/√k.
func spring(ctx context.Context, t *testing.T) *Normaliser {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{0}}}, Space: design.Space{{Name: "k", Min: 1, Max: 4}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2"}}, A: "x(0) < 50", B: "x(0) > 60",
		KT: 1, Friction: 1, Dt: 0.01, TObs: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	z, err := New(ctx, dynamics.New(s, simd.Available()[0]), random.Root(1, 0), 1, Treatment{})
	if err != nil {
		t.Fatal(err)
	}
	return z
}

func TestRefinedEstimatorMatchesASpring(t *testing.T) {
	z := spring(t.Context(), t)
	z.Power = 2
	// Over these two designs, the mean's error is 3/4 of that of the difference in ln Z^−L.
	const wanted = 0.02
	if _, err := z.Refine([][]float64{{1}, {4}}, []float64{wanted}); err != nil {
		t.Fatal(err)
	}
	draw := z.Estimator(z.Library.Machine)
	soft, _ := draw([]float64{1})
	stiff, _ := draw([]float64{4})
	if got := stiff - soft; math.Abs(got-math.Log(4)) > 3.5*wanted/2/0.75 || z.Library.Rows <= firstRows {
		t.Errorf("got %.4f from %d rows, want %.4f", got, z.Library.Rows, math.Log(4))
	}
}

func TestACheckThatWasCutShortReportsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	z := spring(ctx, t)
	cancel()
	var e judge.Evidence
	err := z.Examine([][]float64{{1.5}, {2}, {3}}, &e)
	if !errors.Is(err, context.Canceled) || e.Warnings() != nil {
		t.Errorf("got %v, %v", err, e.Warnings())
	}
}

func TestErrorFactor(t *testing.T) {
	// Half the draws had a quarter of the library, so its first quarter has the
	// weight 5/8 and the others 1/8 each. The variance goes as their squares.
	want := math.Sqrt((25.0 + 3) / 64 * 4)
	if got := ErrorFactor([]Era{{Size: 100, Until: 50}}, Era{Size: 400, Until: 100}); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %g, want %g", got, want)
	}
}
