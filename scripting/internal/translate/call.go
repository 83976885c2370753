package translate

import (
	"go/ast"
	"go/types"
	"maps"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/lower"
)

// frame is one call.
type frame struct {
	origin  *lower.Origin
	vars    map[*types.Var]*cell
	exits   []exit
	targets []*target
}

// An exit is a return statement, with the condition under which it ran.
type exit struct {
	when   *node
	values []any
}

// literal is a closure made during translation.
type literal struct {
	origin *lower.Origin
	vars   map[*types.Var]*cell
}

func (t *translator) literal(e *ast.FuncLit) *literal {
	origin, signature := *t.origin, t.origin.Info.TypeOf(e).(*types.Signature)
	origin.Body = e.Body
	origin.Params, origin.Results = slices.Collect(signature.Params().Variables()),
		slices.Collect(signature.Results().Variables())
	return &literal{&origin, maps.Clone(t.vars)}
}

func (t *translator) call(e *ast.CallExpr) []any {
	switch tv := t.origin.Info.Types[e.Fun]; {
	case tv.IsType():
		return []any{t.convert(e)}
	case tv.IsBuiltin():
		return []any{t.builtin(e)}
	}
	var f any
	var args []any
	fun := ast.Unparen(e.Fun)
	if s := t.selection(fun); s != nil && s.Kind() == types.MethodVal {
		method, ok := t.origin.Uses[fun]
		if _, _, interpreted := inspect(method); !ok || !interpreted {
			t.pos = e.Pos()
			t.stop("a call of %s", types.ExprString(fun))
		}
		f, args = method, []any{t.receiver(fun.(*ast.SelectorExpr).X, method)}
	} else {
		f = t.eval(fun)
	}
	t.pos = e.Pos()
	if v, ok := f.(reflect.Value); f == nil || ok && !translatable(v) {
		t.stop("a call of %s", types.ExprString(fun))
	}
	values := t.values(e.Args)
	if signature := t.typeOf(fun).Underlying().(*types.Signature); signature.Variadic() && !e.Ellipsis.IsValid() {
		n := signature.Params().Len() - 1
		values = append(values[:n:n], slice(t.cells(len(values)-n, func(i int) *cell { return t.newCell(values[n+i]) })))
	}
	t.pos = e.Pos()
	return t.apply(f, append(args, values...))
}

// values evaluates a list of expressions, or one call with several results.
func (t *translator) values(list []ast.Expr) []any {
	if len(list) == 1 {
		if call, ok := ast.Unparen(list[0]).(*ast.CallExpr); ok && t.origin.Info.Types[call].Value == nil {
			return t.call(call)
		}
	}
	return t.operands(list...)
}

func (t *translator) receiver(e ast.Expr, method reflect.Value) any {
	_, have := t.typeOf(e).Underlying().(*types.Pointer)
	switch want := method.Type().In(0).Kind() == reflect.Pointer; {
	case have == want:
		return t.eval(e)
	case want:
		return t.place(e)
	}
	return t.read(t.place(&ast.StarExpr{Star: e.Pos(), X: e}))
}

func inspect(f reflect.Value) (*lower.Origin, []reflect.Value, bool) {
	if !f.IsValid() || !f.CanInterface() {
		return nil, nil, false
	}
	origin, bound, _ := executor.Inspect(f)
	o, ok := origin.(*lower.Origin)
	return o, bound, ok
}

func translatable(f reflect.Value) bool {
	_, _, interpreted := inspect(f)
	return interpreted || !f.IsNil() && f.CanInterface() && numeric(f)
}

func (t *translator) apply(f any, args []any) []any {
	if l, ok := f.(*literal); ok {
		return t.run(l.origin, maps.Clone(l.vars), args)
	}
	origin, bound, interpreted := inspect(f.(reflect.Value))
	if !interpreted {
		return []any{t.math(f.(reflect.Value), args)}
	}
	vars := map[*types.Var]*cell{}
	for i, v := range origin.Captured {
		vars[v] = &cell{outside: bound[i].Elem(), typ: origin.Instance.Apply(v.Type())}
	}
	if len(bound) > len(origin.Captured) { // a method value
		args = append([]any{t.adopt(bound[0], origin.Instance.Apply(origin.Params[0].Type()))}, args...)
	}
	return t.run(origin, vars, args)
}

func (t *translator) run(origin *lower.Origin, vars map[*types.Var]*cell, args []any) []any {
	if t.depth++; t.depth == 1 {
		t.start = origin.Body.Pos()
	} else if t.depth > 100 {
		t.stop("recursion that depends on x or p, or is this deep")
	}
	caller, active, jumps := t.frame, t.active, t.jumps
	t.frame = &frame{origin: origin, vars: vars}
	for i, v := range origin.Params {
		vars[v] = t.newCell(args[i])
	}
	for _, v := range origin.Results {
		vars[v] = t.newCell(t.zero(origin.Instance.Apply(v.Type())))
	}
	t.block(origin.Body.List)
	exits := t.exits
	t.frame, t.active, t.jumps = caller, active, jumps
	t.depth--
	if len(origin.Results) == 0 {
		return nil
	}
	results := exits[len(exits)-1].values
	for _, e := range slices.Backward(exits[:len(exits)-1]) {
		for i := range results {
			results[i] = t.merge(e.when, e.values[i], results[i])
		}
	}
	return results
}

func (t *translator) convert(e *ast.CallExpr) any {
	v, from, to := t.eval(e.Args[0]), t.typeOf(e.Args[0]), t.typeOf(e)
	t.pos = e.Pos()
	switch {
	case kind(from) == types.IsFloat && kind(to) == types.IsInteger && scalar(to):
		return t.integer(float64(t.whole(v, "a conversion to an integer")))
	case scalar(to) && scalar(from), types.Identical(from.Underlying(), to.Underlying()):
		return v
	}
	t.stop("a conversion to %s", to)
	return nil
}

func (t *translator) builtin(e *ast.CallExpr) any {
	switch name := types.ExprString(ast.Unparen(e.Fun)); name {
	case "len":
		return t.number(float64(len(t.elements(t.eval(e.Args[0])))))
	case "min", "max":
		values := t.operands(e.Args...)
		best := t.node(values[0])
		for _, v := range values[1:] {
			best = t.binary(name, best, t.node(v))
		}
		return best
	case "make":
		if s, ok := t.typeOf(e).Underlying().(*types.Slice); ok && len(e.Args) == 2 {
			return slice(t.zeros(t.whole(t.eval(e.Args[1]), "a length"), s.Elem()))
		}
	}
	t.pos = e.Pos()
	t.stop("%s", types.ExprString(e))
	return nil
}

// derived holds the functions of package math that formulas spell another way.
var derived = []struct {
	f     any
	spell func(g *graph, a, b *node) *node
}{
	{math.Log10, func(g *graph, a, _ *node) *node { return g.binary("*", g.unary("log", a), g.number(1/math.Ln10)) }},
	{math.Log2, func(g *graph, a, _ *node) *node { return g.binary("*", g.unary("log", a), g.number(1/math.Ln2)) }},
	{math.Exp2, func(g *graph, a, _ *node) *node { return g.binary("^", g.number(2), a) }},
	{math.Hypot, func(g *graph, a, b *node) *node {
		return g.unary("sqrt", g.binary("+", g.binary("*", a, a), g.binary("*", b, b)))
	}},
	{math.Dim, func(g *graph, a, b *node) *node { return g.binary("max", g.binary("-", a, b), g.number(0)) }},
	{math.Trunc, truncate},
	{math.Round, func(g *graph, a, _ *node) *node {
		// Twice the fraction is exact, which a + 0.5 is not.
		whole := truncate(g, a, nil)
		return g.binary("+", whole, truncate(g, g.binary("*", g.number(2), g.binary("-", a, whole)), nil))
	}},
	{math.Mod, func(g *graph, a, b *node) *node {
		return g.binary("-", a, g.binary("*", b, truncate(g, g.binary("/", a, b), nil)))
	}},
	{math.Cbrt, func(g *graph, a, _ *node) *node {
		root := g.binary("^", g.unary("abs", a), g.number(1.0/3))
		return g.choose(g.binary("<", a, g.number(0)), g.unary("neg", root), root)
	}},
}

func truncate(g *graph, a, _ *node) *node {
	return g.choose(g.binary("<", a, g.number(0)), g.unary("ceil", a), g.unary("floor", a))
}

// numeric reports whether f is a function of package math from numbers to a number.
func numeric(f reflect.Value) bool {
	return mathName(f) != "" && f.Type().NumOut() == 1 && f.Type().Out(0).Kind() == reflect.Float64
}

func (t *translator) math(f reflect.Value, args []any) *node {
	nodes, known := make([]*node, max(2, len(args))), []reflect.Value{}
	for i, arg := range args {
		if nodes[i] = t.node(arg); nodes[i].known() {
			known = append(known, reflect.ValueOf(nodes[i].number()).Convert(f.Type().In(i)))
		}
	}
	if len(known) == len(args) {
		return t.number(f.Call(known)[0].Float())
	}
	same := func(g any) bool { return reflect.ValueOf(g).Pointer() == f.Pointer() }
	for op, g := range unary {
		if same(g) {
			return t.unary(op, nodes[0])
		}
	}
	for op, g := range binary {
		if same(g) {
			return t.binary(op, nodes[0], nodes[1])
		}
	}
	for _, d := range derived {
		if same(d.f) {
			return d.spell(&t.graph, nodes[0], nodes[1])
		}
	}
	t.stop("a call of %s", mathName(f))
	return nil
}

func mathName(f reflect.Value) string {
	if name := runtime.FuncForPC(f.Pointer()).Name(); strings.HasPrefix(name, "math.") {
		return name
	}
	return ""
}
