package simd

import (
	"math"
	"runtime"
	"unsafe"

	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// executable is a variable so that a test can be refused.
var executable = mapCode

// routine is machine code in executable memory.
type routine struct{ regalloc.Routine }

// load returns nil if the system refuses executable memory. The memory is
// never writable and executable at once.
func load(r regalloc.Routine) *routine {
	memory, err := executable(r.Code)
	if err != nil {
		return nil
	}
	r.Code = memory
	loaded := &routine{r}
	runtime.AddCleanup(loaded, release, memory)
	return loaded
}

// arguments has the layout that regalloc.Routine describes.
type arguments struct {
	pointers   [regalloc.Streams]unsafe.Pointer
	steps      [regalloc.Streams]int
	iterations int
}

type nativeRunner struct {
	routine *routine
	args    arguments
}

func (r *routine) newRunner(data []float64) *nativeRunner {
	scratch := make([]Row, r.Scratch+1)
	for row, bits := range r.Constants {
		scratch[row] = Fill(math.Float64frombits(bits))
	}
	runner := &nativeRunner{routine: r}
	runner.args.pointers[regalloc.ScratchStream] = unsafe.Pointer(&scratch[0])
	runner.args.pointers[regalloc.DataStream] = unsafe.Pointer(unsafe.SliceData(data))
	return runner
}

func (r *nativeRunner) run(n int, noise []NoiseRow, width int, table records, streams []Stream) {
	for i := range streams {
		if s := &streams[i]; 0 <= s.At && s.At < len(s.Rows) {
			r.args.pointers[i] = unsafe.Pointer(&s.Rows[s.At])
			r.args.steps[i] = s.Step * int(unsafe.Sizeof(Row{}))
		}
	}
	r.args.pointers[regalloc.NoiseStream] = unsafe.Pointer(unsafe.SliceData(noise))
	r.args.steps[regalloc.NoiseStream] = width * int(unsafe.Sizeof(NoiseRow{}))
	r.args.pointers[regalloc.TableStream] = unsafe.Pointer(unsafe.SliceData(table.words))
	r.args.steps[regalloc.TableStream] = 8 * table.width
	r.args.iterations = n
	call(&r.routine.Code[0], &r.args)
	runtime.KeepAlive(r.routine)
}
