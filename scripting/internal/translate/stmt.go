package translate

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A target is a loop or a switch, with the conditions under which it has been
// left by break, and its body by continue.
type target struct {
	label             string
	loop              bool
	broke, continued  *node
	breaks, continues int
}

func (t *translator) block(list []ast.Stmt) {
	for _, s := range list {
		t.stmt(s, "")
	}
}

func (t *translator) stmt(s ast.Stmt, label string) {
	if s == nil || t.active.is(0) {
		return
	}
	t.pos = s.Pos()
	t.poll()
	if t.steps++; t.steps > maxCells {
		t.stop("this much work")
	}
	switch s := s.(type) {
	case *ast.EmptyStmt:
	case *ast.BlockStmt:
		t.block(s.List)
	case *ast.LabeledStmt:
		t.stmt(s.Stmt, s.Label.Name)
	case *ast.ExprStmt:
		t.values([]ast.Expr{s.X})
	case *ast.DeclStmt:
		t.declare(s.Decl.(*ast.GenDecl))
	case *ast.IncDecStmt:
		op := map[token.Token]token.Token{token.INC: token.ADD, token.DEC: token.SUB}[s.Tok]
		t.update(s.X, op, t.number(1))
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			t.assign(s.Lhs, t.values(s.Rhs))
		} else {
			t.update(s.Lhs[0], s.Tok-token.ADD_ASSIGN+token.ADD, t.eval(s.Rhs[0]))
		}
	case *ast.ReturnStmt:
		t.leave(s)
	case *ast.BranchStmt:
		t.branch(s)
	case *ast.IfStmt:
		t.stmt(s.Init, "")
		t.fork(t.node(t.eval(s.Cond)), func() { t.block(s.Body.List) }, func() { t.stmt(s.Else, "") })
	case *ast.SwitchStmt:
		t.switchStmt(s, label)
	case *ast.ForStmt:
		t.forStmt(s, label)
	case *ast.RangeStmt:
		t.rangeStmt(s, label)
	default:
		t.stop("this statement")
	}
}

func (t *translator) declare(decl *ast.GenDecl) {
	for _, spec := range decl.Specs {
		if spec, ok := spec.(*ast.ValueSpec); ok && decl.Tok == token.VAR {
			var names []ast.Expr
			values := t.values(spec.Values)
			for _, id := range spec.Names {
				if names = append(names, id); spec.Values == nil {
					values = append(values, t.zero(t.typeOf(id)))
				}
			}
			t.assign(names, values)
		}
	}
}

func (t *translator) update(e ast.Expr, op token.Token, y any) {
	c := t.place(e)
	t.store(c, t.operate(op, t.typeOf(e), t.read(c), y))
}

// store is write, for an assignment in the source.
func (t *translator) store(c *cell, v any) {
	if c.depth < t.depth {
		t.sideEffects++
	}
	t.write(c, v)
}

func (t *translator) assign(left []ast.Expr, values []any) {
	if len(left) > len(values) {
		t.stop("a comma-ok expression")
	}
	cells := make([]*cell, len(left))
	for i, e := range left {
		id, _ := e.(*ast.Ident)
		if v, ok := t.origin.Info.Defs[id].(*types.Var); ok {
			t.vars[v] = t.newCell(values[i])
		} else if id == nil || id.Name != "_" {
			cells[i] = t.place(e)
		}
	}
	for i, c := range cells {
		if c != nil {
			t.store(c, values[i])
		}
	}
}

func (t *translator) leave(s *ast.ReturnStmt) {
	values := t.values(s.Results)
	if s.Results == nil {
		for _, v := range t.origin.Results {
			values = append(values, t.clone(t.read(t.vars[v])))
		}
	}
	t.exits = append(t.exits, exit{t.active, values})
	t.active = t.truth(false)
	t.jumps++
}

func (t *translator) branch(s *ast.BranchStmt) {
	if s.Tok != token.BREAK && s.Tok != token.CONTINUE {
		t.stop("%s", s.Tok)
	}
	for i := len(t.targets) - 1; ; i-- {
		to := t.targets[i]
		if s.Label != nil && s.Label.Name != to.label || s.Tok == token.CONTINUE && !to.loop {
			continue
		}
		if s.Tok == token.BREAK {
			to.broke, to.breaks = t.binary("||", to.broke, t.active), to.breaks+1
		} else {
			to.continued, to.continues = t.binary("||", to.continued, t.active), to.continues+1
		}
		t.active = t.truth(false)
		t.jumps++
		return
	}
}

// join ends a construct that began under the condition before, when the count
// of jumps under way was as given. others is what jumped to its end.
func (t *translator) join(before *node, jumps int, others *node) {
	if t.active = t.binary("||", t.active, others); t.jumps == jumps {
		t.active = before // the same condition, in its shortest form
	}
}

func (t *translator) fork(c *node, then, otherwise func()) {
	before, jumps := t.active, t.jumps
	if t.active = t.binary("&&", before, c); !t.active.is(0) {
		then()
	}
	first := t.active
	if t.active = t.binary("&&", before, t.unary("!", c)); !t.active.is(0) {
		otherwise()
	}
	t.join(before, jumps, first)
}

func (t *translator) breakable(label string, loop bool, body func(*target)) {
	to := &target{label: label, loop: loop, broke: t.truth(false)}
	before, jumps := t.active, t.jumps
	t.targets = append(t.targets, to)
	body(to)
	t.targets = t.targets[:len(t.targets)-1]
	t.jumps -= to.breaks
	t.join(before, jumps, to.broke)
}

// pass runs a loop's body once.
func (t *translator) pass(to *target, body *ast.BlockStmt) {
	before, jumps := t.active, t.jumps
	to.continued, to.continues = t.truth(false), 0
	t.stmt(body, "")
	t.jumps -= to.continues
	t.join(before, jumps, to.continued)
}

func (t *translator) switchStmt(s *ast.SwitchStmt, label string) {
	t.stmt(s.Init, "")
	tag, typ := any(t.truth(true)), types.Type(types.Typ[types.Bool])
	if s.Tag != nil {
		tag, typ = t.eval(s.Tag), t.typeOf(s.Tag)
	}
	var last []ast.Stmt
	var try func(clauses []ast.Stmt)
	try = func(clauses []ast.Stmt) {
		if len(clauses) == 0 {
			t.block(last)
			return
		}
		clause, matches := clauses[0].(*ast.CaseClause), t.truth(false)
		if clause.List == nil {
			last = clause.Body
		}
		effects := t.sideEffects
		for _, e := range clause.List {
			match := t.eval(e)
			if s.Tag != nil {
				match = t.operate(token.EQL, typ, tag, match)
			}
			matches = t.binary("||", matches, t.node(match))
		}
		if effects != t.sideEffects {
			t.stop("a case that changes a variable")
		}
		t.fork(matches, func() { t.block(clause.Body) }, func() { try(clauses[1:]) })
	}
	t.breakable(label, false, func(*target) { try(s.Body.List) })
}

func (t *translator) forStmt(s *ast.ForStmt, label string) {
	t.stmt(s.Init, "")
	t.breakable(label, true, func(to *target) {
		for passes := 0; !t.active.is(0); passes++ {
			if s.Cond != nil && t.whole(t.eval(s.Cond), "a loop condition") == 0 {
				return
			}
			if t.pos = s.Pos(); s.Cond == nil && passes > 1000 {
				t.stop("a loop whose end depends on x or p")
			}
			t.pass(to, s.Body)
			// Each pass has its own copy of the loop's variables.
			if init, ok := s.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
				for _, e := range init.Lhs {
					if v, ok := t.origin.Info.Defs[e.(*ast.Ident)].(*types.Var); ok {
						t.vars[v] = t.newCell(t.read(t.vars[v]))
					}
				}
			}
			t.stmt(s.Post, "")
		}
	})
}

func (t *translator) rangeStmt(s *ast.RangeStmt, label string) {
	var left []ast.Expr
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if e != nil {
			left = append(left, e)
		}
	}
	var cells []*cell
	var n int
	if over := t.clone(t.eval(s.X)); kind(t.typeOf(s.X)) == types.IsInteger {
		n = t.whole(over, "a loop count")
	} else {
		cells = t.elements(over)
		n = len(cells)
	}
	t.breakable(label, true, func(to *target) {
		for i := 0; i < n && !t.active.is(0); i++ {
			values := []any{t.number(float64(i)), nil}
			if cells != nil {
				values[1] = t.clone(t.read(cells[i]))
			}
			t.assign(left, values)
			t.pass(to, s.Body)
		}
	})
}
