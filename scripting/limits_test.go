package scripting

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// The formula of this energy is over 1 MiB long.
const sumOverPairs = `const n = 100
func energy(x, p []float64) (e float64) {
	for i := range n { for j := range i {
		r2 := 0.0
		for d := range 3 { u := x[3*i+d] - x[3*j+d]; r2 += u * u }
		s := 1 / (r2 * r2 * r2)
		e += 4 * p[0] * (s*s - s)
	} }
	return e
}
func grid() (ps []ds.Particle) {
	for i := range n { ps = append(ps, ds.Particle{Position: []float64{1.12 * float64(i%5), 1.12 * float64(i/5%5), 1.12 * float64(i/25)}}) }
	return ps
}
var Model = ds.Model{Dim: 3, Particles: grid(), Design: []ds.Param{{Name: "h", Min: 1, Max: 2}}, Energy: []ds.Term{ds.Func(energy)},
	A: "dist(0,1) < 1.5", B: "dist(0,1) > 2.5", Dynamics: ds.Langevin{KT: 0.5, Friction: 1, Dt: 0.005}}`

func (s *testSession) modelOf(source string) ds.Model {
	s.eval(source)
	result, err := s.Eval(s.t.Context(), "Model")
	if err != nil {
		s.t.Fatal(err)
	}
	return result.Value.Interface().(ds.Model)
}

func TestASumOverPairsInGoIsTranslatedAndToldOfPair(t *testing.T) {
	tier.Long(t)
	s := newSession(t)
	model := ds.Must(s.bridge.Translate(t.Context(), s.modelOf(sumOverPairs)))
	if left, _ := model.Energy[0].Function(); left != nil || !strings.Contains(s.notes.String(), "ds.Pair") {
		t.Fatalf("the notes are %q", &s.notes)
	}
	var x []float64
	for _, p := range model.Particles {
		x = append(x, p.Position...)
	}
	energy, forces, err := ds.Forces(model, nil, x)
	if err != nil {
		t.Fatal(err)
	}
	model.Energy = []ds.Term{ds.Pair("4*h*(r^-12 - r^-6)")}
	wantEnergy, wantForces, err := ds.Forces(model, nil, x)
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if err != nil || !near(energy, wantEnergy) || !slices.EqualFunc(forces, wantForces, near) {
		t.Errorf("the energy is %g, and a Pair gives %g and %v; or the forces differ", energy, wantEnergy, err)
	}
}

func TestTranslationStopsWithItsCall(t *testing.T) {
	s := newSession(t)
	model := s.modelOf(sumOverPairs)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.bridge.Translate(ctx, model); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	got := s.eval(`_, err := ds.Rate(context.Background(), Model, nil, ds.Options{TimeLimit: 1}); fmt.Sprint(err)`)
	if !strings.HasPrefix(got, "time ran out before the model's Go functions were translated") {
		t.Errorf("at the limit: %s", got)
	}
}
