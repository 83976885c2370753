// Package session type-checks each input together with all that is defined, so
// that a new definition reaches the earlier ones that use it.
//
// Constants, types and functions are kept as syntax, and checked afresh with
// each input. Variables are kept by type: their values live elsewhere.
package session

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// State is a set of definitions. It is not changed once it is checked.
type State struct {
	Package *types.Package
	Info    *types.Info

	imports map[string]string // paths by name
	dotted  []string          // paths imported with a dot
	decls   []*definition
	vars    map[string]*variable
	hiders  map[string]*hider // by the name that they hide; one that is a variable is also in vars, by its hiderKey
	broken  map[string]string // why a name cannot be used
}

// A definition is a constant, a type, a function, or a method named T.M.
type definition struct {
	name string
	id   *ast.Ident
	node ast.Node // the source that it depends on
	decl ast.Decl // what declares it, which a group of constants shares
	text string
}

type variable struct {
	*types.Var
	// from names what the value came from. It is true for what was read at
	// the time, and false for what the value goes on referring to.
	from map[string]bool
}

// New returns a state with nothing defined.
func New() *State {
	return &State{
		Package: types.NewPackage(erase.Main, erase.Main), imports: map[string]string{}, vars: map[string]*variable{},
		hiders: map[string]*hider{},
	}
}

func (s *State) clone() *State {
	return &State{
		imports: maps.Clone(s.imports), dotted: slices.Clone(s.dotted), decls: slices.Clone(s.decls),
		vars: maps.Clone(s.vars), hiders: maps.Clone(s.hiders),
	}
}

func (s *State) forget(name string) {
	delete(s.vars, name)
	delete(s.vars, hiderKey(name))
	delete(s.hiders, name)
	s.decls = slices.DeleteFunc(s.decls, func(d *definition) bool { return d.name == name })
}

func (s *State) definition(name string) *definition {
	if i := slices.IndexFunc(s.decls, func(d *definition) bool { return d.name == name }); i >= 0 {
		return s.decls[i]
	}
	return nil
}

// Source returns the text that defined a constant, type, function or method.
func (s *State) Source(obj types.Object) string {
	if d := s.definition(nameOf(obj)); d != nil {
		return d.text
	}
	return ""
}

// Funcs lists the functions and methods.
func (s *State) Funcs() (funcs []*ast.FuncDecl) {
	for _, d := range s.decls {
		if f, ok := d.decl.(*ast.FuncDecl); ok {
			funcs = append(funcs, f)
		}
	}
	return funcs
}

// Variables lists the variables, with the types that their values have.
func (s *State) Variables() (vars []*types.Var) {
	for _, v := range s.vars {
		vars = append(vars, v.Var)
	}
	return vars
}

// Broken says why an object cannot be used, or is empty if it can.
func (s *State) Broken(obj types.Object) string { return s.broken[nameOf(obj)] }

// nameOf returns the name of the user's definition that obj is, or "".
func nameOf(obj types.Object) string {
	if obj == nil || !erase.Own(obj) {
		return ""
	}
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil {
		t := types.Unalias(f.Signature().Recv().Type())
		if p, ok := t.(*types.Pointer); ok {
			t = types.Unalias(p.Elem())
		}
		if named, ok := t.(*types.Named); ok {
			return named.Obj().Name() + "." + f.Name()
		}
	}
	if _, isPackage := obj.(*types.PkgName); isPackage || obj.Parent() != obj.Pkg().Scope() {
		return ""
	}
	return keyOf(obj)
}

// syntax returns the declarations, with each name that has been replaced in a
// group of constants made blank.
func (s *State) syntax() (decls []ast.Decl) {
	live := map[*ast.Ident]bool{}
	for _, d := range s.decls {
		live[d.id] = true
	}
	seen := map[ast.Decl]bool{}
	for _, d := range s.decls {
		if seen[d.decl] {
			continue
		}
		seen[d.decl] = true
		group, ok := d.decl.(*ast.GenDecl)
		if !ok || group.Tok != token.CONST {
			decls = append(decls, d.decl)
			continue
		}
		kept := &ast.GenDecl{TokPos: group.TokPos, Tok: token.CONST}
		for _, spec := range group.Specs {
			spec := *spec.(*ast.ValueSpec)
			spec.Names = slices.Clone(spec.Names)
			for i, id := range spec.Names {
				if !live[id] {
					spec.Names[i] = &ast.Ident{NamePos: id.Pos(), Name: "_"}
				}
			}
			kept.Specs = append(kept.Specs, &spec)
		}
		decls = append(decls, kept)
	}
	return decls
}

// check type-checks the state with some more declarations.
func (s *State) check(more []ast.Decl) (faults []types.Error) {
	s.Package, s.Info = types.NewPackage(erase.Main, erase.Main), symbols.NewInfo()
	file := &ast.File{Name: ast.NewIdent(erase.Main), Decls: append(s.syntax(), more...)}
	for _, name := range slices.Sorted(maps.Keys(s.vars)) {
		if v := s.vars[name]; !erase.Mentions(v.Type(), ownType) {
			s.Package.Scope().Insert(types.NewVar(v.Pos(), s.Package, name, v.Type()))
		} else {
			file.Decls = append(file.Decls, redeclare(name, v.Var))
		}
	}
	for name, h := range s.hiders {
		if c, ok := h.Object.(*types.Const); ok {
			s.Package.Scope().Insert(types.NewConst(c.Pos(), s.Package, hiderKey(name), c.Type(), c.Val()))
		}
	}
	s.insertImports(file)
	config := &types.Config{GoVersion: "go1.26", Error: func(err error) {
		fault := err.(types.Error) //nolint:errorlint // the checker passes no other kind
		fault.Msg = symbols.Unbind(fault.Msg)
		if n := len(faults); n > 0 && strings.HasPrefix(fault.Msg, "\t") {
			faults[n-1].Msg += fmt.Sprintf("\n\t%s: %s", symbols.Files.Position(fault.Pos), fault.Msg[1:])
		} else {
			faults = append(faults, fault)
		}
	}}
	_ = types.NewChecker(config, symbols.Files, s.Package, s.Info).Files([]*ast.File{file}) // faults has them all
	ast.Inspect(file, func(n ast.Node) bool {
		literal, ok := n.(*ast.InterfaceType)
		if ok && len(faults) == 0 && erase.Endless(s.Info.TypeOf(literal)) {
			const message = "the interpreter cannot make an unnamed interface that contains itself; " +
				"give the inner interface a name"
			faults = append(faults, types.Error{Fset: symbols.Files, Pos: literal.Pos(), Msg: message})
		}
		return true
	})
	return faults
}

func ownType(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && erase.Own(named.Obj())
}

// redeclare declares a variable in terms of the user's types as they are now.
func redeclare(name string, v *types.Var) ast.Decl {
	var packages []*types.Package
	text := types.TypeString(v.Type(), func(pkg *types.Package) string {
		if pkg.Path() == erase.Main {
			return ""
		}
		packages = append(packages, pkg)
		return fmt.Sprint("_package", len(packages)-1)
	})
	typ, _ := parser.ParseExprFrom(symbols.Files, "", text, parser.SkipObjectResolution) // go/types prints valid types
	ast.Inspect(typ, func(n ast.Node) bool {
		var i int
		if id, ok := n.(*ast.Ident); ok {
			if _, err := fmt.Sscanf(id.Name, "_package%d", &i); err == nil {
				id.Name = symbols.Bound(packages[i].Name(), packages[i].Path())
			}
		}
		return true
	})
	spec := &ast.ValueSpec{Names: []*ast.Ident{{NamePos: v.Pos(), Name: name}}, Type: typ}
	return &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}
}

func within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

func describe(fault types.Error) string {
	return fmt.Sprintf("%s: %s", symbols.Files.Position(fault.Pos), fault.Msg)
}

// findBroken notes what redefinitions have made unusable.
func (s *State) findBroken(faults []types.Error) {
	s.broken = map[string]string{}
	for name, v := range s.vars {
		if erase.Key(s.Package.Scope().Lookup(name).Type()) != erase.Key(v.Type()) {
			s.broken[name] = fmt.Sprintf("%s still holds a value of the old type %s; define %[1]s again", v.Name(),
				types.TypeString(v.Type(), Qualify))
		}
	}
	for _, d := range s.decls {
		for _, fault := range slices.Backward(faults) {
			if within(fault.Pos, d.node) || within(fault.Pos, d.id) {
				s.broken[d.name] = fmt.Sprintf("%s no longer compiles, and must be defined again (%s)", d.name,
					strings.Split(describe(fault), "\n")[0])
			}
		}
	}
	for more := len(s.broken) > 0; more; {
		more = false
		for _, d := range s.decls {
			if id := s.firstBroken(d.node, s.Info); id != nil && s.broken[d.name] == "" {
				s.broken[d.name], more = fmt.Sprintf("%s uses %s, but %s", d.name, id.Name, s.Broken(s.Info.Uses[id])), true
			}
		}
		for name, v := range s.vars {
			erase.Mentions(v.Type(), func(t types.Type) bool {
				if ownType(t) && s.broken[name] == "" && s.Broken(t.(*types.Named).Obj()) != "" {
					s.broken[name], more = fmt.Sprintf("%s cannot be used, as %s", v.Name(), s.Broken(t.(*types.Named).Obj())), true
				}
				return false
			})
		}
	}
}

// firstBroken returns a use in n of something broken, or nil.
func (s *State) firstBroken(n ast.Node, info *types.Info) *ast.Ident {
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && s.Broken(info.Uses[id]) != "" {
			return id
		}
	}
	return nil
}
