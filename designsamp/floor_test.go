package designsamp_test

import (
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/models"
)

// fastest returns the least time of f over many calls, in nanoseconds for each of n lane steps.
func fastest(n int, f func()) float64 {
	best := time.Hour
	for began := time.Now(); time.Since(began) < 100*time.Millisecond; {
		start := time.Now()
		f()
		best = min(best, time.Since(start))
	}
	return float64(best.Nanoseconds()) / float64(n*simd.Lanes)
}

// peak is the time of one operation in one lane when nothing else holds it back:
// independent chains in registers, half additions and half multiplications, or all divisions.
func peak(backend simd.Backend, divide bool) float64 {
	const chains, depth = 6, 64
	g := expr.New()
	values := g.Loads(0, 0, chains)
	for range depth {
		for i, v := range values {
			switch {
			case divide:
				values[i] = g.Pow(g.Apply(expr.Abs, v), -1)
			case i%2 == 0:
				values[i] = g.Add(v, values[i+1])
			default:
				values[i] = g.Product(v, v)
			}
		}
	}
	program, rows := simd.Compile(simd.Outputs(1, 0, values...), backend), dynamics.Rows([]float64{1, 1, 1, 1, 1, 1})
	runner, out := program.NewRunner(), make([]simd.Row, chains)
	return fastest(100*chains*depth, func() { runner.Run(100, nil, simd.Stream{Rows: rows}, simd.Stream{Rows: out}) })
}

// BenchmarkFloor sets each kernel beside its floor: the time to draw its noise,
// plus that of its arithmetic at the processor's peak rate, both measured in the same run.
func BenchmarkFloor(b *testing.B) {
	backend, err := simd.Choose("")
	if err != nil {
		b.Fatal(err)
	}
	simple, division := peak(backend, false), peak(backend, true)
	for _, model := range []ds.Model{models.Well(), models.Cage()} {
		e, err := ds.EngineOf(model, "")
		if err != nil {
			b.Fatal(err)
		}
		m, design := e.NewMachine(b.Context(), random.Key{}), dynamics.Rows(e.Space.Centre())
		old, trial, n := e.NewPath(e.Steps), e.NewPath(e.Steps), e.Steps-1
		simd.Broadcast(old.X(0), e.Start)
		m.Launch(old, design)
		m.Grow(old, 1, 1, n, design)
		copy(trial.Rows, old.Rows)
		alpha, short := simd.Fill(0.9), 96/e.Coordinates
		noise := fastest(120, func() { m.Noise.Rows(120) }) * float64(e.Coordinates)
		for _, k := range []struct {
			name  string
			mixed bool
			steps int
			run   func()
		}{
			{"dynamics", false, short, func() { m.Grow(trial, 1, 1, short, design) }},
			{"shooting", true, n, func() { m.Regrow(trial, old, &dynamics.Frames{}, 1, design, &alpha) }},
		} {
			b.Run(model.Name+"/"+k.name, func(b *testing.B) {
				operations, divisions := e.Step(k.mixed).Arithmetic()
				arithmetic, actual := max(float64(operations)*simple, float64(divisions)*division), fastest(k.steps, k.run)
				b.ReportMetric(actual, "ns/op")
				b.ReportMetric(float64(operations+divisions), "operations")
				b.ReportMetric(noise, "ns-noise")
				b.ReportMetric(arithmetic, "ns-arithmetic")
				b.ReportMetric(actual/(noise+arithmetic), "x-floor")
			})
		}
	}
}
