package session

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// Names lists the user's definitions, apart from methods.
func (s *State) Names() []string {
	var names []string
	for _, key := range s.Package.Scope().Names() {
		if _, isPackage := s.Package.Scope().Lookup(key).(*types.PkgName); !isPackage {
			names = append(names, symbols.Unbind(key))
		}
	}
	return slices.Compact(names)
}

// Resolve returns what a name or a chain of selectors refers to, where a type
// stands for a value of it. Any other expression gives a variable of its type.
// The result is nil if text is not valid.
func (s *State) Resolve(text string) types.Object {
	e, err := parser.ParseExprFrom(symbols.Files, "", strings.TrimSpace(text), parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	// The state's own package is shared, so imports go in a copy of its scope.
	scratch := &State{Package: types.NewPackage(s.Package.Path(), s.Package.Name()), imports: s.imports, dotted: s.dotted}
	for _, name := range s.Names() {
		obj := s.Package.Scope().Lookup(name)
		if h := s.hiders[name]; h != nil {
			obj = h.Object
		}
		if s.hiders[name] == nil || s.Imports()[name] == "" { // a hidden package still offers its members
			scratch.Package.Scope().Insert(obj)
		}
	}
	scratch.insertImports(&ast.File{Name: ast.NewIdent("_"), Decls: []ast.Decl{wrap([]ast.Stmt{&ast.ExprStmt{X: e}})}})
	return resolve(scratch.Package, e)
}

func resolve(pkg *types.Package, e ast.Expr) types.Object {
	switch e := e.(type) {
	case *ast.Ident:
		_, obj := pkg.Scope().LookupParent(e.Name, token.NoPos)
		return obj
	case *ast.SelectorExpr:
		switch x := resolve(pkg, e.X).(type) {
		case nil:
			return nil
		case *types.PkgName:
			if !e.Sel.IsExported() {
				return nil
			}
			return x.Imported().Scope().Lookup(e.Sel.Name)
		default:
			obj, _, _ := types.LookupFieldOrMethod(x.Type(), true, pkg, e.Sel.Name)
			return obj
		}
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if types.CheckExpr(symbols.Files, pkg, token.NoPos, e, info) != nil {
		return nil
	}
	return types.NewVar(token.NoPos, pkg, "", info.TypeOf(e))
}

// Accessible reports whether the user may name a field or a method.
func Accessible(obj types.Object) bool { return obj.Exported() || erase.Own(obj) && obj.Name() != "_" }

// Members lists what can follow obj and a dot.
func Members(obj types.Object) (names []string) {
	if obj == nil {
		return nil
	}
	if pkg, ok := obj.(*types.PkgName); ok {
		return slices.DeleteFunc(pkg.Imported().Scope().Names(), func(name string) bool { return !token.IsExported(name) })
	}
	seen := map[types.Type]bool{}
	var add func(t types.Type)
	add = func(t types.Type) {
		if p, ok := t.Underlying().(*types.Pointer); ok {
			t = p.Elem()
		}
		if seen[t] {
			return
		}
		seen[t] = true
		for _, set := range []types.Type{t, types.NewPointer(t)} {
			for m := range types.NewMethodSet(set).Methods() {
				if Accessible(m.Obj()) {
					names = append(names, m.Obj().Name())
				}
			}
		}
		if s, ok := t.Underlying().(*types.Struct); ok {
			for f := range s.Fields() {
				if Accessible(f) {
					names = append(names, f.Name())
				}
				if f.Embedded() {
					add(f.Type())
				}
			}
		}
	}
	add(obj.Type())
	return names
}
