package simd

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// meaning is an operation in plain Go, on the bits of one lane.
type meaning struct {
	operands int
	of       func(a, b, c, imm uint64) uint64
}

func onBits(f func(a, b uint64) uint64) meaning {
	return meaning{2, func(a, b, _, _ uint64) uint64 { return f(a, b) }}
}

func onNumbers(operands int, f func(a, b, c float64) float64) meaning {
	number := math.Float64frombits
	return meaning{operands, func(a, b, c, _ uint64) uint64 { return math.Float64bits(f(number(a), number(b), number(c))) }}
}

func onHalves(operands int, f func(a, b uint32, imm int) uint32) meaning {
	return meaning{operands, func(a, b, _, imm uint64) uint64 {
		return uint64(f(uint32(a>>32), uint32(b>>32), int(imm)))<<32 | uint64(f(uint32(a), uint32(b), int(imm)))
	}}
}

func onSingles(operands int, f func(a, b float32) float32) meaning {
	return onHalves(operands, func(a, b uint32, _ int) uint32 {
		return math.Float32bits(f(math.Float32frombits(a), math.Float32frombits(b)))
	})
}

func either[T uint64 | float64](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

var meanings = map[ir.Op]meaning{
	ir.Copy:      {1, func(a, _, _, _ uint64) uint64 { return a }},
	ir.Add:       onNumbers(2, func(a, b, _ float64) float64 { return a + b }),
	ir.Sub:       onNumbers(2, func(a, b, _ float64) float64 { return a - b }),
	ir.Mul:       onNumbers(2, func(a, b, _ float64) float64 { return a * b }),
	ir.Div:       onNumbers(2, func(a, b, _ float64) float64 { return a / b }),
	ir.Min:       onNumbers(2, func(a, b, _ float64) float64 { return either(a < b, a, b) }),
	ir.Max:       onNumbers(2, func(a, b, _ float64) float64 { return either(a > b, a, b) }),
	ir.Sqrt:      onNumbers(1, func(a, _, _ float64) float64 { return math.Sqrt(a) }),
	ir.Floor:     onNumbers(1, func(a, _, _ float64) float64 { return math.Floor(a) }),
	ir.MulAdd:    onNumbers(3, math.FMA),
	ir.MulSub:    onNumbers(3, func(a, b, c float64) float64 { return math.FMA(a, b, -c) }),
	ir.NegMulAdd: onNumbers(3, func(a, b, c float64) float64 { return math.FMA(-a, b, c) }),
	ir.Less:      onNumbers(2, func(a, b, _ float64) float64 { return Mask(a < b) }),
	ir.LessEq:    onNumbers(2, func(a, b, _ float64) float64 { return Mask(a <= b) }),
	ir.Equal:     onNumbers(2, func(a, b, _ float64) float64 { return Mask(a == b) }),
	ir.Select:    {3, func(a, b, c, _ uint64) uint64 { return either(a != 0, b, c) }},

	ir.And:        onBits(func(a, b uint64) uint64 { return a & b }),
	ir.Or:         onBits(func(a, b uint64) uint64 { return a | b }),
	ir.Xor:        onBits(func(a, b uint64) uint64 { return a ^ b }),
	ir.AddBits:    onBits(func(a, b uint64) uint64 { return a + b }),
	ir.ShiftLeft:  {1, func(a, _, _, by uint64) uint64 { return a << by }},
	ir.ShiftRight: {1, func(a, _, _, by uint64) uint64 { return a >> by }},

	ir.Add32:        onSingles(2, func(a, b float32) float32 { return a + b }),
	ir.Mul32:        onSingles(2, func(a, b float32) float32 { return a * b }),
	ir.Sqrt32:       onSingles(1, func(a, _ float32) float32 { return float32(math.Sqrt(float64(a))) }),
	ir.Float32:      onHalves(1, func(a, _ uint32, _ int) uint32 { return math.Float32bits(float32(int32(a))) }),
	ir.AddBits32:    onHalves(2, func(a, b uint32, _ int) uint32 { return a + b }),
	ir.ShiftLeft32:  onHalves(1, func(a, _ uint32, by int) uint32 { return a << by }),
	ir.ShiftRight32: onHalves(1, func(a, _ uint32, by int) uint32 { return a >> by }),
	ir.Rotate32:     onHalves(1, func(a, _ uint32, by int) uint32 { return bits.RotateLeft32(a, by) }),
}

// alike allows only for the sign and payload of a NaN that arithmetic makes, on which processors differ.
func alike(op ir.Op, got, want uint64) bool {
	half := func(shift int) bool {
		x, y := uint32(got>>shift), uint32(want>>shift)
		return x == y || math.IsNaN(float64(math.Float32frombits(x))) && math.IsNaN(float64(math.Float32frombits(y)))
	}
	switch op {
	case ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Sqrt, ir.Floor, ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		return got == want || math.IsNaN(math.Float64frombits(got)) && math.IsNaN(math.Float64frombits(want))
	case ir.Add32, ir.Mul32, ir.Sqrt32:
		return half(0) && half(32)
	}
	return got == want
}

// awkward draws values at which instruction sets are apt to differ, and as often any bits at all.
func awkward(rng *rand.Rand) uint64 {
	values := []float64{0, 1, 0.5, 3, 1.0 / 3, math.Inf(1), math.NaN(), math.MaxFloat64, 0x1p-1074, 0x1p-1022, 0x1p52 + 1}
	switch rng.IntN(4) {
	case 0:
		return rng.Uint64()
	case 1:
		return math.Float64bits(rng.NormFloat64())
	}
	return math.Float64bits(values[rng.IntN(len(values))]) | rng.Uint64()&(1<<63)
}

// trial is a list of instructions, with what it must store.
type trial struct {
	ir.Code
	in   []Row
	want [][Lanes]uint64
}

func (c *trial) add(in ir.Inst) ir.Value {
	v := ir.Value(len(c.Insts))
	c.Insts = append(c.Insts, in)
	if in.Op != ir.Load {
		c.Body = append(c.Body, v)
	}
	return v
}

// apply adds one use of op. Each operand may be in memory or a register, be another operand too, and
// be needed afterward or not: those decide which form of the instruction a generator takes.
func (c *trial) apply(op ir.Op, rng *rand.Rand) (kept []ir.Value) {
	var args [3]ir.Value
	var values [3][Lanes]uint64
	for k := range meanings[op].operands {
		if k > 0 && rng.IntN(4) == 0 {
			same := rng.IntN(k)
			args[k], values[k] = args[same], values[same]
			continue
		}
		var row Row
		for lane := range row {
			values[k][lane] = awkward(rng)
			if op == ir.Select && k == 0 {
				values[k][lane] = -(rng.Uint64() & 1)
			}
		}
		*words(&row) = values[k]
		args[k] = c.add(ir.Inst{Op: ir.Load, Imm: uint64(len(c.in))})
		c.in = append(c.in, row)
		if rng.IntN(2) == 0 {
			args[k] = c.add(ir.Inst{Op: ir.Copy, A: args[k]})
		}
		if rng.IntN(3) == 0 {
			kept = append(kept, args[k])
		}
	}
	imm := 1 + rng.Uint64N(31)
	if op == ir.ShiftLeft || op == ir.ShiftRight {
		imm = rng.Uint64N(64)
	}
	result := c.add(ir.Inst{Op: op, A: args[0], B: args[1], C: args[2], Imm: imm})
	c.add(ir.Inst{Op: ir.Store, Stream: 1, Imm: uint64(len(c.want)), A: result})
	var want [Lanes]uint64
	for lane := range want {
		want[lane] = meanings[op].of(values[0][lane], values[1][lane], values[2][lane], imm)
	}
	c.want = append(c.want, want)
	return kept
}

func runnerOf(t *testing.T, code *ir.Code, backend Backend) *Runner {
	p := assemble(code, backend)
	if (p.native == nil) != (backend == Portable) {
		t.Fatalf("%s runs as another back end", backend)
	}
	return p.NewRunner()
}

func TestEveryOperationOnEveryBackend(t *testing.T) {
	// The operations before ir.Add reach memory. The tests of tables and of far rows have them.
	for op := ir.Add; op <= ir.Rotate32; op++ {
		if _, known := meanings[op]; !known && (op <= ir.Select || op >= ir.Add32) {
			t.Errorf("operation %d has no meaning here", op)
		}
	}
	for op := range meanings {
		const uses = 200
		rng := rand.New(rand.NewPCG(uint64(op), 0))
		c := trial{Code: ir.Code{Insts: []ir.Inst{{}}}}
		var kept []ir.Value
		for range uses {
			kept = append(kept, c.apply(op, rng)...)
		}
		for _, v := range kept {
			c.add(ir.Inst{Op: ir.Store, Stream: 1, Imm: uses, A: v})
		}
		for _, backend := range Available() {
			if backend == Portable && op >= ir.Add32 {
				continue // its noise is plain Go
			}
			out := make([]Row, uses+1)
			runnerOf(t, &c.Code, backend).Run(1, nil, Stream{Rows: c.in}, Stream{Rows: out})
			for i := range uses * Lanes {
				got, want := words(&out[i/Lanes])[i%Lanes], c.want[i/Lanes][i%Lanes]
				if !alike(op, got, want) {
					t.Errorf("%s, operation %d, use %d: got %#x, want %#x", backend, op, i/Lanes, got, want)
					break
				}
			}
		}
	}
}

// Offsets and the jump back to the loop's start have short and long encodings.
func TestFarRowsInALongLoop(t *testing.T) {
	const rows, far, iterations = 30000, 140000, 2
	c := trial{Code: ir.Code{Insts: []ir.Inst{{}}}, in: make([]Row, far+1)}
	noise := make([]NoiseRow, iterations*rows)
	source := func(row int) int { return row * row % (far + 1) }
	for row := range rows {
		for lane := range Lanes {
			c.in[source(row)][lane] = float64(source(row)*Lanes + lane)
			noise[rows+row][lane] = float32(row - lane)
		}
		loaded := c.add(ir.Inst{Op: ir.Load, Imm: uint64(source(row))})
		sum := c.add(ir.Inst{Op: ir.Add, A: loaded, B: c.add(ir.Inst{Op: ir.Noise, Imm: uint64(row)})})
		c.add(ir.Inst{Op: ir.Store, Stream: 1, Imm: uint64(row), A: sum})
	}
	for _, backend := range Available() {
		out := make([]Row, rows)
		runnerOf(t, &c.Code, backend).Run(iterations, noise, Stream{Rows: c.in}, Stream{Rows: out})
		for i := range rows * Lanes {
			row, lane := i/Lanes, i%Lanes
			if want := float64(source(row)*Lanes + row); out[row][lane] != want {
				t.Fatalf("%s, row %d, lane %d: got %g, want %g", backend, row, lane, out[row][lane], want)
			}
		}
	}
}
