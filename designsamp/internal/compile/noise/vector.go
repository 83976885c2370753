package noise

import (
	"math"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// compiled holds the loops of each back end that has been asked for.
var compiled = struct {
	sync.Mutex
	loops map[simd.Backend][]*simd.Source
}{loops: map[simd.Backend][]*simd.Source{}}

// loops returns a back end's machine code for a long batch and for a short one, as far as it has any.
func loops(backend simd.Backend) []*simd.Source {
	compiled.Lock()
	defer compiled.Unlock()
	made, known := compiled.loops[backend]
	if known {
		return made
	}
	for _, rows := range []int{LongBatch, batch} {
		if loop := simd.CompileSource(Code(rows), backend); loop != nil {
			made = append(made, loop)
		}
	}
	compiled.loops[backend] = made
	return made
}

// sketch writes fillPortable as an instruction list, from which each vector back end makes its own code.
type sketch struct {
	ir.Code
	constants map[uint32]ir.Value
}

// Code is the loop that draws the given even number of rows in each iteration.
func Code(rows int) *ir.Code {
	s := &sketch{Code: ir.Code{Insts: []ir.Inst{{}}}, constants: map[uint32]ir.Value{}}
	var first [len(State{})]ir.Value
	for word := range first {
		first[word] = s.op(ir.Copy, s.define(ir.Inst{Op: ir.Load, Stream: simd.StateStream, Imm: uint64(word)}), 0)
	}
	state := first
	for row := 0; row < rows; row += 2 {
		square := s.squaredRadius(s.next(&state))
		angle := s.next(&state)
		if row == rows-2 {
			for word, v := range state {
				s.do(ir.Inst{Op: ir.Store, Stream: simd.StateStream, Imm: uint64(word), A: v, B: first[word]})
			}
		}
		for i, v := range s.point(square, angle) {
			s.do(ir.Inst{Op: ir.Store, Stream: simd.DrawStream, Imm: uint64(row + i), A: v})
		}
	}
	return &s.Code
}

func (s *sketch) define(in ir.Inst) ir.Value {
	s.Insts = append(s.Insts, in)
	return ir.Value(len(s.Insts) - 1)
}

func (s *sketch) do(in ir.Inst) ir.Value {
	v := s.define(in)
	s.Body = append(s.Body, v)
	return v
}

func (s *sketch) op(op ir.Op, a, b ir.Value) ir.Value { return s.do(ir.Inst{Op: op, A: a, B: b}) }
func (s *sketch) number(v float32) ir.Value           { return s.bits(math.Float32bits(v)) }

func (s *sketch) shift(op ir.Op, a ir.Value, by uint64) ir.Value {
	return s.do(ir.Inst{Op: op, A: a, Imm: by})
}

func (s *sketch) bits(v uint32) ir.Value {
	if s.constants[v] == 0 {
		s.constants[v] = s.define(ir.Inst{Op: ir.Const, Imm: uint64(v)<<32 | uint64(v)})
	}
	return s.constants[v]
}

// next draws 32 bits, and advances the generator.
func (s *sketch) next(state *[4]ir.Value) ir.Value {
	a, b, c, d := state[0], state[1], state[2], state[3]
	word := s.op(ir.AddBits32, s.shift(ir.Rotate32, s.op(ir.AddBits32, a, d), 7), a)
	c, d = s.op(ir.Xor, c, a), s.op(ir.Xor, d, b)
	state[0] = s.op(ir.Xor, a, d)
	state[3] = s.shift(ir.Rotate32, d, 11)
	shifted := s.shift(ir.ShiftLeft32, b, 9)
	state[1] = s.op(ir.Xor, b, c)
	state[2] = s.op(ir.Xor, c, shifted)
	return word
}

// polynomial takes the highest power's coefficient first.
func (s *sketch) polynomial(x ir.Value, coefficients ...float32) ir.Value {
	sum := s.number(coefficients[0])
	for _, c := range coefficients[1:] {
		sum = s.op(ir.Add32, s.op(ir.Mul32, sum, x), s.number(c))
	}
	return sum
}

// squaredRadius is −2 ln u, for the uniform number u that word stands for.
func (s *sketch) squaredRadius(word ir.Value) ir.Value {
	u := s.op(ir.Add32, s.op(ir.Float32, s.shift(ir.ShiftRight32, word, 1), 0), s.number(0.5))
	t := s.op(ir.AddBits32, u, s.bits(1<<32-logBias))
	f := s.op(ir.Add32, s.op(ir.AddBits32, s.op(ir.And, t, s.bits(mantissa)), s.bits(rootHalf)), s.number(-1))
	p := s.op(ir.Mul32, s.polynomial(f, log8, log7, log6, log5, log4, log3, log2, log1, log0), f)
	// The exponent stays in its place, 2^23 times too large, which the factor undoes exactly.
	exponent := s.op(ir.Float32, s.op(ir.And, t, s.bits(math.MaxUint32-mantissa)), 0)
	return s.op(ir.Add32, p, s.op(ir.Mul32, exponent, s.number(logScale*0x1p-23)))
}

// point is the two coordinates at the angle that word stands for.
func (s *sketch) point(squaredRadius, word ir.Value) [2]ir.Value {
	r := s.op(ir.Sqrt32, squaredRadius, 0)
	t := s.op(ir.Mul32, s.op(ir.Float32, word, 0), s.number(0x1p-32))
	q := s.op(ir.Mul32, t, t)
	cos := s.polynomial(q, cos4, cos3, cos2, cos1, cos0)
	sin := s.op(ir.Mul32, s.polynomial(q, sin4, sin3, sin2, sin1, sin0), t)
	r = s.op(ir.Xor, r, s.shift(ir.ShiftLeft32, word, 31))
	return [2]ir.Value{s.op(ir.Mul32, cos, r), s.op(ir.Mul32, sin, r)}
}
