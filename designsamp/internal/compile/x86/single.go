package x86

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

var opShift32 = opcode{1, 1, 0x72, true} // VPROLD is /1, VPSRLD /2 and VPSLLD /6

var singles = map[ir.Op]opcode{
	ir.Add32: {0, 1, 0x58, true}, ir.Mul32: {0, 1, 0x59, true}, ir.AddBits32: {1, 1, 0xFE, true},
	ir.Sqrt32: {0, 1, 0x51, true}, ir.Float32: {0, 1, 0x5B, true},
}

// single encodes an instruction on 32-bit words.
func (g *generator) single(s regalloc.Step, dst, a, b, c operand) {
	const rotate, right, left = 1, 2, 6
	shift := func(kind int, to, from operand, by uint64) {
		g.vector(opShift32, kind, to.reg, from, 0)
		g.bytes(byte(by))
	}
	switch s.Op {
	case ir.Sqrt32, ir.Float32:
		g.vector(singles[s.Op], dst.reg, 0, c, 0)
	case ir.ShiftLeft32:
		shift(left, dst, c, s.Imm)
	case ir.ShiftRight32:
		shift(right, dst, c, s.Imm)
	case ir.Rotate32:
		if g.wide {
			shift(rotate, dst, a, s.Imm)
			return
		}
		shift(left, dst, a, s.Imm)
		shift(right, b, a, 32-s.Imm)
		g.vector(opcode{1, 1, arithmetic[ir.Or], false}, dst.reg, dst.reg, b, 0)
	default:
		g.vector(singles[s.Op], dst.reg, a.reg, c, 0)
	}
}
