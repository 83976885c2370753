package designsamp_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

func withTerm(term ds.Term) ds.Model {
	m := line{formula: "3*(x^2 - 1)^2", lo: 0.5, hi: 1}.model()
	m.Energy = append(m.Energy, term)
	return m
}

func jumpWarning(warnings []ds.Warning) string {
	if i := slices.IndexFunc(warnings, func(w ds.Warning) bool { return w.Kind == "jump" }); i >= 0 {
		return warnings[i].Message
	}
	return ""
}

func everyAnswer(ctx context.Context, m ds.Model, o ds.Options) map[string]func() (fmt.Stringer, error) {
	return map[string]func() (fmt.Stringer, error){
		"Sample":      func() (fmt.Stringer, error) { return ds.Sample(ctx, m, o) },
		"Rate":        func() (fmt.Stringer, error) { return ds.Rate(ctx, m, nil, o) },
		"Landscape":   func() (fmt.Stringer, error) { return ds.Landscape(ctx, m, nil, nil, o) },
		"Sensitivity": func() (fmt.Stringer, error) { return ds.Sensitivity(ctx, m, nil, o) },
		"Mechanism":   func() (fmt.Stringer, error) { return ds.Mechanism(ctx, m, nil, nil, o) },
		"Optimize":    func() (fmt.Stringer, error) { return ds.Optimize(ctx, m, 2, o) },
	}
}

func TestASmallJumpIsOnlyAWarning(t *testing.T) {
	m := withTerm(ds.External("0.02*step(0.2 - abs(x))"))
	m.Energy[0] = ds.External("(2 + p)*(x^2 - 1)^2")
	for what, ask := range everyAnswer(t.Context(), m, ds.Options{Seed: 1, Chains: 16, Precision: 0.25, Points: 2, ESS: 100}) {
		if r, err := ask(); err != nil || !strings.Contains(r.String(), "jumps by 0.02 kT") {
			t.Errorf("%s gives %v, %v", what, r, err)
		}
	}
}

func TestAStoredRunWithAJumpGivesNoNumber(t *testing.T) {
	m, o := withTerm(ds.External("p*step(0.2 - abs(x))")), ds.Options{Seed: 1, ESS: 100, Dir: t.TempDir()}
	for range 2 {
		_, err := ds.Sample(t.Context(), m, o)
		refuses(t, err, "a jump in the energy")
	}
	_, err := ds.Open(o.Dir)
	refuses(t, err, "a jump in the energy")
	if _, err := os.Stat(filepath.Join(o.Dir, "summary.json")); err == nil {
		t.Error("a summary was written")
	}
}

func TestEveryAnswerRefusesAJump(t *testing.T) {
	const name = `Model.Energy[1], External("p*step(0.2 - abs(x))")`
	m, ctx := withTerm(ds.External("p*step(0.2 - abs(x))")), t.Context()
	m.Energy[0] = ds.External("(2 + p)*(x^2 - 1)^2")
	o := ds.Options{Seed: 1, Chains: 16, Precision: 0.25, Points: 2, ESS: 100}
	for what, ask := range everyAnswer(ctx, m, o) {
		if _, err := ask(); err == nil || !strings.Contains(err.Error(), name) || strings.Contains(err.Error(), "Energy[0]") {
			t.Errorf("%s gives the error %v", what, err)
		}
	}
	path, err := ds.Simulate(ctx, m, nil, 50, ds.Options{Seed: 1, Thin: 5000})
	if err == nil || !strings.Contains(err.Error(), name) || len(path.Frames) != 6 {
		t.Errorf("Simulate gives %d frames and the error %v", len(path.Frames), err)
	}
}

func TestNoFalseWarningOfAJump(t *testing.T) {
	for _, formula := range []string{"p*step(x)*x^2", "p*step(x - 4)", "p*sqrt(abs(x))/5 + delta(x)"} {
		run := mustSample(t, withTerm(ds.External(formula)), ds.Options{Seed: 1, ESS: 100})
		if got := jumpWarning(run.Warnings); got != "" {
			t.Errorf("%s: %s", formula, got)
		}
	}
}

func TestReadyModelsNeedNoSearchForJumps(t *testing.T) {
	for _, m := range []ds.Model{
		models.Well(), models.Cage(), models.DoubleWell(), models.DoubleWell2D(), models.Dimer(24), models.Dimer(100),
		models.Cluster(),
	} {
		if e, err := ds.EngineOf(m, ""); err != nil || !e.Continuous() {
			t.Errorf("%s is not known to be continuous (%v)", m.Name, err)
		}
	}
}

// Central differences across a jump give a huge force, which a smaller step would not mend.
func TestJumpInGoIsNotBlamedOnTheTimeStep(t *testing.T) {
	m := withTerm(ds.Func(func(x, p []float64) float64 {
		if -0.9 < x[0] && x[0] < 0.2 {
			return p[0]
		}
		return 0
	}))
	_, sampling := ds.Sample(t.Context(), m, ds.Options{Seed: 1, Moves: 4000})
	_, answering := ds.Rate(t.Context(), m, nil, ds.Options{Seed: 1, Chains: 16, Precision: 0.25, Method: ds.BruteForce})
	_, simulating := ds.Simulate(t.Context(), m, nil, 100, ds.Options{Seed: 1})
	for _, err := range []error{sampling, answering, simulating} {
		text := fmt.Sprint(err)
		if !strings.Contains(text, "Model.Energy[1], Func") || strings.Contains(text, "Dt") {
			t.Error(text)
		}
	}
}
