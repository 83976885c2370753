package kernel

import (
	"go/ast"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/source"
)

// initPrefix marks the functions that GoNB turns into func init.
const initPrefix = "init_"

// initFuncs holds, for each function named init_..., the names that it mentions.
//
// GoNB runs them all in every cell, on variables that start afresh. Here values
// last, so one runs when it is declared, and when a name in it is declared again.
type initFuncs map[string][]string

// after returns the functions that exist once the cell src has run, and those
// that it must call, in GoNB's order: by name.
func (before initFuncs) after(src string) (after initFuncs, due []string) {
	if len(before) == 0 && !strings.Contains(src, initPrefix) {
		return before, nil
	}
	input, err := source.Parse("", 1, src)
	if err != nil {
		return before, nil // the interpreter reports it
	}
	after = maps.Clone(before)
	var declared, used []string
	for _, decl := range input.Decls {
		for _, id := range source.DeclaredBy(decl) {
			declared = append(declared, id.Name)
			delete(after, id.Name)
		}
		f, ok := decl.(*ast.FuncDecl)
		if ok && isInit(f) {
			after[f.Name.Name] = mentions(f.Body)
			used = append(used, mentions(f.Body)...)
		} else {
			used = append(used, mentions(decl)...)
		}
	}
	for _, statement := range input.Statements {
		used = append(used, mentions(statement)...)
	}
	// GoNB does not let code name an init function, so one that is named is meant as an ordinary one.
	for _, name := range used {
		delete(after, name)
	}
	isDeclared := func(name string) bool { return slices.Contains(declared, name) }
	for _, name := range slices.Sorted(maps.Keys(after)) {
		if isDeclared(name) || slices.ContainsFunc(after[name], isDeclared) {
			due = append(due, name)
		}
	}
	return after, due
}

// isInit reports whether f has the prefix, and the form that Go requires of init.
func isInit(f *ast.FuncDecl) bool {
	fields := f.Recv.NumFields() + f.Type.TypeParams.NumFields() + f.Type.Params.NumFields() + f.Type.Results.NumFields()
	return strings.HasPrefix(f.Name.Name, initPrefix) && fields == 0 && f.Body != nil
}

func mentions(node ast.Node) (names []string) {
	for n := range ast.Preorder(node) {
		if id, ok := n.(*ast.Ident); ok {
			names = append(names, id.Name)
		}
	}
	return names
}

// callAtInit returns code to put after a cell, which calls the functions once its
// variables are set and before its statements. In a trace it stands at the cell's start.
func callAtInit(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "\nfunc init() { /*line :1:1*/" + strings.Join(names, "(); /*line :1:1*/") + "() }"
}
