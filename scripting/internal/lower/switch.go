package lower

import (
	"go/ast"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/executor"
)

// clauses lays out a switch or a select. test jumps to its label if clause i
// is chosen, and reports whether it is the default. body runs clause i.
func (f *function) clauses(name string, n int, test func(i int, label string) (isDefault bool), body func(i int)) {
	labels := make([]string, n+1)
	for i := range labels {
		labels[i] = f.newLabel()
	}
	otherwise := labels[n]
	for i := range n {
		f.scoped(func() {
			if test(i, labels[i]) {
				otherwise = labels[i]
			}
		})
	}
	f.jump(otherwise)
	for i := range n {
		f.label(labels[i])
		f.within(target{name: name, end: labels[n], through: labels[i+1]}, func() { f.scoped(func() { body(i) }) })
		f.jump(labels[n])
	}
	f.label(labels[n])
}

func (f *function) switchStmt(s *ast.SwitchStmt, name string) {
	f.stmt(s.Init)
	var tag operand
	if s.Tag != nil {
		f.hoist(s.Tag)
		tag = f.copy(f.expr(s.Tag))
	}
	clause := func(i int) *ast.CaseClause { return s.Body.List[i].(*ast.CaseClause) }
	f.clauses(name, len(s.Body.List), func(i int, label string) bool {
		for _, e := range clause(i).List {
			if s.Tag == nil && !types.IsInterface(f.typeOf(e)) {
				f.branch(e, true, label)
				continue
			}
			if f.hoist(e); s.Tag == nil {
				tag = f.compute(boolType, "!%s", f.zero(boolType).text)
			}
			f.jumpWhen(f.equalTo(tag, e), true, label)
		}
		return clause(i).List == nil
	}, func(i int) { f.stmts(clause(i).Body) })
}

func (f *function) typeSwitch(s *ast.TypeSwitchStmt, name string) {
	f.stmt(s.Init)
	var guard ast.Expr
	if assign, ok := s.Assign.(*ast.AssignStmt); ok {
		guard = assign.Rhs[0]
	} else {
		guard = s.Assign.(*ast.ExprStmt).X
	}
	subject := ast.Unparen(guard).(*ast.TypeAssertExpr).X
	f.hoist(subject)
	x := f.copy(f.expr(subject))
	clause := func(i int) *ast.CaseClause { return s.Body.List[i].(*ast.CaseClause) }
	f.clauses(name, len(s.Body.List), func(i int, label string) bool {
		for _, e := range clause(i).List {
			if f.info.Types[e].IsNil() {
				f.jumpWhen(f.isNil(x), true, label)
			} else {
				f.jumpWhen(f.assertOK(x, f.typeOf(e))[1], true, label)
			}
		}
		return clause(i).List == nil
	}, func(i int) {
		if v, ok := f.info.Implicits[clause(i)].(*types.Var); ok {
			p := f.declare(v)
			f.store(p, f.assertOK(x, p.typ)[0])
		}
		f.stmts(clause(i).Body)
	})
}

func (f *function) selectStmt(s *ast.SelectStmt, name string) {
	clause := func(i int) *ast.CommClause { return s.Body.List[i].(*ast.CommClause) }
	var (
		args    []operand
		cases   []reflect.SelectCase
		number  []int                             // the case of each clause
		slot    []int                             // the result that each case receives into
		results = []types.Type{intType, boolType} // the case chosen, comma-ok, and the slots
	)
	hasDefault := false
	for i := range s.Body.List {
		number = append(number, len(cases))
		var received ast.Expr
		switch comm := clause(i).Comm.(type) {
		case nil:
			hasDefault = true
		case *ast.SendStmt:
			for _, x := range f.send(comm) {
				args = append(args, f.copy(x))
			}
			cases, slot = append(cases, reflect.SelectCase{Dir: reflect.SelectSend}), append(slot, 0)
		case *ast.ExprStmt:
			received = comm.X
		case *ast.AssignStmt:
			received = comm.Rhs[0]
		}
		if received != nil {
			channel := ast.Unparen(received).(*ast.UnaryExpr).X
			f.hoist(channel)
			args = append(args, f.copy(f.expr(channel)))
			cases, slot = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv}), append(slot, len(results))
			results = append(results, elem(f.typeOf(channel)))
		}
	}
	var zeros []reflect.Value
	for _, t := range results {
		zeros = append(zeros, reflect.Zero(f.plain(t)))
	}
	f.mark(s.Pos())
	out := f.helpFrame(args, results, func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
		ready := make([]reflect.SelectCase, len(cases))
		for i, c := range cases {
			if c.Chan, args = args[0], args[1:]; c.Dir == reflect.SelectSend {
				c.Send, args = args[0], args[1:]
			}
			ready[i] = c
		}
		if hasDefault {
			ready = append(ready, reflect.SelectCase{Dir: reflect.SelectDefault})
		}
		chosen, v, ok := fr.Select(ready...)
		out := append([]reflect.Value{reflect.ValueOf(chosen), reflect.ValueOf(ok)}, zeros[2:]...)
		if v.IsValid() {
			out[slot[chosen]] = v
		}
		return out
	})
	f.clauses(name, len(s.Body.List), func(i int, label string) bool {
		if clause(i).Comm != nil {
			f.jumpIf(out[0].text+" == "+f.integer(number[i]).text, label)
		}
		return clause(i).Comm == nil
	}, func(i int) {
		if comm, ok := clause(i).Comm.(*ast.AssignStmt); ok {
			f.hoist(comm.Lhs...)
			f.assign(comm.Lhs, []operand{out[slot[number[i]]], out[1]})
		}
		f.stmts(clause(i).Body)
	})
}
