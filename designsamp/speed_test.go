package designsamp_test

import (
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/models"
)

// timedModels runs a benchmark on each model that benchmarks/run reports on.
func timedModels(b *testing.B, run func(b *testing.B, model ds.Model)) {
	for _, c := range []struct {
		name  string
		model ds.Model
	}{
		{"well", models.Well()}, {"cage", models.Cage()},
		{"dimer24", models.Dimer(24)}, {"dimer100", models.Dimer(100)}, {"dimer1000", models.Dimer(1000)},
	} {
		b.Run(c.name, func(b *testing.B) { run(b, c.model) })
	}
}

// BenchmarkDynamics integrates whole paths from thermal starts, at the middle
// of the design ranges, and stores every frame. It reports the time for one
// step of one copy.
func BenchmarkDynamics(b *testing.B) {
	timedModels(b, func(b *testing.B, model ds.Model) {
		e, err := ds.EngineOf(model, "")
		if err != nil {
			b.Fatal(err)
		}
		m := e.NewMachine(b.Context(), random.Root(1, 0))
		design, path := dynamics.Rows(e.Space.Centre()), e.NewPath(e.Steps)
		copy(path.X(0), dynamics.Rows(e.Start))
		integrate := func() {
			m.Launch(path, design)
			m.Grow(path, 1, 1, e.Steps-1, design)
		}
		if e.Box == nil {
			start, err := equilibrium.New(m, design, path.X(0))
			if err != nil {
				b.Fatal(err)
			}
			copy(path.X(0), start.X)
		}
		integrate()
		if e.Box != nil { // a solvent melts sooner than the sampler burns in
			copy(path.X(0), path.X(e.Steps))
		}
		b.ReportAllocs()
		for b.Loop() {
			integrate()
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*e.Steps*simd.Lanes), "ns/step")
		for lane, state := range m.Inspect(path.X(e.Steps), design).State {
			if state == dynamics.Lost {
				b.Fatalf("lane %d is not finite", lane)
			}
		}
	})
}

// BenchmarkCompile goes from a Model to the machine code of all its dynamics kernels.
func BenchmarkCompile(b *testing.B) {
	timedModels(b, func(b *testing.B, model ds.Model) {
		for b.Loop() {
			e, err := ds.EngineOf(model, "")
			if err != nil {
				b.Fatal(err)
			}
			e.CompileAll()
		}
	})
}
