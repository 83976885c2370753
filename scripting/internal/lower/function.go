package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

// Origin is the source of an interpreted function.
type Origin struct {
	Name     string
	Info     *types.Info
	Instance *erase.Instance
	Body     *ast.BlockStmt
	// Params are the receiver and the parameters. Pointers to the Captured
	// variables are passed before them.
	Captured, Params, Results []*types.Var
	// Uses holds, for each expression that names one, a declared function or
	// a pointer to a package's variable.
	Uses map[ast.Expr]reflect.Value
	// Suspects holds what may be to blame for a panic, by the number of its place.
	Suspects map[int][]watch.Suspect
}

// function is the state of rewriting one function.
type function struct {
	*Program
	*emitter
	origin   *Origin
	info     *types.Info
	instance *erase.Instance
	onHeap   map[*types.Var]bool // variables that must outlast their slot
	promoted map[*types.Var]bool // variables of top-level statements
	unread   map[*ast.Ident]bool // mentions of variables that do not read an error
	places   map[*types.Var]place
	hoisted  map[ast.Expr][]operand
	pinned   map[ast.Expr]place
	results  []types.Type
	targets  []target
	labels   map[string]string
	loops    []*ast.RangeStmt // the loops over functions around the statement
}

func (p *Program) newFunction(name string, info *types.Info, instance *erase.Instance, body *ast.BlockStmt) *function {
	f := p.bareFunction(name, info, instance)
	f.onHeap, f.promoted = map[*types.Var]bool{}, map[*types.Var]bool{}
	f.findHeap(body)
	return f
}

func (p *Program) bareFunction(name string, info *types.Info, instance *erase.Instance) *function {
	return &function{
		Program: p, emitter: newEmitter(), info: info, instance: instance,
		origin: &Origin{
			Name: name, Info: info, Instance: instance,
			Uses: map[ast.Expr]reflect.Value{}, Suspects: map[int][]watch.Suspect{},
		},
		places: map[*types.Var]place{}, hoisted: map[ast.Expr][]operand{},
		pinned: map[ast.Expr]place{}, labels: map[string]string{}, unread: map[*ast.Ident]bool{},
	}
}

// findHeap marks the variables that are captured or have their address taken.
func (f *function) findHeap(body ast.Node) {
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			for _, v := range f.captured(n) {
				f.onHeap[v] = true
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				f.addressed(n.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](f.typeOf(n.X)) {
				f.addressed(n.X)
			}
		case *ast.SelectorExpr:
			if s := f.info.Selections[n]; s != nil && s.Kind() == types.MethodVal && !is[*types.Pointer](f.typeOf(n.X)) &&
				is[*types.Pointer](s.Obj().(*types.Func).Signature().Recv().Type()) {
				f.addressed(n.X)
			}
		}
		return true
	})
}

func (f *function) addressed(e ast.Expr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := f.info.Uses[e].(*types.Var); ok {
			f.onHeap[v] = true
		}
	case *ast.SelectorExpr:
		if f.info.Selections[e] != nil && is[*types.Struct](f.typeOf(e.X)) {
			f.addressed(e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](f.typeOf(e.X)) {
			f.addressed(e.X)
		}
	}
}

// captured lists the local variables that a literal takes from around it.
func (f *function) captured(lit *ast.FuncLit) (vars []*types.Var) {
	ast.Inspect(lit.Body, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			v, ok := f.info.Uses[id].(*types.Var)
			if ok && !v.IsField() && !f.isGlobal(v) && (v.Pos() < lit.Pos() || v.Pos() >= lit.End()) &&
				!slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
		return true
	})
	return vars
}

func (f *function) isGlobal(v *types.Var) bool { return f.promoted[v] || v.Parent() == v.Pkg().Scope() }

func is[T types.Type](t types.Type) bool {
	_, ok := t.Underlying().(T)
	return ok
}

// typeOf is the type of e, which for an untyped constant is its default.
func (f *function) typeOf(e ast.Expr) types.Type {
	return f.instance.Apply(types.Default(f.info.TypeOf(e)))
}

func (f *function) rewrite(signature *types.Signature, captured []*types.Var, body *ast.BlockStmt) *executor.Code {
	f.begin(signature, captured, body)
	f.stmts(body.List)
	return f.finish()
}

func (f *function) begin(signature *types.Signature, captured []*types.Var, body *ast.BlockStmt) {
	o := f.origin
	o.Body, o.Captured, o.Results = body, captured, slices.Collect(signature.Results().Variables())
	if signature.Recv() != nil {
		o.Params = append(o.Params, signature.Recv())
	}
	o.Params = slices.AppendSeq(o.Params, signature.Params().Variables())
	for _, v := range captured {
		t := types.NewPointer(f.instance.Apply(v.Type()))
		f.places[v] = f.pointee(operand{f.parameter(f.plain(t)), t})
	}
	for _, v := range o.Params {
		t := f.instance.Apply(v.Type())
		param := operand{f.parameter(f.plain(t)), t}
		if f.places[v] = (place{operand: param, simple: true}); f.onHeap[v] {
			f.store(f.declare(v), param)
		}
	}
	var named []operand
	for _, v := range o.Results {
		f.results = append(f.results, f.instance.Apply(v.Type()))
		if v.Name() != "" {
			f.onHeap[v] = f.onHeap[v] || defers(body)
			if p := f.declare(v); defers(body) {
				named = append(named, p.pointer)
			}
		}
	}
	if named != nil {
		f.helpFrame(named, nil, func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
			fr.NameResults(args)
			return nil
		})
	}
}

func defers(body *ast.BlockStmt) (found bool) {
	ast.Inspect(body, func(n ast.Node) bool {
		_, isDefer := n.(*ast.DeferStmt)
		_, isLit := n.(*ast.FuncLit)
		found = found || isDefer
		return !isLit
	})
	return found
}

func (f *function) finish() *executor.Code {
	var zeros []operand
	var results []reflect.Type
	for _, t := range f.results {
		zeros, results = append(zeros, f.zero(t)), append(results, f.plain(t))
	}
	f.emitReturn(zeros)
	code := f.code(results)
	if code.Origin = f.origin; f.origin.Name != "" {
		code.Name = " in " + f.origin.Name
	}
	return code
}

// declare makes a variable. One on the heap is new, and zero, each time this runs.
func (f *function) declare(v *types.Var) place {
	t := f.instance.Apply(v.Type())
	switch {
	case f.isGlobal(v):
		return f.pointee(operand{f.hold(f.global(v).pointer), types.NewPointer(t)})
	case f.onHeap[v]:
		pointer := operand{f.variable(f.plain(types.NewPointer(t))), types.NewPointer(t)}
		f.emit("%s = %s", pointer.text, f.allocate(t).text)
		f.places[v] = f.pointee(pointer)
	default:
		f.places[v] = place{operand: operand{f.variable(f.plain(t)), t}, simple: true}
	}
	return f.places[v]
}

func (f *function) allocate(t types.Type) operand {
	plain := f.plain(t)
	return f.helpOne(nil, types.NewPointer(t), func([]reflect.Value) reflect.Value { return reflect.New(plain) })
}

// literal makes a closure: a function of its own, bound to pointers to the
// variables that it captures.
func (f *function) literal(lit *ast.FuncLit) operand {
	name := "func"
	if f.origin.Name != "" {
		name = fmt.Sprint(f.origin.Name, ".func")
	}
	inner := f.bareFunction(name, f.info, f.instance)
	inner.onHeap, inner.promoted, inner.origin.Uses = f.onHeap, f.promoted, f.origin.Uses
	inner.foreign = f.foreign
	captured := f.captured(lit)
	fn := f.executor.NewFunc()
	fn.Set(inner.rewrite(f.info.TypeOf(lit).(*types.Signature), captured, lit.Body))
	var pointers []operand
	for _, v := range captured {
		pointers = append(pointers, f.places[v].pointer)
	}
	t := f.typeOf(lit)
	plain := f.plain(t)
	if pointers == nil {
		return operand{f.hold(fn.Value(plain)), t}
	}
	return f.helpOne(pointers, t, func(args []reflect.Value) reflect.Value { return fn.Value(plain, args...) })
}
