package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/lower"
)

func (t *translator) typeOf(e ast.Expr) types.Type {
	return t.origin.Instance.Apply(types.Default(t.origin.Info.TypeOf(e)))
}

func kind(typ types.Type) types.BasicInfo {
	if b, ok := typ.Underlying().(*types.Basic); ok {
		return b.Info()
	}
	return 0
}

func (t *translator) constant(e ast.Expr) any {
	c, typ := t.origin.Info.Types[e].Value, t.typeOf(e)
	like := map[types.BasicInfo]any{types.IsBoolean: false, types.IsInteger: 0, types.IsFloat: 0.0,
		types.IsString: ""}[kind(typ)]
	if like == nil {
		return nil
	}
	return t.adopt(lower.Constant(c, reflect.TypeOf(like)), typ)
}

// eval returns the value of e. An array or a struct is not yet copied.
func (t *translator) eval(e ast.Expr) any {
	e = ast.Unparen(e)
	if tv := t.origin.Info.Types[e]; tv.Value != nil {
		return t.constant(e)
	}
	if f, ok := t.origin.Uses[e]; ok && f.Kind() == reflect.Func && t.selection(e) == nil {
		return f
	}
	switch e := e.(type) {
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		return t.read(t.place(e))
	case *ast.CallExpr:
		return t.call(e)[0]
	case *ast.FuncLit:
		return t.literal(e)
	case *ast.CompositeLit:
		return t.composite(e)
	case *ast.SliceExpr:
		return t.slice(e)
	case *ast.UnaryExpr:
		switch e.Op {
		case token.AND:
			return t.place(e.X)
		case token.ADD:
			return t.eval(e.X)
		case token.NOT:
			return t.unary("!", t.node(t.eval(e.X)))
		case token.SUB:
			if kind(t.typeOf(e))&types.IsInteger != 0 {
				return t.operate(token.SUB, t.typeOf(e), t.number(0), t.eval(e.X))
			}
			return t.unary("neg", t.node(t.eval(e.X)))
		}
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return t.logical(e)
		}
		operands := t.operands(e.X, e.Y)
		if t.pos = e.OpPos; types.IsInterface(t.typeOf(e.Y)) {
			t.stop("a comparison of interfaces")
		}
		return t.operate(e.Op, t.typeOf(e.X), operands[0], operands[1])
	}
	t.pos = e.Pos()
	t.stop("%s", types.ExprString(e))
	return nil
}

// operands evaluates expressions from left to right. Go leaves open whether a
// variable is read before or after a call, so no call may change one here.
func (t *translator) operands(list ...ast.Expr) (values []any) {
	writes := t.sideEffects
	for _, e := range list {
		values = append(values, t.clone(t.eval(e)))
	}
	if len(list) > 1 && writes != t.sideEffects {
		t.stop("a call that changes a variable in the middle of an expression")
	}
	return values
}

func (t *translator) selection(e ast.Expr) *types.Selection {
	s, _ := e.(*ast.SelectorExpr)
	return t.origin.Info.Selections[s]
}

func (t *translator) logical(e *ast.BinaryExpr) *node {
	x, before := t.node(t.eval(e.X)), t.active
	needed := x
	if e.Op == token.LOR {
		needed = t.unary("!", x)
	}
	if needed.is(0) {
		return x
	}
	t.active = t.binary("&&", before, needed)
	y := t.node(t.eval(e.Y))
	t.active = before
	return t.binary(e.Op.String(), x, y)
}

// operate is x op y, for an x of type typ.
func (t *translator) operate(op token.Token, typ types.Type, x, y any) *node {
	if types.IsInterface(typ) {
		t.stop("a comparison of interfaces")
	}
	if s, ok := x.(string); ok && (op == token.EQL || op == token.NEQ) && y != nil {
		return t.truth((s == y) == (op == token.EQL))
	}
	a, b := t.node(x), t.node(y)
	if op.Precedence() == token.EQL.Precedence() || kind(typ)&types.IsInteger == 0 {
		return t.binary(op.String(), a, b)
	}
	if !a.known() || !b.known() {
		// A count may depend on x. Sums of such stay far below 2⁵³.
		if op != token.ADD && op != token.SUB {
			t.stop("the operator %s on an integer that depends on x or p", op)
		}
		return t.binary(op.String(), a, b)
	}
	i, j := int64(a.number()), int64(b.number())
	switch {
	case op == token.ADD, op == token.SUB, op == token.MUL:
		return t.integer(binary[op.String()](a.number(), b.number()))
	case op == token.QUO && j != 0:
		return t.integer(float64(i / j))
	case op == token.REM && j != 0:
		return t.integer(float64(i % j))
	case op == token.AND:
		return t.integer(float64(i & j))
	}
	t.stop("%d %s %d", i, op, j)
	return nil
}

// place returns the cell that e names, or else a new one with its value.
func (t *translator) place(e ast.Expr) *cell {
	e = ast.Unparen(e)
	t.pos = e.Pos()
	if pointer, ok := t.origin.Uses[e]; ok && pointer.Kind() == reflect.Pointer {
		return &cell{outside: pointer.Elem(), typ: t.typeOf(e)}
	}
	switch e := e.(type) {
	case *ast.Ident:
		v, _ := t.origin.Info.ObjectOf(e).(*types.Var)
		if t.vars[v] == nil {
			t.stop("%s", e.Name)
		}
		return t.vars[v]
	case *ast.StarExpr:
		if c, ok := t.eval(e.X).(*cell); ok {
			return c
		}
		t.stop("a nil pointer")
	case *ast.SelectorExpr:
		if t.selection(e) == nil || t.selection(e).Kind() != types.FieldVal {
			t.stop("the method value %s", types.ExprString(e))
		}
		c := &cell{value: t.eval(e.X)}
		for _, i := range t.selection(e).Index() {
			c = t.elements(t.read(c))[i]
		}
		return c
	case *ast.IndexExpr:
		return t.index(e)
	}
	return t.newCell(t.eval(e))
}

func (t *translator) index(e *ast.IndexExpr) *cell {
	base, index := t.eval(e.X), t.eval(e.Index)
	t.pos = e.Lbrack
	if m, ok := base.(reflect.Value); ok && m.Kind() == reflect.Map && m.Type().Key().Kind() != reflect.Interface {
		key := reflect.ValueOf(index)
		if key.Kind() != reflect.String {
			if !reflect.Zero(m.Type().Key()).CanInt() {
				t.stop("a map whose keys are neither strings nor integers")
			}
			key = reflect.ValueOf(t.whole(index, "a map key"))
		}
		element := m.MapIndex(key.Convert(m.Type().Key()))
		if !element.IsValid() {
			element = reflect.Zero(m.Type().Elem())
		}
		return &cell{outside: element, typ: t.typeOf(e.X).Underlying().(*types.Map).Elem()}
	}
	cells, i := t.elements(base), t.whole(index, "an index")
	if i < 0 || i >= len(cells) {
		t.stop("the index %d, out of range for length %d", i, len(cells))
	}
	return cells[i]
}

func (t *translator) slice(e *ast.SliceExpr) slice {
	cells := t.elements(t.eval(e.X))
	low, high := 0, len(cells)
	if e.Low != nil {
		low = t.whole(t.eval(e.Low), "a slice bound")
	}
	if e.High != nil {
		high = t.whole(t.eval(e.High), "a slice bound")
	}
	if low < 0 || low > high || high > len(cells) || e.Slice3 {
		t.stop("%s, with length %d", types.ExprString(e), len(cells))
	}
	return cells[low:high]
}

func (t *translator) composite(e *ast.CompositeLit) any {
	var value any
	switch u := t.typeOf(e).Underlying().(type) {
	case *types.Slice:
		value = slice(t.zeros(len(e.Elts), u.Elem()))
	case *types.Array, *types.Struct:
		value = t.zero(u)
	default:
		t.stop("a literal of type %s", u)
	}
	s, isStruct := t.typeOf(e).Underlying().(*types.Struct)
	var list []ast.Expr
	var at []int
	for i, element := range e.Elts {
		if pair, keyed := element.(*ast.KeyValueExpr); keyed {
			if !isStruct {
				t.stop("a literal with indices")
			}
			for i = 0; s.Field(i).Name() != pair.Key.(*ast.Ident).Name; {
				i++
			}
			element = pair.Value
		}
		list, at = append(list, element), append(at, i)
	}
	for i, v := range t.operands(list...) {
		t.elements(value)[at[i]].value = v
	}
	return value
}
