// Package simd runs compiled loops over rows of lanes, as generated machine
// code or in portable Go. No lane ever reads another.
package simd

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// Lanes is the number of independent values in a row.
const Lanes = 16

// Blocks is the number of groups of Lanes that hold n chains or configurations.
func Blocks(n int) int { return (n + Lanes - 1) / Lanes }

// Row holds one quantity for every lane.
type Row = [Lanes]float64

// NoiseRow holds one Gaussian number for every lane.
type NoiseRow = [Lanes]float32

// Output is a row that a kernel writes in each iteration.
type Output = ir.Output

// Outputs stores values in consecutive rows of a stream.
func Outputs(stream, first int, values ...*expr.Node) []Output {
	out := make([]Output, len(values))
	for i, v := range values {
		out[i] = Output{Stream: stream, Row: first + i, Value: v}
	}
	return out
}

// Stream is a window on memory. Row 0 of iteration i is Rows[At+i*Step].
type Stream struct {
	Rows     []Row
	At, Step int
}

// check panics unless n iterations, each of so many rows, stay within the stream.
func (s *Stream) check(n, extent int) {
	last := s.At + (n-1)*s.Step
	_, _ = s.Rows[min(s.At, last)], s.Rows[max(s.At, last)+extent-1]
}

// Program is a compiled loop. It is immutable; a Runner runs it.
type Program struct {
	code   *ir.Code
	native *routine
	// extent is the number of rows that an iteration touches in each stream.
	extent [regalloc.NoiseStream + 1]int
	// words is the number that it reads of a record, and displaced lists the rows that they displace.
	words     int
	displaced []displacedRow
}

// Compile builds the loop that writes outputs. Within one iteration, a row may
// be both read and written only through the same stream.
func Compile(outputs []Output, backend Backend) *Program {
	return CompileWith(ir.Options{}, outputs, backend)
}

// CompileWith is Compile with options.
func CompileWith(options ir.Options, outputs []Output, backend Backend) *Program {
	return assemble(options.Lower(outputs), backend)
}

func assemble(code *ir.Code, backend Backend) *Program {
	p := &Program{code: code}
	for _, in := range p.code.Insts {
		switch in.Op {
		case ir.Load, ir.Store:
			p.extent[in.Stream] = max(p.extent[in.Stream], int(in.Imm)+1)
		case ir.Noise:
			p.extent[regalloc.NoiseStream] = max(p.extent[regalloc.NoiseStream], int(in.Imm)+1)
		case ir.Word:
			p.words = max(p.words, int(in.Imm)+1)
		case ir.Fetch, ir.Put:
			p.noteDisplaced(in)
		}
	}
	if backend != Portable {
		p.native = load(backend.generate(p.code, Lanes))
	}
	return p
}

func (p *Program) noteDisplaced(in ir.Inst) {
	word, row := ir.Displaced(in.Imm)
	p.words = max(p.words, word+1)
	for i, d := range p.displaced {
		if d.stream == int(in.Stream) && d.word == word {
			p.displaced[i].row = max(d.row, row)
			return
		}
	}
	p.displaced = append(p.displaced, displacedRow{int(in.Stream), word, row})
}

// Instructions is the number of vector instructions in one iteration.
func (p *Program) Instructions() int { return len(p.code.Body) }

// Arithmetic counts the operations in one iteration: divisions and square
// roots, and the other arithmetic. Loads, stores and conversions are left out.
func (p *Program) Arithmetic() (simple, divisions int) {
	for _, v := range p.code.Body {
		switch p.code.Insts[v].Op {
		case ir.Div, ir.Sqrt:
			divisions++
		case ir.Store, ir.Copy, ir.Noise, ir.Word, ir.Fetch, ir.Put:
		default:
			simple++
		}
	}
	return simple, divisions
}

// Runner holds the working memory of a program, for one goroutine.
type Runner struct {
	program  *Program
	native   *nativeRunner
	portable *interpreter
}

// NewRunner returns a runner of p.
func (p *Program) NewRunner() *Runner {
	if p.native != nil {
		return &Runner{program: p, native: p.native.newRunner(p.code.Data)}
	}
	return &Runner{program: p, portable: newInterpreter(p.code)}
}

// Run does n iterations, each on the next rows of noise. It allocates nothing.
func (r *Runner) Run(n int, noise []NoiseRow, streams ...Stream) {
	if n > 0 {
		r.run(n, noise, records{}, streams)
	}
}

func (r *Runner) run(n int, noise []NoiseRow, table records, streams []Stream) {
	// Machine code checks no bounds, so all of them are checked here and in Walk.
	for s, extent := range r.program.extent[:regalloc.NoiseStream] {
		if extent > 0 {
			streams[s].check(n, extent)
		}
	}
	if r.program.words > table.width {
		panic("simd: the program reads more words than a record has")
	}
	width := r.program.extent[regalloc.NoiseStream]
	if width > 0 {
		_ = noise[n*width-1]
	}
	if r.native != nil {
		r.native.run(n, noise, width, table, streams)
	} else {
		r.portable.run(n, noise, width, table, streams)
	}
}
