package regalloc

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// latency is about the number of cycles before an instruction's result is ready, on recent processors of either kind.
func latency(op ir.Op) int {
	switch op {
	case ir.Div, ir.Sqrt32, ir.Lookup:
		return 14
	case ir.Sqrt:
		return 20
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		return 4
	case ir.Add, ir.Sub, ir.Mul, ir.Floor, ir.Add32, ir.Mul32, ir.Float32:
		return 3
	case ir.Copy, ir.Noise, ir.Word, ir.Fetch: // the processor starts a load early by itself
		return 0
	}
	return 1
}

// reach is the furthest that an instruction is brought forward: about two terms of an energy.
// More gains nothing, since the results would only wait in scratch.
const reach = 64

// overlap reorders a list, whose order keeps few values alive, so that fewer instructions wait for their operands.
// A processor does the same, but it sees too few instructions to find work beyond a long chain.
// It keeps to the list until an instruction would wait, and then takes the first that would not.
// Stores keep their order.
func overlap(insts []ir.Inst, list []ir.Value, pace float64) []ir.Value {
	never := math.Inf(1)
	ready := make([]float64, len(insts)) // when each value will be, counted in instructions
	for _, v := range list {
		ready[v] = never
	}
	order, now := slices.Clone(list), 0.0
	for i := range order {
		best, soonest, passedStore := i, never, false
		for j := i; j < min(i+reach, len(order)) && soonest > now; j++ {
			in := &insts[order[j]]
			start := max(ready[in.A], ready[in.B], ready[in.C])
			store := in.Op == ir.Store || in.Op == ir.Put
			held := store && passedStore
			if start < soonest && !held {
				best, soonest = j, start
			}
			passedStore = passedStore || store
		}
		v := order[best]
		copy(order[i+1:best+1], order[i:best])
		order[i] = v
		now = max(now, soonest)
		ready[v] = now + pace*float64(latency(insts[v].Op))
		now++
	}
	return order
}
