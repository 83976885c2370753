package ir

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Output is a row that a kernel writes in each iteration.
type Output struct {
	Stream, Row int
	Value       *expr.Node
	// Slot is as in a node from expr.Graph.Fetch. An iteration's displaced rows must be distinct,
	// and the value stored in one that is also read must depend on what was read.
	Slot int
}

// Options trade the last bit of a result, or its range, for speed.
type Options struct {
	// Thrifty shortens chains of dependent instructions, and takes the powers of a distance from its inverse root.
	Thrifty bool
	// Newton, with Thrifty, finds that inverse root by multiplications. That pays if the divider is the bottleneck.
	Newton bool
	// Narrow computes exponentials and steps as plain float64 arithmetic does.
	Narrow bool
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
	// rooted marks the bases whose negative powers come from an inverse root.
	rooted map[*expr.Node]bool
	// data holds the tables that are looked up, and starts where each begins.
	data   []float64
	starts map[*expr.Data]int
}

// Lower compiles outputs to instructions. A row that is read and written
// through the same stream is read first.
func Lower(outputs []Output) *Code { return Options{}.Lower(outputs) }

// Lower is the function Lower, with options.
func (o Options) Lower(outputs []Output) *Code {
	l := lowering{
		builder: builder{insts: []Inst{{}}, varying: []bool{false}, known: map[Inst]Value{}, options: o},
		uses:    map[*expr.Node]int{}, done: map[*expr.Node]Value{},
		written: map[place]bool{}, copies: map[place]Value{}, widened: map[*expr.Node]wide{},
		rooted: map[*expr.Node]bool{}, starts: map[*expr.Data]int{},
	}
	roots := make([]*expr.Node, len(outputs))
	for i, out := range outputs {
		roots[i] = out.Value
		l.uses[out.Value]++
		if out.Slot == 0 {
			l.written[place{out.Stream, out.Row}] = true
		}
	}
	for _, n := range expr.Reachable(roots...) {
		for _, a := range n.Operands() {
			l.uses[a]++
		}
		if o.Thrifty && n.Op == expr.Pow && n.A.Op == expr.Norm2 && n.Val() != math.Trunc(n.Val()) {
			l.rooted[n.A] = l.rooted[n.A] || n.Val() < 0 || o.Newton
		}
	}
	if !o.Narrow {
		l.needsRange, _ = expr.Wide(roots...)
	}
	for _, n := range roots {
		l.value(n)
	}
	stores := make([]Value, len(outputs))
	for i, out := range outputs {
		in := Inst{Op: Store, Stream: uint8(out.Stream), Imm: uint64(out.Row), A: l.value(out.Value)}
		if out.Slot > 0 {
			in.Op, in.Imm = Put, displaced(out.Slot-1, out.Row)
		} else {
			in.B = l.copies[place{out.Stream, out.Row}]
		}
		stores[i] = l.emit(in, true)
	}
	code := schedule(l.insts, l.varying, stores)
	code.Data = l.data
	return code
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
	case expr.Word:
		return l.emit(Inst{Op: Word, Imm: uint64(n.Row)}, true)
	case expr.Lookup:
		return l.lookup(n)
	case expr.Uniform, expr.Load:
		if n.Slot > 0 {
			return l.emit(Inst{Op: Fetch, Stream: uint8(n.Stream), Imm: displaced(n.Slot-1, n.Row)}, true)
		}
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
		if l.rooted[n.A] && (n.Val() < 0 || n.Val() == 0.5) {
			return l.fromInverseRoot(l.value(n.A), n.Val())
		}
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

// lookup keeps the index within the table, whatever it is, since machine code checks no bounds.
func (l *lowering) lookup(n *expr.Node) Value {
	start, ok := l.starts[n.Data]
	if !ok {
		start = len(l.data)
		l.starts[n.Data] = start
		// Twice the room, so that the look-ups of one index at all offsets can share its limits.
		l.data = slices.Concat(l.data, n.Data.Values, make([]float64, len(n.Data.Values)))
	}
	last := l.num(float64(len(n.Data.Values) - 1))
	index := l.op(Min, l.op(Max, l.value(n.A), l.num(0)), last) // NaN gives 0
	// Adding 2^52 leaves a whole number in the low bits, and the shifts drop the rest.
	const exponentBits, bytesShift = 12, 3
	bits := l.shift(ShiftLeft, l.op(Add, index, l.num(0x1p52)), exponentBits)
	bytes := l.shift(ShiftRight, bits, exponentBits-bytesShift)
	return l.emit(Inst{Op: Lookup, A: bytes, Imm: uint64(start + min(n.Row, len(n.Data.Values)))}, false)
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
