package source

import (
	"go/token"
	"strings"
	"unicode"
)

// Cursor describes the name that some source ends with.
type Cursor struct {
	// Start is the offset of the name, which may be empty.
	Start int
	// Operand is the expression before the name's dot, if it has one.
	Operand string
	// Literal is the type of the composite literal that the name could be a key of.
	Literal string
}

// Locate reads the end of src. It fails inside a string or a comment.
func Locate(src string) (c Cursor, ok bool) {
	c.Start = len(strings.TrimRightFunc(src, func(r rune) bool {
		return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r)
	}))
	// A name put at the cursor comes out as the last token only if it is in code.
	tokens := scan(src[:c.Start]+"x", nil)
	i := len(tokens) - 3
	if i < 0 || tokens[i].Token != token.IDENT || tokens[i].offset != c.Start ||
		strings.IndexAny(src[c.Start:], "0123456789") == 0 {
		return c, false
	}
	if i == 0 {
		return c, true
	}
	switch tokens[i-1].Token {
	case token.INT, token.FLOAT:
		return c, false
	case token.PERIOD:
		c.Operand = src[tokens[operandStart(tokens, i-1)].offset:tokens[i-1].offset]
		return c, c.Operand != ""
	case token.LBRACE, token.COMMA:
		open := i - 1
		for open > 0 && tokens[open].depth >= tokens[i].depth {
			open--
		}
		if tokens[open].Token == token.LBRACE {
			// An element of a slice literal leaves out its type.
			for outer := open - 1; outer > 0 && operandStart(tokens, open) == open; outer-- {
				if tokens[outer].depth < tokens[open].depth {
					open = outer
					break
				}
			}
			c.Literal = src[tokens[operandStart(tokens, open)].offset:tokens[open].offset]
		}
	}
	return c, true
}

// operandStart returns the first token of the operand that ends before tokens[end].
func operandStart(tokens []lexeme, end int) int {
	i := end
	for ; i > 0; i-- {
		switch t := tokens[i-1]; {
		case t.depth > tokens[end].depth:
		case t.depth < tokens[end].depth:
			return i
		case t.Token == token.IDENT, t.Token == token.PERIOD, t.Token == token.LPAREN, t.Token == token.RPAREN,
			t.Token == token.LBRACK, t.Token == token.RBRACK:
		default:
			return i
		}
	}
	return i
}
