package kernel

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/designsamp/designsamp/scripting"
)

// offset returns the cursor in bytes. Jupyter counts it in code points.
func (r *request) offset() int {
	runes := []rune(r.Code)
	return len(string(runes[:min(max(r.Cursor, 0), len(runes))]))
}

// goOnly blanks a cell's special lines, and keeps every offset.
func goOnly(cell string) string {
	var code strings.Builder
	for _, line := range splitCell(cell) {
		if line.special != "" {
			line.text = blank(line.text)
		}
		code.WriteString(line.text)
	}
	return code.String()
}

func (k *kernel) complete(r *request) object {
	cursor := r.offset()
	start, matches := k.cells.interpreter.Complete(goOnly(r.Code), cursor)
	return object{
		"matches":      append([]string{}, matches...),
		"cursor_start": utf8.RuneCountInString(r.Code[:start]),
		"cursor_end":   utf8.RuneCountInString(r.Code[:cursor]),
		"metadata":     object{},
	}
}

// inspect describes the name at the cursor, or else the call or literal around it.
func (k *kernel) inspect(r *request) object {
	code := goOnly(r.Code)
	for _, at := range []int{r.offset(), enclosingBracket(code, r.offset())} {
		if name := nameAt(code, at); name != "" {
			if doc, err := k.cells.interpreter.Doc(name); err == nil {
				return object{"found": true, "data": plain(doc), "metadata": object{}}
			}
		}
	}
	return object{"found": false, "data": object{}, "metadata": object{}}
}

// nameAt returns the dotted name that touches offset.
func nameAt(code string, offset int) string {
	inName := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	start := len(strings.TrimRightFunc(code[:offset], func(r rune) bool { return r == '.' || inName(r) }))
	end := len(code) - len(strings.TrimLeftFunc(code[offset:], inName))
	name := strings.Trim(code[start:end], ".")
	if first, _ := utf8.DecodeRuneInString(name); unicode.IsDigit(first) {
		return ""
	}
	return name
}

// enclosingBracket returns the offset of the last ( or { left open before
// offset, or offset if there is none.
func enclosingBracket(code string, offset int) int {
	depth := 0
	for i := offset - 1; i >= 0; i-- {
		switch code[i] {
		case ')', '}':
			depth++
		case '(', '{':
			if depth--; depth < 0 {
				return i
			}
		}
	}
	return offset
}

func isComplete(r *request) object {
	if scripting.Incomplete(goOnly(r.Code)) {
		return object{"status": "incomplete", "indent": ""}
	}
	return object{"status": "complete"}
}
