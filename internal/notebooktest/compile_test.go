package notebooktest

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/imports"

	"github.com/designsamp/designsamp/internal/tier"
)

// declaration is source that GoNB carries from cell to cell, until one of its
// names is declared again.
type declaration struct {
	names  []string
	source string
}

// cellSource applies GoNB's rules for one cell: special lines are not Go, and
// %% opens main.
func cellSource(code string) string {
	src, end := "package cell;", ""
	continued := false
	for line := range strings.Lines(code + "\n") {
		special := continued || len(line) > 2 && strings.ContainsAny(line[:1], "%!")
		continued = special && strings.HasSuffix(line, "\\\n")
		switch {
		case strings.TrimSpace(line) == "%%" || strings.HasPrefix(line, "%main"):
			src, end = src+"func main() {\n", "}\n"
		case special:
			src += "\n"
		default:
			src += line
		}
	}
	return src + end
}

func declarations(code string) ([]declaration, error) {
	src := cellSource(code)
	file, err := parser.ParseFile(token.NewFileSet(), "cell", src, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	text := func(n ast.Node) string { return src[n.Pos()-1 : n.End()-1] }
	var all []declaration
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			name := decl.Name.Name
			if decl.Recv != nil {
				name = strings.TrimPrefix(text(decl.Recv.List[0].Type), "*") + "." + name
			}
			all = append(all, declaration{[]string{name}, text(decl)})
		case *ast.GenDecl:
			block := declaration{source: text(decl)} // constants stay together, for iota
			for _, spec := range decl.Specs {
				if decl.Tok == token.CONST {
					block.names = append(block.names, specNames(spec)...)
				} else {
					all = append(all, declaration{specNames(spec), decl.Tok.String() + " " + text(spec)})
				}
			}
			if decl.Tok == token.CONST {
				all = append(all, block)
			}
		}
	}
	return all, nil
}

func specNames(spec ast.Spec) (names []string) {
	switch spec := spec.(type) {
	case *ast.ImportSpec:
		if spec.Name != nil {
			return []string{spec.Name.Name}
		}
		return []string{path.Base(strings.Trim(spec.Path.Value, `"`))}
	case *ast.TypeSpec:
		return []string{spec.Name.Name}
	case *ast.ValueSpec:
		for _, id := range spec.Names {
			names = append(names, id.Name)
		}
	}
	return names
}

// compile builds the program that GoNB would for each cell. It leaves out only
// the linking, by not calling the packages main.
func compile(t *testing.T, cells []string) error {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	goCommand := func(args ...string) error {
		cmd := exec.Command("go", args...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("go %s: %w\n%s", args[0], err, out)
		}
		return nil
	}
	for _, args := range [][]string{{"mod", "init", "cells"}, {"work", "init", ".", root}} {
		if err := goCommand(args...); err != nil {
			t.Fatal(err)
		}
	}
	var known []declaration
	for i, code := range cells {
		fresh, err := declarations(code)
		if err != nil {
			return fmt.Errorf("code cell %d: %w", i+1, err)
		}
		replaced := []string{"main", "init"}
		for _, d := range fresh {
			replaced = append(replaced, d.names...)
		}
		known = append(slices.DeleteFunc(known, func(d declaration) bool {
			return slices.ContainsFunc(d.names, func(name string) bool { return slices.Contains(replaced, name) })
		}), fresh...)

		head, rest := "package cell\n", ""
		for _, d := range known {
			if strings.HasPrefix(d.source, "import ") {
				head += d.source + "\n"
			} else {
				rest += d.source + "\n"
			}
		}
		name := filepath.Join(dir, fmt.Sprint("cell", i+1), "cell.go")
		if err := os.Mkdir(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		src, err := imports.Process(name, []byte(head+rest), nil)
		if err != nil {
			return err
		}
		if err := os.WriteFile(name, src, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return goCommand("build", "./...")
}

func TestCellsCompileAsGo(t *testing.T) {
	tier.Slow(t)
	forEachNotebook(t, func(t *testing.T, name string) {
		nb, _ := load(t, name)
		var cells []string
		for _, c := range nb.Cells {
			cells = append(cells, c.code())
		}
		if err := compile(t, cells); err != nil {
			t.Error(err)
		}
	})
}

func TestCompileRefusesWhatGoNBRefuses(t *testing.T) {
	tier.Slow(t)
	for want, cells := range map[string][]string{
		"expected declaration": {"x := 1"},
		"not used":             {"%%\nx := 1"},
		"undefined: x":         {"%%\nx := 1\nfmt.Println(x)", "%%\nfmt.Println(x)"},
		"cannot use x":         {"var x = 1\nfunc f() int { return x }", `var x = "one"`},
	} {
		if err := compile(t, cells); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", cells, err, want)
		}
	}
}
