package simd

import "testing"

func TestCycleStartsAgainWhenTheVectorsRunOut(t *testing.T) {
	rows := Cycle([][]float64{{0, 10}, {1, 11}, {2, 12}}, 2)
	for lane := range Lanes {
		want := float64((2 + lane) % 3)
		if rows[0][lane] != want || rows[1][lane] != want+10 {
			t.Errorf("lane %d holds %g and %g, want %g and %g", lane, rows[0][lane], rows[1][lane], want, want+10)
		}
	}
}
