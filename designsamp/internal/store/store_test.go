package store

import (
	"math"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

func TestMissingShards(t *testing.T) {
	for _, c := range []struct {
		have     []int
		expected int
		want     string
	}{
		{[]int{0, 1, 2}, 3, ""},
		{[]int{8, 1, 3, 4}, 0, "2 5-7"},
		{[]int{1, 2}, 6, "0 3-5"},
		{[]int{0, 9}, 2, "1"},
	} {
		var shards []rundir.Shard
		for _, n := range c.have {
			shards = append(shards, rundir.Shard{Shard: n})
		}
		got := strings.Join(missingShards(shards, c.expected), " ")
		if got != c.want {
			t.Errorf("%v of %d: got %q, want %q", c.have, c.expected, got, c.want)
		}
	}
}

func TestFirstBoundary(t *testing.T) {
	frames := [][]float64{{0}, {2}, {6}}
	for name, c := range map[string]struct {
		in   func(x []float64) bool
		want float64
	}{
		"enters":    {func(x []float64) bool { return x[0] > 3.2 }, 1.3},
		"leaves":    {func(x []float64) bool { return x[0] < 0.2 }, -0.1},
		"stays out": {func(x []float64) bool { return x[0] > 7 }, 3},
	} {
		got := firstBoundary(frames, c.in)
		if math.Abs(got-c.want) > 1e-5 {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}
