package hint

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/spelling"
)

const noNumPy = "Python's packages do not work here; see math, floats, stat and mat, and ds.NewPanel for a plot"

// pythonNames holds what to say of a name that Python knows and the user has not defined.
var pythonNames = map[string]string{
	"True": "write true", "False": "write false", "None": "write nil", "not": logicWords,
	"pi": "write math.Pi", "e": "for Euler's number, write math.E or math.Exp(x)", "inf": "write math.Inf(1)",
	"nan": "write math.NaN()", "ln": "write math.Log", "float": "write float64", "str": "write fmt.Sprint(x)",
	"sum": "write floats.Sum(xs)", "mean": "write stat.Mean(xs, nil)", "sorted": "slices.Sort(xs) sorts in place",
	"list": "write a list as []float64{1, 2, 3}", "dict": `write a dictionary as map[string]float64{"h": 4}`,
	"enumerate": `write "for i, x := range xs { ... }"`, "pass": "leave the braces empty",
	"np": noNumPy, "numpy": noNumPy, "scipy": noNumPy, "plt": noNumPy, "pd": noNumPy,
	"exit": "to end a script, write os.Exit(0)", "quit": "to end a script, write os.Exit(0)",
	"help": "help and help(NAME) go on their own, at the prompt or in a cell",
}

// Fault returns a hint for a fault that the type checker found in root, or "".
func (c Code) Fault(root ast.Node, fault types.Error) string {
	var path []ast.Node
	ast.PreorderStack(root, nil, func(n ast.Node, _ []ast.Node) bool {
		holds := n.Pos() <= fault.Pos && fault.Pos < n.End()
		if holds {
			path = append(path, n)
		}
		return holds
	})
	for ; len(path) > 0; path = path[:len(path)-1] {
		if hint := c.explain(path, fault); hint != "" {
			return hint
		}
		if _, isStatement := path[len(path)-1].(ast.Stmt); isStatement {
			break
		}
	}
	return ""
}

// explain looks for the cause of a fault in the node at the end of path.
func (c Code) explain(path []ast.Node, fault types.Error) string {
	says := func(words string) bool { return strings.Contains(fault.Msg, words) }
	switch n := path[len(path)-1].(type) {
	case *ast.Ident:
		if says("undefined") && c.isTextKey(path) {
			return fmt.Sprintf("a key that is text goes in quotes: %q", n.Name)
		}
		if fault.Msg == "undefined: "+n.Name || says("use of package "+n.Name) {
			return c.undefined(n, path[len(path)-2])
		}
	case *ast.LabeledStmt:
		if n.Label.Name == "try" && says("label try") {
			return noExceptions
		}
	case *ast.BasicLit:
		if n.Kind == token.CHAR && says("string") {
			return textInQuotes
		}
	case *ast.SelectorExpr:
		if n.Sel.Pos() == fault.Pos && (says("undefined") || says("not exported")) {
			return c.noMember(n)
		}
	case *ast.CompositeLit:
		if key, ok := strings.CutPrefix(fault.Msg, "unknown field "); ok {
			return nearest(strings.Fields(key)[0], "", c.membersOf(n))
		}
	case *ast.IndexExpr:
		return c.fromTheEnd(n.X, fault, n.Index)
	case *ast.SliceExpr:
		return c.fromTheEnd(n.X, fault, n.Low, n.High)
	case *ast.BinaryExpr:
		return c.operator(path, n, fault)
	case *ast.CallExpr:
		if says("not enough arguments") && says("want (context.Context") && !says("have (context.Context") {
			return "the first argument is context.Background(); " + c.Source(n.Fun) + "? describes the others"
		}
		if says("multiple-value") && c.alsoFails(n) {
			return "it returns an error too; ds.Must(...) around the call gives the value alone"
		}
		if says("in conversion to designsamp.") {
			return fmt.Sprintf("fields go in braces: %s{Name: value}", c.Source(n.Fun))
		}
	case *ast.AssignStmt:
		if says("assignment mismatch: 1 variable but") && c.alsoFails(n.Rhs[0]) {
			return fmt.Sprintf(`it returns an error too: write "%s, err := ...", or put the call in ds.Must(...)`, c.Source(n.Lhs[0]))
		}
	}
	return ""
}

// isTextKey reports whether path ends in a key of a map literal whose keys are strings.
func (c Code) isTextKey(path []ast.Node) bool {
	last := len(path) - 1
	entry, isEntry := path[last-1].(*ast.KeyValueExpr)
	if !isEntry || entry.Key != path[last] {
		return false
	}
	literal := c.Info.TypeOf(path[last-2].(ast.Expr))
	if literal == nil {
		return false
	}
	m, isMap := literal.Underlying().(*types.Map)
	return isMap && m.Key() == types.Typ[types.String]
}

func (c Code) alsoFails(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return false
	}
	f, ok := c.Info.TypeOf(call.Fun).(*types.Signature)
	return ok && f.Results().Len() == 2 && f.Results().At(1).Type() == types.Universe.Lookup("error").Type()
}

func (c Code) operator(path []ast.Node, e *ast.BinaryExpr, fault types.Error) string {
	if star, ok := e.Y.(*ast.StarExpr); ok && e.Op == token.MUL && star.Star == e.OpPos+1 {
		return "Go has no **; write " + c.power(sides(e.X, star.X))
	}
	if e.Op == token.XOR && c.meansPower(path, e) {
		return c.exclusiveOr(e)
	}
	inner, nested := e.X.(*ast.BinaryExpr)
	comparison := token.EQL.Precedence()
	switch {
	case nested && e.Op.Precedence() == comparison && inner.Op.Precedence() == comparison:
		return fmt.Sprintf("comparisons do not chain: write %s && %s %s %s",
			c.Source(inner), c.Source(inner.Y), e.Op, c.Source(e.Y))
	case !strings.Contains(fault.Msg, "mismatched types"):
	case c.is(e.X, types.IsInteger) && c.is(e.Y, types.IsFloat):
		return fmt.Sprintf("Go does not mix whole numbers and floats: write float64(%s)", c.Source(e.X))
	case c.is(e.X, types.IsFloat) && c.is(e.Y, types.IsInteger):
		return fmt.Sprintf("Go does not mix whole numbers and floats: write float64(%s)", c.Source(e.Y))
	}
	return ""
}

func (c Code) fromTheEnd(list ast.Expr, fault types.Error, indices ...ast.Expr) string {
	for _, index := range indices {
		if index != nil && index.Pos() == fault.Pos && strings.Contains(fault.Msg, "must not be negative") {
			return fmt.Sprintf("to count from the end, write len(%s)%s, as in %[1]s[len(%[1]s)-1]",
				c.Source(list), c.Source(index))
		}
	}
	return ""
}

// undefined explains a name that means nothing, inside the node around.
func (c Code) undefined(id *ast.Ident, around ast.Node) string {
	name := id.Name
	capitalised := strings.ToUpper(name[:1]) + name[1:]
	switch around := around.(type) {
	case *ast.AssignStmt:
		if around.Tok == token.ASSIGN && slices.Contains(around.Lhs, ast.Expr(id)) {
			left := c.Source(around)[:around.TokPos-around.Pos()]
			return fmt.Sprintf(`a new variable takes := in place of =, as in "%s := ..."`, strings.TrimSpace(left))
		}
	case *ast.SelectorExpr:
		member := "math." + strings.ToUpper(around.Sel.Name[:1]) + around.Sel.Name[1:]
		if pythonNames[name] == noNumPy && c.Resolve(member) != nil {
			return "write " + member
		}
	case *ast.CallExpr:
		for _, full := range []string{"math." + capitalised, "ds." + capitalised, "fmt." + capitalised} {
			_, isFunc := c.Resolve(full).(*types.Func)
			if around.Fun == id && isFunc {
				return "write " + full
			}
		}
	}
	if name == "ctx" {
		return "write context.Background(), or first define ctx := context.Background()"
	}
	if pythonNames[name] != "" {
		return pythonNames[name]
	}
	for _, full := range []string{"ds." + name, "math." + name} {
		if c.Resolve(full) != nil {
			return "write " + full
		}
	}
	return nearest(name, "", c.Names)
}

// noMember explains a name after a dot that means nothing.
func (c Code) noMember(e *ast.SelectorExpr) string {
	owner := c.Source(e.X)
	if t := c.Info.TypeOf(e.X); t != nil && e.Sel.Name == "append" {
		if _, isList := t.Underlying().(*types.Slice); isList {
			return fmt.Sprintf("write %s = append(%[1]s, x)", owner)
		}
	}
	return cmp.Or(nearest(e.Sel.Name, owner+".", c.membersOf(e.X)), c.listedBy(e.X))
}

func (c Code) membersOf(e ast.Expr) []string {
	if id, ok := e.(*ast.Ident); ok {
		return c.Members(c.Info.Uses[id])
	}
	if t := c.Info.TypeOf(e); t != nil {
		return c.Members(types.NewVar(token.NoPos, nil, "", t))
	}
	return nil
}

// listedBy says how to list the names of a package, and is empty for anything else.
func (c Code) listedBy(e ast.Expr) string {
	id, _ := e.(*ast.Ident)
	if _, isPackage := c.Info.Uses[id].(*types.PkgName); isPackage {
		return c.Source(e) + "? lists the names that there are"
	}
	return ""
}

func nearest(name, prefix string, known []string) string {
	others := slices.DeleteFunc(slices.Clone(known), func(other string) bool { return other == name })
	if best := spelling.Nearest(name, others); best != "" {
		return "did you mean " + prefix + best + "?"
	}
	return ""
}
