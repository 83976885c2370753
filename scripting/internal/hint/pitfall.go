package hint

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Code is what is known of an input after the type checker, whether or not it passed.
type Code struct {
	Info *types.Info
	// Source returns a node as the user wrote it, and Following the rest of its last line.
	Source, Following func(ast.Node) string
	// File is set for a whole Go file, whose author is taken to know Go's print and characters.
	File bool
	// Names are the user's definitions.
	Names []string
	// Members lists what can follow a package or a variable and a dot.
	Members func(types.Object) []string
	// Resolve returns what a name such as math.Pi refers to, or nil.
	Resolve func(name string) types.Object
}

// Note is a hint about valid code.
type Note struct {
	Pos  token.Pos
	Text string
}

// Pitfalls returns notes on what is valid Go, but probably not what was meant.
func (c Code) Pitfalls(root ast.Node) (notes []Note) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		text := c.pitfall(append(slices.Clip(stack), n))
		if text != "" {
			notes = append(notes, Note{n.Pos(), text})
		}
		return true
	})
	return notes
}

// Few returns the first notes that differ.
func Few(notes []Note) (few []Note) {
	for _, note := range notes {
		if len(few) < most && !slices.ContainsFunc(few, func(n Note) bool { return n.Text == note.Text }) {
			few = append(few, note)
		}
	}
	return few
}

// pitfall judges the node at the end of path.
func (c Code) pitfall(path []ast.Node) string {
	switch n := path[len(path)-1].(type) {
	case *ast.BinaryExpr:
		if n.Op == token.XOR && c.meansPower(path, n) {
			return c.exclusiveOr(n)
		}
		if n.Op == token.QUO {
			return c.wholeDivision(path, n)
		}
	case *ast.CallExpr:
		if !c.File && c.Source(n.Fun) == "print" && c.Info.Types[n.Fun].IsBuiltin() {
			return "Go's print writes to standard error, with no spaces and no line break; write fmt.Println(...)"
		}
	case *ast.BasicLit:
		if !c.File && n.Kind == token.CHAR && c.meansText(path) {
			return fmt.Sprintf(`%s is the number of a character, %s; for text write "%s"`,
				n.Value, c.Info.Types[n].Value, strings.Trim(n.Value, "'"))
		}
	case *ast.ExprStmt, *ast.AssignStmt:
		after := c.Following(n)
		if divisor, ok := strings.CutPrefix(after, "//"); ok && !c.File && decimal.MatchString(divisor) {
			return "// starts a comment in Go; / divides whole numbers and drops the remainder"
		}
	}
	return ""
}

// meansText reports whether the character at the end of path is shown, printed, or put in a variable that lasts.
func (c Code) meansText(path []ast.Node) bool {
	switch around := path[len(path)-2].(type) {
	case *ast.ExprStmt:
		return true
	case *ast.AssignStmt:
		return len(path) == 2 && around.Tok == token.DEFINE
	case *ast.CallExpr:
		return slices.Contains([]string{"fmt.Println", "fmt.Print", "print", "println", "ds.Show"}, c.Source(around.Fun))
	}
	return false
}

// wholeDivision explains a division of constants that drops a remainder where a fraction seems wanted.
func (c Code) wholeDivision(path []ast.Node, e *ast.BinaryExpr) string {
	x, y, quotient := c.Info.Types[e.X].Value, c.Info.Types[e.Y].Value, c.Info.Types[e].Value
	if quotient == nil || constant.Compare(constant.BinaryOp(quotient, token.MUL, y), token.EQL, x) {
		return ""
	}
	if !c.is(e.X, types.IsInteger) || !c.is(e.Y, types.IsInteger) || constant.ToInt(quotient).Kind() != constant.Int {
		return ""
	}
	_, shown := path[max(len(path)-2, 0)].(*ast.ExprStmt)
	numerals := decimal.MatchString(c.Source(e.X)) && decimal.MatchString(c.Source(e.Y))
	if !c.wantsFloat(path) && (!numerals || !shown && constant.Sign(quotient) != 0) {
		return ""
	}
	mended := fmt.Sprintf("float64(%s)/%s", c.Source(e.X), c.Source(e.Y))
	if decimal.MatchString(c.Source(e.Y)) && c.is(e.X, types.IsUntyped) {
		mended = fmt.Sprintf("%s/%s.0", c.Source(e.X), c.Source(e.Y))
	} else if !c.is(e.Y, types.IsUntyped) {
		mended = fmt.Sprintf("float64(%s)/float64(%s)", c.Source(e.X), c.Source(e.Y))
	}
	return fmt.Sprintf("%s is %s, since integer division drops the remainder; write %s", c.Source(e), quotient, mended)
}

// wantsFloat reports whether the value at the end of path goes on into a floating-point number.
func (c Code) wantsFloat(path []ast.Node) bool {
	for _, n := range slices.Backward(path) {
		if call, ok := n.(*ast.CallExpr); ok {
			return c.Info.Types[call.Fun].IsType() && c.is(call, types.IsFloat)
		}
		if !arithmetic(n) {
			return false
		}
		if c.is(n.(ast.Expr), types.IsFloat) {
			return true
		}
	}
	return false
}

func (c Code) is(e ast.Expr, kind types.BasicInfo) bool {
	t := c.Info.TypeOf(e)
	if t == nil {
		return false
	}
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}
