package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// optional lists the methods that compiled code looks for by type assertion.
// Each struct embeds an interface, and then the ones that may come with it.
const optional = `package optional
import ("fmt"; "io"; "math/rand"; "gonum.org/v1/plot"; "gonum.org/v1/plot/plotter")
type (
	is interface{ Is(error) bool }
	as interface{ As(any) bool }
	unwrap interface{ Unwrap() error }
	unwrapAll interface{ Unwrap() []error }
	isBoolFlag interface{ IsBoolFlag() bool }
	setter interface{ fmt.Stringer; Set(string) error }

	_ struct{ error; is; as; unwrap }
	_ struct{ error; is; as; unwrapAll }
	_ struct{ setter; isBoolFlag }
	_ struct{ rand.Source; rand.Source64 }
	_ struct{ io.Reader; io.WriterTo; io.Closer; io.ByteReader }
	_ struct{ io.Writer; io.ReaderFrom; io.Closer; io.StringWriter }
	_ struct{ plot.Plotter; plot.DataRanger; plot.GlyphBoxer; plot.Thumbnailer }
	_ struct{ plotter.XYer; plotter.XErrorer; plotter.YErrorer; plotter.Labeller }
	_ struct{ plotter.GridXYZ; limits }
	limits interface{ Min() float64; Max() float64 }
)`

// methodSets returns the method sets that an interpreted type may need to
// show to compiled code.
func methodSets(load types.Importer, packages []*types.Package) ([]*types.Interface, error) {
	var sets []*types.Interface
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			obj, ok := pkg.Scope().Lookup(name).(*types.TypeName)
			if ok && obj.Exported() && types.IsInterface(obj.Type()) && !generic(obj.Type()) && !constraint(obj.Type()) {
				sets = append(sets, obj.Type().Underlying().(*types.Interface))
			}
		}
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", optional, 0)
	if err != nil {
		return nil, err
	}
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}}
	if _, err := (&types.Config{Importer: load}).Check("optional", fset, []*ast.File{file}, info); err != nil {
		return nil, err
	}
	for id, obj := range info.Defs {
		if id.Name != "_" {
			continue
		}
		s := obj.Type().Underlying().(*types.Struct)
		for subset := 1; subset < 1<<s.NumFields(); subset += 2 {
			var parts []types.Type
			for i := range s.NumFields() {
				if subset>>i&1 != 0 {
					parts = append(parts, s.Field(i).Type())
				}
			}
			sets = append(sets, types.NewInterfaceType(nil, parts).Complete())
		}
	}
	return sets, nil
}

// wrappers writes a type for each method set, whose methods call those of the
// interpreted value inside it.
func wrappers(load types.Importer, packages []*types.Package) ([]byte, error) {
	sets, err := methodSets(load, packages)
	if err != nil {
		return nil, err
	}
	unique := map[string][]*types.Func{}
	for _, set := range sets {
		methods, key := slices.Collect(set.Methods()), ""
		for _, m := range methods {
			signature, _ := forward(m, nil)
			key += m.Name() + signature
		}
		if key != "" && !slices.ContainsFunc(methods, func(m *types.Func) bool { return !m.Exported() }) {
			unique[key] = methods
		}
	}
	im := &imports{}
	im.qualify(types.NewPackage("github.com/designsamp/designsamp/scripting/internal/value", "value"))
	var list, body strings.Builder
	for i, key := range slices.Sorted(maps.Keys(unique)) {
		var names []string
		fmt.Fprintf(&body, "\ntype w%d struct{ held }\n\n", i)
		for _, m := range unique[key] {
			names = append(names, m.Name())
			signature, args := forward(m, im.qualify)
			result := ""
			if m.Signature().Results().Len() > 0 {
				result = "return "
			}
			fmt.Fprintf(&body, "func (w w%d) %s%s { %svalue.Bound(w.held, %[2]q).(func%[3]s)(%[5]s) }\n", i, m.Name(),
				signature, result, args)
		}
		fmt.Fprintf(&list, "value.Register(w%d{}, %q)\n", i, strings.Join(names, " "))
	}
	return goFile(im, "type held = value.Box\n\nfunc init() {\n"+list.String()+"}\n"+body.String())
}

// forward returns a method's signature with numbered parameters, and the
// arguments that pass them on.
func forward(m *types.Func, qualify types.Qualifier) (signature, args string) {
	sig := m.Signature()
	var params, results []*types.Var
	var names []string
	for i := range sig.Params().Len() {
		names = append(names, fmt.Sprint("a", i))
		params = append(params, types.NewParam(0, nil, names[i], sig.Params().At(i).Type()))
	}
	for r := range sig.Results().Variables() {
		results = append(results, types.NewParam(0, nil, "", r.Type()))
	}
	if args = strings.Join(names, ", "); sig.Variadic() {
		args += "..."
	}
	plain := types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), types.NewTuple(results...), sig.Variadic())
	return strings.TrimPrefix(types.TypeString(plain, qualify), "func"), args
}
