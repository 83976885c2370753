package symbols

import (
	"embed"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
)

var (
	//go:embed api/project.txt
	projectAPI string
	//go:embed api/std.txt
	standardAPI string
	//go:embed api/gonum.txt
	gonumAPI string

	// A generic function has no compiled form to call, so generic/PATH.txt
	// gives source for the interpreter to instantiate.
	//go:embed generic
	genericSource embed.FS
)

// platform holds the constants whose value depends on the system.
var platform = map[string]string{
	"os.O_APPEND": strconv.Itoa(os.O_APPEND), "os.O_CREATE": strconv.Itoa(os.O_CREATE),
	"os.O_EXCL": strconv.Itoa(os.O_EXCL), "os.O_SYNC": strconv.Itoa(os.O_SYNC), "os.O_TRUNC": strconv.Itoa(os.O_TRUNC),
	"os.DevNull":                  strconv.Quote(os.DevNull),
	"os.PathSeparator":            strconv.QuoteRune(os.PathSeparator),
	"os.PathListSeparator":        strconv.QuoteRune(os.PathListSeparator),
	"path/filepath.Separator":     strconv.QuoteRune(filepath.Separator),
	"path/filepath.ListSeparator": strconv.QuoteRune(filepath.ListSeparator),
	"runtime.GOOS":                strconv.Quote(runtime.GOOS),
	"runtime.GOARCH":              strconv.Quote(runtime.GOARCH),
}

// Files holds the positions of all Go source in the process.
var Files = token.NewFileSet()

// Package is a compiled package as the type checker sees it.
type Package struct {
	Types *types.Package
	// Text is Go source with the package's declarations, and File its syntax.
	Text string
	File *ast.File
	// Generic holds the generic functions that can be instantiated, by name,
	// and Info describes their bodies.
	Generic map[string]*ast.FuncDecl
	Info    *types.Info
}

var (
	loading sync.Mutex
	loaded  = importer{}
)

// Load returns the package at path.
func Load(path string) (*Package, error) {
	loading.Lock()
	defer loading.Unlock()
	if _, err := loaded.Import(path); err != nil {
		return nil, err
	}
	return loaded[path], nil
}

// NewInfo returns a record of all that later stages ask of the type checker.
func NewInfo() *types.Info {
	return &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Instances:  map[*ast.Ident]types.Instance{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
}

type importer map[string]*Package

func (im importer) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		im[path] = &Package{Types: types.Unsafe}
	}
	if pkg := im[path]; pkg != nil {
		return pkg.Types, nil
	}
	pkg, err := parse(path)
	if err != nil {
		return nil, err
	}
	files := []*ast.File{pkg.File}
	if src, err := genericSource.ReadFile("generic/" + strings.ReplaceAll(path, "/", "_") + ".txt"); err == nil {
		file, err := parser.ParseFile(Files, path, src, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files, pkg.Info = append(files, file), NewInfo()
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok {
				pkg.Generic[f.Name.Name] = f
			}
		}
		pkg.yieldToGenerics()
	}
	var faults []error
	config := types.Config{Importer: im, DisableUnusedImportCheck: true, Error: func(err error) {
		if !strings.HasSuffix(err.Error(), "missing function body") {
			faults = append(faults, err)
		}
	}}
	pkg.Types, _ = config.Check(path, Files, files, pkg.Info)
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	im[path] = pkg
	return pkg.Types, nil
}

// yieldToGenerics drops the bare declarations of the functions that have source, and passes on their comments.
func (pkg *Package) yieldToGenerics() {
	var kept []ast.Decl
	for _, decl := range pkg.File.Decls {
		f, isFunc := decl.(*ast.FuncDecl)
		if isFunc && f.Recv == nil && pkg.Generic[f.Name.Name] != nil {
			pkg.Generic[f.Name.Name].Doc = f.Doc
			continue
		}
		kept = append(kept, decl)
	}
	pkg.File.Decls = kept
}

func parse(path string) (*Package, error) {
	for _, api := range []string{projectAPI, standardAPI, gonumAPI} {
		_, text, ok := strings.Cut(api, "\n-- "+path+" --\n")
		if !ok {
			continue
		}
		text, _, _ = strings.Cut(text, "\n-- ")
		file, err := parser.ParseFile(Files, path, text, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.CONST {
				spec := d.Specs[0].(*ast.ValueSpec)
				if literal, ok := platform[path+"."+spec.Names[0].Name]; ok {
					if spec.Values[0], err = parser.ParseExprFrom(Files, path, literal, 0); err != nil {
						return nil, err
					}
				}
			}
		}
		return &Package{Text: text, File: file, Generic: map[string]*ast.FuncDecl{}}, nil
	}
	return nil, fmt.Errorf("package %s is not built in", path)
}
