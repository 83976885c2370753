package scripting

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/spelling"
	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/session"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// Complete returns, in order, the names that can replace src[start:cursor].
// Both are byte offsets. It completes definitions, packages and their members,
// fields and methods, and the keys of struct literals.
func (in *Interpreter) Complete(src string, cursor int) (start int, candidates []string) {
	src = source.Untimed(src)[:min(max(cursor, 0), len(src))]
	at, ok := source.Locate(src)
	if !ok {
		return len(src), nil
	}
	state := in.state.Load()
	var names []string
	if at.Operand != "" {
		names = session.Members(state.Resolve(at.Operand))
	} else if names = fieldKeys(state, at.Literal, src[at.Start:]); names == nil {
		names = slices.Concat(state.Names(), types.Universe.Names(), slices.Collect(maps.Keys(state.Imports())))
	}
	for _, name := range names {
		if strings.HasPrefix(name, src[at.Start:]) {
			candidates = append(candidates, name)
		}
	}
	slices.Sort(candidates)
	return at.Start, slices.Compact(candidates)
}

// fieldKeys lists the fields of a literal's type that start with prefix.
func fieldKeys(state *session.State, literal, prefix string) (names []string) {
	obj := state.Resolve(strings.TrimPrefix(literal, "[]"))
	if obj == nil {
		return nil
	}
	if s, ok := obj.Type().Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			if session.Accessible(f) && strings.HasPrefix(f.Name(), prefix) {
				names = append(names, f.Name())
			}
		}
	}
	return names
}

// Doc describes a name such as ds.Sample, ds.Options.Seed, run.Draws or one of
// the user's own. Those of designsamp come with their documentation.
func (in *Interpreter) Doc(name string) (string, error) {
	state := in.state.Load()
	name = strings.TrimSpace(name)
	obj := state.Resolve(name)
	if obj == nil {
		obj = state.Resolve("ds." + name)
	}
	if obj == nil {
		return "", fmt.Errorf("undefined: %s%s", name, suggest(state, name))
	}
	if pkg, ok := obj.(*types.PkgName); ok {
		return packageDoc(pkg.Imported().Path())
	}
	text := types.ObjectString(obj, session.Qualify)
	if c, ok := obj.(*types.Const); ok {
		text += " = " + c.Val().String()
	}
	if obj.Pkg() == nil {
		return text, nil
	}
	if erase.Own(obj) {
		if src := state.Source(obj); src != "" {
			text = src
		}
		return strings.TrimSpace(text + "\n" + state.Broken(obj)), nil
	}
	pkg, err := symbols.Load(obj.Pkg().Path())
	if err != nil {
		return "", err
	}
	return compiledDoc(pkg, obj, text), nil
}

// suggest ends a message about an unknown name.
func suggest(state *session.State, name string) string {
	owner, member := "ds", name
	if dot := strings.LastIndex(name, "."); dot >= 0 {
		owner, member = name[:dot], name[dot+1:]
	}
	best := spelling.Nearest(member, session.Members(state.Resolve(owner)))
	if best != "" && (member != name || strings.EqualFold(best, name)) {
		return fmt.Sprintf("; did you mean %s.%s?", owner, best)
	}
	return ""
}

func packageDoc(path string) (string, error) {
	pkg, err := symbols.Load(path)
	if err != nil {
		return "", err
	}
	text := fmt.Sprintf("package %s // import %q\n", pkg.Types.Name(), path)
	if pkg.File.Doc != nil {
		text += "\n" + pkg.File.Doc.Text()
	}
	line := ""
	for _, name := range session.Members(types.NewPkgName(token.NoPos, nil, "", pkg.Types)) {
		if len(line)+len(name) > 78 {
			text, line = text+"\n"+line[1:], ""
		}
		line += " " + name
	}
	return text + "\n" + strings.TrimSpace(line), nil
}

// compiledDoc adds to a declaration its comment, and to a type its fields and methods.
func compiledDoc(pkg *symbols.Package, obj types.Object, text string) string {
	var doc *ast.CommentGroup
	previous := doc
	ast.Inspect(pkg.File, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			if n.Name.Pos() == obj.Pos() {
				doc = n.Doc
			}
			return false
		case *ast.GenDecl:
			if n.Pos() <= obj.Pos() && obj.Pos() < n.End() {
				doc = n.Doc
				if _, ok := obj.(*types.TypeName); ok {
					text = pkg.Text[n.Pos()-pkg.File.FileStart : n.End()-pkg.File.FileStart]
					text = strings.NewReplacer("\tprivate int\n", "", "\tprivate []int\n", "").Replace(text)
				}
				return true
			}
			return false
		case *ast.Field:
			// Fields that were declared together have their comment above the first.
			if n.Doc != nil {
				previous = n.Doc
			}
			if len(n.Names) > 0 && n.Names[0].Pos() == obj.Pos() {
				if doc = nil; strings.Contains(previous.Text(), obj.Name()) {
					doc = previous
				}
			}
		}
		return true
	})
	if f := pkg.Generic[obj.Name()]; f != nil && f.Name.Pos() == obj.Pos() {
		doc = f.Doc
	}
	if doc != nil {
		text += "\n\n" + strings.TrimSpace(doc.Text())
	}
	if _, isType := obj.(*types.TypeName); isType {
		if named, ok := obj.Type().(*types.Named); ok && named.NumMethods() > 0 {
			text += "\n"
			for m := range named.Methods() {
				if m.Exported() {
					text += "\n" + types.ObjectString(m, session.Qualify)
				}
			}
		}
	}
	return strings.TrimSpace(text)
}
