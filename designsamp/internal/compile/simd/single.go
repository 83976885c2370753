package simd

import (
	"runtime"
	"unsafe"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// SingleRow holds a 32-bit word for every lane, so it is half the size of a Row.
type SingleRow = [Lanes]uint32

// singleLanes is the size of a SingleRow in the 64-bit lanes that the generators count.
const singleLanes = Lanes / 2

// The streams of a Source.
const (
	StateStream = iota
	DrawStream
)

// Source is a loop on 32-bit words, as machine code. Each iteration updates the rows of
// StateStream, and writes the next rows of DrawStream. It is immutable.
type Source struct {
	native *routine
	// states and draws are the numbers of rows that an iteration touches.
	states, draws int
}

// CompileSource returns nil if there can be no machine code, and the caller must do the work in Go.
func CompileSource(code *ir.Code, backend Backend) *Source {
	if backend == Portable {
		return nil
	}
	native := load(backend.generate(code, singleLanes))
	if native == nil {
		return nil
	}
	var extent [DrawStream + 1]int
	for _, in := range code.Insts {
		if in.Op == ir.Load || in.Op == ir.Store {
			extent[in.Stream] = max(extent[in.Stream], int(in.Imm)+1)
		}
	}
	return &Source{native, extent[StateStream], extent[DrawStream]}
}

// SourceRunner holds the working memory of a Source, for one goroutine.
type SourceRunner struct {
	source *Source
	args   arguments
}

// NewRunner returns a runner of s.
func (s *Source) NewRunner() *SourceRunner {
	scratch := make([]SingleRow, s.native.Scratch+1)
	for row, bits := range s.native.Constants {
		for lane := 0; lane < Lanes; lane += 2 {
			scratch[row][lane], scratch[row][lane+1] = uint32(bits), uint32(bits>>32)
		}
	}
	r := &SourceRunner{source: s}
	r.args.pointers[regalloc.ScratchStream] = unsafe.Pointer(&scratch[0])
	r.args.steps[DrawStream] = s.draws * int(unsafe.Sizeof(NoiseRow{}))
	return r
}

// Fill does as many iterations as rows has room for, and returns the rows that are left.
func (r *SourceRunner) Fill(state []SingleRow, rows []NoiseRow) []NoiseRow {
	s := r.source
	n := len(rows) / s.draws
	if n > 0 {
		_ = state[s.states-1] // machine code checks no bounds
		r.args.pointers[StateStream], r.args.pointers[DrawStream] = unsafe.Pointer(&state[0]), unsafe.Pointer(&rows[0])
		r.args.iterations = n
		call(&s.native.Code[0], &r.args)
		runtime.KeepAlive(s)
	}
	return rows[n*s.draws:]
}
