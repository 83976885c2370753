package timeline

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func statesOf(letters string) []string {
	return strings.Split(strings.ReplaceAll(strings.Join(strings.Split(letters, ""), ","), ".", ""), ",")
}

func TestTransitionsAndVisits(t *testing.T) {
	states := statesOf("AA.A..BB.B...C")
	if got, want := Transitions(states), []Span{{3, 6}, {9, 13}}; !slices.Equal(got, want) {
		t.Errorf("the transitions are %v, want %v", got, want)
	}
	for gap, want := range [][]Span{{{0, 1}, {3, 3}}, {{0, 3}}} {
		if got := Visits(states, "A", gap); !slices.Equal(got, want) {
			t.Errorf("with gaps of %d joined, the visits are %v, want %v", gap, got, want)
		}
	}
}

func TestPickHurriesThroughWaits(t *testing.T) {
	const wait, transit = 50000, 200
	states := statesOf(strings.Repeat("A", wait) + strings.Repeat(".", transit) + strings.Repeat("B", wait))
	curve := make([]float64, len(states))
	for i := range curve {
		curve[i] = math.Tanh(float64(i-wait-transit/2)/50) + 0.2*math.Sin(float64(i))
	}
	frames := Pick(Active(states), [][]float64{curve}, 60)
	near := slices.DeleteFunc(slices.Clone(frames), func(i int) bool { return i < wait-transit || i > wait+2*transit })
	if len(frames) > 60 || 2*len(near) < len(frames) {
		t.Errorf("%d of %d frames are near the transition", len(near), len(frames))
	}
	if frames[0] != 0 || frames[len(frames)-1] != len(states)-1 || !slices.IsSorted(frames) {
		t.Errorf("the frames are %v", frames)
	}
}

func TestOutlineKeepsASpike(t *testing.T) {
	curve := make([]float64, 100000)
	curve[31234] = 5
	times, values := Outline(curve, 0.5)
	if i := slices.Index(values, 5); i < 0 || times[i] != 31234*0.5 || len(values) > 1000 || times[len(times)-1] != 99999*0.5 {
		t.Errorf("the spike is at %d of %d points", i, len(values))
	}
}
