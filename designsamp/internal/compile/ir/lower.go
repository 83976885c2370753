package ir

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Output is a row that a kernel writes in each iteration.
type Output struct {
	Stream, Row int
	Value       *expr.Node
}

type place struct{ stream, row int }

type lowering struct {
	builder
	uses    map[*expr.Node]int
	done    map[*expr.Node]Value
	written map[place]bool
	// copies holds the old values of rows that are both read and written.
	copies map[place]Value
	// needsRange marks the nodes to compute as wide numbers, and widened holds those done.
	needsRange map[*expr.Node]bool
	widened    map[*expr.Node]wide
}

// Lower compiles outputs to instructions. A row that is read and written
// through the same stream is read first.
func Lower(outputs []Output) *Code {
	l := lowering{
		builder: builder{insts: []Inst{{}}, varying: []bool{false}, known: map[Inst]Value{}},
		uses:    map[*expr.Node]int{}, done: map[*expr.Node]Value{},
		written: map[place]bool{}, copies: map[place]Value{}, widened: map[*expr.Node]wide{},
	}
	roots := make([]*expr.Node, len(outputs))
	for i, o := range outputs {
		roots[i] = o.Value
		l.uses[o.Value]++
		l.written[place{o.Stream, o.Row}] = true
	}
	for _, n := range expr.Reachable(roots...) {
		for _, a := range n.Operands() {
			l.uses[a]++
		}
	}
	l.needsRange, _ = expr.Wide(roots...)
	for _, n := range roots {
		l.value(n)
	}
	stores := make([]Value, len(outputs))
	for i, o := range outputs {
		old := l.copies[place{o.Stream, o.Row}]
		in := Inst{Op: Store, Stream: uint8(o.Stream), Imm: uint64(o.Row), A: l.value(o.Value), B: old}
		stores[i] = l.emit(in, true)
	}
	return schedule(l.insts, l.varying, stores)
}

func (l *lowering) value(n *expr.Node) Value {
	v, ok := l.done[n]
	if ok {
		return v
	}
	if l.needsRange[n] {
		v = l.narrow(l.wide(n))
	} else {
		v = l.translate(n)
	}
	l.done[n] = v
	return v
}

var direct = map[expr.Op]Op{
	expr.Div: Div, expr.Floor: Floor, expr.Less: Less, expr.LessEq: LessEq, expr.Equal: Equal,
	expr.And: And, expr.Or: Or, expr.Select: Select,
}

var elementary = map[expr.Op]func(*builder, Value) Value{
	expr.Abs: (*builder).abs, expr.Exp: (*builder).exp, expr.Log: (*builder).log,
	expr.Sin: (*builder).sin, expr.Cos: (*builder).cos, expr.Sinh: (*builder).sinh, expr.Tanh: (*builder).tanh,
	expr.Erf: (*builder).erf, expr.Erfc: (*builder).erfc,
}

func (l *lowering) translate(n *expr.Node) Value {
	switch n.Op {
	case expr.Const:
		return l.num(n.Val())
	case expr.Uniform, expr.Load:
		v := l.emit(Inst{Op: Load, Stream: uint8(n.Stream), Imm: uint64(n.Row)}, n.Varying)
		if at := (place{n.Stream, n.Row}); l.written[at] {
			v = l.op(Copy, v)
			l.copies[at] = v
		}
		return v
	case expr.Noise:
		return l.emit(Inst{Op: Noise, Imm: uint64(n.Row)}, true)
	case expr.Add:
		return l.sum(n)
	case expr.Mul, expr.Product:
		return l.mul(l.value(n.A), l.value(n.B))
	case expr.Pow:
		return l.pow(l.value(n.A), n.Val(), n.Fluid)
	case expr.Power:
		return l.power(l.value(n.A), l.value(n.B))
	case expr.Atan2:
		return l.atan2(l.value(n.A), l.value(n.B))
	case expr.Not:
		return l.op(Xor, l.value(n.A), l.bits(math.MaxUint64))
	case expr.Norm2:
		sum := l.mul(l.value(n.A), l.value(n.A))
		for _, c := range n.Operands()[1:] {
			sum = l.op(MulAdd, l.value(c), l.value(c), sum)
		}
		return sum
	}
	if f, ok := elementary[n.Op]; ok {
		return f(&l.builder, l.value(n.A))
	}
	var args []Value
	for _, a := range n.Operands() {
		args = append(args, l.value(a))
	}
	return l.op(direct[n.Op], args...)
}

// addend is one side of a sum, with its minus sign taken off.
type addend struct {
	*expr.Node
	negative, fusable bool
}

func (l *lowering) addend(n *expr.Node) addend {
	a := addend{Node: n}
	if n.Op == expr.Mul && n.A.Is(-1) && !l.needsRange[n] {
		a.Node, a.negative = n.B, true
	}
	// A product with a constant is as cheap fused in every user as computed once.
	product := (a.Op == expr.Mul || a.Op == expr.Product) && !l.needsRange[a.Node]
	a.fusable = product && a.Fluid && (l.uses[n] == 1 && l.uses[a.Node] == 1 || !a.A.Varying)
	return a
}

// sum folds minus signs and products into the addition.
func (l *lowering) sum(n *expr.Node) Value {
	a, b := l.addend(n.A), l.addend(n.B)
	switch {
	case a.negative && b.negative:
		a = addend{Node: n.A}
	case a.fusable && !b.fusable:
		a, b = b, a
	}
	x := l.value(a.Node)
	switch {
	case b.fusable && a.negative:
		return l.op(MulSub, l.value(b.A), l.value(b.B), x)
	case b.fusable && b.negative:
		return l.op(NegMulAdd, l.value(b.A), l.value(b.B), x)
	case b.fusable:
		return l.op(MulAdd, l.value(b.A), l.value(b.B), x)
	case a.negative:
		return l.op(Sub, l.value(b.Node), x)
	case b.negative:
		return l.op(Sub, x, l.value(b.Node))
	default:
		return l.op(Add, x, l.value(b.Node))
	}
}

// pow raises x to a multiple of ½. Where rounding may be traded, all negative
// powers of x share one division.
func (b *builder) pow(x Value, e float64, fluid bool) Value {
	n := math.Trunc(e)
	switch {
	case e == 1:
		return x
	case e == 0.5:
		return b.op(Sqrt, x)
	case e == -1 || e == -0.5 || e < 0 && !fluid:
		return b.op(Div, b.num(1), b.pow(x, -e, fluid))
	case n != e:
		return b.mul(b.pow(x, n, fluid), b.pow(x, e-n, fluid))
	}
	half := math.Trunc(e / 2)
	return b.mul(b.pow(x, half, fluid), b.pow(x, e-half, fluid))
}
