// Package x86 generates AVX2 and AVX-512 machine code from an instruction list.
package x86

import "encoding/binary"

// operand is a vector register, or memory at a general register plus an offset.
type operand struct {
	reg    int
	memory bool
	offset int
	// indexed adds the register index to the address. In a gather that is a vector register.
	indexed bool
	index   int
}

func memory(base, offset int) operand { return operand{reg: base, memory: true, offset: offset} }

// opcode describes a vector instruction. Its prefix is 1 for 66 and 2 for F3,
// and its table 1 for 0F, 2 for 0F38 and 3 for 0F3A.
type opcode struct {
	prefix, table, code byte
	// w0 clears the W bit, which all other instructions here set.
	w0 bool
}

var (
	opLoad      = opcode{1, 1, 0x10, false} // VMOVUPD
	opStore     = opcode{1, 1, 0x11, false} // VMOVUPD
	opWiden     = opcode{0, 1, 0x5A, true}  // VCVTPS2PD
	opSqrt      = opcode{1, 1, 0x51, false} // VSQRTPD
	opRound     = opcode{1, 3, 0x09, false} // VROUNDPD, VRNDSCALEPD
	opShift     = opcode{1, 1, 0x73, false} // VPSRLQ is /2, VPSLLQ /6
	opCompare   = opcode{1, 1, 0xC2, false} // VCMPPD
	opFromMask  = opcode{2, 2, 0x38, false} // VPMOVM2Q
	opToMask    = opcode{2, 2, 0x39, false} // VPMOVQ2M
	opBlendK    = opcode{1, 2, 0x65, false} // VBLENDMPD
	opBlend     = opcode{1, 3, 0x4B, true}  // VBLENDVPD
	opBroadcast = opcode{1, 2, 0x19, false} // VBROADCASTSD, whose W bit is clear without EVEX
	opGather    = opcode{1, 2, 0x93, false} // VGATHERQPD
	opEqualBits = opcode{1, 1, 0x76, true}  // VPCMPEQD
	opXor       = opcode{1, 1, 0x57, false} // VXORPD
)

type assembler struct {
	code []byte
	// wide selects 512-bit EVEX encodings in place of 256-bit VEX ones.
	wide bool
}

func (a *assembler) bytes(b ...byte) { a.code = append(a.code, b...) }
func (a *assembler) int32(v int)     { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(int32(v))) }

// inverted returns bit n of v, flipped as the prefixes store it.
func inverted(v, n int) byte { return byte(^v>>n) & 1 }

// vector encodes op with its reg field, second source, r/m operand and mask register.
func (a *assembler) vector(op opcode, reg, second int, rm operand, mask byte) {
	w := byte(0x80)
	if op.w0 || op == opBroadcast && !a.wide {
		w = 0
	}
	extension := inverted(rm.reg, 4)
	if rm.indexed {
		extension = inverted(rm.index, 3)
	}
	first := inverted(reg, 3)<<7 | extension<<6 | inverted(rm.reg, 3)<<5 | op.table
	middle := w | byte(^second&15)<<3 | 4 | op.prefix
	unit := 1 // EVEX counts short offsets in whole operands
	if a.wide {
		a.bytes(0x62, first|inverted(reg, 4)<<4, middle, 0x40|inverted(second, 4)<<3|mask, op.code)
		unit = 64
		switch op {
		case opWiden:
			unit = 32
		case opBroadcast, opGather:
			unit = 8
		}
	} else {
		a.bytes(0xC4, first, middle, op.code)
	}
	a.modRM(reg, rm, unit)
}

func (a *assembler) modRM(reg int, rm operand, unit int) {
	fields := byte(reg&7)<<3 | byte(rm.reg&7)
	if !rm.memory {
		a.bytes(0xC0 | fields)
		return
	}
	if rm.indexed {
		fields = byte(reg&7)<<3 | 4
	}
	short := rm.offset%unit == 0 && rm.offset/unit < 128
	if short {
		a.bytes(0x40 | fields)
	} else {
		a.bytes(0x80 | fields)
	}
	if rm.indexed {
		a.bytes(byte(rm.index&7)<<3 | byte(rm.reg&7))
	} else if rm.reg&7 == 4 {
		a.bytes(0x24) // R12 as a base needs an index byte
	}
	if short {
		a.bytes(byte(rm.offset / unit))
	} else {
		a.int32(rm.offset)
	}
}

// Opcodes of the 64-bit integer instructions.
const (
	movq = 0x8B
	addq = 0x03
	decq = 0xFF // with 1 in place of a register
)

// integer encodes "op reg, [RDI+offset]".
func (a *assembler) integer(op byte, reg, offset int) { a.integerAt(op, reg, memory(rdi, offset)) }

// integerAt encodes "op reg, at", for memory at one of the first eight registers.
func (a *assembler) integerAt(op byte, reg int, at operand) {
	a.bytes(0x48|byte(reg>>3)<<2, op)
	a.modRM(reg, at, 1)
}

// addConstant encodes "ADD reg, v".
func (a *assembler) addConstant(reg, v int) {
	a.bytes(0x48|byte(reg>>3), 0x81, 0xC0|byte(reg&7))
	a.int32(v)
}
