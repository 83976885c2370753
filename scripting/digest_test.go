package scripting

import (
	"fmt"
	"strings"
	"testing"
)

// The edits act only beyond x = 50, where no trajectory or ray goes, and so only the source can tell of them.
func TestACacheKnowsATypedFunctionByItsSource(t *testing.T) {
	s := newSession(t)
	s.eval(fmt.Sprintf("cache := %q", t.TempDir()), `
func entries(inB func(x, p []float64) bool) int {
	m := ds.Model{Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}}, Energy: []ds.Term{ds.External("(x^2-1)^2")},
		A: "x(0) < -0.8", InB: inB, Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.01}}
	o := ds.Options{Cache: cache, Chains: 16, Precision: 0.25, OneRoute: true, Progress: func(ds.Progress) {}}
	ds.Must(ds.Rate(context.Background(), m, nil, o))
	return len(ds.Must(ds.ListCache(cache)).Rows)
}`, `func within(far float64) func(x, p []float64) bool {
	return func(x, _ []float64) bool { return x[0] > 0.8 && floats.Max(x) < far && x[0] != hole[1] }
}
var hole = []float64{0, 60.5}`)
	for _, step := range []struct{ input, want string }{
		{"entries(within(50.5))", "1"},
		{"entries(within(50.5))", "1"},
		{"entries(within(50.6))", "2"},
		{"hole[1] = 60.6; entries(within(50.5))", "3"},
		{"hole[1] = 60.5; entries(within(50.5))", "3"},
		{"entries(func(x, _ []float64) bool { return floats.Max(x) > 0.8 && x[0] != 70.5 })", "4"},
		{"entries(func(x, _ []float64) bool { /* the same */ return floats.Max(x)>0.8 && x[0]!=70.5 })", "4"},
		{"entries(func(x, _ []float64) bool { return floats.Max(x) > 0.8 && x[0] != 70.6 })", "5"},
	} {
		if got := strings.TrimSpace(s.eval(step.input)); got != step.want {
			t.Fatalf("after %s the cache has %s entries, want %s", step.input, got, step.want)
		}
	}
}
