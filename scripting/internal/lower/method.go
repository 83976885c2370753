package lower

import (
	"go/ast"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// A route leads from a value to one of its methods.
type route struct {
	path      []int            // the embedded fields on the way
	names     []string         // and their names in the plain form
	signature *types.Signature // without the receiver
	// receiver is the type that target takes first. If it is an interface,
	// there is no target: the method is found at run time.
	receiver types.Type
	target   reflect.Value
}

func pointedTo(t types.Type) types.Type {
	if is[*types.Pointer](t) {
		return elem(t)
	}
	return t
}

func (p *Program) route(t types.Type, selected types.Object) route {
	obj, path, _ := types.LookupFieldOrMethod(t, true, selected.Pkg(), selected.Name())
	method := obj.(*types.Func)
	r := route{signature: method.Signature()}
	compiled := func() bool {
		named, ok := types.Unalias(pointedTo(t)).(*types.Named)
		return ok && !erase.Own(named.Obj())
	}
	for _, i := range path[:len(path)-1] {
		if compiled() { // reflect knows its promoted methods
			break
		}
		s := pointedTo(t).Underlying().(*types.Struct)
		r.path, r.names, t = append(r.path, i), append(r.names, erase.FieldName(s, i)), s.Field(i).Type()
	}
	if r.receiver = pointedTo(t); types.IsInterface(t) {
		return r
	}
	named := types.Unalias(r.receiver).(*types.Named)
	if !compiled() {
		if is[*types.Pointer](r.signature.Recv().Type()) {
			r.receiver = types.NewPointer(named)
		}
		r.target = p.link(method, named, (*erase.Instance)(nil).List(named.TypeArgs()))
		return r
	}
	m, ok := p.plain(named).MethodByName(method.Name())
	if !ok {
		r.receiver = types.NewPointer(named)
		m, _ = p.plain(r.receiver).MethodByName(method.Name())
	}
	r.target = p.compiled(named.Obj().Pkg().Path(), named.Obj().Name()+"."+method.Name(), m.Func,
		withReceiver(r.receiver, r.signature))
	return r
}

// method returns the function to call for x.M, and the arguments to pass first.
func (f *function) method(e *ast.SelectorExpr) (operand, []operand) {
	p := f.place(e.X)
	f.pos = e.Sel.Pos()
	r := f.route(p.typ, f.info.Uses[e.Sel])
	p = f.fields(p, r.path, e.Sel)
	if types.IsInterface(r.receiver) {
		name, plain := e.Sel.Name, f.plain(r.signature)
		f.mark(e.Sel.Pos())
		return f.helpOne([]operand{f.load(p)}, r.signature, func(args []reflect.Value) reflect.Value {
			return adapt(value.MethodOf(args[0].Interface(), name), plain)
		}), nil
	}
	var receiver operand
	switch have, want := is[*types.Pointer](p.typ), is[*types.Pointer](r.receiver); {
	case have == want:
		receiver = f.load(p)
	case want:
		receiver = f.address(p)
	default:
		f.mark(e.Sel.Pos())
		receiver = f.load(f.pointee(f.load(p)))
	}
	if r.path == nil {
		f.origin.Uses[e] = r.target
	}
	return operand{f.hold(r.target), withReceiver(r.receiver, r.signature)}, []operand{receiver}
}

func (f *function) methodValue(e *ast.SelectorExpr) operand {
	fn, receiver := f.method(e)
	if receiver == nil {
		return fn
	}
	t := f.typeOf(e)
	plain := f.plain(t)
	return f.helpOne([]operand{fn, receiver[0]}, t, func(args []reflect.Value) reflect.Value {
		return executor.Bind(args[0], plain, args[1])
	})
}

func (f *function) methodExpr(e *ast.SelectorExpr) operand {
	bind, t := f.binder(f.typeOf(e.X), f.info.Uses[e.Sel]), f.typeOf(e)
	return operand{f.hold(reflect.MakeFunc(f.plain(t), func(args []reflect.Value) []reflect.Value {
		return value.Call(bind(args[0]), args[1:])
	})), t}
}

// binder returns what binds a method of t to a receiver at run time.
func (p *Program) binder(t types.Type, method types.Object) func(reflect.Value) reflect.Value {
	r := p.route(t, method)
	name, names, target := method.Name(), r.names, r.target
	plain, receiver := p.plain(r.signature), p.plain(r.receiver)
	return func(v reflect.Value) reflect.Value {
		for _, field := range names {
			v = reflect.Indirect(v).FieldByName(field)
		}
		switch {
		case !target.IsValid():
			return adapt(value.MethodOf(v.Interface(), name), plain)
		case v.Type() == receiver:
		case v.Kind() != reflect.Pointer:
			v = v.Addr()
		case v.IsNil():
			return reflect.MakeFunc(plain, func([]reflect.Value) []reflect.Value { panic(value.ErrNil) })
		default:
			v = v.Elem()
		}
		return executor.Bind(target, plain, v)
	}
}

// linkMethods gives a type the methods that interfaces reach.
func (p *Program) linkMethods(t types.Type) {
	methods := map[string]value.Method{}
	for m := range types.NewMethodSet(t).Methods() {
		obj := m.Obj().(*types.Func)
		switch {
		case !obj.Exported() && !erase.Own(obj):
		case erase.Own(obj) && p.defs.Broken(obj.Origin()) != "":
			reason := p.defs.Broken(obj.Origin())
			p.route(t, obj) // disables the method values that exist
			if !erase.Mentions(obj.Type(), func(t types.Type) bool { return t == types.Typ[types.Invalid] }) {
				methods[obj.Name()] = value.Method{Signature: p.eraser.Of(obj.Type()), Bind: func(reflect.Value) reflect.Value {
					panic(value.Refusal(reason))
				}}
			}
		default:
			methods[obj.Name()] = value.Method{Signature: p.eraser.Of(obj.Type()), Bind: p.binder(t, obj)}
		}
	}
	described := p.eraser.Of(t)
	p.install = append(p.install, func() { described.SetMethods(methods) })
}
