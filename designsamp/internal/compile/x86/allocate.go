package x86

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// location is a vector register, or a row of a stream.
type location struct {
	memory bool
	stream int
	index  int
}

// step is an instruction on locations. Only the operand c may be in memory,
// and dst if the operation is Store.
type step struct {
	op           ir.Op
	dst, a, b, c location
	imm          uint64
}

// The forms of a multiply-add, kept in imm as the distance between their opcodes.
const (
	form132 = 0x00 // dst = dst·c + a
	form213 = 0x10 // dst = dst·a + c
	form231 = 0x20 // dst = a·c + dst
)

// allocator assigns registers in one pass. When none is free, it evicts the
// value that is needed last.
type allocator struct {
	insts   []ir.Inst
	steps   []step
	held    []ir.Value // by register
	reg     []int      // by value: register + 1
	home    []location // by value, where home.memory is set
	reads   [][]int    // by value: the positions still to read it
	now     int
	scratch int   // rows of scratch in use
	spare   []int // spill rows free for reuse
	spilled []bool
	spills  int
	// constants maps rows of scratch to their bits.
	constants map[int]uint64
}

// allocate returns the steps of the setup and of the body.
func allocate(code *ir.Code, registers int) (al *allocator, setup, body []step) {
	n := len(code.Insts)
	al = &allocator{
		insts: code.Insts, held: make([]ir.Value, registers), reg: make([]int, n), home: make([]location, n),
		reads: make([][]int, n), spilled: make([]bool, n), constants: map[int]uint64{},
	}
	for v, in := range code.Insts[1:] {
		switch in.Op {
		case ir.Const:
			al.constants[al.scratch] = in.Imm
			al.home[v+1] = al.newRow()
		case ir.Load:
			al.home[v+1] = location{true, int(in.Stream), int(in.Imm)}
		}
	}
	setup = al.run(code.Setup, true)
	return al, setup, al.run(code.Body, false)
}

func (al *allocator) newRow() location {
	al.scratch++
	return location{true, ScratchStream, al.scratch - 1}
}

// run allocates a straight list. With keep, every result also goes to scratch.
func (al *allocator) run(order []ir.Value, keep bool) []step {
	al.steps = nil
	for i, v := range order {
		for _, a := range al.insts[v].Args() {
			if a != 0 {
				al.reads[a] = append(al.reads[a], i)
			}
		}
	}
	for i, v := range order {
		al.now = i
		al.instruction(v)
		if keep {
			al.home[v] = al.newRow()
			al.steps = append(al.steps, step{op: ir.Store, dst: al.home[v], a: al.where(v)})
		}
		al.release(v)
	}
	return al.steps
}

func (al *allocator) where(v ir.Value) location {
	if al.reg[v] > 0 {
		return location{index: al.reg[v] - 1}
	}
	return al.home[v]
}

// nextRead is the first position after the present one that reads v.
func (al *allocator) nextRead(v ir.Value) int {
	for _, at := range al.reads[v] {
		if at > al.now {
			return at
		}
	}
	return math.MaxInt
}

// release frees the register and spill row of v if nothing later reads it.
func (al *allocator) release(v ir.Value) {
	for len(al.reads[v]) > 0 && al.reads[v][0] <= al.now {
		al.reads[v] = al.reads[v][1:]
	}
	if len(al.reads[v]) > 0 {
		return
	}
	al.unbind(v)
	if al.spilled[v] {
		al.spilled[v] = false
		al.spare = append(al.spare, al.home[v].index)
	}
}

func (al *allocator) unbind(v ir.Value) {
	if al.reg[v] > 0 {
		al.held[al.reg[v]-1], al.reg[v] = 0, 0
	}
}

func (al *allocator) bind(v ir.Value, r location) location {
	al.held[r.index], al.reg[v] = v, r.index+1
	return r
}

// free returns an empty register, never one that holds a pinned value.
func (al *allocator) free(pinned [3]ir.Value) location {
	victim, latest := ir.Value(0), -1
	for r, v := range al.held {
		if v == 0 {
			return location{index: r}
		}
		wait := al.nextRead(v) - al.now
		if al.home[v].memory { // costs no store
			wait *= 2
		}
		if !slices.Contains(pinned[:], v) && wait > latest {
			victim, latest = v, wait
		}
	}
	r := al.where(victim)
	if !al.home[victim].memory {
		if n := len(al.spare); n > 0 {
			al.home[victim] = location{true, ScratchStream, al.spare[n-1]}
			al.spare = al.spare[:n-1]
		} else {
			al.home[victim] = al.newRow()
		}
		al.spilled[victim] = true
		al.spills++
		al.steps = append(al.steps, step{op: ir.Store, dst: al.home[victim], a: r})
	}
	al.unbind(victim)
	return r
}

// fetch puts v in a register.
func (al *allocator) fetch(v ir.Value, pinned [3]ir.Value) location {
	if al.reg[v] == 0 {
		r := al.free(pinned)
		al.steps = append(al.steps, step{op: ir.Copy, dst: r, c: al.home[v]})
		al.bind(v, r)
	}
	return al.where(v)
}

// operand leaves v in memory unless it is about to be read again.
func (al *allocator) operand(v ir.Value, pinned [3]ir.Value) location {
	if al.nextRead(v) < al.now+len(al.held)/2 {
		return al.fetch(v, pinned)
	}
	return al.where(v)
}

func (al *allocator) instruction(v ir.Value) {
	in := al.insts[v]
	args := in.Args()
	s := step{op: in.Op, imm: in.Imm}
	switch in.Op {
	case ir.Store:
		s.a = al.fetch(in.A, args)
		s.dst = location{true, int(in.Stream), int(in.Imm)}
	case ir.Noise:
		s.c = location{true, NoiseStream, int(in.Imm)}
	case ir.Copy, ir.Sqrt, ir.Floor:
		s.c = al.operand(in.A, args)
	case ir.ShiftLeft, ir.ShiftRight:
		s.c = al.fetch(in.A, args)
	case ir.Select:
		s.a = al.fetch(in.A, args)
		s.b = al.fetch(in.C, args)
		s.c = al.operand(in.B, args)
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		al.multiplyAdd(v)
		return
	default:
		if (in.Op == ir.Add || in.Op == ir.Mul || in.Op == ir.And) && al.reg[in.A] == 0 {
			in.A, in.B = in.B, in.A
		}
		s.a = al.fetch(in.A, args)
		s.c = al.operand(in.B, args)
	}
	for _, a := range args {
		if al.nextRead(a) == math.MaxInt {
			al.unbind(a)
		}
	}
	if in.Op != ir.Store {
		s.dst = al.bind(v, al.free(args))
	}
	// Only now may a spill row be reused: free spills before s reads its operands.
	for _, a := range args {
		al.release(a)
	}
	al.steps = append(al.steps, s)
}

// multiplyAdd overwrites one operand: a dying one if there is one, else a copy of the addend.
func (al *allocator) multiplyAdd(v ir.Value) {
	in := al.insts[v]
	args := in.Args()
	dying := func(a ir.Value) bool { return al.reg[a] > 0 && al.nextRead(a) == math.MaxInt }
	if dying(in.B) || al.reg[in.A] == 0 {
		in.A, in.B = in.B, in.A
	}
	s := step{op: in.Op, imm: form231}
	switch {
	case dying(in.C):
		s.dst = al.where(in.C)
		s.a = al.fetch(in.A, args)
		s.c = al.operand(in.B, args)
	case dying(in.A) && al.reg[in.B] == 0:
		s.imm = form132
		s.dst = al.where(in.A)
		s.a = al.fetch(in.C, args)
		s.c = al.operand(in.B, args)
	case dying(in.A):
		s.imm = form213
		s.dst = al.where(in.A)
		s.a = al.where(in.B)
		s.c = al.operand(in.C, args)
	default:
		s.a = al.fetch(in.A, args)
		s.c = al.operand(in.B, args)
		s.dst = al.free(args)
		al.steps = append(al.steps, step{op: ir.Copy, dst: s.dst, c: al.where(in.C)})
	}
	for _, a := range args {
		al.release(a)
	}
	al.bind(v, s.dst)
	al.steps = append(al.steps, s)
}
