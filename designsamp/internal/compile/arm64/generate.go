package arm64

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// The general registers. R18 belongs to the system and R28 to R30 to Go, so none of those is used.
const (
	arguments = 0
	counter   = 1
	// spare and address are for use within a step.
	spare, address = 2, 3
)

// base is the register of a stream, from R4 to R15.
func base(stream int) int { return address + 1 + stream }

var windowRegisters = [...]int{16, 17, 19, 20, 21, 22, 23, 24, 25, 26, 27}

// Two vectors run side by side, in neighbouring registers, so that one instruction loads or stores both.
const (
	interleave = 2
	groupLanes = interleave * vectorBytes / 8
	// temporary and the register after it are for use within a step.
	temporary = 30
)

// The pace is low, because the pair of vectors fills half the wait, and these processors look far ahead.
var target = regalloc.Target{Registers: temporary / interleave, LoadStore: true, Pace: 0.5}

type generator struct {
	assembler
	lanes int
	// windows holds those that have a register, the least recently used first.
	windows []opening
}

// Generate compiles code for rows of the given number of lanes. The routine takes its argument in R0.
func Generate(code *ir.Code, lanes int) regalloc.Routine {
	g, plan := generator{lanes: lanes}, regalloc.Allocate(code, target)
	for s := range regalloc.Streams {
		g.general(base(s), arguments, 8*s)
	}
	g.general(counter, arguments, 16*regalloc.Streams)
	g.steps(plan.Setup)
	top := len(g.code)
	g.steps(plan.Body)
	for s := range regalloc.DataStream {
		if s != regalloc.ScratchStream && plan.Touches(s) {
			g.general(spare, arguments, 8*(regalloc.Streams+s))
			g.addGeneral(base(s), base(s), spare)
		}
	}
	g.countDown(counter, top)
	end := len(g.code)
	g.ret()
	return regalloc.Routine{Code: g.code, Loop: g.code[top:end], Scratch: plan.Scratch, Constants: plan.Constants}
}

func (g *generator) steps(steps []regalloc.Step) {
	g.windows = nil // the streams may have moved
	for lane := 0; lane < g.lanes; lane += groupLanes {
		for _, s := range steps {
			g.step(s, lane)
		}
	}
}

// register is that of one of the two vectors at a location.
func register(l regalloc.Location, vector int) int { return interleave*l.Index + vector }

// transfer loads or stores a group of lanes of a row, which the given word may displace.
func (g *generator) transfer(op int64, vectors, row regalloc.Location, word, lane int) {
	from, offset := g.reach(row.Stream, word, 8*(row.Index*g.lanes+lane))
	g.pair(op, register(vectors, 0), from, offset)
}

// step does s for the group of lanes that begins at the given one.
func (g *generator) step(s regalloc.Step, lane int) {
	low, high := register(s.Dst, 0), register(s.Dst, 1)
	word, _ := ir.Displaced(s.Imm)
	switch {
	case s.Op == ir.Store:
		g.transfer(storePair, s.A, s.Dst, undisplaced, lane)
	case s.Op == ir.Put:
		g.transfer(storePair, s.A, s.Dst, word, lane)
	case s.Op == ir.Copy && s.C.Memory:
		g.transfer(loadPair, s.Dst, s.C, undisplaced, lane)
	case s.Op == ir.Fetch:
		g.transfer(loadPair, s.Dst, s.C, word, lane)
	case s.Op == ir.Noise:
		g.single(high, base(regalloc.NoiseStream), 4*(s.C.Index*g.lanes+lane))
		g.three(fcvtl, low, high, 0)
		g.three(fcvtl2, high, high, 0)
	case s.Op == ir.Word:
		g.addOffset(address, base(regalloc.TableStream), 8*int(s.Imm))
		g.three(loadBoth, low, address, 0)
		g.three(loadBoth, high, address, 0)
	case s.Op == ir.Lookup:
		g.addOffset(address, base(regalloc.DataStream), 8*int(s.Imm))
		g.gather(low, register(s.A, 0))
		g.gather(high, register(s.A, 1))
	default:
		for v := range interleave {
			g.compute(s, operands{register(s.Dst, v), register(s.A, v), register(s.B, v), register(s.C, v), temporary + v})
		}
	}
}

// gather loads each lane of dst from address, plus that lane of offsets.
func (g *generator) gather(dst, offsets int) {
	g.three(fromLowLane, spare, offsets, 0)
	g.three(loadIndexed, dst, address, spare)
	g.three(fromHighLane, spare, offsets, 0)
	g.addGeneral(spare, address, spare)
	g.three(loadHighLane, dst, spare, 0)
}

// operands are the registers of a step in one vector.
type operands struct{ dst, a, b, c, temporary int }

var (
	oneSource  = map[ir.Op]int64{ir.Sqrt: fsqrt, ir.Floor: frintm, ir.Sqrt32: fsqrt32, ir.Float32: scvtf32}
	twoSources = map[ir.Op]int64{
		ir.Add: fadd, ir.Sub: fsub, ir.Mul: fmul, ir.Div: fdiv, ir.MulAdd: fmla, ir.NegMulAdd: fmls,
		ir.And: and, ir.Or: orr, ir.Xor: eor, ir.AddBits: add, ir.Equal: fcmeq,
		ir.Add32: fadd32, ir.Mul32: fmul32, ir.AddBits32: add32,
	}
)

func (g *generator) compute(s regalloc.Step, r operands) {
	if op, ok := oneSource[s.Op]; ok {
		g.three(op, r.dst, r.c, 0)
		return
	}
	if op, ok := twoSources[s.Op]; ok {
		g.three(op, r.dst, r.a, r.c)
		return
	}
	switch s.Op {
	case ir.Copy:
		g.move(r.dst, r.c)
	case ir.MulSub:
		// Negating the result of FMLS instead would give a zero the wrong sign.
		sum := r.work()
		g.three(fneg, sum, r.dst, 0)
		g.three(fmla, sum, r.a, r.c)
		g.move(r.dst, sum)
	case ir.Less:
		g.three(fcmgt, r.dst, r.c, r.a)
	case ir.LessEq:
		g.three(fcmge, r.dst, r.c, r.a)
	case ir.Min: // FMIN and FMAX treat NaN and the two zeros in another way
		g.three(fcmgt, r.work(), r.c, r.a)
		g.choose(r.dst, r.work(), r.a, r.c)
	case ir.Max:
		g.three(fcmgt, r.work(), r.a, r.c)
		g.choose(r.dst, r.work(), r.a, r.c)
	case ir.Select:
		g.choose(r.dst, r.a, r.c, r.b)
	case ir.ShiftLeft:
		g.shiftLeft(r.dst, r.c, 64, int(s.Imm))
	case ir.ShiftRight:
		g.shiftRight(ushr, r.dst, r.c, 64, int(s.Imm))
	case ir.ShiftLeft32:
		g.shiftLeft(r.dst, r.c, 32, int(s.Imm))
	case ir.ShiftRight32:
		g.shiftRight(ushr, r.dst, r.c, 32, int(s.Imm))
	case ir.Rotate32:
		g.shiftLeft(r.dst, r.a, 32, int(s.Imm))
		g.shiftRight(sri, r.dst, r.a, 32, 32-int(s.Imm))
	default:
		panic("arm64: an instruction has no encoding")
	}
}

// work is a register that can be written while a and c are still needed.
func (r operands) work() int {
	if r.dst == r.a || r.dst == r.c {
		return r.temporary
	}
	return r.dst
}

// choose sets dst to yes where the mask holds, and else to no. Each instruction for that overwrites one of the three.
func (g *generator) choose(dst, mask, yes, no int) {
	switch dst {
	case no:
		g.three(bit, dst, yes, mask)
	case yes:
		g.three(bif, dst, no, mask)
	default:
		g.move(dst, mask)
		g.three(bsl, dst, yes, no)
	}
}
