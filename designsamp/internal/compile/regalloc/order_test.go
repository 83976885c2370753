package regalloc

import (
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

func TestOverlapFillsAWaitButKeepsStoresInOrder(t *testing.T) {
	insts := []ir.Inst{
		{}, {Op: ir.Load},
		2: {Op: ir.Div, A: 1, B: 1}, 3: {Op: ir.Store, A: 2},
		4: {Op: ir.Copy, A: 1}, 5: {Op: ir.Store, A: 4, Imm: 1},
	}
	list := []ir.Value{2, 3, 4, 5}
	for pace, want := range map[float64][]ir.Value{0: list, 1: {2, 4, 3, 5}} {
		if got := overlap(insts, list, pace); !slices.Equal(got, want) {
			t.Errorf("at pace %g the order is %v, want %v", pace, got, want)
		}
	}
}
