package arm64

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// disassemble reads code with the disassembler behind "go tool objdump".
func disassemble(t *testing.T, code []byte) string {
	t.Helper()
	var lines []string
	for word := range slices.Chunk(code, instructionBytes) {
		in, err := arm64asm.Decode(word)
		if err != nil {
			t.Fatalf("% x: %v", word, err)
		}
		lines = append(lines, strings.TrimSpace(arm64asm.GNUSyntax(in)))
	}
	return strings.Join(lines, "; ")
}

func TestArithmetic(t *testing.T) {
	apart := operands{dst: 1, a: 18, b: 7, c: 29, temporary: 30}
	overA, overB, overC := apart, apart, apart
	overA.dst, overB.dst, overC.dst = apart.a, apart.b, apart.c
	for _, c := range []struct {
		op   ir.Op
		r    operands
		want string
	}{
		{ir.Copy, apart, "mov v1.16b, v29.16b"},
		{ir.Add, apart, "fadd v1.2d, v18.2d, v29.2d"},
		{ir.Sub, apart, "fsub v1.2d, v18.2d, v29.2d"},
		{ir.Mul, apart, "fmul v1.2d, v18.2d, v29.2d"},
		{ir.Div, apart, "fdiv v1.2d, v18.2d, v29.2d"},
		{ir.Min, apart, "fcmgt v1.2d, v29.2d, v18.2d; bsl v1.16b, v18.16b, v29.16b"},
		{ir.Max, overC, "fcmgt v30.2d, v18.2d, v29.2d; bit v29.16b, v18.16b, v30.16b"},
		{ir.Sqrt, apart, "fsqrt v1.2d, v29.2d"},
		{ir.Floor, apart, "frintm v1.2d, v29.2d"},
		{ir.MulAdd, apart, "fmla v1.2d, v18.2d, v29.2d"},
		{ir.MulSub, apart, "fneg v1.2d, v1.2d; fmla v1.2d, v18.2d, v29.2d"},
		{ir.MulSub, overA, "fneg v30.2d, v18.2d; fmla v30.2d, v18.2d, v29.2d; mov v18.16b, v30.16b"},
		{ir.NegMulAdd, apart, "fmls v1.2d, v18.2d, v29.2d"},
		{ir.And, apart, "and v1.16b, v18.16b, v29.16b"},
		{ir.Or, apart, "orr v1.16b, v18.16b, v29.16b"},
		{ir.Xor, apart, "eor v1.16b, v18.16b, v29.16b"},
		{ir.AddBits, apart, "add v1.2d, v18.2d, v29.2d"},
		{ir.ShiftLeft, apart, "shl v1.2d, v29.2d, #11"},
		{ir.ShiftRight, apart, "ushr v1.2d, v29.2d, #11"},
		{ir.Less, apart, "fcmgt v1.2d, v29.2d, v18.2d"},
		{ir.LessEq, apart, "fcmge v1.2d, v29.2d, v18.2d"},
		{ir.Equal, apart, "fcmeq v1.2d, v18.2d, v29.2d"},
		{ir.Select, apart, "mov v1.16b, v18.16b; bsl v1.16b, v29.16b, v7.16b"},
		{ir.Select, overA, "bsl v18.16b, v29.16b, v7.16b"},
		{ir.Select, overB, "bit v7.16b, v29.16b, v18.16b"},
		{ir.Select, overC, "bif v29.16b, v7.16b, v18.16b"},
		{ir.Add32, apart, "fadd v1.4s, v18.4s, v29.4s"},
		{ir.Mul32, apart, "fmul v1.4s, v18.4s, v29.4s"},
		{ir.Sqrt32, apart, "fsqrt v1.4s, v29.4s"},
		{ir.Float32, apart, "scvtf v1.4s, v29.4s"},
		{ir.AddBits32, apart, "add v1.4s, v18.4s, v29.4s"},
		{ir.ShiftLeft32, apart, "shl v1.4s, v29.4s, #11"},
		{ir.ShiftRight32, apart, "ushr v1.4s, v29.4s, #11"},
		{ir.Rotate32, apart, "shl v1.4s, v18.4s, #11; sri v1.4s, v18.4s, #21"},
	} {
		var g generator
		g.compute(regalloc.Step{Op: c.op, Imm: 11}, c.r)
		if got := disassemble(t, g.code); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestMemory(t *testing.T) {
	type step = regalloc.Step
	pair := regalloc.Location{Index: 14}
	row := func(stream, n int) regalloc.Location {
		return regalloc.Location{Memory: true, Stream: stream, Index: n}
	}
	for _, c := range []struct {
		step step
		want string
	}{
		{step{Op: ir.Copy, Dst: pair, C: row(1, 7)}, "ldp q28, q29, [x5,#928]"},
		{step{Op: ir.Store, Dst: row(1, 8), A: pair}, "add x16, x5, #0x800; stp q28, q29, [x16,#-992]"},
		{step{Op: ir.Copy, Dst: pair, C: row(0, 48)}, "add x16, x4, #0x800; add x16, x16, #0x1, lsl #12; ldp q28, q29, [x16,#32]"},
		{step{Op: ir.Noise, Dst: pair, C: row(8, 3)}, "ldr q29, [x12,#208]; fcvtl v28.2d, v29.2s; fcvtl2 v29.2d, v29.4s"},
		{step{Op: ir.Word, Dst: pair, Imm: 3}, "add x3, x14, #0x18; ld1r {v28.2d}, [x3]; ld1r {v29.2d}, [x3]"},
		{step{Op: ir.Fetch, Dst: pair, C: row(2, 1), Imm: 5<<32 | 1}, "ldr x16, [x14,#40]; add x16, x6, x16; ldp q28, q29, [x16,#160]"},
		{step{Op: ir.Put, Dst: row(2, 1), A: pair, Imm: 5<<32 | 1}, "ldr x16, [x14,#40]; add x16, x6, x16; stp q28, q29, [x16,#160]"},
		{
			step{Op: ir.Lookup, Dst: pair, Imm: 2},
			"add x3, x15, #0x10; " +
				"mov x2, v0.d[0]; ldr d28, [x3,x2]; mov x2, v0.d[1]; add x2, x3, x2; ld1 {v28.d}[1], [x2]; " +
				"mov x2, v1.d[0]; ldr d29, [x3,x2]; mov x2, v1.d[1]; add x2, x3, x2; ld1 {v29.d}[1], [x2]",
		},
	} {
		g := generator{lanes: 16}
		g.step(c.step, groupLanes)
		if got := disassemble(t, g.code); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestLoopEnds(t *testing.T) {
	for length, want := range map[int]string{
		8:       "subs x1, x1, #0x1; b.ne .+0xfffffffffffffff4; ret",
		1 << 20: "subs x1, x1, #0x1; b.eq .+0x8; b .+0xffffffffffeffff8; ret",
	} {
		a := assembler{code: make([]byte, length)}
		a.countDown(counter, 0)
		a.ret()
		if got := disassemble(t, a.code[length:]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Emulation would not notice the use of R18, which macOS and Windows keep for themselves.
func TestGeneralRegistersAreOursAndDistinct(t *testing.T) {
	used := slices.Concat([]int{arguments, counter, spare, address}, windowRegisters[:])
	for s := range regalloc.Streams {
		used = append(used, base(s))
	}
	for i, r := range used {
		if r == 18 || r >= 28 || slices.Contains(used[:i], r) {
			t.Errorf("R%d is not free", r)
		}
	}
}
