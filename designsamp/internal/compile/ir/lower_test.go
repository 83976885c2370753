package ir

import (
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

func ops(c *Code, list []Value) (out []Op) {
	for _, v := range list {
		out = append(out, c.Insts[v].Op)
	}
	return out
}

func TestLowering(t *testing.T) {
	g := expr.New()
	x, y, z, p := g.Load(0, 0), g.Load(0, 1), g.Load(0, 2), g.Uniform(0, 3)
	xy := g.Mul(x, y)
	for name, c := range map[string]struct {
		node        *expr.Node
		setup, body []Op
	}{
		"x − y":                   {g.Sub(x, y), nil, []Op{Sub}},
		"xy + z":                  {g.Add(xy, z), nil, []Op{MulAdd}},
		"xy − z":                  {g.Sub(xy, z), nil, []Op{MulSub}},
		"z − xy":                  {g.Sub(z, xy), nil, []Op{NegMulAdd}},
		"a shared product":        {g.Add(xy, g.Apply(expr.Floor, xy)), nil, []Op{Mul, Floor, Add}},
		"x⁸ by squaring":          {g.Pow(x, 8), nil, []Op{Mul, Mul, Mul}},
		"powers share a division": {g.Add(g.Pow(x, -2), g.Pow(x, -4)), nil, []Op{Div, Mul, Mul, Add}},
		"√p is computed once":     {g.Mul(g.Pow(p, 0.5), x), []Op{Sqrt}, []Op{Mul}},
	} {
		code := Lower([]Output{{Stream: 1, Value: c.node}})
		setup, body := ops(code, code.Setup), ops(code, code.Body)
		if !slices.Equal(setup, c.setup) || !slices.Equal(body, append(c.body, Store)) {
			t.Errorf("%s: got %v then %v, want %v then %v and a store", name, setup, body, c.setup, c.body)
		}
	}
}

func TestRowsAreReadBeforeTheyAreWritten(t *testing.T) {
	g := expr.New()
	code := Lower([]Output{{Row: 0, Value: g.Load(0, 1)}, {Row: 1, Value: g.Load(0, 0)}})
	if got := ops(code, code.Body); !slices.Equal(got, []Op{Copy, Copy, Store, Store}) {
		t.Errorf("a swap is %v", got)
	}
}

// Each term feeds two sums. Finishing one sum first would keep every term alive.
func TestScheduleIsOrderedAndKeepsFewValuesAlive(t *testing.T) {
	g := expr.New()
	first, second := g.Const(0), g.Const(0)
	for _, x := range g.Loads(0, 0, 50) {
		term := g.Pow(x, 0.5)
		first = g.Add(first, term)
		second = g.Add(second, g.Mul(term, x))
	}
	code := Lower([]Output{{Stream: 1, Row: 0, Value: first}, {Stream: 1, Row: 1, Value: second}})
	born, lastRead := map[Value]int{}, map[Value]int{}
	for i, v := range code.Body {
		for _, a := range code.Insts[v].Args() {
			_, computed := born[a]
			if computed {
				lastRead[a] = i
			} else if a != 0 && code.Insts[a].Op != Load {
				t.Fatalf("value %d is read before it is computed", a)
			}
		}
		born[v] = i
	}
	if len(born) != len(code.Body) || len(lastRead) != len(born)-2 {
		t.Errorf("%d instructions make %d values, of which %d are read", len(code.Body), len(born), len(lastRead))
	}
	for i := range code.Body {
		alive := 0
		for v, last := range lastRead {
			if born[v] <= i && i < last {
				alive++
			}
		}
		if alive > 4 { // the two sums, and at the start two terms
			t.Fatalf("%d values are alive at instruction %d", alive, i)
		}
	}
}
