package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// comparisons lists those that the masks join by and, or and not.
func comparisons(masks ...*expr.Node) (found []*expr.Node) {
	seen := map[*expr.Node]bool{}
	for pending := slices.Clone(masks); len(pending) > 0; pending = pending[1:] {
		mask := pending[0]
		if seen[mask] {
			continue
		}
		seen[mask] = true
		switch mask.Op {
		case expr.And, expr.Or, expr.Not:
			pending = append(pending, mask.Operands()...)
		case expr.Less, expr.LessEq, expr.Equal:
			found = append(found, mask)
		}
	}
	return found
}

// Compared lists the quantities that the states' formulas compare, as the difference of the two sides.
// It leaves out those that read the energy, or no position.
func (f Frame) Compared() (quantities []*expr.Node) {
	energy := f.g.Load(spareStream, 0)
	inA, inB := f.States(energy)
	masks := []*expr.Node{inA, inB}
	for _, rival := range f.rivals {
		masks = append(masks, f.mask(rival, f.stateScope(energy)))
	}
	for _, c := range comparisons(masks...) {
		if q := f.g.Sub(c.A, c.B); q.Varying && !slices.Contains(expr.Reachable(q), energy) {
			quantities = append(quantities, q)
		}
	}
	return quantities
}

// Gaps holds, for each product that has a formula, the sum of the gaps in the comparisons that must change to reach it.
// It takes the energy to be zero, so that a comparison with the energy adds the same to the gap everywhere.
func (f Frame) Gaps() (gaps []*expr.Node) {
	energy := f.g.Const(0)
	for _, product := range append(slices.Clip(f.rivals), f.b) {
		if product != nil {
			gaps = append(gaps, f.g.Violation(f.mask(product, f.stateScope(energy))))
		}
	}
	return gaps
}
