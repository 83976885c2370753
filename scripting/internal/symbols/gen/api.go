package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// api collects the exported declarations of some packages, and every type that
// they mention, to print as Go without function bodies or private fields.
type api struct {
	objects  map[*types.Package]map[string]types.Object
	seals    map[string]bool   // the ids of unexported interface methods
	comments map[string]string // by path.Name or path.Type.Name
}

func newAPI() *api {
	return &api{map[*types.Package]map[string]types.Object{}, map[string]bool{}, map[string]string{}}
}

func (a *api) addPackage(pkg *types.Package) {
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			a.addObject(pkg.Scope().Lookup(name))
		}
	}
}

func (a *api) addObject(obj types.Object) {
	pkg := obj.Pkg()
	if pkg == nil || a.objects[pkg][obj.Name()] != nil {
		return
	}
	if a.objects[pkg] == nil {
		a.objects[pkg] = map[string]types.Object{}
	}
	a.objects[pkg][obj.Name()] = obj
	a.addType(obj.Type())
	if _, ok := obj.(*types.TypeName); !ok {
		return
	}
	switch t := obj.Type().(type) {
	case *types.Alias:
		a.addType(t.Rhs())
	case *types.Named:
		a.addType(t.Underlying())
		a.addConstraints(t.TypeParams())
		for m := range t.Methods() {
			if m.Exported() {
				a.addType(m.Type())
			}
		}
	}
}

func (a *api) addConstraints(params *types.TypeParamList) {
	for p := range params.TypeParams() {
		a.addType(p.Constraint())
	}
}

func (a *api) addType(t types.Type) {
	switch t := t.(type) {
	case *types.Alias:
		a.addObject(t.Obj())
	case *types.Named:
		a.addObject(t.Origin().Obj())
		for arg := range t.TypeArgs().Types() {
			a.addType(arg)
		}
	case *types.Map:
		a.addType(t.Key())
		a.addType(t.Elem())
	case interface{ Elem() types.Type }:
		a.addType(t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			if visible(f) {
				a.addType(f.Type())
			}
		}
	case *types.Signature:
		a.addConstraints(t.TypeParams())
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			a.addType(v.Type())
		}
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			a.seals[m.Id()] = true
			a.addType(m.Type())
		}
		for e := range t.EmbeddedTypes() {
			a.addType(e)
		}
	case *types.Union:
		for term := range t.Terms() {
			a.addType(term.Type())
		}
	}
}

// visible reports whether a field is exported or promotes something that is.
func visible(f *types.Var) bool {
	if f.Exported() || !f.Embedded() {
		return f.Exported()
	}
	t := f.Type()
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem()
	}
	if s, ok := t.Underlying().(*types.Struct); ok &&
		slices.ContainsFunc(slices.Collect(s.Fields()), (*types.Var).Exported) {
		return true
	}
	if !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	return slices.ContainsFunc(slices.Collect(types.NewMethodSet(t).Methods()),
		func(m *types.Selection) bool { return m.Obj().Exported() })
}

// readComments notes the doc comments of a package.
func (a *api) readComments(pkg *types.Package) error {
	paths, err := goList("{{range .GoFiles}}{{$.Dir}}/{{.}}\n{{end}}", pkg.Path())
	if err != nil {
		return err
	}
	note := func(name string, docs ...*ast.CommentGroup) {
		for _, doc := range docs {
			if doc != nil {
				a.comments[pkg.Path()+"."+name] = doc.Text()
			}
		}
	}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			return err
		}
		note("", file.Doc)
		var group *ast.CommentGroup
		ast.Inspect(file, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.GenDecl:
				group = n.Doc
			case *ast.FuncDecl:
				prefix := ""
				if n.Recv != nil {
					prefix = strings.TrimPrefix(types.ExprString(n.Recv.List[0].Type), "*") + "."
				}
				note(prefix+n.Name.Name, n.Doc)
				return false
			case *ast.ValueSpec:
				note(n.Names[0].Name, group, n.Comment, n.Doc)
				return false
			case *ast.TypeSpec:
				note(n.Name.Name, group, n.Doc)
				if s, ok := n.Type.(*ast.StructType); ok {
					for _, f := range s.Fields.List {
						for _, name := range f.Names {
							note(n.Name.Name+"."+name.Name, f.Comment, f.Doc)
						}
					}
				}
			}
			return true
		})
	}
	return nil
}

func (a *api) comment(pkg *types.Package, name, indent string) string {
	var b strings.Builder
	for line := range strings.Lines(a.comments[pkg.Path()+"."+name]) {
		b.WriteString(indent + strings.TrimRight("// "+line, " \n") + "\n")
	}
	return b.String()
}

// synthetic matches the names that the compiler gives to unnamed results.
var synthetic = regexp.MustCompile(`#rv\d+ `)

// files returns the declarations in three files, each package under a line
// "-- path --".
func (a *api) files() map[string][]byte {
	files := map[string][]byte{}
	byPath := func(p, q *types.Package) int { return strings.Compare(p.Path(), q.Path()) }
	for _, pkg := range slices.SortedFunc(maps.Keys(a.objects), byPath) {
		name := "api/std.txt"
		switch host, _, _ := strings.Cut(pkg.Path(), "/"); {
		case strings.HasPrefix(pkg.Path(), "github.com/designsamp/"):
			name = "api/project.txt"
		case strings.Contains(host, "."):
			name = "api/gonum.txt"
		}
		if files[name] == nil {
			files[name] = []byte(header)
		}
		im := &imports{self: pkg}
		var body strings.Builder
		for _, id := range slices.Sorted(maps.Keys(a.objects[pkg])) {
			body.WriteString(a.comment(pkg, id, "") + a.declare(a.objects[pkg][id], im) + "\n")
		}
		files[name] = fmt.Appendf(files[name], "\n-- %s --\n%spackage %s\n%s%s",
			pkg.Path(), a.comment(pkg, "", ""), pkg.Name(), im, synthetic.ReplaceAllString(body.String(), ""))
	}
	return files
}

func (a *api) declare(obj types.Object, im *imports) string {
	text := func(t types.Type) string { return types.TypeString(t, im.qualify) }
	switch obj := obj.(type) {
	case *types.Const:
		if b, ok := obj.Type().(*types.Basic); ok && b.Info()&types.IsUntyped != 0 {
			return fmt.Sprintf("const %s = %s", obj.Name(), literal(obj.Val(), b))
		}
		return fmt.Sprintf("const %s %s = %s", obj.Name(), text(obj.Type()),
			literal(obj.Val(), obj.Type().Underlying().(*types.Basic)))
	case *types.Var:
		return fmt.Sprintf("var %s %s", obj.Name(), text(obj.Type()))
	case *types.Func:
		return "func " + obj.Name() + strings.TrimPrefix(text(obj.Type()), "func")
	}
	if alias, ok := obj.Type().(*types.Alias); ok {
		return fmt.Sprintf("type %s = %s", obj.Name(), text(alias.Rhs()))
	}
	named := obj.Type().(*types.Named)
	out := "type " + text(named) + " "
	if s, ok := named.Underlying().(*types.Struct); ok {
		out += a.structure(named, s, im)
	} else {
		out += text(named.Underlying())
	}
	for _, m := range slices.SortedFunc(named.Methods(),
		func(m, n *types.Func) int { return strings.Compare(m.Name(), n.Name()) }) {
		if m.Exported() || a.seals[m.Id()] {
			out += fmt.Sprintf("\n%sfunc (%s) %s%s", a.comment(obj.Pkg(), obj.Name()+"."+m.Name(), ""),
				text(m.Signature().Recv().Type()), m.Name(), strings.TrimPrefix(text(m.Type()), "func"))
		}
	}
	return out
}

// structure prints a struct with one field in place of all its private ones.
func (a *api) structure(named *types.Named, s *types.Struct, im *imports) string {
	out, private, previous := "struct {\n", false, ""
	for f := range s.Fields() {
		if !visible(f) {
			private = true
			continue
		}
		// Fields that were declared together share one comment.
		comment := a.comment(f.Pkg(), named.Obj().Name()+"."+f.Name(), "\t")
		if comment != previous {
			out += comment
		}
		previous = comment
		out += "\t"
		if !f.Embedded() {
			out += f.Name() + " "
		}
		out += types.TypeString(f.Type(), im.qualify) + "\n"
	}
	switch {
	case private && types.Comparable(named):
		out += "\tprivate int\n"
	case private:
		out += "\tprivate []int\n"
	}
	return out + "}"
}

// literal writes a constant exactly, as an expression of its own kind.
func literal(v constant.Value, t *types.Basic) string {
	exact := v.ExactString()
	switch {
	case t.Kind() == types.UntypedRune:
		return `'\x00' + ` + exact
	case t.Info()&types.IsFloat != 0 && !strings.Contains(exact, "p"):
		numerator, denominator, fraction := strings.Cut(exact, "/")
		if fraction {
			return numerator + ".0 / " + denominator + ".0"
		}
		return numerator + ".0"
	}
	return exact
}
