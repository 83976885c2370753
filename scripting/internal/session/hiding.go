package session

// The statements below a notebook cell's %% are, in GoNB, the body of a function. A name
// that they declare hides a declaration, a package or a built-in, and does not replace it.
// Here such a name is also kept for the statements of later cells, so it has two meanings.

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// A hider is a variable or a constant that an earlier cell declared under a name in use.
type hider struct {
	types.Object
	text string // the statement that declared it
}

// hiderPackage names the package of the variables that hide, which sets their storage apart.
const hiderPackage = "cell"

// hiderKey is the name under which a state holds the hider of a name.
func hiderKey(name string) string { return symbols.Bound(name, "") }

// keyOf is the name under which a state holds one of the user's objects.
func keyOf(obj types.Object) string {
	if obj.Pkg().Name() == hiderPackage {
		return hiderKey(obj.Name())
	}
	return obj.Name()
}

func newHidingVar(pos token.Pos, name string, t types.Type) *types.Var {
	v := types.NewVar(pos, types.NewPackage(erase.Main, hiderPackage), name, t)
	v.Pkg().Scope().Insert(v)
	return v
}

// inUse reports whether a name stands for more than the variable of an earlier statement.
func (c *Change) inUse(name string) bool {
	declares := func(decl ast.Decl) bool {
		return slices.ContainsFunc(source.DeclaredBy(decl), func(id *ast.Ident) bool { return id.Name == name })
	}
	if c.declared.hiders[name] != nil || c.declared.definition(name) != nil || slices.ContainsFunc(c.varDecls, declares) {
		return true
	}
	if v := c.declared.vars[name]; v != nil {
		return v.Parent() == v.Pkg().Scope()
	}
	return c.declared.Imports()[name] != "" || types.Universe.Lookup(name) != nil
}

// localiseConstants makes statements of the body's constants that hide a name, or that depend on a hider.
// Any other constant, and every type, is an ordinary declaration.
func (c *Change) localiseConstants() error {
	above := map[string]bool{}
	local := map[string]bool{}
	for name := range c.declared.hiders {
		local[name] = true
	}
	isLocal := func(n ast.Node) bool {
		return slices.ContainsFunc(identifiers(n), func(id *ast.Ident) bool { return local[id.Name] })
	}
	for _, decl := range slices.Clone(c.input.Decls) {
		ids := source.DeclaredBy(decl)
		group, isGroup := decl.(*ast.GenDecl)
		hides := slices.ContainsFunc(ids, func(id *ast.Ident) bool { return above[id.Name] || c.inUse(id.Name) })
		switch {
		case !c.input.InBody(decl):
			for _, id := range ids {
				above[id.Name] = true
				delete(local, id.Name)
			}
		case isGroup && group.Tok == token.CONST && (hides || isLocal(decl)):
			c.input.MakeStatement(decl)
			for _, id := range ids {
				local[id.Name] = true
			}
		case isGroup && group.Tok == token.TYPE:
			for n := range ast.Preorder(decl) {
				if array, ok := n.(*ast.ArrayType); ok && array.Len != nil && isLocal(array.Len) {
					return fmt.Errorf("%s: a type cannot take its length from a name that hides another; rename the constant",
						symbols.Files.Position(array.Len.Pos()))
				}
			}
		}
	}
	return nil
}

func identifiers(n ast.Node) (ids []*ast.Ident) {
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok {
			ids = append(ids, id)
		}
	}
	return ids
}

// checkStatements type-checks the input in the state s, and settles which meaning each hidden name has.
//
// It is the hider, unless the body declares the name again: then it is what it would be in GoNB, so
// that options := options can be run twice. If the input fits only the other meaning, it gets that.
func (c *Change) checkStatements(s *State) []types.Error {
	visible := map[string]bool{}
	for _, id := range identifiers(&ast.BlockStmt{List: c.Statements}) {
		if s.hiders[id.Name] != nil {
			visible[id.Name] = true
		}
	}
	for _, statement := range c.Statements {
		ids, _ := definedBy(statement)
		for _, id := range ids {
			if visible[id.Name] && c.input.InBody(statement) {
				visible[id.Name] = false
			}
		}
	}
	var faults []types.Error
	countFaults := func() int {
		faults = s.check(slices.Concat(c.varDecls, c.initDecls(), []ast.Decl{s.wrapAmong(visible, c.Statements)}))
		c.Info = s.Info
		c.findPromoted()
		return len(c.ownFaults(faults, false))
	}
	fewest := countFaults()
	for _, name := range slices.Sorted(maps.Keys(visible)) {
		if fewest == 0 {
			break
		}
		visible[name] = !visible[name]
		if countFaults() >= fewest {
			visible[name] = !visible[name]
		}
		fewest = countFaults()
	}
	c.noteMeanings(s)
	c.bindHiders(s)
	return faults
}

// wrapAmong is wrap, with the visible hiders declared around the statements. These declarations have no position.
func (s *State) wrapAmong(visible map[string]bool, statements []ast.Stmt) *ast.FuncDecl {
	f := wrap(statements)
	outer := &ast.BlockStmt{}
	for name := range visible {
		if !visible[name] {
			continue
		}
		spec := &ast.ValueSpec{Names: []*ast.Ident{ast.NewIdent(name)}, Values: []ast.Expr{ast.NewIdent(hiderKey(name))}}
		decl := &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}
		if _, ok := s.hiders[name].Object.(*types.Const); ok {
			decl.Tok = token.CONST
		}
		outer.List = append(outer.List, &ast.DeclStmt{Decl: decl})
	}
	outer.List = append(outer.List, f.Body)
	f.Body = outer
	return f
}

// standsIn reports whether obj was declared by wrapAmong.
func standsIn(obj types.Object) bool {
	return obj != nil && erase.Own(obj) && !obj.Pos().IsValid() && obj.Parent() != obj.Pkg().Scope()
}

// bindHiders replaces, in c.Info, each local variable that stands for a hider or that becomes one.
func (c *Change) bindHiders(s *State) {
	replacements := map[types.Object]types.Object{}
	for i, statement := range c.Statements {
		for _, v := range c.Promoted[i] {
			if c.input.InBody(statement) && c.inUse(v.Name()) {
				replacements[v] = newHidingVar(v.Pos(), v.Name(), v.Type())
			}
		}
	}
	for _, obj := range c.Info.Defs {
		if v, ok := obj.(*types.Var); ok && standsIn(v) && s.hiders[v.Name()] != nil {
			replacements[v] = newHidingVar(s.hiders[v.Name()].Pos(), v.Name(), v.Type())
		}
	}
	for _, objects := range []map[*ast.Ident]types.Object{c.Info.Defs, c.Info.Uses} {
		for id, obj := range objects {
			if replacement := replacements[obj]; replacement != nil {
				objects[id] = replacement
			}
		}
	}
	c.findPromoted()
}

// noteMeanings says which value the input takes for a name that has two.
func (c *Change) noteMeanings(s *State) {
	noted := map[types.Object]bool{}
	for _, node := range c.nodes() {
		for _, id := range identifiers(node) {
			h, used := s.hiders[id.Name], c.Info.Uses[id]
			hidden := s.Package.Scope().Lookup(id.Name)
			if h == nil || noted[used] || !confusable(h.Object, hidden) || c.repeats(h) {
				continue
			}
			meant, other := h.Object, hidden
			if used == hidden {
				meant, other = other, meant
			} else if !standsIn(used) {
				continue
			}
			noted[used] = true
			at := symbols.Files.Position
			c.meanings = append(c.meanings, fmt.Sprintf("%s: this %s is that of %s, not that of %s; rename one of the two",
				at(id.Pos()), id.Name, at(meant.Pos()), at(other.Pos())))
		}
	}
}

// repeats reports whether the input has the very statement that declared a hider.
func (c *Change) repeats(h *hider) bool {
	return slices.ContainsFunc(c.Statements, func(s ast.Stmt) bool { return c.input.Source(s) == h.text })
}

// confusable reports whether a reader could take a hider and what it hides for each other.
func confusable(hider, hidden types.Object) bool {
	switch hidden.(type) {
	case *types.Var, *types.Const:
		return true
	case *types.Func:
		_, isFunc := hider.Type().Underlying().(*types.Signature)
		return isFunc
	}
	return false
}

// keepHiders adds to s the hiders that a step declares. Every constant among the statements is one.
func (c *Change) keepHiders(s *State, step step) {
	statement, _ := step.node.(ast.Stmt)
	ids, _ := definedBy(statement)
	for _, id := range ids {
		obj := c.Info.Defs[id]
		_, isConstant := obj.(*types.Const)
		if isConstant {
			delete(s.vars, hiderKey(id.Name))
		}
		if isConstant || obj != nil && keyOf(obj) != id.Name {
			s.hiders[id.Name] = &hider{obj, c.input.Source(statement)}
		}
	}
}
