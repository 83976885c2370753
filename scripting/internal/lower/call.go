package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// A pendingCall has its function and arguments evaluated.
type pendingCall struct {
	fn       operand
	args     []operand
	variadic bool
	results  []types.Type
}

func (f *function) call(e *ast.CallExpr) []operand {
	if f.info.Types[e.Fun].IsBuiltin() {
		if values := f.inlineBuiltin(e); values != nil {
			return values
		}
	}
	c := f.prepare(e)
	// A function of package math neither panics nor takes long.
	if fn, ok := f.info.Uses[funcName(e.Fun)].(*types.Func); !ok || fn.Pkg() == nil || fn.Pkg().Path() != "math" {
		f.mark(e.Pos())
		f.suspect(false, callee(e))
		f.suspect(false, e.Args...)
		if !f.info.Types[e.Fun].IsBuiltin() {
			f.poll()
		}
	}
	return f.invoke(c.fn.text, c.args, c.variadic, c.results)
}

// callee returns the receiver of a call, or else its function.
func callee(e *ast.CallExpr) ast.Expr {
	if s, ok := ast.Unparen(e.Fun).(*ast.SelectorExpr); ok {
		return s.X
	}
	return e.Fun
}

// funcName returns the identifier that names a function, or nil.
func funcName(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return funcName(e.X)
	case *ast.IndexListExpr:
		return funcName(e.X)
	}
	return nil
}

func tupleTypes(t *types.Tuple) (list []types.Type) {
	for v := range t.Variables() {
		list = append(list, v.Type())
	}
	return list
}

func (f *function) prepare(e *ast.CallExpr) pendingCall {
	f.pos = e.Pos()
	if f.info.Types[e.Fun].IsBuiltin() {
		f.hoist(e.Args...)
		return f.builtin(e)
	}
	f.hoist(e.Fun)
	f.hoist(e.Args...)
	signature := f.typeOf(e.Fun).Underlying().(*types.Signature)
	c := pendingCall{variadic: signature.Variadic(), results: tupleTypes(signature.Results())}
	if s, ok := ast.Unparen(e.Fun).(*ast.SelectorExpr); ok && f.info.Selections[s] != nil &&
		f.info.Selections[s].Kind() == types.MethodVal {
		c.fn, c.args = f.method(s)
		if f.marked == s.Sel.Pos() {
			f.suspect(false, s.X)
		}
	} else {
		c.fn = f.expr(e.Fun)
	}
	c.args = append(c.args, f.arguments(e, e.Args, signature)...)
	return c
}

// arguments returns one value for each parameter.
func (f *function) arguments(e *ast.CallExpr, list []ast.Expr, signature *types.Signature) []operand {
	params := tupleTypes(signature.Params())
	n := len(list)
	if n == 1 {
		if tuple, ok := f.info.TypeOf(list[0]).(*types.Tuple); ok {
			n = tuple.Len()
		}
	}
	if !signature.Variadic() || e.Ellipsis.IsValid() {
		return f.values(list, n, func(i int) types.Type { return params[i] })
	}
	last := len(params) - 1
	values := f.values(list, n, func(i int) types.Type {
		if i < last {
			return params[i]
		}
		return elem(params[last])
	})
	rest := f.zero(params[last])
	if n > last {
		rest = f.makeSlice(params[last], n-last)
	}
	for i, x := range values[last:] {
		f.store(f.element(rest, f.integer(i)), x)
	}
	return append(slices.Clip(values[:last]), rest)
}

// declared returns the function that e names, with any type arguments.
func (f *function) declared(e ast.Expr) reflect.Value {
	id := funcName(e)
	fn := f.info.Uses[id].(*types.Func)
	f.pos = e.Pos()
	args := f.instance.List(f.info.Instances[id].TypeArgs)
	if erase.Own(fn) || len(args) > 0 {
		return f.link(fn, nil, args)
	}
	return f.compiled(fn.Pkg().Path(), fn.Name(), symbols.Value(fn.Pkg().Path(), fn.Name()), fn.Type())
}
