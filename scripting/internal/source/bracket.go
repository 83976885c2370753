package source

import (
	"go/token"
	"slices"
	"strings"
)

var closers = map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}

// unclosed returns the bracket that lacks its partner, if text opens more than it closes and is otherwise made of Go's tokens.
//
// By count alone that is always the outermost. So a bracket is blamed as soon as what would close it
// is of another kind, or starts a line further left than the bracket's own.
func unclosed(text string) (bracket lexeme, found bool) {
	wellFormed := true
	tokens := scan(text, func(token.Position, string) { wellFormed = false })
	if !wellFormed || tokens[len(tokens)-1].depth <= 0 || slices.ContainsFunc(tokens, func(t lexeme) bool { return t.depth < 0 }) {
		return lexeme{}, false
	}
	var open []lexeme
	for _, t := range tokens {
		switch t.Token {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			open = append(open, t)
		case token.RPAREN, token.RBRACK, token.RBRACE:
			bracket, open = open[len(open)-1], open[:len(open)-1]
			before := lineBefore(text, t.offset)
			outdented := indent(before) == len(before) && len(before) < indent(lineBefore(text, bracket.offset))
			if closers[bracket.Token] != t.Token || outdented {
				return bracket, true
			}
		}
	}
	return open[len(open)-1], true
}

// lineBefore returns the part of a line that precedes offset.
func lineBefore(text string, offset int) string {
	return text[strings.LastIndexByte(text[:offset], '\n')+1 : offset]
}

func indent(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }
