package session

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/erase"
)

// tracker follows where the values of variables come from.
type tracker struct {
	*Change
	state *State
	from  map[string]map[string]bool // as in variable
	stale map[string][]string        // the replaced names that each variable holds
}

// replace marks the variables that hold the old meaning of name.
func (t *tracker) replace(name string, now types.Object, text string) {
	old := t.before.Package.Scope().Lookup(name)
	d := t.before.definition(name)
	if d != nil {
		old = t.before.Info.Defs[d.id]
	} else if v := t.before.vars[name]; v != nil {
		old = v.Var // with the type that its value has, which may be an old one
	}
	if receiver, _, isMethod := strings.Cut(name, "."); isMethod && old == nil {
		t.gainMethod(receiver)
	}
	if old == nil || now == nil {
		return
	}
	// References lead to the new function or variable if it has the old one's type.
	follows := fmt.Sprintf("%T", old) == fmt.Sprintf("%T", now) && erase.Key(old.Type()) == erase.Key(now.Type())
	if follows {
		switch old := old.(type) {
		case *types.Const:
			if constant.Compare(old.Val(), token.EQL, now.(*types.Const).Val()) {
				return
			}
		case *types.TypeName:
			return
		case *types.Func:
			if d.text == text {
				return
			}
		}
	}
	for holder, from := range t.from {
		if read, ok := from[name]; ok && (read || !follows) {
			t.stale[holder] = append(t.stale[holder], name)
		}
	}
}

// gainMethod marks the maps whose keys may hold the type in an interface. A new
// method can change how the type is boxed, and the old keys would not match.
func (t *tracker) gainMethod(receiver string) {
	for holder, v := range t.before.vars {
		if _, uses := t.from[holder][receiver]; uses && contains(v.Type(), func(t types.Type) bool {
			m, ok := t.(*types.Map)
			return ok && contains(m.Key(), types.IsInterface)
		}) {
			t.stale[holder] = append(t.stale[holder], receiver)
		}
	}
}

func (t *tracker) run(s step) {
	for _, v := range s.defines {
		t.replace(keyOf(v), v, "")
	}
	whole := slices.Clone(s.defines)
	if assign, ok := s.node.(*ast.AssignStmt); ok && (assign.Tok == token.ASSIGN || assign.Tok == token.DEFINE) {
		for _, e := range assign.Lhs {
			id, _ := e.(*ast.Ident)
			if v, ok := t.Info.Uses[id].(*types.Var); ok && erase.Own(v) {
				whole = append(whole, v)
			}
		}
	}
	// A value with no function in it can refer to nothing: all was read.
	walks := map[bool]*walk{}
	for _, keeps := range []bool{false, true} {
		walks[keeps] = &walk{tracker: t, keeps: keeps, found: map[string]bool{}}
		if s.node != nil {
			walks[keeps].visit(s.node, t.Info, false)
		}
	}
	for _, v := range append(walks[true].assigned, whole...) {
		from := maps.Clone(walks[contains(v.Type(), callable)].found)
		if slices.Contains(whole, v) {
			delete(t.stale, keyOf(v))
		} else {
			for name, read := range t.from[keyOf(v)] {
				from[name] = from[name] || read
			}
		}
		delete(from, keyOf(v))
		t.from[keyOf(v)] = from
	}
}

// Reads reports whether the input, or a function that it uses, may read the named variable.
func (c *Change) Reads(name string) bool {
	t := &tracker{Change: c, state: c.After, from: map[string]map[string]bool{}}
	for name, v := range c.before.vars {
		if callable(v.Type().Underlying()) {
			t.from[name] = v.from
		}
	}
	w := &walk{tracker: t, found: map[string]bool{}}
	for _, step := range c.steps() {
		if step.node != nil {
			w.visit(step.node, c.Info, false)
		}
	}
	return w.found[name] || w.found[hiderKey(name)]
}

func callable(t types.Type) bool {
	_, isFunc := t.(*types.Signature)
	return isFunc || types.IsInterface(t)
}

// contains reports whether f holds for t or for any type that it is made of.
func contains(t types.Type, f func(types.Type) bool) bool {
	seen := map[types.Type]bool{}
	var search func(types.Type) bool
	search = func(t types.Type) bool {
		if _, named := t.(*types.Named); named && !seen[t] {
			seen[t] = true
			return erase.Mentions(t.Underlying(), search)
		}
		return f(t)
	}
	return erase.Mentions(t, search)
}

// walk finds the definitions that running some code depends on.
type walk struct {
	*tracker
	keeps    bool // the result can hold functions
	found    map[string]bool
	assigned []*types.Var
}

func (w *walk) name(obj types.Object) string {
	if v, ok := obj.(*types.Var); ok && slices.Contains(slices.Concat(w.Promoted...), v) {
		return keyOf(v)
	}
	return nameOf(obj)
}

// visit walks code that runs now or, inside a function literal, later.
func (w *walk) visit(n ast.Node, info *types.Info, later bool) {
	called, written := map[*ast.Ident]bool{}, map[*ast.Ident]bool{}
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			if !later && w.keeps {
				w.visit(n, info, true)
				return false
			}
		case *ast.CallExpr:
			switch fun := ast.Unparen(n.Fun).(type) {
			case *ast.Ident:
				called[fun] = true
			case *ast.SelectorExpr:
				called[fun.Sel] = true
			case *ast.FuncLit:
				w.visit(fun.Body, info, later)
			}
		case *ast.AssignStmt:
			for _, e := range n.Lhs {
				if v, ok := info.Uses[root(e)].(*types.Var); ok && !later && w.name(v) != "" {
					w.assigned, written[root(e)] = append(w.assigned, v), n.Tok == token.ASSIGN || n.Tok == token.DEFINE
				}
			}
		case *ast.Ident:
			obj := info.Uses[n]
			if name := w.name(obj); name != "" && !written[n] {
				_, isFunc := obj.(*types.Func)
				_, isVar := obj.(*types.Var)
				refers := isVar && later || isFunc && (later || !called[n]) && info.Instances[n].Type == nil
				w.use(name, !refers)
			}
		}
		return true
	})
}

func (w *walk) use(name string, read bool) {
	read = read || !w.keeps
	if was, seen := w.found[name]; seen && (was || !read) {
		return
	}
	if w.found[name] = read; !read {
		return
	}
	if d := w.state.definition(name); d != nil {
		w.visit(d.node, w.state.Info, false)
	}
	for other, read := range w.from[name] {
		w.use(other, read)
	}
}

// root returns the variable that an assignment to e changes, or nil.
func root(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return root(e.X)
	case *ast.IndexExpr:
		return root(e.X)
	case *ast.StarExpr:
		return root(e.X)
	}
	return nil
}
