package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// inlineBuiltin does the built-in calls that cannot be deferred and need no
// general helper. It returns nil for the others.
func (f *function) inlineBuiltin(e *ast.CallExpr) []operand {
	switch name := funcName(e.Fun).Name; name {
	case "len", "cap":
		f.hoist(e.Args...)
		if array, ok := pointedTo(f.typeOf(e.Args[0])).Underlying().(*types.Array); ok {
			return []operand{f.integer(int(array.Len()))}
		}
		return []operand{f.compute(intType, "%s(%s)", name, f.expr(e.Args[0]).text)}
	case "new":
		if f.info.Types[e.Args[0]].IsType() {
			return []operand{f.allocate(f.typeOf(e.Args[0]))}
		}
		f.hoist(e.Args...)
		return []operand{f.escape(f.expr(e.Args[0]))}
	}
	return nil
}

// builtin prepares a call of a built-in function, as one of a helper.
func (f *function) builtin(e *ast.CallExpr) pendingCall {
	name := funcName(e.Fun).Name
	var c pendingCall
	if !f.info.Types[e].IsVoid() {
		c.results = []types.Type{f.typeOf(e)}
	}
	switch name {
	case "recover":
		c.args = []operand{frame}
	case "make":
		c.args = f.values(e.Args[1:], len(e.Args)-1, func(int) types.Type { return intType })
	case "print", "println":
		printer := f.bridge.Func("", name, reflect.Value{})
		c.fn, c.variadic = operand{text: f.hold(printer)}, true
		c.args = f.arguments(e, e.Args, printSignature)
		return c
	default:
		// The checker records a signature for each call of a built-in.
		signature := f.typeOf(e.Fun).(*types.Signature)
		if last := len(e.Args) - 1; last == 1 && (name == "copy" || name == "append" && e.Ellipsis.IsValid()) &&
			has(f.typeOf(e.Args[1]), types.IsString) {
			c.args = []operand{f.expr(e.Args[0]), f.exprAs(e.Args[1], types.NewSlice(types.Typ[types.Byte]))}
		} else {
			c.args = f.arguments(e, e.Args, signature)
		}
	}
	var result reflect.Type
	if c.results != nil {
		result = f.plain(c.results[0])
	}
	do := builtins[name]
	helper := f.helper(c.args, c.results, func(args []reflect.Value) []reflect.Value {
		if v := do(args, result); result != nil {
			return []reflect.Value{v.Convert(result)}
		}
		return nil
	})
	c.fn = operand{text: f.hold(helper)}
	return c
}

var printSignature = types.NewSignatureType(nil, nil, nil,
	types.NewTuple(types.NewParam(0, nil, "", types.NewSlice(anyType))), nil, true)

var builtins = map[string]func(args []reflect.Value, result reflect.Type) reflect.Value{
	"append": func(args []reflect.Value, _ reflect.Type) reflect.Value { return reflect.AppendSlice(args[0], args[1]) },
	"copy": func(args []reflect.Value, _ reflect.Type) reflect.Value {
		return reflect.ValueOf(reflect.Copy(args[0], args[1]))
	},
	"clear": func(args []reflect.Value, _ reflect.Type) (none reflect.Value) {
		args[0].Clear()
		return none
	},
	"close": func(args []reflect.Value, _ reflect.Type) (none reflect.Value) {
		args[0].Close()
		return none
	},
	"delete": func(args []reflect.Value, _ reflect.Type) (none reflect.Value) {
		args[0].SetMapIndex(args[1], none)
		return none
	},
	"panic": func(args []reflect.Value, _ reflect.Type) reflect.Value {
		if args[0].IsNil() {
			panic(args[0].Interface())
		}
		panic(&executor.Panic{Value: args[0].Interface()})
	},
	"recover": func(args []reflect.Value, result reflect.Type) reflect.Value {
		return value.As(args[0].Interface().(*executor.Frame).Recover(), result)
	},
	"complex": func(args []reflect.Value, _ reflect.Type) reflect.Value {
		return reflect.ValueOf(complex(args[0].Float(), args[1].Float()))
	},
	"real": func(args []reflect.Value, _ reflect.Type) reflect.Value {
		return reflect.ValueOf(real(args[0].Complex()))
	},
	"imag": func(args []reflect.Value, _ reflect.Type) reflect.Value {
		return reflect.ValueOf(imag(args[0].Complex()))
	},
	"min":  func(args []reflect.Value, _ reflect.Type) reflect.Value { return extreme(args, false) },
	"max":  func(args []reflect.Value, _ reflect.Type) reflect.Value { return extreme(args, true) },
	"make": makeValue,
}

func extreme(args []reflect.Value, greatest bool) reflect.Value {
	best := args[0]
	for _, v := range args[1:] {
		switch {
		case v.CanInt():
			best = pick(best.Int(), v.Int(), greatest)
		case v.CanUint():
			best = pick(best.Uint(), v.Uint(), greatest)
		case v.CanFloat():
			best = pick(best.Float(), v.Float(), greatest)
		default:
			best = pick(best.String(), v.String(), greatest)
		}
	}
	return best
}

func pick[T int64 | uint64 | float64 | string](a, b T, greatest bool) reflect.Value {
	if greatest {
		return reflect.ValueOf(max(a, b))
	}
	return reflect.ValueOf(min(a, b))
}

// maxBytes is the largest slice that make attempts. If the system refuses
// memory, the Go runtime ends the process and all that is defined with it.
const maxBytes = 1 << 37

func makeValue(args []reflect.Value, t reflect.Type) reflect.Value {
	length, capacity := 0, 0
	if len(args) > 0 {
		length, capacity = int(args[0].Int()), int(args[len(args)-1].Int())
	}
	switch {
	case t.Kind() == reflect.Map:
		return reflect.MakeMapWithSize(t, max(length, 0))
	case t.Kind() == reflect.Chan && length < 0:
		panic(value.Error("makechan: size out of range"))
	case t.Kind() == reflect.Chan:
		return reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), length)
	case length < 0:
		panic(value.Error("runtime error: makeslice: len out of range"))
	case capacity < length:
		panic(value.Error("runtime error: makeslice: cap out of range"))
	case float64(capacity)*float64(t.Elem().Size()) > maxBytes:
		panic(value.Error(fmt.Sprintf("runtime error: makeslice: %d elements do not fit in memory", capacity)))
	}
	return reflect.MakeSlice(t, length, capacity)
}
