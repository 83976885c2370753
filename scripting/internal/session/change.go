package session

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/hint"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// Change is an input that has passed the type checker. It runs in steps: the
// Initialisers, the Inits, the Statements, and Main.
type Change struct {
	// After is the state once every step has run.
	After *State
	// Info describes the initialisers and the statements.
	Info *types.Info
	// Initialisers has no Rhs for a variable that starts as zero.
	Initialisers []*types.Initializer
	Inits        []*ast.FuncDecl
	Statements   []ast.Stmt
	// Promoted holds, for each statement, the variables that it defines.
	Promoted [][]*types.Var
	Main     *types.Func

	input    *source.Input
	before   *State
	declared *State // before, with the input's constants, types and functions
	added    []*definition
	varDecls []ast.Decl
	meanings []string // notes on names that have two
}

// Check type-checks an input. It takes two passes: the first finds the types of
// the new variables, which the functions in the second may use.
func (s *State) Check(in *source.Input) (c *Change, err error) {
	defer func() {
		// The checker does not expect a scope that was filled in advance, and
		// trips on a method of a type that was imported with a dot.
		if r := recover(); r != nil {
			c, err = nil, fmt.Errorf("the type checker failed on this input (%v); is a method declared on an imported type?", r)
		}
	}()
	c = &Change{input: in, before: s, declared: s.clone()}
	var imported []string
	for _, spec := range in.Imports {
		name, err := c.declared.addImport(spec)
		if err != nil {
			return nil, err
		}
		imported = append(imported, name)
	}
	for _, decl := range in.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil {
			return nil, fmt.Errorf("%s: missing function body", symbols.Files.Position(f.Name.Pos()))
		}
	}
	if err := c.localiseConstants(); err != nil {
		return nil, err
	}
	c.Statements = in.Statements
	c.sortDecls()
	first := c.declared.clone()
	for _, name := range imported {
		delete(first.vars, name)
	}
	for _, decl := range c.varDecls {
		for _, id := range source.DeclaredBy(decl) {
			first.decls = slices.DeleteFunc(first.decls, func(d *definition) bool {
				return d.name == id.Name && !slices.Contains(c.added, d)
			})
			delete(first.vars, id.Name)
			delete(first.hiders, id.Name)
		}
	}
	faults := c.checkStatements(first)
	c.findSteps()
	if err := c.report(faults, c.Info, len(in.Statements) == 0); err != nil {
		return nil, err
	}
	for _, decl := range in.Decls {
		bindImports(decl, c.Info)
	}
	c.After = c.stateAfter(c.Steps())
	faults = c.After.check(c.initDecls())
	if err := c.report(faults, c.After.Info, true); err != nil {
		return nil, err
	}
	c.After.findBroken(faults)
	// An old variable is read as it was before the input, so it must be whole then too.
	first.findBroken(nil)
	for _, n := range c.nodes() {
		state, info := c.After, c.Info
		if _, ok := n.(*ast.FuncDecl); ok {
			info = c.After.Info
		} else if first.firstBroken(n, info) != nil {
			state = first
		}
		if id := state.firstBroken(n, info); id != nil {
			return nil, fmt.Errorf("%s: %s", symbols.Files.Position(id.Pos()), state.Broken(info.Uses[id]))
		}
	}
	return c, nil
}

func (c *Change) nodes() (nodes []ast.Node) {
	for _, decl := range c.input.Decls {
		nodes = append(nodes, decl)
	}
	for _, s := range c.Statements {
		nodes = append(nodes, s)
	}
	return nodes
}

func (c *Change) initDecls() (decls []ast.Decl) {
	for _, init := range c.Inits {
		decls = append(decls, init)
	}
	return decls
}

// sortDecls puts the input's definitions in place of the old ones.
func (c *Change) sortDecls() {
	add := func(name string, id *ast.Ident, node ast.Node, decl ast.Decl, text string) {
		c.added = append(c.added, &definition{name, id, node, decl, text})
	}
	for _, decl := range c.input.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			switch name := decl.Name.Name; {
			case decl.Recv.NumFields() > 0:
				receiver, _, _ := strings.Cut(strings.Trim(types.ExprString(decl.Recv.List[0].Type), "*()"), "[")
				add(receiver+"."+name, decl.Name, decl, decl, c.input.Source(decl))
			case name == "init":
				c.Inits = append(c.Inits, decl)
			default:
				add(name, decl.Name, decl, decl, c.input.Source(decl))
			}
		case *ast.GenDecl:
			if decl.Tok == token.VAR {
				c.varDecls = append(c.varDecls, decl)
				continue
			}
			var explicit ast.Spec
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					add(spec.Name.Name, spec.Name, spec, &ast.GenDecl{Tok: token.TYPE, Specs: []ast.Spec{spec}},
						"type "+c.input.Source(spec))
				case *ast.ValueSpec:
					if spec.Values != nil || explicit == nil {
						explicit = spec
					}
					for _, id := range spec.Names {
						add(id.Name, id, explicit, decl, "")
					}
				}
			}
		}
	}
	for _, d := range c.added {
		c.declared.forget(d.name)
	}
	c.declared.decls = append(c.declared.decls, c.added...)
}

// definedBy lists the names on the left of a := or in a var.
func definedBy(s ast.Stmt) (ids []*ast.Ident, isVar bool) {
	switch s := s.(type) {
	case *ast.LabeledStmt:
		return definedBy(s.Stmt)
	case *ast.DeclStmt:
		return source.DeclaredBy(s.Decl), true
	case *ast.AssignStmt:
		for _, e := range s.Lhs {
			if id, ok := e.(*ast.Ident); ok && s.Tok == token.DEFINE && id.Name != "_" {
				ids = append(ids, id)
			}
		}
	}
	return ids, false
}

// wrap puts statements in a function. A block opens wherever a name is defined
// again in a way that Go would refuse.
func wrap(statements []ast.Stmt) *ast.FuncDecl {
	body := &ast.BlockStmt{}
	block, inScope := body, map[string]bool{}
	known := func(id *ast.Ident) bool { return inScope[id.Name] }
	for _, s := range statements {
		ids, isVar := definedBy(s)
		if slices.ContainsFunc(ids, known) &&
			(isVar || !slices.ContainsFunc(ids, func(id *ast.Ident) bool { return !known(id) })) {
			inner := &ast.BlockStmt{}
			block.List = append(block.List, inner)
			block, inScope = inner, map[string]bool{}
		}
		for _, id := range ids {
			inScope[id.Name] = true
		}
		block.List = append(block.List, s)
	}
	return &ast.FuncDecl{Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: body}
}

func (c *Change) findSteps() {
	for _, decl := range c.varDecls {
		for _, spec := range decl.(*ast.GenDecl).Specs {
			for _, id := range spec.(*ast.ValueSpec).Names {
				if v, ok := c.Info.Defs[id].(*types.Var); ok && spec.(*ast.ValueSpec).Values == nil {
					c.Initialisers = append(c.Initialisers, &types.Initializer{Lhs: []*types.Var{v}})
				}
			}
		}
	}
	c.Initialisers = append(c.Initialisers, c.Info.InitOrder...)
	for _, d := range c.added {
		if d.name == "main" {
			c.Main, _ = c.Info.Defs[d.id].(*types.Func)
		}
	}
}

func (c *Change) findPromoted() {
	c.Promoted = make([][]*types.Var, len(c.Statements))
	for i, s := range c.Statements {
		ids, _ := definedBy(s)
		for _, id := range ids {
			if v, ok := c.Info.Defs[id].(*types.Var); ok {
				c.Promoted[i] = append(c.Promoted[i], v)
			}
		}
	}
}

// ownFaults returns the faults that lie in the input, less those that an input is allowed.
func (c *Change) ownFaults(faults []types.Error, inFunctions bool) []types.Error {
	nodes, promoted := c.nodes(), slices.Concat(c.Promoted...)
	return slices.DeleteFunc(slices.Clone(faults), func(fault types.Error) bool {
		i := slices.IndexFunc(nodes, func(n ast.Node) bool { return within(fault.Pos, n) })
		if i < 0 {
			return true
		}
		switch n := nodes[i].(type) {
		case *ast.FuncDecl:
			return !inFunctions && within(fault.Pos, n.Body)
		case *ast.ExprStmt:
			return i == len(nodes)-1 && strings.HasSuffix(fault.Msg, " is not used") && !inLiteral(fault.Pos, n)
		}
		return strings.HasPrefix(fault.Msg, "declared and not used") &&
			slices.ContainsFunc(promoted, func(v *types.Var) bool { return v.Pos() == fault.Pos })
	})
}

// report returns the input's own faults, as the compiler lists them.
func (c *Change) report(faults []types.Error, info *types.Info, inFunctions bool) error {
	faults = c.ownFaults(faults, inFunctions)
	slices.SortStableFunc(faults, func(a, b types.Error) int {
		p, q := symbols.Files.Position(a.Pos), symbols.Files.Position(b.Pos)
		return cmp.Or(p.Line-q.Line, p.Column-q.Column)
	})
	var all []error
	hinted := map[string]bool{"": true}
	for _, fault := range faults {
		if len(all) == 10 {
			return errors.Join(append(all, errors.New("too many errors"))...)
		}
		text, advice := describe(fault), c.hintFor(fault, info)
		if !hinted[advice] {
			text += hint.Lines(advice)
		}
		hinted[advice] = true
		all = append(all, errors.New(text))
	}
	return errors.Join(all...)
}

func inLiteral(pos token.Pos, n ast.Node) bool {
	for n := range ast.Preorder(n) {
		if lit, ok := n.(*ast.FuncLit); ok && within(pos, lit.Body) {
			return true
		}
	}
	return false
}
