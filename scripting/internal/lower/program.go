// Package lower rewrites type-checked Go into the small subset that yaegi is
// trusted with: flat functions of one operation a statement, between variables
// of known types, joined by goto.
//
// yaegi sees no constant, literal, closure, method, interface conversion or
// declared type. Constants arrive as variables that hold the type checker's
// exact values, and the other constructs as calls of compiled helpers.
package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
	"github.com/designsamp/designsamp/scripting/internal/value"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

// Bridge gives access to compiled code.
type Bridge interface {
	// Func returns what to call in place of the compiled function or method
	// f. A method is named Type.Method, and takes its receiver first. The
	// built-in print and println have the empty path.
	Func(path, name string, f reflect.Value) reflect.Value
	// Var returns a pointer to a compiled variable.
	Var(path, name string) reflect.Value
}

// Linker holds what lasts from one input to the next: the variables, and the
// functions and types that values may refer to.
type Linker struct {
	executor *executor.Executor
	bridge   Bridge
	ledger   *watch.Ledger
	registry *erase.Registry
	funcs    map[string]*linkedFunc
	globals  map[string]*global
}

type linkedFunc struct {
	*executor.Func
	value reflect.Value
}

type global struct {
	pointer reflect.Value
	set     atomic.Bool
}

// NewLinker returns a linker with nothing defined. Its code tells the ledger of the errors that it meets.
func NewLinker(e *executor.Executor, bridge Bridge, ledger *watch.Ledger) *Linker {
	return &Linker{e, bridge, ledger, erase.NewRegistry(), map[string]*linkedFunc{}, map[string]*global{}}
}

// A variable that is defined again with the same type keeps its storage, so
// that earlier closures see the new value. One that hides another has a package of its own.
func globalKey(v *types.Var) string {
	return v.Pkg().Name() + "." + v.Name() + " " + erase.Key(v.Type())
}

// Keep lets go of all variables but these.
func (l *Linker) Keep(vars []*types.Var) {
	kept := map[string]*global{}
	for _, v := range vars {
		if key := globalKey(v); l.globals[key] != nil {
			kept[key] = l.globals[key]
		}
	}
	l.globals = kept
}

// Definitions is the user's package, with all that has been defined so far.
type Definitions struct {
	Package *types.Package
	Info    *types.Info
	Funcs   []*ast.FuncDecl
	// Broken says why an object cannot be used, or is empty if it can.
	Broken func(types.Object) string
}

// Program is the rewritten form of all definitions, and of one input.
type Program struct {
	*Linker
	defs    Definitions
	eraser  *erase.Eraser
	decls   map[token.Pos]*ast.FuncDecl
	linked  map[string]bool
	queue   []func()
	install []func()
	met     int       // the types of eraser.Met that have their methods
	pos     token.Pos // what is being rewritten

	before, after map[ast.Stmt]func() // as in Input
}

// Link rewrites the definitions. Nothing changes until Install.
func (l *Linker) Link(defs Definitions) (*Program, error) {
	p := &Program{
		Linker: l, defs: defs, eraser: l.registry.Eraser(), decls: map[token.Pos]*ast.FuncDecl{}, linked: map[string]bool{},
	}
	for _, decl := range defs.Funcs {
		p.decls[decl.Name.Pos()] = decl
	}
	return p, p.work(func() {
		scope := defs.Package.Scope()
		for _, name := range scope.Names() {
			obj := scope.Lookup(name)
			if _, isVar := obj.(*types.Var); !erase.Own(obj) || !isVar && erase.Generic(obj.Type()) {
				continue
			}
			p.pos = obj.Pos()
			switch obj := obj.(type) {
			case *types.Func:
				p.link(obj, nil, nil)
			case *types.TypeName, *types.Var:
				if defs.Broken(obj) == "" && !types.IsInterface(obj.Type()) {
					p.eraser.Of(obj.Type())
				}
			}
		}
	})
}

// work calls f, and then rewrites all the functions and methods that it needs.
func (p *Program) work(f func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case value.Refusal:
			err = fmt.Errorf("%s: %w", symbols.Files.Position(p.pos), r)
		default:
			err = fmt.Errorf("%s: the interpreter cannot run this code (%v); use go run for this program",
				symbols.Files.Position(p.pos), r)
		}
	}()
	for f(); len(p.queue) > 0 || p.met < len(p.eraser.Met); {
		if len(p.queue) > 0 {
			next := p.queue[0]
			p.queue = p.queue[1:]
			next()
		} else {
			p.met++
			p.linkMethods(p.eraser.Met[p.met-1])
		}
	}
	return nil
}

// Install puts the program's functions and methods in place of the earlier ones.
func (p *Program) Install() {
	for _, f := range p.install {
		f()
	}
}

func refuse(format string, args ...any) {
	panic(value.Refusal(fmt.Sprintf(format, args...)))
}

func (p *Program) global(v *types.Var) *global {
	key := globalKey(v)
	if p.globals[key] == nil {
		p.globals[key] = &global{pointer: reflect.New(p.plain(v.Type()))}
	}
	return p.globals[key]
}

func (p *Program) plain(t types.Type) reflect.Type { return p.eraser.Of(t).Plain }

// source finds the declaration of a function that has one.
func (p *Program) source(f *types.Func) (*ast.FuncDecl, *types.Info) {
	if erase.Own(f) {
		if p.decls[f.Pos()] == nil {
			refuse("this input both uses the function %s and makes that name a variable; choose another name", f.Name())
		}
		return p.decls[f.Pos()], p.defs.Info
	}
	pkg, err := symbols.Load(f.Pkg().Path())
	if err != nil || pkg.Generic[f.Name()] == nil {
		refuse("the interpreter cannot instantiate the compiled generic function %s.%s; write it out for your type",
			f.Pkg().Name(), f.Name())
	}
	return pkg.Generic[f.Name()], pkg.Info
}

// link returns the value of a declared function, or of a method of the type
// receiver, with its type arguments.
func (p *Program) link(f *types.Func, receiver types.Type, args []types.Type) reflect.Value {
	decl, info := p.source(f.Origin())
	f = info.Defs[decl.Name].(*types.Func)
	broken := ""
	if erase.Own(f) {
		broken = p.defs.Broken(f)
	}
	instance := erase.NewInstance(f, args)
	signature := instance.Apply(f.Signature()).(*types.Signature)
	name := f.Name()
	if receiver != nil {
		name = types.TypeString(receiver, func(*types.Package) string { return "" }) + "." + name
		signature = withReceiver(instance.Apply(f.Signature().Recv().Type()), signature)
	}
	key := f.Pkg().Path() + "." + name + erase.Key(signature)
	for _, arg := range args {
		key += "," + erase.Key(arg)
	}
	if broken != "" {
		return p.disable(key, broken)
	}
	t := p.plain(signature)
	if fast := symbols.Instance(f.Pkg().Path(), name, t); fast.IsValid() {
		return fast
	}
	linked := p.funcs[key]
	if linked == nil {
		linked = &linkedFunc{Func: p.executor.NewFunc()}
		linked.value = linked.Value(t)
		p.funcs[key] = linked
	}
	if !p.linked[key] {
		p.linked[key] = true
		p.queue = append(p.queue, func() {
			fn := p.newFunction(name, info, instance, decl.Body)
			fn.foreign = !erase.Own(f)
			code := fn.rewrite(f.Signature(), nil, decl.Body)
			p.install = append(p.install, func() { linked.Set(code) })
		})
	}
	return linked.value
}

// disable makes the earlier values of a function that no longer compiles fail.
func (p *Program) disable(key, reason string) reflect.Value {
	linked := p.funcs[key]
	if linked == nil {
		return reflect.Value{}
	}
	p.install = append(p.install, func() { linked.Disable(reason) })
	return linked.value
}

func withReceiver(receiver types.Type, sig *types.Signature) *types.Signature {
	params := slices.AppendSeq([]*types.Var{types.NewParam(token.NoPos, nil, "", receiver)}, sig.Params().Variables())
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), sig.Results(), sig.Variadic())
}

// compiled returns a compiled function as the type that interpreted code gives it.
func (p *Program) compiled(path, name string, f reflect.Value, signature types.Type) reflect.Value {
	if !f.IsValid() {
		refuse("%s.%s is not built into the interpreter", path, name)
	}
	return adapt(p.bridge.Func(path, name, f), p.plain(signature))
}

// adapt converts between two forms of one type. They differ where compiled
// code has an instance of a generic type, or an unnamed interface.
func adapt(v reflect.Value, t reflect.Type) reflect.Value {
	switch {
	case v.Type() == t:
		return v
	case t.Kind() == reflect.Interface:
		return value.As(v.Interface(), t)
	case v.Type().AssignableTo(t):
		return v.Convert(t)
	case t.Kind() != reflect.Func:
		refuse("the interpreter cannot pass a value as the compiled type %s; use go run for this program", t)
	case v.IsNil():
		return reflect.Zero(t)
	}
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		for i := range args {
			args[i] = adapt(args[i], v.Type().In(i))
		}
		results := value.Call(v, args)
		for i := range results {
			results[i] = adapt(results[i], t.Out(i))
		}
		return results
	})
}
