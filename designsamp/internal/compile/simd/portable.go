package simd

import (
	"math"
	"slices"
	"unsafe"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// interpreter runs an instruction list in Go, a whole row at a time.
type interpreter struct {
	setup, body []operation
	// rows points to each value. The pointers of loads move with their streams.
	rows  []*Row
	loads []operation
	// data is the code's, and record that of the present iteration.
	data   []float64
	record []uint64
}

type operation struct {
	ir.Inst
	dst ir.Value
}

func newInterpreter(code *ir.Code) *interpreter {
	m := &interpreter{rows: make([]*Row, len(code.Insts)), data: code.Data}
	for v, in := range code.Insts {
		switch in.Op {
		case ir.Const:
			m.rows[v] = new(Fill(math.Float64frombits(in.Imm)))
		case ir.Load:
			m.loads = append(m.loads, operation{in, ir.Value(v)})
		}
	}
	for _, v := range code.Setup {
		m.rows[v] = new(Row)
		m.setup = append(m.setup, operation{code.Insts[v], v})
	}
	// Going backwards, a value takes a row at its last reader and gives it up
	// where it is computed. Reuse keeps the working rows in cache.
	var spare []*Row
	for _, v := range slices.Backward(code.Body) {
		if m.rows[v] != nil {
			spare = append(spare, m.rows[v])
		}
		for _, a := range code.Insts[v].Args() {
			if m.rows[a] != nil || code.Insts[a].Op == ir.Load {
				continue
			}
			if n := len(spare); n > 0 {
				m.rows[a], spare = spare[n-1], spare[:n-1]
			} else {
				m.rows[a] = new(Row)
			}
		}
		m.body = append(m.body, operation{code.Insts[v], v})
	}
	slices.Reverse(m.body)
	return m
}

func (m *interpreter) run(n int, noise []NoiseRow, width int, table records, streams []Stream) {
	for i := range n {
		m.record = table.words[i*table.width:]
		for _, l := range m.loads {
			s := &streams[l.Stream]
			m.rows[l.dst] = &s.Rows[s.At+i*s.Step+int(l.Imm)]
		}
		if i == 0 {
			m.execute(m.setup, 0, nil, streams)
		}
		m.execute(m.body, i, noise[i*width:], streams)
	}
}

// execute runs one list. The commonest instructions are unrolled by four,
// which Go's compiler does not do.
func (m *interpreter) execute(list []operation, iteration int, noise []NoiseRow, streams []Stream) {
	rows := m.rows
	for k := range list {
		o := &list[k]
		d, a, b := rows[o.dst], rows[o.A], rows[o.B]
		switch o.Op {
		case ir.Store:
			s := &streams[o.Stream]
			s.Rows[s.At+iteration*s.Step+int(o.Imm)] = *a
		case ir.Noise:
			for i, v := range &noise[o.Imm] {
				d[i] = float64(v)
			}
		case ir.Word:
			*d = Fill(math.Float64frombits(m.record[o.Imm]))
		case ir.Fetch:
			*d = *m.displaced(&o.Inst, iteration, streams)
		case ir.Put:
			*m.displaced(&o.Inst, iteration, streams) = *a
		case ir.Lookup:
			for i, bytes := range words(a) {
				d[i] = m.data[o.Imm+bytes/8]
			}
		case ir.Add:
			for i := 0; i < Lanes-3; i += 4 {
				d[i], d[i+1], d[i+2], d[i+3] = a[i]+b[i], a[i+1]+b[i+1], a[i+2]+b[i+2], a[i+3]+b[i+3]
			}
		case ir.Sub:
			for i := 0; i < Lanes-3; i += 4 {
				d[i], d[i+1], d[i+2], d[i+3] = a[i]-b[i], a[i+1]-b[i+1], a[i+2]-b[i+2], a[i+3]-b[i+3]
			}
		case ir.Mul:
			for i := 0; i < Lanes-3; i += 4 {
				d[i], d[i+1], d[i+2], d[i+3] = a[i]*b[i], a[i+1]*b[i+1], a[i+2]*b[i+2], a[i+3]*b[i+3]
			}
		case ir.MulAdd:
			multiplyAdd(d, a, b, rows[o.C], 1, 1)
		case ir.MulSub:
			multiplyAdd(d, a, b, rows[o.C], 1, -1)
		case ir.NegMulAdd:
			multiplyAdd(d, a, b, rows[o.C], -1, 1)
		case ir.Copy:
			*d = *a
		case ir.Select:
			choose(words(d), words(a), words(b), words(rows[o.C]))
		default:
			executeRare(&o.Inst, d, a, b)
		}
	}
}

// displaced is the row of a Fetch or Put. Walk has checked that it is within its stream.
func (m *interpreter) displaced(in *ir.Inst, iteration int, streams []Stream) *Row {
	word, row := ir.Displaced(in.Imm)
	s := &streams[in.Stream]
	return (*Row)(unsafe.Add(unsafe.Pointer(&s.Rows[s.At+iteration*s.Step+row]), m.record[word]))
}

// multiplyAdd is ±a·b ± c, rounded once.
func multiplyAdd(d, a, b, c *Row, productSign, addendSign float64) {
	if productSign != addendSign {
		for i := range d {
			d[i] = math.FMA(productSign*a[i], b[i], addendSign*c[i])
		}
		return
	}
	for i := 0; i < Lanes-3; i += 4 {
		d[i] = math.FMA(a[i], b[i], c[i])
		d[i+1] = math.FMA(a[i+1], b[i+1], c[i+1])
		d[i+2] = math.FMA(a[i+2], b[i+2], c[i+2])
		d[i+3] = math.FMA(a[i+3], b[i+3], c[i+3])
	}
}

// words views a row as its bits.
func words(r *Row) *[Lanes]uint64 { return (*[Lanes]uint64)(unsafe.Pointer(r)) }

// choose is yes in the lanes of mask, and no in the others.
func choose(d, mask, yes, no *[Lanes]uint64) {
	for i := 0; i < Lanes-1; i += 2 {
		d[i], d[i+1] = no[i]^mask[i]&(yes[i]^no[i]), no[i+1]^mask[i+1]&(yes[i+1]^no[i+1])
	}
}

func executeRare(in *ir.Inst, d, a, b *Row) {
	each := func(f func(x, y float64) float64) {
		for i := range d {
			d[i] = f(a[i], b[i])
		}
	}
	eachWord := func(f func(x, y uint64) uint64) {
		for i := range d {
			words(d)[i] = f(words(a)[i], words(b)[i])
		}
	}
	pick := func(first bool, x, y float64) float64 {
		if first {
			return x
		}
		return y
	}
	switch in.Op {
	case ir.Div:
		each(func(x, y float64) float64 { return x / y })
	case ir.Min:
		each(func(x, y float64) float64 { return pick(x < y, x, y) })
	case ir.Max:
		each(func(x, y float64) float64 { return pick(x > y, x, y) })
	case ir.Sqrt:
		each(func(x, _ float64) float64 { return math.Sqrt(x) })
	case ir.Floor:
		each(func(x, _ float64) float64 { return math.Floor(x) })
	case ir.And:
		eachWord(func(x, y uint64) uint64 { return x & y })
	case ir.Or:
		eachWord(func(x, y uint64) uint64 { return x | y })
	case ir.Xor:
		eachWord(func(x, y uint64) uint64 { return x ^ y })
	case ir.AddBits:
		eachWord(func(x, y uint64) uint64 { return x + y })
	case ir.ShiftLeft:
		eachWord(func(x, _ uint64) uint64 { return x << (in.Imm & 63) })
	case ir.ShiftRight:
		eachWord(func(x, _ uint64) uint64 { return x >> (in.Imm & 63) })
	case ir.Less:
		each(func(x, y float64) float64 { return Mask(x < y) })
	case ir.LessEq:
		each(func(x, y float64) float64 { return Mask(x <= y) })
	case ir.Equal:
		each(func(x, y float64) float64 { return Mask(x == y) })
	}
}
