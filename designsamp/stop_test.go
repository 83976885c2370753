package designsamp_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

func gaveUp(run *ds.Run) bool {
	return slices.ContainsFunc(run.Warnings, func(w ds.Warning) bool { return w.Kind == "stuck" && strings.Contains(w.Message, "gave up") })
}

// The paper's step needs many times the tuned warm-up's moves for one independent design.
func TestThePapersSlowStepReachesItsTarget(t *testing.T) {
	tier.Long(t)
	m := barrier.model()
	m.Paper.Step = ds.Design{"p": 0.02}
	o := ds.Options{Seed: 1, Chains: 16, Paper: true, Reciprocal: ds.AverageZ, ESS: 100}
	for name, sample := range map[string]func(context.Context, ds.Model, ds.Options) (*ds.Run, error){
		"paths": ds.Sample,
		"configurations": func(ctx context.Context, m ds.Model, o ds.Options) (*ds.Run, error) {
			return ds.SampleConfigurations(ctx, m, o)
		},
	} {
		t.Run(name, func(t *testing.T) {
			run, err := sample(t.Context(), m, o)
			if err != nil {
				t.Fatal(err)
			}
			if gaveUp(run) || run.Params[0].ESS < 100 {
				t.Fatalf("got\n%v", run)
			}
			logDensity := barrier.logP
			if name == "configurations" {
				logDensity = func(float64) float64 { return 0 }
			}
			checkExact(t, run, barrier.lo, barrier.hi, logDensity)
		})
	}
}

func TestStuckConfigurationsGiveUp(t *testing.T) {
	tier.Long(t)
	// The prior pulls each chain to one of two designs, and the spring forbids a jump between them.
	m := line{formula: "200*(x - p)^2", lo: -1.5, hi: 1.5}.model()
	m.Particles[0].Position, m.A, m.B = []float64{0}, "x(0) < 3", "x(0) > 4"
	m.LogPrior = func(p []float64) float64 { return -100 * (p[0]*p[0] - 1) * (p[0]*p[0] - 1) }
	m.LogZ = func([]float64) float64 { return 0 }
	run, err := ds.SampleConfigurations(t.Context(), m, ds.Options{Seed: 1, Chains: 16, Reciprocal: ds.ExactZ, Thin: 16})
	if err != nil {
		t.Fatal(err)
	}
	if !gaveUp(run) {
		t.Errorf("got\n%v", run)
	}
}
