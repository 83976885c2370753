package ir

import (
	"math"
	"slices"
)

// estrin is series by Estrin's rule, which pairs the terms off, so that its longest chain grows as log n.
func (b *builder) estrin(x Value, n int, coefficient func(k int) float64) Value {
	var terms []Value
	for k := range n {
		terms = append(terms, b.num(coefficient(k)))
	}
	for ; len(terms) > 1; x = b.mul(x, x) {
		var paired []Value
		for pair := range slices.Chunk(terms, 2) {
			if len(pair) == 2 {
				pair[0] = b.op(MulAdd, pair[1], x, pair[0])
			}
			paired = append(paired, pair[0])
		}
		terms = paired
	}
	return terms[0]
}

// fromInverseRoot is the root or a negative power of a squared distance.
func (b *builder) fromInverseRoot(x Value, e float64) Value {
	var y Value
	switch {
	case b.options.Newton:
		y = b.inverseRoot(x)
	case e > 0:
		return b.op(Sqrt, x)
	default:
		y = b.pow(x, -0.5, true)
	}
	if e > 0 {
		return b.mul(x, y)
	}
	return b.pow(y, -2*e, true)
}

// inverseRoot is 1/√x, to about a rounding, for x ≥ 0. At zero it is about 1e154, whose square overflows.
func (b *builder) inverseRoot(x Value) Value {
	// To halve and negate the bits of x does nearly that to its logarithm. With this offset, m = xy² lies in [3/4, 27/32].
	const offset = 0x5FE40000_00000000
	y := b.op(AddBits, b.op(Xor, b.shift(ShiftRight, x, 1), b.bits(math.MaxUint64)), b.bits(offset))
	// The parabola through 1/√m at the Chebyshev points of that range leaves an error of 2e-5.
	m := b.mul(b.mul(x, y), y)
	y = b.mul(y, b.op(MulAdd, b.op(MulAdd, m, b.num(0.662793990), b.num(-1.760356007)), m, b.num(2.102127104)))
	// With e = 1 − xy², the rest is the series of 1/√(1 − e), whose next term is 1e-18.
	e := b.op(NegMulAdd, b.mul(x, y), y, b.num(1))
	series := b.op(MulAdd, b.op(MulAdd, e, b.num(5.0/16), b.num(3.0/8)), e, b.num(0.5))
	return b.op(MulAdd, b.mul(y, e), series, y)
}
