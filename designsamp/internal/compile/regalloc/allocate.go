package regalloc

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// allocator assigns registers in one pass. When none is free, it evicts the
// value that is needed last.
type allocator struct {
	target  Target
	insts   []ir.Inst
	steps   []Step
	held    []ir.Value // by register
	reg     []int      // by value: register + 1
	home    []Location // by value, where home.Memory is set
	reads   [][]int    // by value: the positions still to read it
	now     int
	scratch int   // rows of scratch in use
	spare   []int // spill rows free for reuse
	spilled []bool
	spills  int
	// constants maps rows of scratch to their bits.
	constants map[int]uint64
}

// Allocate gives the values of code places in the target's registers and in scratch.
func Allocate(code *ir.Code, target Target) *Plan {
	n := len(code.Insts)
	al := &allocator{
		target: target, insts: code.Insts, held: make([]ir.Value, target.Registers), reg: make([]int, n), home: make([]Location, n),
		reads: make([][]int, n), spilled: make([]bool, n), constants: map[int]uint64{},
	}
	for v, in := range code.Insts[1:] {
		switch in.Op {
		case ir.Const:
			al.constants[al.scratch] = in.Imm
			al.home[v+1] = al.newRow()
		case ir.Load:
			al.home[v+1] = Location{true, int(in.Stream), int(in.Imm)}
		}
	}
	setup := al.run(code.Setup, true)
	body := al.run(overlap(code.Insts, code.Body, target.Pace), false)
	return &Plan{Setup: setup, Body: body, Scratch: al.scratch, Constants: al.constants, Spills: al.spills}
}

func (al *allocator) newRow() Location {
	al.scratch++
	return Location{true, ScratchStream, al.scratch - 1}
}

// run allocates a straight list. With keep, every result also goes to scratch.
func (al *allocator) run(order []ir.Value, keep bool) []Step {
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
			al.steps = append(al.steps, Step{Op: ir.Store, Dst: al.home[v], A: al.where(v)})
		}
		al.release(v)
	}
	return al.steps
}

func (al *allocator) where(v ir.Value) Location {
	if al.reg[v] > 0 {
		return Location{Index: al.reg[v] - 1}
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
		al.spare = append(al.spare, al.home[v].Index)
	}
}

func (al *allocator) unbind(v ir.Value) {
	if al.reg[v] > 0 {
		al.held[al.reg[v]-1], al.reg[v] = 0, 0
	}
}

func (al *allocator) bind(v ir.Value, r Location) Location {
	al.held[r.Index], al.reg[v] = v, r.Index+1
	return r
}

// free returns an empty register, never one that holds a pinned value.
func (al *allocator) free(pinned [3]ir.Value) Location {
	victim, latest := ir.Value(0), -1
	for r, v := range al.held {
		if v == 0 {
			return Location{Index: r}
		}
		wait := al.nextRead(v) - al.now
		if al.home[v].Memory { // costs no store
			wait *= 2
		}
		if !slices.Contains(pinned[:], v) && wait > latest {
			victim, latest = v, wait
		}
	}
	r := al.where(victim)
	if !al.home[victim].Memory {
		if n := len(al.spare); n > 0 {
			al.home[victim] = Location{true, ScratchStream, al.spare[n-1]}
			al.spare = al.spare[:n-1]
		} else {
			al.home[victim] = al.newRow()
		}
		al.spilled[victim] = true
		al.spills++
		al.steps = append(al.steps, Step{Op: ir.Store, Dst: al.home[victim], A: r})
	}
	al.unbind(victim)
	return r
}

// fetch puts v in a register.
func (al *allocator) fetch(v ir.Value, pinned [3]ir.Value) Location {
	if al.reg[v] == 0 {
		r := al.free(pinned)
		al.steps = append(al.steps, Step{Op: ir.Copy, Dst: r, C: al.home[v]})
		al.bind(v, r)
	}
	return al.where(v)
}

// operand leaves v in memory unless it is about to be read again, or the target cannot read it there.
func (al *allocator) operand(v ir.Value, pinned [3]ir.Value) Location {
	if al.target.LoadStore || al.nextRead(v) < al.now+len(al.held)/2 {
		return al.fetch(v, pinned)
	}
	return al.where(v)
}

// source is where a copy reads v. A copy reads memory on every target.
func (al *allocator) source(v ir.Value, pinned [3]ir.Value) Location {
	if al.target.LoadStore {
		return al.where(v)
	}
	return al.operand(v, pinned)
}

var commutative = []ir.Op{ir.Add, ir.Mul, ir.And, ir.Or, ir.Xor, ir.AddBits, ir.Add32, ir.Mul32, ir.AddBits32}

func (al *allocator) instruction(v ir.Value) {
	in := al.insts[v]
	args := in.Args()
	s := Step{Op: in.Op, Imm: in.Imm}
	switch in.Op {
	case ir.Store:
		s.A = al.fetch(in.A, args)
		s.Dst = Location{true, int(in.Stream), int(in.Imm)}
	case ir.Noise:
		s.C = Location{true, NoiseStream, int(in.Imm)}
	case ir.Word:
	case ir.Fetch:
		_, row := ir.Displaced(in.Imm)
		s.C = Location{true, int(in.Stream), row}
	case ir.Put:
		_, row := ir.Displaced(in.Imm)
		s.A = al.fetch(in.A, args)
		s.Dst = Location{true, int(in.Stream), row}
	case ir.Lookup, ir.Rotate32:
		s.A = al.fetch(in.A, args)
		s.Dst = al.bind(v, al.free(args))
		s.B = al.free([3]ir.Value{in.A, v})
		al.release(in.A)
		al.steps = append(al.steps, s)
		return
	case ir.Copy:
		s.C = al.source(in.A, args)
	case ir.Sqrt, ir.Floor, ir.Sqrt32, ir.Float32:
		s.C = al.operand(in.A, args)
	case ir.ShiftLeft, ir.ShiftRight, ir.ShiftLeft32, ir.ShiftRight32:
		s.C = al.fetch(in.A, args)
	case ir.Select:
		s.A = al.fetch(in.A, args)
		s.B = al.fetch(in.C, args)
		s.C = al.operand(in.B, args)
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		al.multiplyAdd(v)
		return
	default:
		if slices.Contains(commutative, in.Op) && al.reg[in.A] == 0 {
			in.A, in.B = in.B, in.A
		}
		s.A = al.fetch(in.A, args)
		s.C = al.operand(in.B, args)
	}
	for _, a := range args {
		if al.nextRead(a) == math.MaxInt {
			al.unbind(a)
		}
	}
	if in.Op != ir.Store && in.Op != ir.Put {
		s.Dst = al.bind(v, al.free(args))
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
	replaceable := func(a ir.Value) bool { return dying(a) && !al.target.LoadStore }
	if dying(in.B) || al.reg[in.A] == 0 {
		in.A, in.B = in.B, in.A
	}
	s := Step{Op: in.Op, Imm: Form231}
	switch {
	case dying(in.C):
		s.Dst = al.where(in.C)
		s.A = al.fetch(in.A, args)
		s.C = al.operand(in.B, args)
	case replaceable(in.A) && al.reg[in.B] == 0:
		s.Imm = Form132
		s.Dst = al.where(in.A)
		s.A = al.fetch(in.C, args)
		s.C = al.operand(in.B, args)
	case replaceable(in.A):
		s.Imm = Form213
		s.Dst = al.where(in.A)
		s.A = al.where(in.B)
		s.C = al.operand(in.C, args)
	default:
		s.A = al.fetch(in.A, args)
		s.C = al.operand(in.B, args)
		s.Dst = al.free(args)
		al.steps = append(al.steps, Step{Op: ir.Copy, Dst: s.Dst, C: al.where(in.C)})
	}
	for _, a := range args {
		al.release(a)
	}
	al.bind(v, s.Dst)
	al.steps = append(al.steps, s)
}
