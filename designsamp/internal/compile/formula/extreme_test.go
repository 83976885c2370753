package formula

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

// A big.Float has 31 bits of exponent, so the reference needs no care for overflow.
const referenceBits = 200

func number(v float64) *big.Float { return new(big.Float).SetPrec(referenceBits).SetFloat64(v) }

func add(a, b *big.Float) *big.Float { return number(0).Add(a, b) }
func mul(a, b *big.Float) *big.Float { return number(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return number(0).Quo(a, b) }

func rounded(a *big.Float) float64 {
	v, _ := a.Float64()
	return v
}

// bigExp halves x until the Taylor series is short, and squares the sum as often.
func bigExp(x *big.Float) *big.Float {
	if rounded(x) < -1e6 { // nothing here multiplies such a tail by anything as large
		return number(0)
	}
	halvings := max(x.MantExp(nil)+10, 0)
	small := number(0).SetMantExp(x, -halvings)
	sum, term := number(1), number(1)
	for k := 1.0; k < 18; k++ {
		term = quo(mul(term, small), number(k))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum
}

// bigLog refines a float64's logarithm by Newton's method.
func bigLog(x *big.Float) *big.Float {
	mantissa := number(0)
	exponent := x.MantExp(mantissa)
	y := number(math.Log(rounded(mantissa)) + float64(exponent)*math.Ln2)
	for range 3 {
		y = add(y, add(quo(x, bigExp(y)), number(-1)))
	}
	return y
}

// piece is a function of U, with its meaning in high precision.
type piece struct {
	text string
	eval func(u *big.Float) *big.Float
}

func neg(u *big.Float) *big.Float      { return number(0).Neg(u) }
func logistic(u *big.Float) *big.Float { return quo(number(1), add(number(1), bigExp(neg(u)))) }
func sech(u *big.Float) *big.Float     { return quo(number(2), add(bigExp(u), bigExp(neg(u)))) }
func gaussian(u *big.Float) *big.Float { return bigExp(neg(mul(u, u))) }
func softplus(u *big.Float) *big.Float { return bigLog(add(number(1), bigExp(u))) }

func tanh(u *big.Float) *big.Float { return add(mul(number(2), logistic(add(u, u))), number(-1)) }

func bump(u *big.Float) *big.Float {
	inside := add(number(1), neg(mul(u, u)))
	if inside.Sign() <= 0 {
		return number(0)
	}
	return bigExp(quo(number(-1), inside))
}

var bounded = []piece{
	{"1/(1 + exp(-U))", logistic},
	{"exp(U)/(1 + exp(U))", logistic},
	{"exp(U - log(1 + exp(U)))", logistic},
	{"1/(1 + 2^(-U/log(2)))", logistic},
	{"((1 + exp(-U))^-0.2)^5", logistic},
	{"tanh(U)", tanh},
	{"sinh(U)/cosh(U)", tanh},
	{"(exp(U) - exp(-U))/(exp(U) + exp(-U))", tanh},
	{"1/cosh(U)", sech},
	{"sqrt(1/cosh(U)^2)", sech},
	{"1/cosh(U)^2", func(u *big.Float) *big.Float { return mul(sech(u), sech(u)) }},
	{"exp(-U^2)", gaussian},
	{"1/exp(U^2)", gaussian},
	{"step(1 - U^2)*exp(-1/(1 - U^2))", bump},
	{"exp(-1/(1 - U^2))*step(1 - U)*step(U + 1)", bump},
	{"select(abs(U) < 1, exp(1/(U^2 - 1)), 0)", bump},
	{"exp(-1/max(0, 1 - U^2))", bump},
	{"log(1 + exp(U)) - log(1 + exp(U - 1))", func(u *big.Float) *big.Float {
		return add(softplus(u), neg(softplus(add(u, number(-1)))))
	}},
	{"tanh(exp(U))", func(u *big.Float) *big.Float {
		if rounded(u) > 10 { // 1 to 19,000 digits
			return number(1)
		}
		return tanh(bigExp(u))
	}},
}

// landscape is a formula of x, y and p.
type landscape struct {
	text string
	eval func(at [3]*big.Float) *big.Float
}

// drawLandscape nests bounded pieces, whose arguments reach some tens of thousands.
func drawLandscape(rng *rand.Rand, depth int) landscape {
	if depth == 0 {
		i := rng.IntN(3)
		return landscape{[]string{"x", "y", "p"}[i], func(at [3]*big.Float) *big.Float { return at[i] }}
	}
	type point = [3]*big.Float
	a := drawLandscape(rng, depth-1)
	if depth%2 == 1 {
		f := bounded[rng.IntN(len(bounded))]
		slope := []float64{1, -1, 0.5, 4, -32, 512}[rng.IntN(6)]
		argument := fmt.Sprintf("(%g*%s)", slope, a.text)
		return landscape{"(" + strings.ReplaceAll(f.text, "U", argument) + ")", func(at point) *big.Float {
			return f.eval(mul(number(slope), a.eval(at)))
		}}
	}
	b := drawLandscape(rng, depth-1)
	switch rng.IntN(3) {
	case 0:
		return landscape{"(" + a.text + " + " + b.text + ")", func(at point) *big.Float {
			return add(a.eval(at), b.eval(at))
		}}
	case 1:
		return landscape{"(" + a.text + "*" + b.text + ")", func(at point) *big.Float {
			return mul(a.eval(at), b.eval(at))
		}}
	}
	return landscape{"(" + a.text + "/(2 + " + b.text + "))", func(at point) *big.Float {
		return quo(a.eval(at), add(number(2), b.eval(at)))
	}}
}

// reference is the value, and its derivatives by differences that are good to 30 digits.
func (l landscape) reference(at [3]float64) (result [4]float64) {
	const h = 0x1p-70
	point := [3]*big.Float{number(at[0]), number(at[1]), number(at[2])}
	result[0] = rounded(l.eval(point))
	for i := range point {
		up, down := point, point
		up[i], down[i] = add(point[i], number(h)), add(point[i], number(-h))
		result[1+i] = rounded(add(l.eval(up), neg(l.eval(down)))) / (2 * h)
	}
	return result
}

func TestBoundedFormulasAtExtremeArguments(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 2))
	// The edges of the bumps, and where exp and its square overflow.
	special := []float64{0, 1, 2, 0.25, 1 - 0x1p-53, 1 + 0x1p-52, 1.0001, 0.7, 1.39, 11.1, 22.2, 89, 178, 355, 710, 746}
	for trial := range 160 {
		l := drawLandscape(rng, 1+trial%4)
		eval := evaluator(t, l.text)
		for range 4 {
			var at [3]float64
			for i := range at {
				at[i] = special[rng.IntN(len(special))] * float64(1-2*rng.IntN(2))
				if rng.IntN(3) == 0 {
					at[i] *= rng.Float64()
				}
			}
			got, want := eval(at), l.reference(at)
			for i := range got {
				// Rounding is about 1e-16 of the pieces' size, times two slopes of up to 512.
				if !(math.Abs(got[i]-want[i]) <= 1e-9*(1+math.Abs(want[i]))) {
					t.Fatalf("%s at %v: value and derivatives are %v, want %v", l.text, at, got, want)
				}
			}
		}
	}
}

// Far tails keep their relative precision, and what has no value gets none.
func TestRangeBeyondFloat64(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		source          string
		x, value, slope float64
	}{
		{"1/(1 + exp(x))", 600, math.Exp(-600), -math.Exp(-600)},
		{"1/(1 + exp(x))", 1e300, 0, 0},
		{"-3/(1 + exp(50*(x - 1)))", 20, 0, 0},
		{"1/cosh(x)^2", -300, 4 * math.Exp(-600), 8 * math.Exp(-600)},
		{"log(1 + exp(x))", 1e9, 1e9, 1},
		{"log(1 + exp(1000)) + x", 1, 1001, 1},
		{"log(cosh(x))", -5000, 5000 - math.Ln2, -1},
		{"-log(exp(-x^2) + exp(-(x - 3)^2))", 103, 1e4, 200},
		{"exp(x)*exp(1 - x/2)*exp(-x/2)*x", 4000, 4000 * math.E, math.E},
		{"exp(-exp(x))", 800, 0, 0},
		{"atan(exp(x))", 800, math.Pi / 2, 0},
		{"1/(1 + x^100)", -1e4, 0, 0},
		{"min(x, 0)^2*exp(x)", 800, 0, 0},
		{"step(x)*sqrt(x)", -1, 0, 0},
		{"step(x)*exp(sqrt(x))*log(x)", -1, 0, 0},
		{"exp(-1/x^2)", 0, 0, 0},
		{"1/(1 + y*exp(x))", 2000, 1, 0},
		{"1/(1 + exp(sqrt(x)))", -1, nan, nan},
		{"(x*exp(x) + x)/(x*cosh(x))", 0, nan, nan},
		{"exp(2*x)/(2 + exp(-x))", 800, inf, inf},
	} {
		got := evaluator(t, c.source)([3]float64{c.x})
		if !near(got[0], c.value, 1e-11) || !near(got[1], c.slope, 1e-11) {
			t.Errorf("%s at %g is %g with slope %g, want %g and %g", c.source, c.x, got[0], got[1], c.value, c.slope)
		}
	}
}
