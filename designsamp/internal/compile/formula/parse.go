package formula

import "github.com/designsamp/designsamp/internal/memory"

// Limits that keep a hostile formula from exhausting the memory or the stack.
const (
	// maxLength, in bytes, leaves room for the longest translation of a Go function.
	maxLength = 16 << 20
	// maxDepth bounds the recursion of parsing, and maxHeight that of building, which also follows sums and definitions.
	maxDepth  = 1000
	maxHeight = 1 << 20
)

// compiledBytes is the memory that compiling takes for each byte of a long formula, as measured on sums over pairs.
const compiledBytes = 80

// Formula is a parsed formula: an expression and the names it defines.
type Formula struct {
	// parts[0] is the expression, and the others are definitions.
	parts []definition
	// places lists, in order, the parts that define each name.
	places map[string][]int
}

type definition struct {
	name string
	body *syntax
}

// syntax is a number, a name, a call (a name with args) or an operator.
type syntax struct {
	token
	args []*syntax
	call bool
	// height is the number of operations on the longest way down to a number or a name.
	height int
}

// add gives s one more argument. It is nil after an error.
func (s *syntax) add(arg *syntax) {
	if arg != nil {
		s.args = append(s.args, arg)
		s.height = max(s.height, arg.height+1)
	}
}

type parser struct {
	tokens         []token // those still to read
	previous, last token   // the two read last
	depth          int
}

// Parse reads a formula. Its error is an *Error.
func Parse(source string) (*Formula, error) {
	if len(source) > maxLength {
		return nil, errorAt(1, "the formula is longer than the limit of %d MiB", maxLength>>20)
	}
	if err := memory.Check("compiling the formula", compiledBytes*float64(len(source))); err != nil {
		return nil, errorAt(1, "%v", err)
	}
	tokens, err := scan(source)
	if err != nil {
		return nil, err
	}
	p, f := &parser{tokens: tokens}, &Formula{places: map[string][]int{}}
	name := ""  // the expression has none
	height := 0 // of all parts, since each may use the next
	for {
		body, err := p.expression(1)
		if err != nil {
			return nil, err
		}
		height += body.height + 1
		if height > maxHeight {
			return nil, errorAt(p.last.column, "the formula chains more than %d operations; split it", maxHeight)
		}
		f.places[name] = append(f.places[name], len(f.parts))
		f.parts = append(f.parts, definition{name, body})
		separated := p.at(";")
		for p.at(";") {
			p.next()
		}
		t := p.next()
		switch {
		case t.kind == endToken:
			return f, nil
		case !separated:
			return nil, p.unexpected("an operator")
		case t.kind != nameToken || !p.at("="):
			return nil, errorAt(t.column, `after ";" comes a definition, such as "; name = 2*x"`)
		}
		p.next()
		name = t.text
	}
}

// unexpected is the error of the token that was read last.
func (p *parser) unexpected(wanted string) error {
	hint := operatorHint(p.previous, p.last, p.tokens[0])
	return errorAt(p.last.column, "expected %s, found %s%s", wanted, p.last, hint)
}

func (p *parser) next() token {
	p.previous, p.last = p.last, p.tokens[0]
	if p.last.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return p.last
}

// at reports whether the symbol comes next.
func (p *parser) at(symbol string) bool { return p.tokens[0].text == symbol }

// An operator of a higher level binds more tightly. A sign binds less tightly than a power, so −x^2 is −(x^2).
const (
	comparisonLevel = 3
	unaryLevel      = 6
)

var levels = map[string]int{
	"||": 1, "&&": 2, "<": 3, "<=": 3, ">": 3, ">=": 3, "==": 3, "!=": 3, "+": 4, "-": 4, "*": 5, "/": 5, "^": 7,
}

// expression reads operators that bind at least as tightly as level.
func (p *parser) expression(level int) (*syntax, error) {
	p.depth++
	if p.depth > maxDepth {
		return nil, errorAt(p.tokens[0].column, "the formula nests deeper than %d levels", maxDepth)
	}
	defer func() { p.depth-- }()
	left, err := p.operand()
	for compared := false; err == nil && levels[p.tokens[0].text] >= level; {
		op := p.next()
		tighter := levels[op.text] + 1
		if op.text == "^" {
			tighter = unaryLevel
		}
		if compared && levels[op.text] == comparisonLevel {
			return nil, errorAt(op.column, `comparisons do not chain: write "a < x && x < b"`)
		}
		compared = levels[op.text] == comparisonLevel
		var right *syntax
		right, err = p.expression(tighter)
		both := &syntax{token: op}
		both.add(left)
		both.add(right)
		left = both
	}
	return left, err
}

func (p *parser) operand() (*syntax, error) {
	s := &syntax{token: p.next()}
	switch {
	case s.kind == numberToken, s.kind == nameToken && !p.at("("):
		return s, nil
	case s.kind == nameToken:
		s.call = true
		p.next()
		if p.at(")") {
			return s, p.closing()
		}
		for {
			arg, err := p.expression(1)
			if err != nil {
				return nil, err
			}
			s.add(arg)
			if !p.at(",") {
				return s, p.closing()
			}
			p.next()
		}
	case s.text == "-" || s.text == "+" || s.text == "!":
		arg, err := p.expression(unaryLevel)
		s.add(arg)
		return s, err
	case s.text == "(":
		inner, err := p.expression(1)
		if err != nil {
			return nil, err
		}
		return inner, p.closing()
	}
	return nil, p.unexpected(`a number, a name or "("`)
}

func (p *parser) closing() error {
	t := p.next()
	if t.text != ")" {
		return p.unexpected(`")"`)
	}
	return nil
}
