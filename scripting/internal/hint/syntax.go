// Package hint recognises habits from Python and from formulas, and says how Go
// writes the same. It never changes what code means.
package hint

import (
	"regexp"
	"strings"
)

// most limits the hints that go with one error, or one input.
const most = 3

// quoted matches what is no code: text in any quotes, and comments of Go and of Python.
var quoted = regexp.MustCompile("\"(?:\\\\.|[^\"\\\\])*\"|`[^`]*`|'(?:\\\\.|[^'\\\\])*'|//.*|#.*")

// masked returns a line without the content of its strings and comments. One character in single quotes is Go.
func masked(line string) string {
	return quoted.ReplaceAllStringFunc(line, func(text string) string {
		switch text[0] {
		case '/':
			return ""
		case '#':
			return "#"
		case '\'':
			if len([]rune(strings.Replace(text, `\`, "", 1))) == len("'a'") {
				return "'a'"
			}
			return "''"
		}
		return `""`
	})
}

const (
	textInQuotes = `text goes in double quotes, "like this"; single quotes make the number of one character`
	noImports    = `ds, math, fmt, floats, stat and other common packages need no import; ` +
		`Go's others take quotes, as in import "regexp". Python's packages do not work here`
	rangeLoops   = `write "for _, x := range xs { ... }" to loop over values, or "for i := range 10 { ... }" to count`
	logicWords   = `Go writes && for and, || for or, and !(...) for not`
	noExceptions = `a Go function returns its error: "x, err := f()", then "if err != nil { ... }"`
	noKeywords   = `Go has no keyword arguments: give them in order, and options as in ds.Options{Seed: 1}`
)

type habit struct {
	pattern *regexp.Regexp
	// advice may name the pattern's groups, as $1.
	advice string
}

// habits are matched against a masked line that has a syntax error.
var habits = []habit{
	{regexp.MustCompile(`#`), "a comment starts with // in Go, not #"},
	{regexp.MustCompile(`^\s*(import\s+[\w.]+\s*($|as\b|,|#)|from\s+[\w.]+\s+import\b)`), noImports},
	{regexp.MustCompile(`^\s*def\s+([\pL\w]+)`), `write a function as "func $1(x float64) float64 { return x * x }"`},
	{regexp.MustCompile(`^\s*class\s+([\pL\w]+)`), `write a type as "type $1 struct { X float64 }"`},
	{regexp.MustCompile(`\blambda\b[\pL\w\s,]*:[^=]`), `write a lambda as "func(x float64) float64 { return x * x }"`},
	{regexp.MustCompile(`\bfor\s+[\pL\w\s,()]+\sin\b|[=(]\s*range\(|^\s*range\(`), rangeLoops},
	{regexp.MustCompile(`^\s*while\b`), `write a while loop as "for x < 10 { ... }"`},
	{regexp.MustCompile(`^[\s}]*elif\b`), `write "} else if x < 0 {"`},
	{regexp.MustCompile(`^\s*(if|else|for\s+[^:]*:=)\b.*:\s*#?$|^\s*(if|else)\b[^{\[]*:[^=]`),
		`a block goes in braces, with no colon: "if x > 0 { ... } else { ... }"`},
	{regexp.MustCompile(`^\s*else\s*(\{|if\b)`), `else goes on the line of the closing brace: "} else {"`},
	{regexp.MustCompile(`^\s*(try\s*:|except\b)`), noExceptions},
	{regexp.MustCompile(`[\w)\]]\s+if\s[^{]*\selse\s`), `Go has no "a if c else b"; write "x := b; if c { x = a }"`},
	{regexp.MustCompile(`[\pL\w)\]"']\s+(and|or)[\s(]|\bnot\s+[\pL\w(]`), logicWords},
	{regexp.MustCompile(`\sis\s+(not\s+)?None\b`), "write == nil, or != nil"},
	{regexp.MustCompile(`\bf(""|'')`), `Go has no f-strings; write fmt.Sprintf("k = %.3g", k)`},
	{regexp.MustCompile(`''`), textInQuotes},
	{regexp.MustCompile(`(^|[=(,:]|\breturn|\brange)\s*\[([^\[\]]*,|\[|[^\[\]]*\]\s*($|[,)}#]))`),
		"a list names the type of its elements, and takes braces: []float64{1, 2, 3}"},
	{regexp.MustCompile(`(^|[=(,])\s*\{\s*(""|''|'a')\s*:`),
		`a dictionary names its types: map[string]float64{"h": 4}, or ds.Design{"h": 4} for a design`},
	{regexp.MustCompile(`[\pL\w]\(([^{}]*,)?\s*[\pL_][\pL\w]*\s*=($|[^=])`), noKeywords},
	{regexp.MustCompile(`\.\p{Lu}\w*\{([^{}]*,)?\s*([\pL_][\pL\w]*)\s*=[^=]`), `a field takes a colon: "$2: ..."`},
	{regexp.MustCompile(`^\s*([\pL_][\pL\w]*)\s*=[^=](.*,|[^(]*\))\s*$`),
		`in braces a field takes a colon, "$1: ...", and a call has no keyword arguments`},
	{regexp.MustCompile(`\*\*`), "Go has no **; write math.Pow(x, y)"},
	{regexp.MustCompile(`^\s*type\(`), `to see a type, write fmt.Printf("%T\n", x)`},
	{regexp.MustCompile(`^\s*print\s+[^\s(=:]`), "write fmt.Println(...)"},
	{regexp.MustCompile(`^\s*%`), "%time goes before a statement; help lists the other commands"},
}

// Syntax returns hints for a line that has a syntax error, to follow the message.
func Syntax(line string) string {
	line = masked(strings.TrimRight(line, "\r\n"))
	var hints []string
	for _, h := range habits {
		if at := h.pattern.FindStringSubmatchIndex(line); at != nil && len(hints) < most {
			hints = append(hints, string(h.pattern.ExpandString(nil, h.advice, line, at)))
		}
	}
	return Lines(hints...)
}

// Panic returns a hint to follow the message of a panic, or "".
func Panic(message string) string {
	if strings.Contains(message, "index out of range [-") {
		return Lines("an index does not count from the end; the last element is xs[len(xs)-1]")
	}
	return ""
}

// Lines lays hints out to follow a message.
func Lines(hints ...string) (text string) {
	for _, hint := range hints {
		text += "\n\thint: " + hint
	}
	return text
}
