package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

// Input is the part of an input that runs. Its steps are, in order, the
// initialisers, the init functions, the statements, and main.
type Input struct {
	Info *types.Info
	// Initialisers has no Rhs for a variable that starts as zero.
	Initialisers []*types.Initializer
	Inits        []*ast.FuncDecl
	Statements   []ast.Stmt
	Main         *types.Func
	// Promoted holds, for each statement, the variables that it defines for good.
	Promoted [][]*types.Var
	// Before and After hold what to call around a statement, at any depth.
	Before, After map[ast.Stmt]func()
	// Done is told how many steps are done, after each.
	Done func(steps int)
	// Result receives the values of a final expression, boxed, with their types.
	Result func(values []any, static []types.Type)
}

// Input rewrites an input as a function.
func (p *Program) Input(in Input) (run func(), err error) {
	p.before, p.after = in.Before, in.After
	err = p.work(func() {
		all := &ast.BlockStmt{List: slices.Clone(in.Statements)}
		for _, init := range in.Initialisers {
			if init.Rhs != nil {
				all.List = append(all.List, &ast.ExprStmt{X: init.Rhs})
			}
		}
		f := p.newFunction("", in.Info, nil, all)
		for _, v := range slices.Concat(in.Promoted...) {
			f.promoted[v] = true
		}
		f.begin(types.NewSignatureType(nil, nil, nil, nil, nil, false), nil, all)
		f.input(in)
		fn := p.executor.NewFunc()
		fn.Set(f.finish())
		run = fn.Value(reflect.TypeFor[func()]()).Interface().(func())
	})
	return run, err
}

func (f *function) input(in Input) {
	steps := 0
	done := func(vars []*types.Var) {
		steps++
		n := steps
		var globals []*global
		for _, v := range vars {
			globals = append(globals, f.global(v))
		}
		f.emit("%s()", f.hold(reflect.ValueOf(func() {
			for _, g := range globals {
				g.set.Store(true)
			}
			in.Done(n)
		})))
		f.poll()
	}
	// Go's order of initialisation makes these safe to read.
	for _, init := range in.Initialisers {
		for _, v := range init.Lhs {
			f.pos = v.Pos()
			f.global(v).set.Store(true)
		}
	}
	for _, init := range in.Initialisers {
		f.scoped(func() { f.initialise(init) })
		done(nil)
	}
	for _, decl := range in.Inits {
		fn := f.executor.NewFunc()
		signature := f.defs.Info.Defs[decl.Name].Type().(*types.Signature)
		fn.Set(f.newFunction("init", f.defs.Info, nil, decl.Body).rewrite(signature, nil, decl.Body))
		f.emit("%s()", f.hold(fn.Value(f.plain(signature))))
		done(nil)
	}
	for i, s := range in.Statements {
		if e, ok := s.(*ast.ExprStmt); ok && i == len(in.Statements)-1 {
			f.callBack(f.before[s])
			f.result(e.X, in.Result)
			f.callBack(f.after[s])
		} else {
			f.stmt(s)
		}
		done(in.Promoted[i])
	}
	if in.Main != nil {
		f.mark(token.NoPos)
		f.emit("%s()", f.hold(f.link(in.Main, nil, nil)))
		done(nil)
	}
}

func (f *function) initialise(init *types.Initializer) {
	f.pos = init.Lhs[0].Pos()
	values := []operand{f.zero(init.Lhs[0].Type())}
	if init.Rhs == nil {
		f.watchReplaced(init.Lhs[0], init.Lhs[0].Type())
	} else {
		f.hoist(init.Rhs)
		f.watchAssigned(f.namesOf(init.Lhs), []ast.Expr{init.Rhs})
		values = f.values([]ast.Expr{init.Rhs}, len(init.Lhs), func(i int) types.Type { return init.Lhs[i].Type() })
	}
	for i, v := range init.Lhs {
		f.store(f.pointee(operand{f.hold(f.global(v).pointer), types.NewPointer(v.Type())}), values[i])
	}
}

// namesOf returns the identifiers that declare variables.
func (f *function) namesOf(vars []*types.Var) []ast.Expr {
	names := make([]ast.Expr, len(vars))
	for id, obj := range f.info.Defs {
		if v, ok := obj.(*types.Var); ok && slices.Contains(vars, v) {
			names[slices.Index(vars, v)] = id
		}
	}
	return names
}

func (f *function) result(e ast.Expr, deliver func([]any, []types.Type)) {
	f.pos = e.Pos()
	f.hoist(e)
	var values []operand
	if _, ok := f.info.TypeOf(e).(*types.Tuple); ok || f.info.Types[e].IsVoid() {
		values = f.hoisted[ast.Unparen(e)]
	} else if !f.info.Types[e].IsNil() {
		values = []operand{f.expr(e)}
	}
	var static []types.Type
	var described []*value.Type
	for _, v := range values {
		static, described = append(static, v.typ), append(described, f.eraser.Of(v.typ))
	}
	f.help(values, nil, func(args []reflect.Value) []reflect.Value {
		boxed := make([]any, len(args))
		for i, arg := range args {
			boxed[i] = value.Wrap(arg, described[i], reflect.TypeFor[any]()).Interface()
		}
		deliver(boxed, static)
		return nil
	})
}

// Variable returns the storage of one of the user's variables.
func (l *Linker) Variable(v *types.Var) reflect.Value { return l.globals[globalKey(v)].pointer.Elem() }
