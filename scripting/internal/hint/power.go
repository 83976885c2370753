package hint

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// highestPower is the largest exponent of a variable that is likelier a power than a pattern of bits.
const highestPower = 12

var (
	bitOperators = []token.Token{
		token.AND, token.OR, token.SHL, token.SHR, token.AND_NOT,
		token.AND_ASSIGN, token.OR_ASSIGN, token.XOR_ASSIGN, token.SHL_ASSIGN, token.SHR_ASSIGN, token.AND_NOT_ASSIGN,
	}
	bitNames  = regexp.MustCompile(`(?i)mask|flag|(^|_)bit|hash|xor|parity|crc`)
	bitFormat = regexp.MustCompile(`%[#0-9]*[bxX]`)
	decimal   = regexp.MustCompile(`^-?(0|[1-9][0-9]*)$`)
)

// sides returns what a reader would take for the base and the exponent. Go's ^ binds
// as loosely as +, so 3*10^5 has the operands 3*10 and 5.
func sides(x, y ast.Expr) (base, exponent ast.Expr) {
	if b, ok := x.(*ast.BinaryExpr); ok {
		return sides(b.Y, y)
	}
	if u, ok := x.(*ast.UnaryExpr); ok && u.Op == token.SUB {
		return sides(u.X, y)
	}
	if b, ok := y.(*ast.BinaryExpr); ok {
		return sides(x, b.X)
	}
	return ast.Unparen(x), ast.Unparen(y)
}

// meansPower guesses whether the ^ at the end of path is meant as a power.
func (c Code) meansPower(path []ast.Node, e *ast.BinaryExpr) bool {
	base, exponent := sides(e.X, e.Y)
	if c.is(base, types.IsFloat) || c.is(exponent, types.IsFloat) {
		return true
	}
	if c.twiddles(path) {
		return false
	}
	if decimal.MatchString(c.Source(base)) {
		return true
	}
	if n, err := strconv.Atoi(c.Source(exponent)); err == nil {
		return n != 0 && n != 1 && n <= highestPower
	}
	// Of two variables, only the way of writing tells: gofmt would put spaces.
	tight := e.X.End() == e.OpPos
	return tight || c.wantsFloat(path)
}

// twiddles reports whether the arithmetic around the end of path is evidently on bits.
func (c Code) twiddles(path []ast.Node) bool {
	i := len(path) - 1
	for i > 0 && arithmetic(path[i-1]) {
		i--
	}
	switch around := path[max(i-1, 0)].(type) {
	case *ast.AssignStmt:
		if slices.Contains(bitOperators, around.Tok) || bitNames.MatchString(c.Source(around.Lhs[0])) {
			return true
		}
	case *ast.CallExpr:
		if len(around.Args) > 1 && bitFormat.MatchString(c.Source(around.Args[0])) {
			return true
		}
	}
	found := false
	ast.Inspect(path[i], func(n ast.Node) bool {
		found = found || c.suggestsBits(n)
		return arithmetic(n)
	})
	return found
}

func arithmetic(n ast.Node) bool {
	switch n.(type) {
	case *ast.BinaryExpr, *ast.UnaryExpr, *ast.ParenExpr:
		return true
	}
	return false
}

func (c Code) suggestsBits(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return slices.Contains(bitOperators, n.Op)
	case *ast.UnaryExpr:
		return n.Op == token.XOR
	case *ast.ParenExpr:
		return false
	case *ast.BasicLit:
		return n.Kind == token.CHAR || n.Kind == token.INT && !decimal.MatchString(strings.ReplaceAll(n.Value, "_", ""))
	case ast.Expr:
		t := c.Info.TypeOf(n)
		if id, ok := n.(*ast.Ident); ok && c.Info.Uses[id] != nil {
			t = c.Info.Uses[id].Type() // of a constant, before it takes the type of its place
		}
		basic, ok := t.(*types.Basic)
		counts := ok && (basic.Kind() == types.Int || basic.Kind() == types.Int64 || basic.Kind() == types.UntypedInt)
		return c.is(n, types.IsInteger) && !counts || bitNames.MatchString(c.Source(n))
	}
	return false
}

// power says how to write a power.
func (c Code) power(base, exponent ast.Expr) string {
	asFloat := func(e ast.Expr) string {
		if c.is(e, types.IsInteger) && c.Info.Types[e].Value == nil {
			return "float64(" + c.Source(e) + ")"
		}
		return c.Source(e)
	}
	x, y := c.Source(base), c.Source(exponent)
	general := fmt.Sprintf("math.Pow(%s, %s)", asFloat(base), asFloat(exponent))
	_, isName := base.(*ast.Ident)
	switch {
	case x == "10" && decimal.MatchString(y):
		return fmt.Sprintf("1e%s or %s", y, general)
	case x == "2" && decimal.MatchString(y) && y[0] != '-':
		return fmt.Sprintf("%s, or 1<<%s for a whole number", general, y)
	case x == "e" || x == "math.E":
		return fmt.Sprintf("math.Exp(%s)", asFloat(exponent))
	case y == "2" && isName:
		return fmt.Sprintf("%s*%[1]s or %s", x, general)
	}
	return general
}

// exclusiveOr explains a ^ that is meant as a power.
func (c Code) exclusiveOr(e *ast.BinaryExpr) string {
	base, exponent := sides(e.X, e.Y)
	text := "^ is exclusive-or in Go, not a power"
	if v := c.Info.Types[e].Value; v != nil && v.Kind() != constant.Unknown {
		text += fmt.Sprintf(", so %s is %s", c.Source(e), v)
	}
	if base != ast.Unparen(e.X) || exponent != ast.Unparen(e.Y) {
		return fmt.Sprintf("%s; for the power write %s", text, c.power(base, exponent))
	}
	return text + "; write " + c.power(base, exponent)
}
