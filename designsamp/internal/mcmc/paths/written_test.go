package paths

import "testing"

func TestLongPathsAreWrittenFewer(t *testing.T) {
	for _, c := range []struct{ frames, particles, want int }{{2000, 22, Kept}, {500, 1000, 2}, {1e6, 1, 1}} {
		if got := Written(c.frames, c.particles); got != c.want {
			t.Errorf("%d frames of %d particles: %d paths, want %d", c.frames, c.particles, got, c.want)
		}
	}
}
