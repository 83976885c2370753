package designsamp_test

import (
	"fmt"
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

func TestEveryAnswerNamesAJump(t *testing.T) {
	const name = `Model.Energy[1], External("p*step(0.2 - abs(x))")`
	m, ctx := withTerm(ds.External("p*step(0.2 - abs(x))")), t.Context()
	m.Energy[0] = ds.External("(2 + p)*(x^2 - 1)^2")
	o := ds.Options{Seed: 1, Chains: 16, Precision: 0.25, Points: 2, ESS: 100}
	check := func(what string, err error, warnings func() []ds.Warning) {
		if err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		if got := jumpWarning(warnings()); !strings.Contains(got, name) || strings.Contains(got, "Energy[0]") {
			t.Errorf("%s warns %q", what, got)
		}
	}
	run, err := ds.Sample(ctx, m, o)
	check("Sample", err, func() []ds.Warning { return run.Warnings })
	rate, err := ds.Rate(ctx, m, nil, o)
	check("Rate", err, func() []ds.Warning { return rate.Warnings })
	landscape, err := ds.Landscape(ctx, m, nil, nil, o)
	check("Landscape", err, func() []ds.Warning { return landscape.Warnings })
	slopes, err := ds.Sensitivity(ctx, m, nil, o)
	check("Sensitivity", err, func() []ds.Warning { return slopes.Warnings })
	mechanism, err := ds.Mechanism(ctx, m, nil, nil, o)
	check("Mechanism", err, func() []ds.Warning { return mechanism.Warnings })
	o.L = 2
	best, err := ds.Optimize(ctx, m, 2, o)
	check("Optimize", err, func() []ds.Warning { return best.Warnings })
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
	run := mustSample(t, m, ds.Options{Seed: 1, Moves: 4000})
	said := fmt.Sprint(run.Warnings)
	rate, err := ds.Rate(t.Context(), m, nil, ds.Options{Seed: 1, Chains: 16, Precision: 0.25, Method: ds.BruteForce})
	answered := fmt.Sprint(err)
	if err == nil {
		answered = fmt.Sprint(rate.Warnings)
	}
	_, err = ds.Simulate(t.Context(), m, nil, 100, ds.Options{Seed: 1})
	for _, text := range []string{said, answered, fmt.Sprint(err)} {
		if !strings.Contains(text, "Model.Energy[1], Func") || strings.Contains(text, "Dt") {
			t.Error(text)
		}
	}
}
