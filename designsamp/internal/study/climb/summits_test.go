package climb

import (
	"reflect"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// Two residues of three types, and the depth of each contact. Only three of the nine are best in their row and column.
func TestSummitsBeatTheirDiscreteNeighbours(t *testing.T) {
	depth := [3][3]float64{{3, 8, 4}, {7, 2, 5}, {4, 5, 6}}
	residue := func(name string) design.Param { return design.Param{Name: name, Max: 2, Values: []float64{0, 1, 2}} }
	h := &hills{
		space: design.Space{residue("a"), residue("b")},
		logs:  logs{"B": func(p []float64) float64 { return -depth[int(p[0])][int(p[1])] }},
	}
	var err error
	if h.goal, err = goal.Parse("-log(B)", h.spec(), simd.Portable); err != nil {
		t.Fatal(err)
	}
	var got [][]float64
	for _, p := range h.search(t, 1, []float64{1, 1}).Summits() {
		got = append(got, p.Design)
	}
	if want := [][]float64{{0, 1}, {1, 0}, {2, 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("the peaks are %v, want %v", got, want)
	}
}
