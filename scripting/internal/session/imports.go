package session

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

const project = "github.com/designsamp/designsamp/designsamp"

// automatic holds the packages that need no import, by name.
var automatic = func() map[string]string {
	names := map[string]string{"ds": project, "rand": "math/rand/v2"}
	for _, path := range strings.Fields(`bufio bytes cmp context errors fmt io log maps math math/cmplx os path/filepath
		slices sort strconv strings sync time encoding/csv encoding/json image/color
		gonum.org/v1/gonum/floats gonum.org/v1/gonum/mat gonum.org/v1/gonum/stat gonum.org/v1/gonum/stat/distuv
		gonum.org/v1/plot gonum.org/v1/plot/plotter gonum.org/v1/plot/plotutil gonum.org/v1/plot/vg`) {
		names[path[strings.LastIndex(path, "/")+1:]] = path
	}
	for _, path := range symbols.Paths() {
		if name, ok := strings.CutPrefix(path, project+"/"); ok {
			names[name] = path
		}
	}
	return names
}()

// Qualify names a package as the user would.
func Qualify(pkg *types.Package) string {
	switch pkg.Path() {
	case erase.Main:
		return ""
	case project:
		return "ds"
	}
	return pkg.Name()
}

// Imports returns the paths of the packages that have a name, by name.
func (s *State) Imports() map[string]string {
	all := maps.Clone(automatic)
	maps.Copy(all, s.imports)
	return all
}

func (s *State) addImport(spec *ast.ImportSpec) (name string, err error) {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	if !symbols.Has(path) {
		return "", fmt.Errorf("%s: package %s is not built into the interpreter; use go run for a program that needs it",
			symbols.Files.Position(spec.Path.Pos()), path)
	}
	pkg, err := symbols.Load(path)
	if err != nil {
		return "", err
	}
	if name = pkg.Types.Name(); spec.Name != nil {
		name = spec.Name.Name
	}
	if name == "." && !slices.Contains(s.dotted, path) {
		s.dotted = append(s.dotted, path)
	} else if name != "." && name != "_" {
		s.imports[name] = path
	}
	return name, nil
}

// bindImports binds each package's name in a definition to its path, so that a
// later variable or import of that name leaves it alone.
func bindImports(n ast.Node, info *types.Info) {
	for n := range ast.Preorder(n) {
		if e, ok := n.(*ast.SelectorExpr); ok && info.Uses[e.Sel] != nil {
			id, _ := e.X.(*ast.Ident)
			if pkg, ok := info.Uses[id].(*types.PkgName); ok {
				id.Name = symbols.Bound(id.Name, pkg.Imported().Path())
			}
		}
	}
}

// insertImports loads the packages that file mentions, and puts them in scope
// under the names that it does not declare.
func (s *State) insertImports(file *ast.File) {
	declared := map[string]bool{}
	for _, decl := range file.Decls {
		for _, id := range source.DeclaredBy(decl) {
			declared[id.Name] = true
		}
	}
	scope, paths := s.Package.Scope(), s.Imports()
	for n := range ast.Preorder(file) {
		id, ok := n.(*ast.Ident)
		if !ok || declared[id.Name] || scope.Lookup(id.Name) != nil {
			continue
		}
		path := paths[id.Name]
		if _, rest, isBound := strings.Cut(id.Name, "\x00"); isBound {
			path = strings.TrimSuffix(rest, "\x00")
		}
		if path != "" {
			if pkg, err := symbols.Load(path); err == nil {
				scope.Insert(types.NewPkgName(token.NoPos, s.Package, id.Name, pkg.Types))
			}
			continue
		}
		for _, path := range s.dotted {
			if pkg, err := symbols.Load(path); err == nil && id.IsExported() && pkg.Types.Scope().Lookup(id.Name) != nil {
				scope.Insert(pkg.Types.Scope().Lookup(id.Name))
			}
		}
	}
}
