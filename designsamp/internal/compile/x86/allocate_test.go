package x86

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
func simulate(t *testing.T, steps []step, at map[location]uint64) {
	for _, s := range steps {
		if s.a.memory || s.b.memory || s.dst.memory != (s.op == ir.Store) {
			t.Fatalf("%+v cannot be encoded", s)
		}
		d, a, b, c := at[s.dst], at[s.a], at[s.b], at[s.c]
		args := [3]uint64{a, c}
		switch s.op {
		case ir.Copy, ir.Sqrt:
			args = [3]uint64{c}
		case ir.Select:
			args = [3]uint64{a, c, b}
		case ir.MulAdd:
			args = map[uint64][3]uint64{form132: {d, c, a}, form213: {d, a, c}, form231: {a, c, d}}[s.imm]
		}
		at[s.dst] = mix(s.op, args[0], args[1], args[2])
	}
}

func TestAllocationUnderPressure(t *testing.T) {
	for seed := range uint64(100) {
		code, want := tangle(rand.New(rand.NewPCG(seed, 0)))
		for _, registers := range []int{4, 8, 16} {
			al, setup, body := allocate(code, registers)
			if al.spills == 0 {
				t.Fatalf("seed %d puts no pressure on %d registers", seed, registers)
			}
			at := map[location]uint64{}
			for r := range 4 {
				at[location{true, 0, r}] = uint64(r + 1)
			}
			simulate(t, setup, at)
			for range 2 { // the body must leave the setup's rows alone, and trust no register
				for r := range registers {
					delete(at, location{index: r})
				}
				simulate(t, body, at)
				for row, w := range want {
					if at[location{true, 1, row}] != w {
						t.Fatalf("seed %d, %d registers: row %d is wrong", seed, registers, row)
					}
				}
			}
		}
	}
}
