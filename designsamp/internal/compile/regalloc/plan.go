// Package regalloc assigns vector registers to an instruction list, for the generators of machine code.
package regalloc

import "github.com/designsamp/designsamp/designsamp/internal/compile/ir"

// Streams 0 to 7 are the caller's, and the rest are fixed.
const (
	NoiseStream   = 8
	ScratchStream = 9
	// TableStream walks the records that Word, Fetch and Put read.
	TableStream = 10
	// DataStream is ir.Code.Data. It never steps.
	DataStream = 11
	Streams    = 12
)

// Target is what the allocator must know of a processor.
type Target struct {
	// Registers is the number of vector registers to share out.
	Registers int
	// LoadStore is set where only a copy reads memory, and a multiply-add can overwrite only its addend.
	LoadStore bool
	// Pace is the number of other instructions to put between one and its reader, for each cycle of its latency.
	// With zero, the list keeps its order.
	Pace float64
}

// Location is a vector register, or a row of a stream.
type Location struct {
	Memory bool
	Stream int
	Index  int
}

// Step is an instruction on locations. Only the operand C may be in memory, and Dst if the operation is Store.
// An operation with one operand reads C, a Store reads A, and one with two reads A and C.
// A Select takes C where the mask A holds, and otherwise B.
// A Fetch has the row before its displacement in C, and a Put has it in Dst; ir.Displaced(Imm) gives the word.
// A Lookup or Rotate32 reads A, and may overwrite B; those two and Dst are three different registers.
type Step struct {
	Op           ir.Op
	Dst, A, B, C Location
	Imm          uint64
}

// The forms of a multiply-add, kept in Imm as the distance between their x86 opcodes.
const (
	Form132 = 0x00 // Dst = Dst·C + A
	Form213 = 0x10 // Dst = Dst·A + C
	Form231 = 0x20 // Dst = A·C + Dst
)

// Plan is an instruction list with its registers chosen.
type Plan struct {
	// Setup runs once, and Body in each iteration. No register carries a value into either.
	Setup, Body []Step
	// Scratch is the number of rows that the scratch stream needs, and
	// Constants the bits that some of them must hold in every lane.
	Scratch   int
	Constants map[int]uint64
	// Spills counts the values that were stored for want of a register.
	Spills int
}

// Touches tells whether the body reads or writes a stream.
func (p *Plan) Touches(stream int) bool {
	for _, s := range p.Body {
		if s.C.Memory && s.C.Stream == stream || s.Dst.Memory && s.Dst.Stream == stream {
			return true
		}
		if stream == TableStream && (s.Op == ir.Word || s.Op == ir.Fetch || s.Op == ir.Put) {
			return true
		}
	}
	return false
}

// Routine is machine code that takes the address of 64-bit words: a pointer for each stream, then the step
// of each in bytes, then the number of iterations, at least 1. It uses no stack.
type Routine struct {
	Code []byte
	// Loop is the part of Code that each iteration runs.
	Loop []byte
	// Scratch and Constants are those of its Plan.
	Scratch   int
	Constants map[int]uint64
}
