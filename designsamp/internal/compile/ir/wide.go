package ir

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// wide is the number m·2^k, for values that may not fit a float64. k is a whole
// number held as a float64, and is zero if it is no Value.
type wide struct{ m, k Value }

const (
	// widestArgument is where the argument of exp is held. Sums of dozens of
	// such exponents are still exact.
	widestArgument = 1e14
	// Below the exponent vanished a number is zero whatever m is. So an
	// exponential outweighs a pole, and a step hides what is undefined behind it.
	vanished = -1e13
	// shut is the exponent of a step's zero, which no exponential makes up for.
	shut = -1e200
	// negligible is the exponent of any other zero in a sum. It is above
	// vanished, so that 0/0 stays NaN.
	negligible = -1e12
	// Up to the exponent moderate, in base e, sinh and powers are computed as usual.
	moderate = 40
)

func (b *builder) exponent(x wide) Value {
	if x.k == 0 {
		return b.num(0)
	}
	return x.k
}

// twoTo is 2^k for a whole k from −1022 to 1023, and zero for −1023.
func (b *builder) twoTo(k Value) Value {
	return b.shift(ShiftLeft, b.op(Add, k, b.num(rounder+bias)), mantissaBits)
}

// narrow rounds x to a float64. It applies 2^k in two halves, as exp does.
func (b *builder) narrow(x wide) Value {
	if x.k == 0 {
		return x.m
	}
	k := b.clamp(x.k, -2*1022, 2*1022)
	half := b.op(Floor, b.mul(k, b.num(0.5)))
	v := b.mul(b.mul(x.m, b.twoTo(half)), b.twoTo(b.op(Sub, k, half)))
	return b.op(Select, b.below(x.k, vanished), b.num(0), v)
}

func (b *builder) wideExp(x Value) wide {
	x = b.clamp(x, -widestArgument, widestArgument)
	_, k, y := b.reduce(x)
	return wide{y, b.op(And, b.op(Equal, k, k), k)} // a NaN stays in y alone
}

func (b *builder) wideLog(x wide) Value {
	log := b.op(MulAdd, b.exponent(x), b.num(math.Ln2), b.log(x.m))
	return b.op(Select, b.below(b.exponent(x), shut/2), b.num(math.Inf(-1)), log)
}

func (b *builder) wideSelect(mask Value, yes, no wide) wide {
	return wide{b.op(Select, mask, yes.m, no.m), b.op(Select, mask, b.exponent(yes), b.exponent(no))}
}

func (b *builder) wideMul(x, y wide) wide {
	if x.k == 0 || y.k == 0 {
		return wide{b.mul(x.m, y.m), max(x.k, y.k)}
	}
	return wide{b.mul(x.m, y.m), b.op(Add, x.k, y.k)}
}

// rank is the exponent by which x counts in a sum, where a zero must not drown the other side.
func (b *builder) rank(x wide) Value {
	k := b.exponent(x)
	return b.op(Select, b.equals(x.m, 0), b.op(Min, k, b.num(negligible)), k)
}

func (b *builder) wideAdd(x, y wide) wide {
	kx, ky := b.rank(x), b.rank(y)
	top := b.op(Max, kx, ky)
	aligned := func(m, k Value) Value {
		gap := b.op(Sub, k, top)
		v := b.mul(m, b.twoTo(b.op(Max, gap, b.num(-bias))))
		return b.op(Select, b.below(gap, vanished), b.num(0), v)
	}
	return wide{b.op(Add, aligned(x.m, kx), aligned(y.m, ky)), top}
}

// widePow raises x to a multiple of ½.
func (b *builder) widePow(x wide, e float64, fluid bool) wide {
	if x.k == 0 {
		return wide{m: b.pow(x.m, e, fluid)}
	}
	if e != math.Trunc(e) { // a root needs an even exponent
		even := b.mul(b.op(Floor, b.mul(x.k, b.num(0.5))), b.num(2))
		x = wide{b.mul(x.m, b.twoTo(b.op(Sub, x.k, even))), even}
	}
	return wide{b.pow(x.m, e, fluid), b.mul(x.k, b.num(e))}
}

func (b *builder) widePower(x wide, y Value) wide {
	log := b.wideLog(wide{b.abs(x.m), x.k})
	product := b.mul(y, log)
	large := b.op(Less, b.num(moderate), b.op(Max, b.abs(log), b.abs(product)))
	far := b.wideExp(product)
	far.m = b.mul(far.m, b.signOfPower(b.num(1), x.m, y))
	extreme := b.op(And, large, b.below(b.abs(log), math.Inf(1)))
	return b.wideSelect(extreme, far, wide{m: b.power(b.narrow(x), y)})
}

func (b *builder) wideSinh(x Value) wide {
	far := b.wideExp(b.abs(x))
	far.m = b.withSign(b.mul(far.m, b.num(0.5)), x)
	return b.wideSelect(b.below(b.abs(x), moderate), wide{m: b.sinh(x)}, far)
}

// wide is the value of n, with the range that expr.Wide asks for.
func (l *lowering) wide(n *expr.Node) wide {
	if !l.needsRange[n] {
		return wide{m: l.value(n)}
	}
	v, ok := l.widened[n]
	if !ok {
		v = l.translateWide(n)
		l.widened[n] = v
	}
	return v
}

func (l *lowering) translateWide(n *expr.Node) wide {
	switch n.Op {
	case expr.Exp:
		return l.wideExp(l.value(n.A))
	case expr.Sinh:
		return l.wideSinh(l.value(n.A))
	case expr.Log:
		return wide{m: l.wideLog(l.wide(n.A))}
	case expr.Add:
		return l.wideAdd(l.wide(n.A), l.wide(n.B))
	case expr.Mul, expr.Product:
		return l.wideMul(l.wide(n.A), l.wide(n.B))
	case expr.Div:
		top, bottom := l.wide(n.A), l.wide(n.B)
		return wide{l.op(Div, top.m, bottom.m), l.op(Sub, l.exponent(top), l.exponent(bottom))}
	case expr.Pow:
		return l.widePow(l.wide(n.A), n.Val(), n.Fluid)
	case expr.Power:
		return l.widePower(l.wide(n.A), l.value(n.B))
	case expr.Abs:
		x := l.wide(n.A)
		return wide{l.abs(x.m), x.k}
	case expr.Select:
		return l.wideSelect(l.value(n.A), l.branch(n, n.B), l.branch(n, n.C))
	}
	return wide{m: l.translate(n)}
}

// branch is one side of a Select.
func (l *lowering) branch(choice, side *expr.Node) wide {
	if choice.IsGate() && side.Is(0) {
		return wide{l.num(0), l.num(shut)}
	}
	return l.wide(side)
}
