package x86

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

const (
	rcx = 1
	rdi = 7
	// r15 holds a displacement, or the address of the data.
	r15 = 15
)

// bases holds the general register of each stream but the data, whose address is loaded when it is needed.
var bases = [regalloc.DataStream]int{0, 2, 3, 6, 8, 9, 10, 11, 12, 13, rcx}

var arithmetic = map[ir.Op]byte{
	ir.Add: 0x58, ir.Mul: 0x59, ir.Sub: 0x5C, ir.Min: 0x5D, ir.Div: 0x5E, ir.Max: 0x5F,
	ir.And: 0x54, ir.Or: 0x56, ir.Xor: 0x57, ir.AddBits: 0xD4,
}

var (
	fused      = map[ir.Op]byte{ir.MulAdd: 0x98, ir.MulSub: 0x9A, ir.NegMulAdd: 0x9C}
	predicates = map[ir.Op]byte{ir.Equal: 0x00, ir.Less: 0x11, ir.LessEq: 0x12}
	shifts     = map[ir.Op]int{ir.ShiftRight: 2, ir.ShiftLeft: 6}
)

type generator struct {
	assembler
	lanes, width int
	// registers is the number that each interleaved vector has to itself.
	registers, interleave int
	// loaded is the memory whose word R15 holds, if any.
	loaded operand
}

// instructionsPerSpill is the fewest instructions for each spill at which running
// two vectors side by side is taken to repay the extra traffic to memory.
const instructionsPerSpill = 30

// pace is regalloc.Target.Pace for a vector that runs alone. By llvm-mca's models of Zen 3
// and Skylake, less leaves the pipes idle and more only adds spills.
const pace = 2.0

// Generate compiles code for rows of the given number of lanes, with AVX-512
// if wide is set and otherwise with AVX2. The routine takes its argument in RDI,
// and leaves RBP and R14 alone.
func Generate(code *ir.Code, lanes int, wide bool) regalloc.Routine {
	g := generator{assembler: assembler{wide: wide}, lanes: lanes, width: 4}
	registers := 16
	if wide {
		g.width, registers = 8, 32
	}
	allocate := func(interleave int) *regalloc.Plan {
		g.interleave, g.registers = interleave, registers/interleave
		target := regalloc.Target{Registers: g.registers, Pace: pace / float64(interleave)}
		if !wide && len(code.Body) > longestUnrolled { // decoding limits such a body, so spills cost more than waits
			target.Pace /= 2
		}
		return regalloc.Allocate(code, target)
	}
	// A small model's step is one chain of dependent instructions, so two
	// vectors run side by side, unless half the registers are too few. A site
	// of a table is such a chain too, and gains even then.
	plan := allocate(min(2, lanes/g.width))
	crowded := plan.Spills*instructionsPerSpill > len(code.Body)
	if g.interleave > 1 && crowded && !plan.Touches(regalloc.TableStream) {
		plan = allocate(1)
	}

	for s, base := range bases {
		g.integer(movq, base, 8*s)
	}
	g.steps(plan.Setup)
	top := len(g.code)
	if len(plan.Body) > longestUnrolled && !plan.Touches(regalloc.TableStream) && code.Data == nil {
		g.loopOverVectors(plan)
	} else {
		g.steps(plan.Body)
	}
	for s, base := range bases {
		if s != regalloc.ScratchStream && plan.Touches(s) {
			g.integer(addq, base, 8*(regalloc.Streams+s))
		}
	}
	g.integer(decq, 1, 16*regalloc.Streams) // the iterations that are left
	g.bytes(0x0F, 0x85)                     // JNZ top
	g.int32(top - len(g.code) - 4)
	end := len(g.code)
	g.bytes(0xC5, 0xF8, 0x77, 0xC3) // VZEROUPPER; RET
	return regalloc.Routine{Code: g.code, Loop: g.code[top:end], Scratch: plan.Scratch, Constants: plan.Constants}
}

func (g *generator) steps(steps []regalloc.Step) {
	g.loaded = operand{}
	for first := 0; first < g.lanes/g.width; first += g.interleave {
		for _, s := range steps {
			for i := range g.interleave {
				g.step(s, first+i)
			}
		}
	}
}

// longestUnrolled is the most steps that are repeated for each vector of a row. More would outgrow the cache of
// decoded instructions.
const longestUnrolled = 1500

// loopOverVectors is steps for a body that is written once, and leaves R15 free to count with.
func (g *generator) loopOverVectors(plan *regalloc.Plan) {
	advance := func(lanes int) {
		for s, base := range bases {
			if plan.Touches(s) {
				g.addConstant(base, lanes*laneBytes(s))
			}
		}
	}
	group := g.width * g.interleave
	g.bytes(0x41, 0xBF) // MOV R15D
	g.int32(g.lanes / group)
	top := len(g.code)
	for _, s := range plan.Body {
		for i := range g.interleave {
			g.step(s, i)
		}
	}
	advance(group)
	g.bytes(0x49, 0xFF, 0xCF, 0x0F, 0x85) // DEC R15; JNZ top
	g.int32(top - len(g.code) - 4)
	advance(-g.lanes)
}

// laneBytes is the size of one lane of a stream's rows.
func laneBytes(stream int) int {
	if stream == regalloc.NoiseStream {
		return 4
	}
	return 8
}

// place resolves a location for one vector of the row.
func (g *generator) place(l regalloc.Location, vector int) operand {
	if !l.Memory {
		return operand{reg: l.Index + vector%g.interleave*g.registers}
	}
	return memory(bases[l.Stream], laneBytes(l.Stream)*(l.Index*g.lanes+vector*g.width))
}

// loadR15 puts a word of memory in R15, unless it is there.
func (g *generator) loadR15(word operand) {
	if g.loaded != word {
		g.loaded = word
		g.integerAt(movq, r15, word)
	}
}

// displace adds to a row's address the word that a Fetch or Put names.
func (g *generator) displace(row operand, imm uint64) operand {
	word, _ := ir.Displaced(imm)
	g.loadR15(memory(rcx, 8*word))
	row.indexed, row.index = true, r15
	return row
}

// lookup gathers into dst. With AVX2 the mask of lanes takes the vector register spare.
func (g *generator) lookup(dst, offsets, spare, first int) {
	g.loadR15(memory(rdi, 8*regalloc.DataStream))
	from := operand{reg: r15, memory: true, offset: 8 * first, indexed: true, index: offsets}
	g.vector(opXor, dst, dst, operand{reg: dst}, 0) // a gather merges, so it would wait for the old value
	if g.wide {
		g.bytes(0xC5, 0xFC, 0x46, 0xC8)               // KXNORW K0, K0, K1
		g.vector(opGather, dst, offsets&16, from, k1) // the second source holds the index's fifth bit
		return
	}
	g.vector(opEqualBits, spare, spare, operand{reg: spare}, 0)
	g.vector(opGather, dst, spare, from, 0)
}

// k1 is the one mask register in use.
const k1 = 1

func (g *generator) step(s regalloc.Step, vector int) {
	dst, a, b, c := g.place(s.Dst, vector), g.place(s.A, vector), g.place(s.B, vector), g.place(s.C, vector)
	switch s.Op {
	case ir.Store:
		g.vector(opStore, a.reg, 0, dst, 0)
	case ir.Word:
		g.vector(opBroadcast, dst.reg, 0, memory(rcx, 8*int(s.Imm)), 0)
	case ir.Fetch:
		g.vector(opLoad, dst.reg, 0, g.displace(c, s.Imm), 0)
	case ir.Put:
		g.vector(opStore, a.reg, 0, g.displace(dst, s.Imm), 0)
	case ir.Lookup:
		g.lookup(dst.reg, a.reg, b.reg, int(s.Imm))
	case ir.Copy:
		g.vector(opLoad, dst.reg, 0, c, 0)
	case ir.Noise:
		g.vector(opWiden, dst.reg, 0, c, 0)
	case ir.Sqrt:
		g.vector(opSqrt, dst.reg, 0, c, 0)
	case ir.Floor:
		g.vector(opRound, dst.reg, 0, c, 0)
		g.bytes(0x09) // toward −∞, with no exception
	case ir.ShiftLeft, ir.ShiftRight:
		g.vector(opShift, shifts[s.Op], dst.reg, c, 0)
		g.bytes(byte(s.Imm))
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		g.vector(opcode{1, 2, fused[s.Op] + byte(s.Imm), false}, dst.reg, a.reg, c, 0)
	case ir.Less, ir.LessEq, ir.Equal:
		if !g.wide {
			g.vector(opCompare, dst.reg, a.reg, c, 0)
			g.bytes(predicates[s.Op])
			return
		}
		g.vector(opCompare, k1, a.reg, c, 0)
		g.bytes(predicates[s.Op])
		g.vector(opFromMask, dst.reg, 0, operand{reg: k1}, 0)
	case ir.Select:
		if !g.wide {
			g.vector(opBlend, dst.reg, b.reg, c, 0)
			g.bytes(byte(a.reg << 4))
			return
		}
		g.vector(opToMask, k1, 0, a, 0)
		g.vector(opBlendK, dst.reg, b.reg, c, k1)
	case ir.Add32, ir.Mul32, ir.Sqrt32, ir.Float32, ir.AddBits32, ir.ShiftLeft32, ir.ShiftRight32, ir.Rotate32:
		g.single(s, dst, a, b, c)
	default:
		g.vector(opcode{1, 1, arithmetic[s.Op], false}, dst.reg, a.reg, c, 0)
	}
}
