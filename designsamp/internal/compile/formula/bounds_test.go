package formula

import (
	"math"
	"slices"
	"testing"
)

func TestBounds(t *testing.T) {
	const turn = "; t = dihedral(0, 1, 2, 3)"
	for source, want := range map[string][]Bound{
		"-1 < t && t <= pi/2 && 2 > a - b^-2" + turn: {
			{"(t)", turn, -1, math.Pi / 2, true}, {"((a - (b ^ (-2))))", turn, math.Inf(-1), 2, false},
		},
		"a > 1 || b > 1":            nil,
		"a > b && !(a > 1) && a>-3": {{"(a)", "", -3, math.Inf(1), false}},
	} {
		f, err := Parse(source)
		if err != nil {
			t.Fatal(err)
		}
		if got := f.Bounds(); !slices.Equal(got, want) {
			t.Errorf("%s: got %v", source, got)
		}
	}
}
