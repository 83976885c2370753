package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

func (f *function) unary(e *ast.UnaryExpr) operand {
	switch e.Op {
	case token.AND:
		if lit, ok := ast.Unparen(e.X).(*ast.CompositeLit); ok {
			return f.escape(f.composite(lit))
		}
		p := f.place(e.X)
		if _, ok := ast.Unparen(e.X).(*ast.StarExpr); ok {
			f.load(p) // &*p panics if p is nil
		}
		return f.address(p)
	case token.ADD:
		return f.expr(e.X)
	}
	x := f.expr(e.X)
	return f.convert(f.compute(x.typ, "%s%s", e.Op, x.text), f.typeOf(e))
}

func (f *function) binaryExpr(e *ast.BinaryExpr) operand {
	switch e.Op {
	case token.EQL, token.NEQ:
		var equal operand
		if f.info.Types[e.X].IsNil() {
			equal = f.equalTo(f.expr(e.Y), e.X)
		} else {
			equal = f.equalTo(f.expr(e.X), e.Y)
		}
		if e.Op == token.NEQ {
			equal = f.compute(boolType, "!%s", equal.text)
		}
		return f.convert(equal, f.typeOf(e))
	case token.LSS, token.LEQ, token.GTR, token.GEQ:
		x := f.expr(e.X)
		return f.convert(f.compute(boolType, "%s %s %s", x.text, e.Op, f.exprAs(e.Y, x.typ).text), f.typeOf(e))
	}
	x := f.exprAs(e.X, f.typeOf(e))
	return f.arithmetic(x, e.Op, f.right(x, e.Op, e.Y), e.OpPos)
}

// right evaluates the right operand of an arithmetic operation on x.
func (f *function) right(x operand, op token.Token, e ast.Expr) operand {
	if op != token.SHL && op != token.SHR {
		return f.exprAs(e, x.typ)
	}
	count := types.Typ[types.Uint64]
	if c := f.info.Types[e].Value; c != nil {
		return f.constant(c, count)
	}
	y := f.expr(e)
	if !has(y.typ, types.IsUnsigned) {
		f.mark(e.Pos())
		ok := f.newLabel()
		f.jumpIf(y.text+" >= "+f.zero(y.typ).text, ok)
		f.emit("%s()", f.hold(reflect.ValueOf(func() { panic(value.Error("runtime error: negative shift amount")) })))
		f.label(ok)
	}
	return f.convert(y, count)
}

func (f *function) arithmetic(x operand, op token.Token, y operand, pos token.Pos) operand {
	if (op == token.QUO || op == token.REM) && has(x.typ, types.IsInteger) {
		f.mark(pos)
	}
	return f.compute(x.typ, "%s %s %s", x.text, op, y.text)
}

// equalTo is x == e.
func (f *function) equalTo(x operand, e ast.Expr) operand {
	if f.info.Types[e].IsNil() {
		return f.isNil(x)
	}
	t := x.typ
	if other := f.typeOf(e); types.IsInterface(t) || types.IsInterface(other) {
		t = anyType
	} else if is[*types.Chan](t) {
		return f.helpOne([]operand{x, f.expr(e)}, boolType, func(args []reflect.Value) reflect.Value {
			return reflect.ValueOf(args[0].Pointer() == args[1].Pointer())
		})
	}
	x, y := f.convert(x, t), f.exprAs(e, t)
	if is[*types.Basic](t) {
		return f.compute(boolType, "%s == %s", x.text, y.text)
	}
	f.mark(e.Pos())
	return f.helpOne([]operand{x, y}, boolType, func(args []reflect.Value) reflect.Value {
		return reflect.ValueOf(value.Equal(args[0].Interface(), args[1].Interface()))
	})
}

func (f *function) isNil(x operand) operand {
	return f.helpOne([]operand{x}, boolType, func(args []reflect.Value) reflect.Value {
		return reflect.ValueOf(args[0].IsNil())
	})
}

// logical is the value of && or ||.
func (f *function) logical(e ast.Expr) operand {
	out, end := f.copy(f.zero(boolType)), f.newLabel()
	f.branch(e, false, end)
	f.emit("%s = !%[1]s", out.text)
	f.label(end)
	return f.convert(out, f.typeOf(e))
}

// branch jumps to label if the condition e has the value when.
func (f *function) branch(e ast.Expr, when bool, label string) {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			f.branch(e.X, !when, label)
			return
		}
	case *ast.BinaryExpr:
		if e.Op != token.LAND && e.Op != token.LOR || f.info.Types[e].Value != nil {
			break
		}
		if decisive := e.Op == token.LOR; decisive == when {
			f.branch(e.X, when, label)
			f.branch(e.Y, when, label)
		} else {
			skip := f.newLabel()
			f.branch(e.X, decisive, skip)
			f.branch(e.Y, when, label)
			f.label(skip)
		}
		return
	}
	f.scoped(func() {
		f.hoist(e)
		f.jumpWhen(f.exprAs(e, boolType), when, label)
	})
}

func (f *function) jumpWhen(condition operand, when bool, label string) {
	if when {
		f.jumpIf(condition.text, label)
	} else {
		f.jumpIf("!"+condition.text, label)
	}
}
