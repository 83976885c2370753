package ir

import (
	"math"
	"sync"
)

// rounder, added to a number below 2^51, leaves the nearest integer in the low bits.
const rounder = 0x1.8p52

// The part of ln 2 that a float64 leaves out.
const ln2Low = 2.3190468138462996e-17

// The layout of a float64.
const mantissaBits, bias = 52, 1023

const (
	// Each series has the terms that bring its remainder below rounding, over the range that it serves.
	expTerms, logTerms, erfTerms, sineTerms, atanTerms = 13, 11, 13, 9, 21
	// Outside these arguments exp is 0 or +Inf. Within them each half of its 2^k is a normal number.
	leastExp, greatestExp = -760, 720
	// Below these arguments a series is used, since e^x − 1 and 1 − erfc would cancel.
	expm1Series, erfSeries = 0.34, 0.5
	// Beyond 2|x| = flatTanh, tanh rounds to ±1. Holding it there avoids ∞/∞.
	flatTanh = 60
)

// series is Σ coefficient(k)·x^k over k < n, by Horner's rule.
func (b *builder) series(x Value, n int, coefficient func(k int) float64) Value {
	if b.options.Thrifty {
		return b.estrin(x, n, coefficient)
	}
	sum := b.num(coefficient(n - 1))
	for k := n - 2; k >= 0; k-- {
		sum = b.op(MulAdd, sum, x, b.num(coefficient(k)))
	}
	return sum
}

func factorial(k int) float64 { return math.Gamma(float64(k + 1)) }
func alternate(k int) float64 { return float64(1 - 2*(k%2)) }

// clamp limits x to a range, and keeps NaN.
func (b *builder) clamp(x Value, lo, hi float64) Value {
	return b.op(Min, b.num(hi), b.op(Max, b.num(lo), x))
}

func (b *builder) below(x Value, limit float64) Value { return b.op(Less, x, b.num(limit)) }
func (b *builder) equals(x Value, v float64) Value    { return b.op(Equal, x, b.num(v)) }

// smallExpm1 is e^x − 1 for |x| ≤ ln 2 / 2, divided by x.
func (b *builder) smallExpm1(x Value) Value {
	return b.series(x, expTerms, func(k int) float64 { return 1 / factorial(k+1) })
}

// reduce writes e^x as y·2^k, with y near 1. shifted is k + rounder.
func (b *builder) reduce(x Value) (shifted, k, y Value) {
	shifted = b.op(MulAdd, x, b.num(math.Log2E), b.num(rounder))
	k = b.op(Sub, shifted, b.num(rounder))
	r := b.op(NegMulAdd, k, b.num(ln2Low), b.op(NegMulAdd, k, b.num(math.Ln2), x))
	return shifted, k, b.op(MulAdd, b.smallExpm1(r), r, b.num(1))
}

// exp applies 2^k in two halves, so that the result overflows and underflows as it should.
func (b *builder) exp(x Value) Value {
	shifted, k, y := b.reduce(b.clamp(x, leastExp, greatestExp))
	half := b.op(MulAdd, k, b.num(0.5), b.num(rounder+bias))
	rest := b.op(Add, b.op(Sub, shifted, half), b.num(rounder+2*bias))
	return b.mul(b.mul(y, b.shift(ShiftLeft, half, mantissaBits)), b.shift(ShiftLeft, rest, mantissaBits))
}

func (b *builder) expm1(x Value) Value {
	return b.op(Select, b.below(b.abs(x), expm1Series), b.mul(b.smallExpm1(x), x), b.op(Sub, b.exp(x), b.num(1)))
}

// log writes x as 2^k·m with m near 1, and uses ln m = 2 atanh((m−1)/(m+1)).
func (b *builder) log(x Value) Value {
	subnormal := b.below(x, 0x1p-1022)
	root := math.Float64bits(math.Sqrt2 / 2)
	moved := b.op(AddBits, b.op(Select, subnormal, b.mul(x, b.num(0x1p64)), x), b.bits(math.Float64bits(1)-root))
	k := b.op(Or, b.shift(ShiftRight, moved, mantissaBits), b.num(0x1p52))
	k = b.op(Sub, k, b.op(Select, subnormal, b.num(0x1p52+bias+64), b.num(0x1p52+bias)))
	m := b.op(AddBits, b.op(And, moved, b.bits(1<<mantissaBits-1)), b.bits(root))
	s := b.op(Div, b.op(Sub, m, b.num(1)), b.op(Add, m, b.num(1)))
	y := b.mul(s, b.series(b.mul(s, s), logTerms, func(k int) float64 { return 2 / float64(2*k+1) }))
	y = b.op(MulAdd, k, b.num(math.Ln2), y)
	y = b.op(Select, b.below(x, math.Inf(1)), y, x)
	y = b.op(Select, b.below(x, 0), b.num(math.NaN()), y)
	return b.op(Select, b.equals(x, 0), b.num(math.Inf(-1)), y)
}

func (b *builder) isWhole(x Value) Value { return b.op(Equal, b.op(Floor, x), x) }

// power is x^y for any y. A whole power of a whole number comes out whole.
func (b *builder) power(x, y Value) Value {
	z := b.exp(b.mul(y, b.log(b.abs(x))))
	exact := b.op(And, b.op(And, b.isWhole(x), b.isWhole(y)), b.op(Less, b.num(0), y))
	z = b.op(Select, exact, b.op(Floor, b.op(Add, z, b.num(0.5))), z)
	z = b.signOfPower(z, x, y)
	return b.op(Select, b.op(Or, b.equals(y, 0), b.equals(x, 1)), b.num(1), z)
}

// signOfPower gives z the sign of x^y, or makes it NaN if that is not real.
func (b *builder) signOfPower(z, x, y Value) Value {
	signed := b.op(Select, b.isWhole(b.mul(y, b.num(0.5))), z, b.neg(z))
	return b.op(Select, b.below(x, 0), b.op(Select, b.isWhole(y), signed, b.num(math.NaN())), z)
}

func (b *builder) sinh(x Value) Value {
	e := b.expm1(b.abs(x))
	ratio := b.op(Div, b.num(1), b.op(Add, b.num(1), b.op(Div, b.num(1), e))) // e/(e+1), also at ∞
	return b.withSign(b.mul(b.op(Add, e, ratio), b.num(0.5)), x)
}

func (b *builder) tanh(x Value) Value {
	e := b.expm1(b.op(Min, b.num(flatTanh), b.mul(b.abs(x), b.num(2))))
	return b.withSign(b.op(Div, e, b.op(Add, e, b.num(2))), x)
}

// erfcLimit is where erfc nears the smallest normal number; beyond it the
// fitted factor is held constant.
const erfcLimit = 26.5

const erfcLeast = 2 / (2 + erfcLimit)

// erfcFit is the Chebyshev expansion of e^(x²) erfc(x)/t in t = 2/(2+x).
var erfcFit = sync.OnceValue(func() []float64 {
	const nodes, terms = 256, 26 // later terms are lost in rounding
	fit := make([]float64, terms)
	for i := range nodes {
		angle := math.Pi * (float64(i) + 0.5) / nodes
		t := erfcLeast + (1-erfcLeast)*(math.Cos(angle)+1)/2
		x := 2/t - 2
		square := float64(x * x)
		f := math.Erfc(x) * math.Exp(square) * (1 + math.FMA(x, x, -square)) / t
		for k := range fit {
			fit[k] += 2 * f * math.Cos(float64(k)*angle) / nodes
		}
	}
	fit[0] /= 2
	return fit
})

// erfcTail is erfc for x ≥ 0.
func (b *builder) erfcTail(x Value) Value {
	t := b.op(Div, b.num(2), b.op(Add, b.op(Min, b.num(erfcLimit), x), b.num(2)))
	u := b.op(MulSub, t, b.num(2/(1-erfcLeast)), b.num((1+erfcLeast)/(1-erfcLeast)))
	fit, twice := erfcFit(), b.op(Add, u, u)
	last, before := b.num(0), b.num(0)
	for k := len(fit) - 1; k > 0; k-- { // Clenshaw's recurrence
		last, before = b.op(MulAdd, twice, last, b.op(Sub, b.num(fit[k]), before)), last
	}
	f := b.op(MulAdd, u, last, b.op(Sub, b.num(fit[0]), before))
	return b.mul(b.mul(f, t), b.exp(b.neg(b.mul(x, x))))
}

func (b *builder) erfc(x Value) Value {
	tail := b.erfcTail(b.abs(x))
	return b.op(Select, b.below(x, 0), b.op(Sub, b.num(2), tail), tail)
}

func (b *builder) erf(x Value) Value {
	small := b.series(b.mul(x, x), erfTerms, func(k int) float64 {
		return 2 / math.SqrtPi * alternate(k) / factorial(k) / float64(2*k+1)
	})
	large := b.withSign(b.op(Sub, b.num(1), b.erfcTail(b.abs(x))), x)
	return b.op(Select, b.below(b.abs(x), erfSeries), b.mul(small, x), large)
}
