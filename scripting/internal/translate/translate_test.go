package translate_test

import (
	"io"
	"math"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/translate"
)

// translated interprets src, which declares energy and inB, and translates a model that has them.
func translated(t *testing.T, src string) (ds.Model, []string) {
	t.Helper()
	in, err := scripting.New(scripting.Options{Stderr: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	result, err := in.Eval(t.Context(), src+`
		ds.Model{
			Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0}}}, Design: []ds.Param{{Name: "h", Min: 1, Max: 4}},
			Energy: []ds.Term{ds.Func(energy)}, A: "x(0) < -0.5", InB: inB, Dynamics: ds.Langevin{KT: 1, Friction: 1, Dt: 0.01},
		}`)
	if err != nil {
		t.Fatal(err)
	}
	model, notes, err := translate.Model(t.Context(), result.Value.Interface().(ds.Model))
	if err != nil {
		t.Fatal(err)
	}
	return model, notes
}

func TestLoopsAndBranchesBecomeAFormulaWithExactForces(t *testing.T) {
	model, notes := translated(t, `
		func inB(x, p []float64) bool { return x[0] > 0.5 }
		func energy(x, p []float64) (sum float64) {
			for _, c := range x {
				if c < 0 { continue }
				sum += p[0] * c * c * c
			}
			return sum
		}`)
	if function, _ := model.Energy[0].Function(); function != nil || model.InB != nil || model.B == "" || notes != nil {
		t.Fatalf("Go functions are left, with the notes %q", notes)
	}
	energy, forces, err := ds.Forces(model, ds.Design{"h": 3}, []float64{-1, 2})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(energy-24) > 1e-12 || forces[0] != 0 || math.Abs(forces[1]+36) > 1e-12 {
		t.Errorf("the energy is %v and the forces are %v, want 24 and [0 -36]", energy, forces)
	}
}

func TestAnObstacleIsNamedAsTheUserWroteIt(t *testing.T) {
	model, notes := translated(t, `
		func energy(x, p []float64) float64 { return p[0] * x[0] }
		func inB(x, p []float64) bool { return floats.Distance(x, []float64{1, 0}, 2) < 0.5 }`)
	if model.InB == nil || len(notes) != 1 || !strings.Contains(notes[0], "a call of floats.Distance, so") {
		t.Errorf("the notes are %q", notes)
	}
}
