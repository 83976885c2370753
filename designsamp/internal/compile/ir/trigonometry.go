package ir

import "math"

// The part of π/2 that a float64 leaves out.
const halfPiLow = 6.123233995736766e-17

func (b *builder) sin(x Value) Value { return b.sine(x, 0) }
func (b *builder) cos(x Value) Value { return b.sine(x, 1) }

// widestAngle is where neighbouring float64 values are a degree apart.
const widestAngle = 1e14

// sine is sin(x + quarters·π/2). It is NaN beyond |x| = widestAngle.
func (b *builder) sine(x Value, quarters float64) Value {
	shifted := b.op(MulAdd, x, b.num(2/math.Pi), b.num(rounder))
	k := b.op(Sub, shifted, b.num(rounder))
	r := b.op(NegMulAdd, k, b.num(halfPiLow), b.op(NegMulAdd, k, b.num(math.Pi/2), x))
	square := b.mul(r, r)
	sin := b.mul(r, b.series(square, sineTerms, func(k int) float64 { return alternate(k) / factorial(2*k+1) }))
	cos := b.series(square, sineTerms, func(k int) float64 { return alternate(k) / factorial(2*k) })
	quadrant := b.op(Add, shifted, b.num(quarters))
	even := b.op(Equal, b.op(And, quadrant, b.bits(math.MaxUint64-1)), quadrant)
	sign := b.op(And, b.shift(ShiftLeft, quadrant, 62), b.bits(signBit))
	y := b.op(Xor, b.op(Select, even, sin, cos), sign)
	return b.op(Select, b.below(b.abs(x), widestAngle), y, b.num(math.NaN()))
}

// atan2 folds the point into the first octant, then to within π/8 of an axis
// of symmetry, where the Taylor series is short enough.
func (b *builder) atan2(y, x Value) Value {
	ax, ay := b.abs(x), b.abs(y)
	steep := b.op(Less, ax, ay)
	lo, hi := b.op(Select, steep, ax, ay), b.op(Select, steep, ay, ax)
	diagonal := b.op(Less, b.mul(hi, b.num(math.Sqrt2-1)), lo)
	t := b.op(Div, b.op(Select, diagonal, b.op(Sub, lo, hi), lo), b.op(Select, diagonal, b.op(Add, lo, hi), hi))
	t = b.op(Select, b.equals(b.op(Add, lo, hi), 0), b.num(0), t)
	sum := b.series(b.mul(t, t), atanTerms, func(k int) float64 { return alternate(k) / float64(2*k+1) })
	angle := b.op(MulAdd, sum, t, b.op(And, diagonal, b.num(math.Pi/4)))
	angle = b.op(Select, steep, b.op(Sub, b.num(math.Pi/2), angle), angle)
	angle = b.op(Select, b.below(x, 0), b.op(Sub, b.num(math.Pi), angle), angle)
	return b.withSign(angle, y)
}
