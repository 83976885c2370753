package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// hoist does the calls, receives and logical operations in the expressions,
// from left to right. The Go compiler too reads variables only after those.
func (f *function) hoist(list ...ast.Expr) {
	for _, e := range list {
		if e == nil {
			continue
		}
		ast.Inspect(e, func(n ast.Node) bool {
			e, ok := n.(ast.Expr)
			if !ok || f.info.Types[e].Value != nil || f.info.Types[e].IsType() {
				return false
			}
			switch e := e.(type) {
			case *ast.FuncLit:
				return false
			case *ast.CallExpr:
				if !f.info.Types[e.Fun].IsType() {
					f.hoisted[e] = f.call(e)
					return false
				}
			case *ast.UnaryExpr:
				if e.Op == token.ARROW {
					f.hoist(e.X)
					channel := f.expr(e.X)
					f.mark(e.Pos())
					f.hoisted[e] = f.receive(channel)
					return false
				}
			case *ast.BinaryExpr:
				if e.Op == token.LAND || e.Op == token.LOR {
					f.hoisted[e] = []operand{f.logical(e)}
					return false
				}
			}
			return true
		})
	}
}

// expr returns the value of an expression that has been through hoist.
func (f *function) expr(e ast.Expr) operand {
	if c := f.info.Types[e].Value; c != nil {
		return f.constant(c, f.typeOf(e))
	}
	if values := f.hoisted[ast.Unparen(e)]; values != nil {
		return values[0]
	}
	return f.load(f.place(e))
}

// exprAs is expr, converted to t.
func (f *function) exprAs(e ast.Expr, t types.Type) operand {
	tv := f.info.Types[e]
	if tv.IsNil() {
		return f.zero(t)
	}
	if tv.Value != nil && has(t, types.IsNumeric) && (has(tv.Type, types.IsUntyped) || has(t, types.IsComplex)) {
		return f.constant(tv.Value, t)
	}
	return f.convert(f.expr(e), t)
}

// values returns n values from as many expressions, or from one that has
// several. target gives the type of each, or nil to leave it.
func (f *function) values(list []ast.Expr, n int, target func(int) types.Type) []operand {
	values := make([]operand, n)
	if len(list) == n {
		for i, e := range list {
			if t := target(i); t != nil {
				values[i] = f.exprAs(e, t)
			} else {
				values[i] = f.expr(e)
			}
		}
		return values
	}
	switch e := ast.Unparen(list[0]).(type) {
	case *ast.IndexExpr:
		values = f.lookup(f.index(e))
	case *ast.TypeAssertExpr:
		values = f.assertOK(f.expr(e.X), f.typeOf(e.Type))
	default:
		copy(values, f.hoisted[e])
	}
	for i := range values {
		if t := target(i); t != nil {
			values[i] = f.convert(values[i], t)
		}
	}
	return values
}

// Constant returns c as a value of the basic type t.
func Constant(c constant.Value, t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	float := func(c constant.Value, bits int) float64 {
		if bits == 32 {
			x, _ := constant.Float32Val(constant.ToFloat(c))
			return float64(x) + 0
		}
		x, _ := constant.Float64Val(constant.ToFloat(c))
		return x + 0 // a constant is never -0
	}
	fits := true
	switch {
	case t.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case t.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		n, exact := constant.Int64Val(constant.ToInt(c))
		fits = exact
		v.SetInt(n)
	case v.CanUint():
		n, exact := constant.Uint64Val(constant.ToInt(c))
		fits = exact
		v.SetUint(n)
	case v.CanFloat():
		v.SetFloat(float(c, t.Bits()))
		fits = !math.IsInf(v.Float(), 0)
	default:
		v.SetComplex(complex(float(constant.Real(c), t.Bits()/2), float(constant.Imag(c), t.Bits()/2)))
	}
	if !fits {
		refuse("constant %s overflows %s", c, t)
	}
	return v
}

func (f *function) constant(c constant.Value, t types.Type) operand {
	return operand{f.share(c.ExactString(), Constant(c, f.plain(t))), t}
}

// rvalue evaluates an expression that is not a place.
func (f *function) rvalue(e ast.Expr) operand {
	switch e := e.(type) {
	case *ast.FuncLit:
		return f.literal(e)
	case *ast.CompositeLit:
		return f.composite(e)
	case *ast.CallExpr:
		return f.conversion(e)
	case *ast.SliceExpr:
		return f.slice(e)
	case *ast.TypeAssertExpr:
		return f.assert(e)
	case *ast.UnaryExpr:
		return f.unary(e)
	case *ast.BinaryExpr:
		return f.binaryExpr(e)
	case *ast.SelectorExpr:
		if s := f.info.Selections[e]; s != nil && s.Kind() == types.MethodVal {
			return f.methodValue(e)
		} else if s != nil {
			return f.methodExpr(e)
		}
	}
	fn := f.declared(e)
	f.origin.Uses[e] = fn
	return operand{f.hold(fn), f.typeOf(e)}
}

func (f *function) conversion(e *ast.CallExpr) operand {
	t := f.typeOf(e.Fun)
	if f.info.Types[e.Args[0]].IsNil() || f.info.Types[e.Args[0]].Value != nil {
		return f.exprAs(e.Args[0], t)
	}
	x := f.expr(e.Args[0])
	if is[*types.Slice](x.typ) {
		f.mark(e.Pos())
	}
	return f.convert(x, t)
}

func has(t types.Type, info types.BasicInfo) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && b.Info()&info != 0
}

// convert is both the implicit conversion of an assignment and the explicit one.
func (f *function) convert(x operand, t types.Type) operand {
	from, to := f.eraser.Of(x.typ), f.eraser.Of(t)
	switch {
	case from.Plain == to.Plain:
		return operand{x.text, t}
	case to.Interface():
		return f.helpOne([]operand{x}, t, func(args []reflect.Value) reflect.Value {
			return value.Wrap(args[0], from, to.Plain)
		})
	case has(x.typ, types.IsInteger) && to.Plain.Kind() == reflect.Float32:
		// reflect would round twice, by way of float64.
		return f.helpOne([]operand{x}, t, func(args []reflect.Value) reflect.Value {
			if args[0].CanInt() {
				return reflect.ValueOf(float32(args[0].Int())).Convert(to.Plain)
			}
			return reflect.ValueOf(float32(args[0].Uint())).Convert(to.Plain)
		})
	case has(x.typ, types.IsInteger|types.IsFloat) && has(t, types.IsInteger|types.IsFloat):
		return f.compute(t, "%s(%s)", f.typeName(to.Plain), x.text)
	}
	return f.helpOne([]operand{x}, t, func(args []reflect.Value) reflect.Value { return args[0].Convert(to.Plain) })
}

func (f *function) assert(e *ast.TypeAssertExpr) operand {
	x, t := f.expr(e.X), f.typeOf(e.Type)
	from, to := f.eraser.Of(x.typ), f.eraser.Of(t)
	f.mark(e.Lparen)
	return f.helpOne([]operand{x}, t, func(args []reflect.Value) reflect.Value {
		v, ok := value.Assert(args[0].Interface(), to)
		if !ok {
			panic(value.AssertionError(args[0].Interface(), from, to))
		}
		return v
	})
}

func (f *function) assertOK(x operand, t types.Type) []operand {
	to := f.eraser.Of(t)
	return f.help([]operand{x}, []types.Type{t, boolType}, func(args []reflect.Value) []reflect.Value {
		v, ok := value.Assert(args[0].Interface(), to)
		return []reflect.Value{v, reflect.ValueOf(ok)}
	})
}

// receive returns the value and the comma-ok result.
func (f *function) receive(channel operand) []operand {
	return f.helpFrame([]operand{channel}, []types.Type{elem(channel.typ), boolType},
		func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
			_, v, ok := fr.Select(reflect.SelectCase{Dir: reflect.SelectRecv, Chan: args[0]})
			return []reflect.Value{v, reflect.ValueOf(ok)}
		})
}

func (f *function) composite(e *ast.CompositeLit) operand {
	t := f.typeOf(e)
	if is[*types.Pointer](t) { // an element that leaves out its &T
		return f.convert(f.escape(f.compositeOf(e, elem(t))), t)
	}
	return f.compositeOf(e, t)
}

// escape returns a pointer to a new variable that holds x.
func (f *function) escape(x operand) operand {
	pointer := f.allocate(x.typ)
	f.store(f.pointee(pointer), x)
	return pointer
}

func (f *function) compositeOf(e *ast.CompositeLit, t types.Type) operand {
	var out operand
	switch plain := f.plain(t); t.Underlying().(type) {
	case *types.Map:
		out = f.helpOne(nil, t, func([]reflect.Value) reflect.Value { return reflect.MakeMap(plain) })
	case *types.Slice:
		length, next := 0, 0
		for _, element := range e.Elts {
			next = f.position(element, next) + 1
			length = max(length, next)
		}
		out = f.makeSlice(t, length)
	default:
		out = f.copy(f.zero(t))
	}
	next := 0
	for _, element := range e.Elts {
		f.scoped(func() {
			pair, keyed := element.(*ast.KeyValueExpr)
			var p place
			switch u := t.Underlying().(type) {
			case *types.Map:
				p = place{operand: operand{typ: u.Elem()}, in: out, key: f.exprAs(pair.Key, u.Key())}
			case *types.Struct:
				for i := range u.NumFields() {
					if keyed && u.Field(i).Name() == pair.Key.(*ast.Ident).Name {
						next = i
					}
				}
				if p = f.fields(place{operand: out}, []int{next}, e); u.Field(next).Name() == "_" {
					next++
					return
				}
			default:
				next = f.position(element, next)
				p = f.element(out, f.integer(next))
			}
			if next++; keyed {
				element = pair.Value
			}
			f.store(p, f.exprAs(element, p.typ))
		})
	}
	return out
}

// position is the index of an element of an array or slice literal.
func (f *function) position(element ast.Expr, next int) int {
	if pair, ok := element.(*ast.KeyValueExpr); ok {
		return int(Constant(f.info.Types[pair.Key].Value, reflect.TypeFor[int]()).Int())
	}
	return next
}

// element is base[i], where i is known to be in range.
func (f *function) element(base, i operand) place {
	return place{operand: operand{base.text + "[" + i.text + "]", elem(base.typ)}}
}

func (f *function) makeSlice(t types.Type, n int) operand {
	plain := f.plain(t)
	return f.helpOne(nil, t, func([]reflect.Value) reflect.Value { return reflect.MakeSlice(plain, n, n) })
}
