package translate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A node is a number, an input, or an operation of the formula language.
// Equal nodes are the same pointer. Conditions are 1 or 0.
type node struct {
	op      string // "" for a number, "input", an operator or a function
	a, b, c *node
	bits    uint64 // of a number, or the index of an input
	name    string // of an input
}

func (n *node) number() float64 { return math.Float64frombits(n.bits) }

func (n *node) known() bool { return n.op == "" }

func (n *node) is(x float64) bool { return n.known() && n.number() == x }

func (n *node) operands() []*node {
	return slices.DeleteFunc([]*node{n.a, n.b, n.c}, func(n *node) bool { return n == nil })
}

// maxNodes keeps a formula to what compiles in seconds: a sum over the pairs of about 200 particles.
const maxNodes = 300_000

type graph struct {
	ctx   context.Context
	nodes map[node]*node
	// polls counts the calls of poll.
	polls int
	order []*node // operands first
}

// poll ends the translation, by a panic with the context's error, soon after that has ended.
// A small function is always finished, so that the library can check the model that it would run.
func (g *graph) poll() {
	const every = 1 << 14 // some milliseconds
	g.polls++
	if g.polls%every == 0 && g.ctx.Err() != nil {
		panic(g.ctx.Err())
	}
}

func (g *graph) intern(n node) *node {
	g.poll()
	if g.nodes[n] == nil {
		if len(g.order) > maxNodes {
			panic(obstacle("its formula would be too long (" + termAdvice + ")"))
		}
		g.nodes[n], g.order = &n, append(g.order, &n)
	}
	return g.nodes[n]
}

func (g *graph) number(x float64) *node { return g.intern(node{bits: math.Float64bits(x)}) }

func (g *graph) truth(b bool) *node { return g.number(indicator(b)) }

func (g *graph) input(name string, index int) *node {
	return g.intern(node{op: "input", name: name, bits: uint64(index)})
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

var unary = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "erf": math.Erf, "erfc": math.Erfc,
	"neg": func(a float64) float64 { return -a },
	"!":   func(a float64) float64 { return indicator(a == 0) },
}

var binary = map[string]func(a, b float64) float64{
	"^": math.Pow, "atan2": math.Atan2, "min": math.Min, "max": math.Max,
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	"*":  func(a, b float64) float64 { return a * b },
	"/":  func(a, b float64) float64 { return a / b },
	"<":  func(a, b float64) float64 { return indicator(a < b) },
	"<=": func(a, b float64) float64 { return indicator(a <= b) },
	">":  func(a, b float64) float64 { return indicator(a > b) },
	">=": func(a, b float64) float64 { return indicator(a >= b) },
	"==": func(a, b float64) float64 { return indicator(a == b) },
	"!=": func(a, b float64) float64 { return indicator(a != b) },
	"&&": func(a, b float64) float64 { return indicator(a != 0 && b != 0) },
	"||": func(a, b float64) float64 { return indicator(a != 0 || b != 0) },
}

func (g *graph) unary(op string, a *node) *node {
	switch {
	case a.known():
		return g.number(unary[op](a.number()))
	case op == "!" && a.op == "!":
		return a.a
	}
	return g.intern(node{op: op, a: a})
}

func (g *graph) binary(op string, a, b *node) *node {
	switch {
	case a.known() && b.known():
		return g.number(binary[op](a.number(), b.number()))
	case op == "&&" && (a.is(1) || b.is(0)), op == "||" && (a.is(0) || b.is(1)), op == "+" && a.is(0),
		op == "*" && a.is(1):
		return b
	case (op == "&&" || op == "||") && (a.known() || b.known()), op == "+" && b.is(0), op == "*" && b.is(1):
		return a
	}
	return g.intern(node{op: op, a: a, b: b})
}

// choose is a where c holds, and b elsewhere.
func (g *graph) choose(c, a, b *node) *node {
	switch {
	case c.is(1), a == b:
		return a
	case c.is(0):
		return b
	case c.op == "!":
		return g.choose(c.a, b, a)
	case a.op == "select" && a.a == c:
		return g.choose(c, a.b, b)
	case b.op == "select" && b.a == c:
		return g.choose(c, a, b.c)
	}
	return g.intern(node{op: "select", a: c, b: a, c: b})
}

func (g *graph) evaluate(result *node, inputs []float64) float64 {
	v := make(map[*node]float64, len(g.order))
	for _, n := range g.order {
		g.poll()
		switch {
		case n.known():
			v[n] = n.number()
		case n.op == "input":
			v[n] = inputs[n.bits]
		case n.op == "select" && v[n.a] != 0:
			v[n] = v[n.b]
		case n.op == "select":
			v[n] = v[n.c]
		case n.b == nil:
			v[n] = unary[n.op](v[n.a])
		default:
			v[n] = binary[n.op](v[n.a], v[n.b])
		}
	}
	return v[result]
}

// text writes the formula. What is shared or long gets a definition, under a
// name that is not taken.
func (n *node) text(taken []string, condition bool) string {
	prefix := "go"
	for slices.ContainsFunc(taken, func(name string) bool { return strings.HasPrefix(name, prefix) }) {
		prefix += "_"
	}
	uses := map[*node]int{}
	var count func(*node)
	count = func(n *node) {
		if uses[n]++; uses[n] == 1 {
			for _, operand := range n.operands() {
				count(operand)
			}
		}
	}
	count(n)
	names, definitions := map[*node]string{}, []string{""}
	var write func(*node) string
	write = func(n *node) string {
		if names[n] != "" {
			return names[n]
		}
		var args []string
		for _, operand := range n.operands() {
			args = append(args, write(operand))
		}
		text := n.spell(args)
		if args == nil || uses[n] == 1 && len(text) < 100 {
			return text
		}
		names[n] = fmt.Sprint(prefix, len(definitions))
		definitions = append(definitions, names[n]+" = "+text)
		return names[n]
	}
	if definitions[0] = write(n); condition && !strings.ContainsAny(n.op, "<=>&|!") {
		definitions[0] += " != 0"
	}
	slices.Reverse(definitions[1:])
	return strings.Join(definitions, "; ")
}

func (n *node) spell(args []string) string {
	switch {
	case n.known() && (math.IsInf(n.number(), 0) || math.IsNaN(n.number())):
		panic(obstacle(fmt.Sprint("a formula cannot hold the number ", n.number())))
	case n.known() && math.Signbit(n.number()):
		return "(" + strconv.FormatFloat(n.number(), 'g', -1, 64) + ")"
	case n.known():
		return strconv.FormatFloat(n.number(), 'g', -1, 64)
	case n.op == "input":
		return n.name
	case n.op == "neg":
		return "(-" + args[0] + ")"
	case n.op == "!":
		return "(!" + args[0] + ")"
	case unicode.IsLetter(rune(n.op[0])):
		return n.op + "(" + strings.Join(args, ", ") + ")"
	}
	return "(" + args[0] + " " + n.op + " " + args[1] + ")"
}
