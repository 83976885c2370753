// Package ir turns expression graphs into the one instruction list that every
// back end runs. All rounding is settled here, fused multiply-adds and the
// elementary functions included, so the back ends agree to the bit.
package ir

import "math"

// Op is a vector instruction.
type Op uint8

// The instructions. A mask has all 64 bits set or clear.
const (
	Const Op = iota // the bits Imm
	Load            // row Imm of Stream
	Noise           // row Imm of the noise, widened from float32
	Store           // A to row Imm of Stream, once B is computed
	Copy

	// A loop may walk a table, with a record of 64-bit words for each iteration.
	Word   // word Imm of the record, in every lane
	Fetch  // a row of Stream, displaced by a word of the record: see Displaced
	Put    // A to such a row
	Lookup // in each lane, the number that lies the bits of A, as bytes, beyond Code.Data[Imm]

	Add
	Sub
	Mul
	Div
	Min // A if A < B, else B
	Max // A if A > B, else B
	Sqrt
	Floor
	MulAdd    // A·B + C, rounded once
	MulSub    // A·B − C
	NegMulAdd // C − A·B

	And
	Or
	Xor
	AddBits
	ShiftLeft  // by Imm
	ShiftRight // by Imm

	Less
	LessEq
	Equal
	Select // B where the mask A holds, else C
)

// Value names the result of an instruction: its index in Code.Insts. Zero is no value.
type Value int32

// Inst is one instruction.
type Inst struct {
	Op      Op
	Stream  uint8
	A, B, C Value
	Imm     uint64
}

// Displaced decodes the Imm of a Fetch or Put: the row, and the word that holds the bytes to add to its address.
func Displaced(imm uint64) (word, row int) { return int(imm >> 32), int(uint32(imm)) }

func displaced(word, row int) uint64 { return uint64(word)<<32 | uint64(row) }

// Args returns the values that the instruction reads; zero entries are unused.
func (in Inst) Args() [3]Value {
	if in.Op == Store {
		return [3]Value{in.A}
	}
	return [3]Value{in.A, in.B, in.C}
}

// Code is a loop. Const and Load instructions are in neither list: their
// values are already in memory.
type Code struct {
	Insts []Inst
	// Setup runs once, and Body in each iteration.
	Setup, Body []Value
	// Data is what Lookup reads. The code itself keeps every index in range.
	Data []float64
}

// builder appends instructions, reusing equal ones.
type builder struct {
	insts   []Inst
	varying []bool
	known   map[Inst]Value
	options Options
}

func (b *builder) emit(in Inst, varying bool) Value {
	if v, ok := b.known[in]; ok {
		return v
	}
	v := Value(len(b.insts))
	b.insts = append(b.insts, in)
	b.varying = append(b.varying, varying || b.varying[in.A] || b.varying[in.B] || b.varying[in.C])
	b.known[in] = v
	return v
}

func (b *builder) bits(v uint64) Value  { return b.emit(Inst{Op: Const, Imm: v}, false) }
func (b *builder) num(v float64) Value  { return b.bits(math.Float64bits(v)) }
func (b *builder) neg(x Value) Value    { return b.op(Xor, x, b.bits(signBit)) }
func (b *builder) abs(x Value) Value    { return b.op(And, x, b.bits(signBit-1)) }
func (b *builder) mul(x, y Value) Value { return b.op(Mul, min(x, y), max(x, y)) }

const signBit = 1 << 63

func (b *builder) op(op Op, args ...Value) Value {
	var a [3]Value
	copy(a[:], args)
	return b.emit(Inst{Op: op, A: a[0], B: a[1], C: a[2]}, false)
}

func (b *builder) shift(op Op, x Value, by uint64) Value {
	return b.emit(Inst{Op: op, A: x, Imm: by}, false)
}

// withSign gives the non-negative x the sign of s.
func (b *builder) withSign(x, s Value) Value { return b.op(Or, x, b.op(And, s, b.bits(signBit))) }
