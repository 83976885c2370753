package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Compared lists the quantities that the states' formulas compare, as the difference of the two sides.
// It leaves out those that read the energy, or no position.
func (f Frame) Compared() (quantities []*expr.Node) {
	energy := f.g.Load(spareStream, 0)
	inA, inB := f.States(energy)
	seen := map[*expr.Node]bool{}
	var walk func(mask *expr.Node)
	walk = func(mask *expr.Node) {
		if seen[mask] {
			return
		}
		seen[mask] = true
		switch mask.Op {
		case expr.And, expr.Or, expr.Not:
			for _, part := range mask.Operands() {
				walk(part)
			}
		case expr.Less, expr.LessEq, expr.Equal:
			if q := f.g.Sub(mask.A, mask.B); q.Varying && !slices.Contains(expr.Reachable(q), energy) {
				quantities = append(quantities, q)
			}
		}
	}
	walk(inA)
	walk(inB)
	for _, rival := range f.rivals {
		walk(f.mask(rival, f.stateScope(energy)))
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
