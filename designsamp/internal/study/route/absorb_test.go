package route

import (
	"math"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// The later transitions favour the route that was the lesser, so the routes must also change places.
func TestAbsorbedTransitionsCountAsKeptOnesDo(t *testing.T) {
	ways := []way{arch(1, 0), arch(-1, 0)}
	first, _ := source{16, 30, 1, among(ways, 0.6, 0.4)}.sample(1)
	later, _ := source{16, 120, 1, among(ways, 0.3, 0.7)}.sample(2)
	want := Group(slices.Concat(first, later))
	got := Group(slices.Clone(first))
	for batch := range slices.Chunk(later, 500) {
		got.Absorb(batch)
	}
	if got.Routes != 2 || want.Routes != 2 {
		t.Fatalf("%d routes, and %d with all kept; want 2", got.Routes, want.Routes)
	}
	if len(got.Transitions) != len(first) || got.Looks() != want.Looks() {
		t.Errorf("%d of %d transitions are kept; want %d of %d", len(got.Transitions), got.Looks(), len(first), want.Looks())
	}
	same := func(a, b estimate.Number) bool {
		return math.Abs(a.Value/b.Value-1) < 1e-9 && math.Abs(a.Error/b.Error-1) < 1e-9
	}
	for route := range 2 {
		if !same(got.Share(route), want.Share(route)) || !same(got.Time(route), want.Time(route)) {
			t.Errorf("route %d has the share %v and the time %v; want %v and %v",
				route, got.Share(route), got.Time(route), want.Share(route), want.Time(route))
		}
	}
}
