package regalloc

import (
	"math/rand/v2"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// mix stands in for arithmetic: any wrong operand, or wrong order that matters, changes its result.
func mix(op ir.Op, a, b, c uint64) uint64 {
	switch op {
	case ir.Copy, ir.Store:
		return a
	case ir.Add, ir.MulAdd:
		a, b = min(a, b), max(a, b)
	}
	return rand.NewPCG(rand.NewPCG(a, b).Uint64(), c+uint64(op)).Uint64()
}

// tangle returns random code whose values live long, and what it stores in stream 1 if Load r gives r+1.
func tangle(rng *rand.Rand) (code *ir.Code, want []uint64) {
	const loads, setup, size = 4, 10, 120
	kinds := []struct {
		op    ir.Op
		arity int
	}{{ir.Add, 2}, {ir.Sub, 2}, {ir.Sqrt, 1}, {ir.MulAdd, 3}, {ir.MulAdd, 3}, {ir.Select, 3}}
	code = &ir.Code{Insts: []ir.Inst{{}}}
	values := []uint64{0}
	for r := range uint64(loads) {
		code.Insts = append(code.Insts, ir.Inst{Op: ir.Load, Imm: r})
		values = append(values, r+1)
	}
	for v := ir.Value(loads + 1); v < size; v++ {
		kind := kinds[rng.IntN(len(kinds))]
		var a [3]ir.Value
		for i := range kind.arity {
			a[i] = 1 + ir.Value(rng.IntN(int(v)-1))
		}
		code.Insts = append(code.Insts, ir.Inst{Op: kind.op, A: a[0], B: a[1], C: a[2]})
		values = append(values, mix(kind.op, values[a[0]], values[a[1]], values[a[2]]))
		if v < setup {
			code.Setup = append(code.Setup, v)
		} else {
			code.Body = append(code.Body, v)
		}
	}
	for v := ir.Value(size / 2); v < size; v += 2 {
		code.Body = append(code.Body, ir.Value(len(code.Insts)))
		code.Insts = append(code.Insts, ir.Inst{Op: ir.Store, Stream: 1, Imm: uint64(len(want)), A: v})
		want = append(want, values[v])
	}
	return code, want
}

// simulate runs steps as the processor would.
func simulate(t *testing.T, target Target, steps []Step, at map[Location]uint64) {
	for _, s := range steps {
		x86Only := s.C.Memory && s.Op != ir.Copy || s.Op == ir.MulAdd && s.Imm != Form231
		if x86Only && target.LoadStore || s.A.Memory || s.B.Memory || s.Dst.Memory != (s.Op == ir.Store) {
			t.Fatalf("%+v cannot be encoded", s)
		}
		d, a, b, c := at[s.Dst], at[s.A], at[s.B], at[s.C]
		args := [3]uint64{a, c}
		switch s.Op {
		case ir.Copy, ir.Sqrt:
			args = [3]uint64{c}
		case ir.Select:
			args = [3]uint64{a, c, b}
		case ir.MulAdd:
			args = map[uint64][3]uint64{Form132: {d, c, a}, Form213: {d, a, c}, Form231: {a, c, d}}[s.Imm]
		}
		at[s.Dst] = mix(s.Op, args[0], args[1], args[2])
	}
}

func TestAllocationUnderPressure(t *testing.T) {
	for seed := range uint64(100) {
		code, want := tangle(rand.New(rand.NewPCG(seed, 0)))
		for _, target := range []Target{{4, false, 0}, {8, false, 1}, {16, false, 2}, {4, true, 0}, {15, true, 0.5}} {
			plan, registers := Allocate(code, target), target.Registers
			if plan.Spills == 0 {
				t.Fatalf("seed %d puts no pressure on %d registers", seed, registers)
			}
			at := map[Location]uint64{}
			for r := range 4 {
				at[Location{true, 0, r}] = uint64(r + 1)
			}
			simulate(t, target, plan.Setup, at)
			for range 2 { // the body must leave the setup's rows alone, and trust no register
				for r := range registers {
					delete(at, Location{Index: r})
				}
				simulate(t, target, plan.Body, at)
				for row, w := range want {
					if at[Location{true, 1, row}] != w {
						t.Fatalf("seed %d, %d registers: row %d is wrong", seed, registers, row)
					}
				}
			}
		}
	}
}
