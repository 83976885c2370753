// Package arm64 generates NEON machine code from an instruction list.
package arm64

import "encoding/binary"

// Vector instructions with their register fields clear. The arithmetic is on two float64 values.
const (
	fadd   = 0x4E60D400
	fsub   = 0x4EE0D400
	fmul   = 0x6E60DC00
	fdiv   = 0x6E60FC00
	fmla   = 0x4E60CC00
	fmls   = 0x4EE0CC00
	fneg   = 0x6EE0F800
	fsqrt  = 0x6EE1F800
	frintm = 0x4E619800 // floor
	fcmeq  = 0x4E60E400
	fcmge  = 0x6E60E400
	fcmgt  = 0x6EE0E400
	fcvtl  = 0x0E617800 // widens the lower two float32 values
	fcvtl2 = 0x4E617800 // and the upper two
	add    = 0x4EE08400
	and    = 0x4E201C00
	orr    = 0x4EA01C00
	eor    = 0x6E201C00
	bsl    = 0x6E601C00 // d = d ? n : m, bit by bit
	bit    = 0x6EA01C00 // d = m ? n : d
	bif    = 0x6EE01C00 // d = m ? d : n
	shl    = 0x4F005400
	ushr   = 0x6F000400
	sri    = 0x6F004400 // a shift right that keeps the bits of d which it leaves empty
)

// The same on four 32-bit values.
const (
	fadd32  = 0x4E20D400
	fmul32  = 0x6E20DC00
	fsqrt32 = 0x6EA1F800
	scvtf32 = 0x4E21D800
	add32   = 0x4EA08400
)

// Moves of single float64 values.
const (
	loadBoth     = 0x4D40CC00 // LD1R from [n]
	loadIndexed  = 0xFC606800 // LDR of the low lane from [n+m]
	loadHighLane = 0x4D408400 // LD1 from [n]
	fromLowLane  = 0x4E083C00 // UMOV to a general register
	fromHighLane = 0x4E183C00
)

// Loads and stores at a general register plus an offset.
const (
	loadPair    = 0xAD400000 // LDP of two vectors
	storePair   = 0xAD000000 // STP
	loadVector  = 0x3DC00000 // LDR of a vector
	loadGeneral = 0xF9400000 // LDR
)

const (
	instructionBytes = 4
	vectorBytes      = 16
)

type assembler struct{ code []byte }

func (a *assembler) word(w int64) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(w)) }

// three encodes op with a destination and two sources. An instruction with one source has m zero.
func (a *assembler) three(op int64, d, n, m int) { a.word(op | int64(m<<16|n<<5|d)) }

func (a *assembler) move(d, n int) {
	if d != n {
		a.three(orr, d, n, n)
	}
}

// shiftLeft and shiftRight are on elements of the given number of bits, which shares a field with the distance.
func (a *assembler) shiftLeft(d, n, bits, by int) { a.three(shl, d, n, bits+by) }

func (a *assembler) shiftRight(op int64, d, n, bits, by int) {
	if by == 0 { // which the field cannot hold
		a.move(d, n)
		return
	}
	a.three(op, d, n, 2*bits-by)
}

// pair loads or stores the vectors t and t+1. The offset is from −1024 to 1008.
func (a *assembler) pair(op int64, t, base, offset int) {
	a.word(op | int64(offset/vectorBytes&0x7F<<15|(t+1)<<10|base<<5|t))
}

// single loads one vector. The offset is a multiple of its size.
func (a *assembler) single(t, base, offset int) { a.load(loadVector, vectorBytes, t, base, offset) }

// load encodes an instruction whose offset is 12 bits, in units of size.
func (a *assembler) load(op int64, size, t, base, offset int) {
	reach := size << 12
	if offset >= reach {
		a.addOffset(spare, base, offset/reach*reach)
		base, offset = spare, offset%reach
	}
	a.word(op | int64(offset/size<<10|base<<5|t))
}

// general loads a general register. The offset is a multiple of 8.
func (a *assembler) general(t, base, offset int) { a.load(loadGeneral, 8, t, base, offset) }

// addGeneral is d = n + m.
func (a *assembler) addGeneral(d, n, m int) { a.three(0x8B000000, d, n, m) }

// addOffset is d = n + offset, for an offset that is not negative.
func (a *assembler) addOffset(d, n, offset int) {
	const addImmediate, shifted, bits = 0x91000000, 1 << 22, 12
	const most = 1<<bits - 1
	if low := offset & most; low > 0 || offset == 0 && d != n {
		a.word(addImmediate | int64(low<<10|n<<5|d))
		n = d
	}
	for high := offset >> bits; high > 0; high -= most {
		a.word(addImmediate | shifted | int64(min(high, most)<<10|n<<5|d))
		n = d
	}
}

// countDown takes one from a register, and goes back to top unless that leaves zero.
func (a *assembler) countDown(counter, top int) {
	const subsOne, branchIf, equal, notEqual, branch = 0xF1000400, 0x54000000, 0, 1, 0x14000000
	const nearBits, farBits = 19, 26
	back := func() int64 { return int64(top-len(a.code)) / instructionBytes }
	a.three(subsOne, counter, counter, 0)
	if back() >= -1<<(nearBits-1) {
		a.word(branchIf | back()&(1<<nearBits-1)<<5 | notEqual)
		return
	}
	a.word(branchIf | 2<<5 | equal) // over the next instruction
	a.word(branch | back()&(1<<farBits-1))
}

func (a *assembler) ret() { a.word(0xD65F03C0) }
