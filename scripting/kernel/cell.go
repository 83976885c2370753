package kernel

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/present"
	"github.com/designsamp/designsamp/scripting/internal/shortcut"
	"github.com/designsamp/designsamp/scripting/internal/source"
)

// cellRunner runs cells written by GoNB's rules.
type cellRunner struct {
	interpreter    *scripting.Interpreter
	stdout, stderr io.Writer
	locals         map[string]bool // names last declared below a %%
	inits          initFuncs
	name           string // of the present cell, for messages
}

func newCellRunner(interpreter *scripting.Interpreter, stdout, stderr io.Writer) *cellRunner {
	return &cellRunner{interpreter, stdout, stderr, map[string]bool{}, initFuncs{}, unnumbered}
}

// cellLine is a line of Go, or a special line with its continuations.
type cellLine struct {
	text    string
	special string // the command, from its % or !
}

func splitCell(cell string) []cellLine {
	var lines []cellLine
	var code string
	for text := range strings.Lines(cell) {
		command := strings.TrimSpace(strings.TrimPrefix(text, "//gonb:"))
		switch last := len(lines) - 1; {
		case last >= 0 && strings.HasSuffix(lines[last].special, `\`):
			lines[last].text += text
			lines[last].special = strings.TrimSuffix(lines[last].special, `\`) + " " + command
		case len(command) > 1 && strings.ContainsAny(strings.TrimPrefix(text, "//gonb:")[:1], "%!") &&
			!source.IsTimed(command) && !scripting.Incomplete(source.Untimed(code)):
			lines = append(lines, cellLine{text, command})
		default:
			lines = append(lines, cellLine{text: text})
			code += text
		}
	}
	return lines
}

// blank replaces every byte but newlines by a space.
func blank(text string) string {
	b := []byte(text)
	for i := range b {
		if b[i] != '\n' {
			b[i] = ' '
		}
	}
	return string(b)
}

// run returns the text of the cell's value, if it has one. As in GoNB, the
// special lines act before the code. Lines keep their numbers for errors.
func (c *cellRunner) run(ctx context.Context, cell string) (string, error) {
	var head, body string // above and below %%
	code := &head
	for _, line := range splitCell(strings.ReplaceAll(cell, "\r\n", "\n")) {
		switch line.special {
		case "":
			*code += line.text
			continue
		case "%%", "%main":
			code = &body
		default:
			if err := c.special(ctx, line.special); err != nil {
				return "", fmt.Errorf("%s:%d: %w", c.name, 1+strings.Count(head+body, "\n"), err)
			}
		}
		*code += strings.Repeat("\n", strings.Count(line.text, "\n"))
	}
	if strings.TrimSpace(head+body) == "" {
		return "", nil
	}

	headNames := declaredNames(head)
	for _, name := range headNames {
		delete(c.locals, name)
	}
	names, src := declaredNames(body), head+body
	hides := func(name string) bool {
		return slices.Contains(headNames, name) || !c.locals[name] && shortcut.Defined(c.interpreter, name)
	}
	ownScope := slices.ContainsFunc(names, hides) || needsFunction(body)
	if ownScope && !scripting.Incomplete(body) {
		// The body's names normally stay for later cells. Here that would
		// change its meaning, so it gets the function that GoNB gives it.
		names, src = nil, head+";func() {"+body+"\n}()"
	}
	for _, name := range names {
		c.locals[name] = true
	}
	inits, due := c.inits.after(src)
	result, err := c.interpreter.Run(ctx, scripting.Input{Text: src + callAtInit(due), Name: c.name})
	if err != nil {
		return "", err
	}
	c.inits = inits
	if endsInCall(body) {
		return "", nil
	}
	return present.Value(result.Value, result.Text())
}

// statements parses code as the body of a function, as far as it can.
func statements(code string) []ast.Stmt {
	src := "package p;func _() {" + source.Untimed(code) + "\n}"
	file, _ := parser.ParseFile(token.NewFileSet(), "", src, parser.SkipObjectResolution)
	if len(file.Decls) == 0 {
		return nil
	}
	return file.Decls[0].(*ast.FuncDecl).Body.List
}

// declaredNames lists what code declares at its top level, whether it is made
// of declarations or of statements.
func declaredNames(code string) []string {
	var nodes []ast.Node
	src := "package p;" + source.Untimed(code)
	if file, err := parser.ParseFile(token.NewFileSet(), "", src, parser.SkipObjectResolution); err == nil {
		nodes = append(nodes, file)
	} else {
		for _, statement := range statements(code) {
			nodes = append(nodes, statement)
		}
	}
	var names []string
	add := func(e ast.Expr) {
		if id, ok := e.(*ast.Ident); ok && id.Name != "_" {
			names = append(names, id.Name)
		}
	}
	for _, node := range nodes {
		ast.Inspect(node, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.File, *ast.DeclStmt, *ast.GenDecl:
				return true
			case *ast.AssignStmt:
				if n.Tok == token.DEFINE {
					for _, e := range n.Lhs {
						add(e)
					}
				}
			case *ast.ValueSpec:
				for _, id := range n.Names {
					add(id)
				}
			case *ast.TypeSpec:
				add(n.Name)
			case *ast.FuncDecl:
				if n.Recv == nil {
					add(n.Name)
				}
			}
			return false
		})
	}
	return names
}

// needsFunction reports whether body has a statement that only a function can hold.
func needsFunction(body string) bool {
	found := false
	for _, statement := range statements(body) {
		ast.Inspect(statement, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncLit:
				return false
			case *ast.DeferStmt, *ast.ReturnStmt:
				found = true
			case *ast.BranchStmt:
				found = found || n.Tok == token.GOTO
			}
			return true
		})
	}
	return found
}

// endsInCall reports whether body ends in a call, whose results Go discards.
func endsInCall(body string) bool {
	list := statements(body)
	if len(list) == 0 {
		return false
	}
	last, ok := list[len(list)-1].(*ast.ExprStmt)
	if ok {
		_, ok = last.X.(*ast.CallExpr)
	}
	return ok
}
