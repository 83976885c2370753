// Package formula reads the formula language, a superset of OpenMM's
// custom-force syntax, and turns a formula into an expression graph.
package formula

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Error is a mistake at one place in a formula.
type Error struct {
	// Column counts characters from 1.
	Column  int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Message) }

func errorAt(column int, format string, args ...any) error {
	return &Error{column, fmt.Sprintf(format, args...)}
}

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind   tokenKind
	text   string
	value  float64
	column int
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the formula"
	}
	return strconv.Quote(t.text)
}

// spellings maps each way to write a symbol, typeset ones too, to the symbol.
var spellings = map[string]string{
	"+": "+", "-": "-", "*": "*", "/": "/", "^": "^", "**": "^", "(": "(", ")": ")", ",": ",", ";": ";", "=": "=",
	"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "==", "!=": "!=", "&&": "&&", "||": "||", "!": "!",
	"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "∕": "/",
	"≤": "<=", "≥": ">=", "≠": "!=",
}

func nameStart(r rune) bool { return r == '_' || unicode.IsLetter(r) }
func namePart(r rune) bool  { return nameStart(r) || unicode.IsDigit(r) || '₀' <= r && r <= '₉' }
func digit(r rune) bool     { return '0' <= r && r <= '9' }

// IsName reports whether a formula can refer to s.
func IsName(s string) bool {
	for i, r := range s {
		if !namePart(r) || i == 0 && !nameStart(r) {
			return false
		}
	}
	return s != ""
}

func scan(source string) ([]token, error) {
	text := []rune(source)
	var tokens []token
	for i := 0; i < len(text); {
		r, t := text[i], token{column: i + 1}
		end := i + 1
		switch {
		case unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff':
			i++
			continue
		case nameStart(r):
			for end < len(text) && namePart(text[end]) {
				end++
			}
			t.kind, t.text = nameToken, string(text[i:end])
			if err := suffixError(t, text[end:]); err != nil {
				return nil, err
			}
		case digit(r) || r == '.':
			end = numberEnd(text, i)
			t.kind, t.text = numberToken, strings.ReplaceAll(string(text[i:end]), "−", "-")
			var err error
			t.value, err = strconv.ParseFloat(t.text, 64)
			if err != nil {
				return nil, errorAt(t.column, "%s is not a number that fits a float64", t)
			}
		default:
			if end < len(text) && spellings[string(text[i:end+1])] != "" {
				end++
			}
			t.kind, t.text = symbolToken, spellings[string(text[i:end])]
			if t.text == "" {
				return nil, errorAt(t.column, "unexpected character %q (%U)%s", r, r, advice(r))
			}
		}
		tokens = append(tokens, t)
		i = end
	}
	return append(tokens, token{column: len(text) + 1}), nil
}

func numberEnd(text []rune, i int) int {
	for i < len(text) && (digit(text[i]) || text[i] == '.') {
		i++
	}
	if i < len(text) && (text[i] == 'e' || text[i] == 'E') {
		j := i + 1
		if j < len(text) && strings.ContainsRune("+-−", text[j]) {
			j++
		}
		for ; j < len(text) && digit(text[j]); j++ {
			i = j + 1
		}
	}
	return i
}

func advice(r rune) string {
	for _, a := range [][2]string{
		{"“”„‘’′″", "it is a typographic quote; remove it"},
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power as x^2"},
		{"[]{}", "use round brackets"},
		{"&", "write && for and"},
		{"|", "write || for or, and abs(x) for |x|"},
		{"~", "write !(...) for not"},
		{"%", "write a - b*floor(a/b) for a remainder"},
		{"#", "a formula has no comments"},
		{"√", "write sqrt(x)"},
		{"—", "write - for minus"},
	} {
		if strings.ContainsRune(a[0], r) {
			return ": " + a[1]
		}
	}
	return ""
}
