package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"regexp"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

var errorType = types.Universe.Lookup("error").Type()

func isError(t types.Type) bool { return t != nil && types.Identical(t, errorType) }

// holdsError reports whether t is error, or has one among its elements or the fields that the user can set.
func holdsError(t types.Type) bool {
	const deepest = 4 // which also ends the search in a type that contains itself
	var search func(t types.Type, depth int) bool
	search = func(t types.Type, depth int) bool {
		if t == nil || depth > deepest || isError(t) {
			return isError(t)
		}
		switch t := t.Underlying().(type) {
		case interface{ Elem() types.Type }:
			return search(t.Elem(), depth+1)
		case *types.Struct:
			return slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool {
				return (field.Exported() || erase.Own(field)) && search(field.Type(), depth+1)
			})
		}
		return false
	}
	return search(t, 0)
}

// root returns the name that a chain of fields and indices starts with, or nil.
func root(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return root(e.X)
	case *ast.IndexExpr:
		return root(e.X)
	}
	return nil
}

func isName(e ast.Expr) bool {
	_, ok := ast.Unparen(e).(*ast.Ident)
	return ok
}

func isBlank(e ast.Expr) bool { return isName(e) && root(e).Name == "_" }

func written(e ast.Expr) string { return symbols.Unbind(types.ExprString(e)) }

// rootVariable returns the user's variable that e starts with, or nil.
func (f *function) rootVariable(e ast.Expr) *types.Var {
	v, ok := f.info.ObjectOf(root(e)).(*types.Var)
	if !ok || !erase.Own(v) || v.Name() == "_" {
		return nil
	}
	return v
}

func (f *function) watched(v *types.Var) watch.Variable {
	if f.isGlobal(v) {
		return watch.Variable{Name: v.Name()}
	}
	return watch.Variable{Name: v.Name(), Local: v.Pos()}
}

// failing returns e if it is a call whose last result is an error, and else nil.
func (f *function) failing(e ast.Expr) *ast.CallExpr {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok || f.info.Types[call.Fun].IsType() {
		return nil
	}
	last := f.info.TypeOf(call)
	if tuple, ok := last.(*types.Tuple); ok && tuple.Len() > 0 {
		last = tuple.At(tuple.Len() - 1).Type()
	}
	if !isError(last) {
		return nil
	}
	return call
}

// watchDropped has the ledger told if a call statement fails.
func (f *function) watchDropped(e ast.Expr) {
	if call := f.failing(e); call != nil {
		f.watchCall(call, watch.Variable{}, nil)
	}
}

// watchAssigned has the ledger told what an assignment does. Its calls have been hoisted.
func (f *function) watchAssigned(left, right []ast.Expr) {
	each := len(left) / len(right)
	for i, e := range right {
		targets := left[i*each : (i+1)*each]
		call := f.failing(e)
		for _, target := range targets {
			v := f.rootVariable(target)
			if v != nil && (call != nil || f.isGlobal(v)) {
				f.watchReplaced(v, f.typeOf(target))
			}
		}
		if call == nil {
			continue
		}
		if holder, ok := f.holder(targets[each-1], call); ok {
			f.watchCall(call, holder, targets[:each-1])
		}
	}
}

// watchReplaced has the ledger told that v, or a part of it, has a new value of type t.
// Numbers and text are to blame for no panic.
func (f *function) watchReplaced(v *types.Var, t types.Type) {
	if !is[*types.Basic](t) && !isError(t) {
		ledger, variable := f.ledger, f.watched(v)
		f.callBack(func() { ledger.Assigned(variable) })
	}
}

// sentinel matches the customary name of an error that is made to be compared with, such as ErrNoPath.
var sentinel = regexp.MustCompile(`^[Ee]rr\p{Lu}`)

// holder returns the variable through which an error in target can be read. It
// fails where the error is no failure, or may be read by way of another name.
func (f *function) holder(target ast.Expr, call *ast.CallExpr) (holder watch.Variable, ok bool) {
	if isBlank(target) {
		return holder, true
	}
	v := f.rootVariable(target)
	if v == nil || !holdsError(v.Type()) || v.Kind() == types.ResultVar || !isName(target) && !f.isGlobal(v) {
		return holder, false
	}
	name := written(call.Fun)
	made := name == "errors.New" || name == "fmt.Errorf"
	return f.watched(v), !made || !sentinel.MatchString(v.Name())
}

// watchCall has the ledger told if a call fails, and which targets of its other results are then zero.
func (f *function) watchCall(call *ast.CallExpr, holder watch.Variable, targets []ast.Expr) {
	site := watch.Call{Place: symbols.Files.Position(call.Pos()).String(), Func: written(call.Fun), Holder: holder}
	operands := map[int]watch.Operand{}
	for i, target := range targets {
		if v := f.rootVariable(target); v != nil && !is[*types.Basic](f.typeOf(target)) {
			operands[i] = watch.Operand{Variable: f.watched(v), Text: written(target)}
		}
	}
	ledger := f.ledger
	f.help(f.hoisted[call], nil, func(results []reflect.Value) []reflect.Value {
		err := results[len(results)-1].Interface()
		if err == nil {
			return nil
		}
		var zeroed []watch.Operand
		for i, operand := range operands {
			if results[i].IsZero() {
				zeroed = append(zeroed, operand)
			}
		}
		ledger.Failed(site, err, zeroed)
		return nil
	})
}

// passOver says that the variable at the start of e is not mentioned to read an error.
func (f *function) passOver(e ast.Expr) { f.unread[root(e)] = true }

// watchRead has the ledger told that the errors in v, which is at p, have been read.
func (f *function) watchRead(id *ast.Ident, v *types.Var, p place) {
	if f.unread[id] || !erase.Own(v) {
		return
	}
	ledger, variable := f.ledger, f.watched(v)
	switch {
	case isError(v.Type()):
		f.help([]operand{f.load(p)}, nil, func(args []reflect.Value) []reflect.Value {
			if err := args[0].Interface(); err != nil {
				ledger.Read(variable, err)
			}
			return nil
		})
	case f.isGlobal(v) && holdsError(v.Type()):
		f.callBack(func() { ledger.ReadAll(variable) })
	}
}

// suspect notes operands that may be to blame for a panic at the place marked last.
func (f *function) suspect(followed bool, list ...ast.Expr) {
	for _, e := range list {
		v := f.rootVariable(e)
		if v == nil || isError(v.Type()) {
			continue
		}
		s := watch.Suspect{Operand: watch.Operand{Variable: f.watched(v), Text: written(e)}, Followed: followed}
		if f.isGlobal(v) && isName(e) {
			s.Value = f.global(v).pointer.Elem()
		}
		at := len(f.positions)
		f.origin.Suspects[at] = append(f.origin.Suspects[at], s)
	}
}
