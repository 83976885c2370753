package formula

import "github.com/designsamp/designsamp/designsamp/internal/compile/expr"

type function struct {
	arity int
	build func(g *expr.Graph, a []*expr.Node) *expr.Node
}

func unary(f func(g *expr.Graph, a *expr.Node) *expr.Node) function {
	return function{1, func(g *expr.Graph, a []*expr.Node) *expr.Node { return f(g, a[0]) }}
}

func binary(f func(g *expr.Graph, a, b *expr.Node) *expr.Node) function {
	return function{2, func(g *expr.Graph, a []*expr.Node) *expr.Node { return f(g, a[0], a[1]) }}
}

func apply(op expr.Op) function {
	return unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Apply(op, a) })
}

func power(e float64) function {
	return unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Pow(a, e) })
}

func secant(op expr.Op) function {
	return unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Pow(g.Apply(op, a), -1) })
}

func ratio(top, bottom expr.Op) function {
	return unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Div(g.Apply(top, a), g.Apply(bottom, a)) })
}

func comparison(op expr.Op, swap bool) function {
	return binary(func(g *expr.Graph, a, b *expr.Node) *expr.Node {
		if swap {
			a, b = b, a
		}
		return g.Number(g.Compare(op, a, b))
	})
}

func logic(f func(g *expr.Graph, a, b *expr.Node) *expr.Node) function {
	return binary(func(g *expr.Graph, a, b *expr.Node) *expr.Node { return g.Number(f(g, g.Truth(a), g.Truth(b))) })
}

// cathetus is √(1 − a²).
func cathetus(g *expr.Graph, a *expr.Node) *expr.Node {
	return g.Pow(g.Mul(g.Sub(g.Const(1), a), g.Add(g.Const(1), a)), 0.5)
}

func negate(g *expr.Graph, a *expr.Node) *expr.Node { return g.Scale(-1, a) }
func isZero(g *expr.Graph, a *expr.Node) *expr.Node { return g.Number(g.Not(g.Truth(a))) }
func ceil(g *expr.Graph, a *expr.Node) *expr.Node {
	return negate(g, g.Apply(expr.Floor, negate(g, a)))
}
func step(g *expr.Graph, a *expr.Node) *expr.Node {
	return g.Number(g.Compare(expr.LessEq, g.Const(0), a))
}

var prefixes = map[string]function{"+": power(1), "-": unary(negate), "!": unary(isZero)}

var operators = map[string]function{
	"+": binary((*expr.Graph).Add), "-": binary((*expr.Graph).Sub),
	"*": binary((*expr.Graph).Mul), "/": binary((*expr.Graph).Div), "^": binary((*expr.Graph).Power),
	"<": comparison(expr.Less, false), "<=": comparison(expr.LessEq, false),
	">": comparison(expr.Less, true), ">=": comparison(expr.LessEq, true),
	"==": comparison(expr.Equal, false),
	"!=": binary(func(g *expr.Graph, a, b *expr.Node) *expr.Node {
		return g.Number(g.Not(g.Compare(expr.Equal, a, b)))
	}),
	"&&": logic((*expr.Graph).And), "||": logic((*expr.Graph).Or),
}

var functions = map[string]function{
	"sqrt": power(0.5), "square": power(2), "cube": power(3), "recip": power(-1),
	"exp": apply(expr.Exp), "log": apply(expr.Log), "erf": apply(expr.Erf), "erfc": apply(expr.Erfc),
	"sin": apply(expr.Sin), "cos": apply(expr.Cos), "sec": secant(expr.Cos), "csc": secant(expr.Sin),
	"tan": ratio(expr.Sin, expr.Cos), "cot": ratio(expr.Cos, expr.Sin),
	"sinh": apply(expr.Sinh), "cosh": unary((*expr.Graph).Cosh), "tanh": apply(expr.Tanh),
	"abs": apply(expr.Abs), "floor": apply(expr.Floor), "delta": unary(isZero),
	"min": binary((*expr.Graph).Min), "max": binary((*expr.Graph).Max),
	"atan2": binary((*expr.Graph).Atan2), "pow": binary((*expr.Graph).Power),
	"asin":   unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Atan2(a, cathetus(g, a)) }),
	"acos":   unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Atan2(cathetus(g, a), a) }),
	"atan":   unary(func(g *expr.Graph, a *expr.Node) *expr.Node { return g.Atan2(a, g.Const(1)) }),
	"ceil":   unary(ceil),
	"step":   unary(step),
	"select": {3, func(g *expr.Graph, a []*expr.Node) *expr.Node { return g.Select(g.Truth(a[0]), a[1], a[2]) }},
}
