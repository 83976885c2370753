package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/executor"
)

func (f *function) stmts(list []ast.Stmt) {
	for _, s := range list {
		f.stmt(s)
	}
}

func (f *function) stmt(s ast.Stmt) {
	f.callBack(f.before[s])
	f.labelled(s, "")
	f.callBack(f.after[s])
}

// callBack has the code call fn, unless that is nil.
func (f *function) callBack(fn func()) {
	if fn != nil {
		f.emit("%s()", f.hold(reflect.ValueOf(fn)))
	}
}

// labelled rewrites a statement that break and continue may call by name.
func (f *function) labelled(s ast.Stmt, name string) {
	if s == nil {
		return
	}
	f.pos = s.Pos()
	f.scoped(func() {
		switch s := s.(type) {
		case *ast.BlockStmt:
			f.stmts(s.List)
		case *ast.LabeledStmt:
			f.label(f.userLabel(s.Label.Name))
			f.labelled(s.Stmt, s.Label.Name)
		case *ast.ExprStmt:
			f.hoist(s.X)
			f.watchDropped(s.X)
		case *ast.DeclStmt:
			f.declStmt(s.Decl.(*ast.GenDecl))
		case *ast.AssignStmt:
			f.assignStmt(s)
		case *ast.IncDecStmt:
			f.hoist(s.X)
			op := map[token.Token]token.Token{token.INC: token.ADD, token.DEC: token.SUB}[s.Tok]
			p := f.place(s.X)
			f.store(p, f.arithmetic(f.load(p), op, f.constant(constant.MakeInt64(1), p.typ), s.TokPos))
		case *ast.SendStmt:
			args := f.send(s)
			f.mark(s.Arrow)
			f.helpFrame(args, nil, func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
				fr.Select(reflect.SelectCase{Dir: reflect.SelectSend, Chan: args[0], Send: args[1]})
				return nil
			})
		case *ast.GoStmt:
			f.later(s.Call, (*executor.Frame).Go)
		case *ast.DeferStmt:
			f.later(s.Call, (*executor.Frame).Defer)
		case *ast.ReturnStmt:
			f.returnStmt(s)
		case *ast.BranchStmt:
			f.branchStmt(s)
		case *ast.IfStmt:
			f.ifStmt(s)
		case *ast.ForStmt:
			f.forStmt(s, name)
		case *ast.RangeStmt:
			f.rangeStmt(s, name)
		case *ast.SwitchStmt:
			f.switchStmt(s, name)
		case *ast.TypeSwitchStmt:
			f.typeSwitch(s, name)
		case *ast.SelectStmt:
			f.selectStmt(s, name)
		}
	})
}

func (f *function) declStmt(decl *ast.GenDecl) {
	if decl.Tok != token.VAR {
		return
	}
	for _, spec := range decl.Specs {
		spec := spec.(*ast.ValueSpec)
		var names []ast.Expr
		for _, id := range spec.Names {
			names = append(names, id)
			if spec.Values == nil {
				v := f.info.Defs[id].(*types.Var)
				p := f.declare(v)
				f.store(p, f.zero(p.typ))
				if f.isGlobal(v) {
					f.watchReplaced(v, v.Type())
				}
			}
		}
		if spec.Values != nil {
			f.assignAll(names, spec.Values)
		}
	}
}

func (f *function) assignStmt(s *ast.AssignStmt) {
	if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
		f.assignAll(s.Lhs, s.Rhs)
		return
	}
	f.hoist(s.Lhs[0], s.Rhs[0])
	op := s.Tok - token.ADD_ASSIGN + token.ADD
	p := f.place(s.Lhs[0])
	y := f.right(p.operand, op, s.Rhs[0])
	f.store(p, f.arithmetic(f.load(p), op, y, s.TokPos))
}

func (f *function) assignAll(left, right []ast.Expr) {
	f.hoist(left...)
	f.hoist(right...)
	f.watchAssigned(left, right)
	for i, e := range right {
		if len(left) == len(right) && isBlank(left[i]) {
			f.passOver(e)
		}
	}
	f.assign(left, f.values(right, len(left), func(i int) types.Type {
		if id, ok := ast.Unparen(left[i]).(*ast.Ident); ok && id.Name == "_" && f.info.Defs[id] == nil {
			return nil
		}
		return f.typeOf(left[i])
	}))
}

// assign stores all values at once, and declares the variables that are new.
func (f *function) assign(left []ast.Expr, values []operand) {
	for _, e := range left {
		f.passOver(e)
	}
	if len(left) > 1 {
		for i, e := range left {
			values[i] = f.copy(values[i])
			f.pin(e)
		}
	}
	for i, e := range left {
		if id, ok := e.(*ast.Ident); ok && id.Name != "_" && f.info.Defs[id] != nil {
			f.store(f.declare(f.info.Defs[id].(*types.Var)), values[i])
		} else {
			f.store(f.place(e), values[i])
		}
	}
}

func (f *function) send(s *ast.SendStmt) []operand {
	f.hoist(s.Chan, s.Value)
	channel := f.expr(s.Chan)
	return []operand{channel, f.exprAs(s.Value, elem(channel.typ))}
}

// later evaluates a call's function and arguments, and hands them to start.
func (f *function) later(e *ast.CallExpr, start func(*executor.Frame, reflect.Value, []reflect.Value)) {
	c := f.prepare(e)
	fn, builtin := f.emitter.values[c.fn.text], c.fn.typ == nil
	if !builtin {
		c.args = append([]operand{c.fn}, c.args...)
	}
	f.helpFrame(c.args, nil, func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
		if builtin {
			start(fr, fn, args)
		} else {
			start(fr, args[0], args[1:])
		}
		return nil
	})
}

func (f *function) returnStmt(s *ast.ReturnStmt) {
	named := len(f.results) > 0 && f.origin.Results[0].Name() != ""
	var values []operand
	if s.Results != nil {
		f.hoist(s.Results...)
		values = f.values(s.Results, len(f.results), func(i int) types.Type { return f.results[i] })
	}
	if named {
		for i := range values {
			values[i] = f.copy(values[i])
		}
		for i := range values {
			f.store(f.places[f.origin.Results[i]], values[i])
		}
		f.leave(0)
		values = nil
		for _, v := range f.origin.Results {
			values = append(values, f.load(f.places[v]))
		}
	}
	f.emitReturn(values)
}

func (f *function) ifStmt(s *ast.IfStmt) {
	otherwise, end := f.newLabel(), f.newLabel()
	f.stmt(s.Init)
	f.branch(s.Cond, false, otherwise)
	f.stmt(s.Body)
	if s.Else != nil {
		f.jump(end)
	}
	f.label(otherwise)
	f.stmt(s.Else)
	f.label(end)
}

// A target is a statement that break, continue or fallthrough can refer to.
type target struct {
	name                string
	end, again, through string
	loops               int // the loops over functions that are under way inside it
}

func (f *function) within(t target, body func()) {
	t.loops = len(f.loops)
	f.targets = append(f.targets, t)
	body()
	f.targets = f.targets[:len(f.targets)-1]
}

func (f *function) userLabel(name string) string {
	if f.labels[name] == "" {
		f.labels[name] = f.newLabel()
	}
	return f.labels[name]
}

// leave ends the loops over functions, but for the outermost n.
func (f *function) leave(n int) {
	if n < len(f.loops) {
		f.emit("%s(fr)", f.hold(reflect.ValueOf(func(fr *executor.Frame) { fr.Leave(n) })))
	}
}

func (f *function) branchStmt(s *ast.BranchStmt) {
	if s.Tok == token.GOTO {
		n, pos := 0, f.info.Uses[s.Label].Pos()
		for n < len(f.loops) && f.loops[n].Pos() <= pos && pos < f.loops[n].End() {
			n++
		}
		f.leave(n)
		f.poll()
		f.jump(f.userLabel(s.Label.Name))
		return
	}
	for i := len(f.targets) - 1; ; i-- {
		t := f.targets[i]
		label := map[token.Token]string{token.BREAK: t.end, token.CONTINUE: t.again, token.FALLTHROUGH: t.through}[s.Tok]
		if label != "" && (s.Label == nil || s.Label.Name == t.name) {
			f.leave(t.loops)
			f.jump(label)
			return
		}
	}
}
