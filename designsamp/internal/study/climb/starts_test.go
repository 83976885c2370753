package climb

import (
	"math/rand/v2"
	"testing"
)

func TestStartsInAPlaneIncludeTheAllowedCorners(t *testing.T) {
	allowed := func(p []float64) bool { return p[0]+p[1] < 1.5 }
	corners := 0
	for _, p := range Starts(cube(2), nil, allowed, rand.New(rand.NewPCG(1, 1))) {
		if !allowed(p) {
			t.Errorf("%v is forbidden", p)
		}
		if min(p[0], 1-p[0]) < 0.01 && min(p[1], 1-p[1]) < 0.01 {
			corners++
		}
	}
	if corners != 3 {
		t.Errorf("%d corners are starts, want 3", corners)
	}
}
