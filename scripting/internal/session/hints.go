package session

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/designsamp/designsamp/scripting/internal/hint"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// code describes the input, for package hint.
func (c *Change) code(info *types.Info) hint.Code {
	return hint.Code{
		Info: info, Source: c.input.Source, Following: c.input.Following, File: source.IsFile(c.input.Text),
		Members: Members, Resolve: c.before.Resolve,
	}
}

// hintFor returns a hint for a fault in one of the input's nodes, or "".
func (c *Change) hintFor(fault types.Error, info *types.Info) string {
	code, nodes := c.code(info), c.nodes()
	code.Names = c.before.Names()
	for id, obj := range info.Defs {
		if _, isVar := obj.(*types.Var); obj != nil && (!isVar || id.Pos() < fault.Pos) {
			code.Names = append(code.Names, id.Name)
		}
	}
	slices.Sort(code.Names)
	i := slices.IndexFunc(nodes, func(n ast.Node) bool { return within(fault.Pos, n) })
	return code.Fault(nodes[i], fault)
}

// Pitfalls returns notes on what in the input is valid Go, but probably not what was meant.
func (c *Change) Pitfalls() (notes []string) {
	var found []hint.Note
	for _, n := range c.nodes() {
		info := c.Info
		if _, ok := n.(*ast.FuncDecl); ok {
			info = c.After.Info
		}
		found = append(found, c.code(info).Pitfalls(n)...)
	}
	for _, note := range hint.Few(found) {
		notes = append(notes, fmt.Sprintf("%s: %s", symbols.Files.Position(note.Pos), note.Text))
	}
	return append(notes, c.meanings...)
}
