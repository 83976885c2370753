package arm64

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// The general registers. R18 belongs to the system and R28 to R30 to Go, so none of those is used.
const (
	arguments = 0
	counter   = 1
	spare     = 2 // for use within a step
	firstBase = 3 // one for each stream
)

var windowRegisters = [...]int{16, 17, 19, 20, 21, 22, 23, 24, 25, 26, 27}

// Two vectors run side by side, in neighbouring registers, so that one instruction loads or stores both.
const (
	interleave = 2
	groupLanes = interleave * vectorBytes / 8
	// temporary and the register after it are for use within a step.
	temporary = 30
)

var target = regalloc.Target{Registers: temporary / interleave, LoadStore: true}

type generator struct {
	assembler
	lanes   int
	windows windows
}

// Generate compiles code for rows of the given number of lanes. The routine takes its argument in R0.
func Generate(code *ir.Code, lanes int) regalloc.Routine {
	g, plan := generator{lanes: lanes}, regalloc.Allocate(code, target)
	for s := range regalloc.Streams {
		g.general(firstBase+s, arguments, 8*s)
	}
	g.general(counter, arguments, 16*regalloc.Streams)
	g.steps(plan.Setup)
	top := len(g.code)
	g.steps(plan.Body)
	for s := range regalloc.ScratchStream {
		if plan.Touches(s) {
			g.general(spare, arguments, 8*(regalloc.Streams+s))
			g.addGeneral(firstBase+s, firstBase+s, spare)
		}
	}
	g.countDown(counter, top)
	g.ret()
	return regalloc.Routine{Code: g.code, Scratch: plan.Scratch, Constants: plan.Constants}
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

// row is the address of a lane of a row in memory.
func (g *generator) row(l regalloc.Location, lane int) (base, offset int) {
	return g.reach(firstBase+l.Stream, 8*(l.Index*g.lanes+lane))
}

// step does s for the group of lanes that begins at the given one.
func (g *generator) step(s regalloc.Step, lane int) {
	switch {
	case s.Op == ir.Store:
		base, offset := g.row(s.Dst, lane)
		g.pair(storePair, register(s.A, 0), base, offset)
	case s.Op == ir.Copy && s.C.Memory:
		base, offset := g.row(s.C, lane)
		g.pair(loadPair, register(s.Dst, 0), base, offset)
	case s.Op == ir.Noise:
		low, high := register(s.Dst, 0), register(s.Dst, 1)
		g.single(high, firstBase+regalloc.NoiseStream, 4*(s.C.Index*g.lanes+lane))
		g.three(fcvtl, low, high, 0)
		g.three(fcvtl2, high, high, 0)
	default:
		for v := range interleave {
			g.compute(s, operands{register(s.Dst, v), register(s.A, v), register(s.B, v), register(s.C, v), temporary + v})
		}
	}
}

// operands are the registers of a step in one vector.
type operands struct{ dst, a, b, c, temporary int }

var (
	oneSource  = map[ir.Op]int64{ir.Sqrt: fsqrt, ir.Floor: frintm}
	twoSources = map[ir.Op]int64{
		ir.Add: fadd, ir.Sub: fsub, ir.Mul: fmul, ir.Div: fdiv, ir.MulAdd: fmla, ir.NegMulAdd: fmls,
		ir.And: and, ir.Or: orr, ir.Xor: eor, ir.AddBits: add, ir.Equal: fcmeq,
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
		g.shiftRight(r.dst, r.c, 64, int(s.Imm))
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
