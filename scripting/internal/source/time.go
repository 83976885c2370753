package source

import (
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"
)

// Span is a stretch of statements in one block.
type Span struct{ First, Last ast.Stmt }

var timeCommand = regexp.MustCompile(`^(%%?time)(\s|$)`)

// IsTimed reports whether a line starts with %time or %%time.
func IsTimed(line string) bool { return timeCommand.MatchString(line) }

// A timeMark is a %time or a %%time, where a statement could start. No Go has a % there.
type timeMark struct{ start, end int }

func timeMarks(text string) (marks []timeMark) {
	if !strings.Contains(text, "%time") {
		return nil
	}
	before := token.SEMICOLON
	for _, t := range scan(text, nil) {
		if t.Token == token.REM && (before == token.SEMICOLON || before == token.LBRACE) {
			if m := timeCommand.FindStringSubmatch(text[t.offset:]); m != nil {
				marks = append(marks, timeMark{t.offset, t.offset + len(m[1])})
			}
		}
		before = t.Token
	}
	return marks
}

// Untimed returns text with blanks in place of each %time and %%time.
func Untimed(text string) string {
	for _, m := range timeMarks(text) {
		text = text[:m.start] + strings.Repeat(" ", m.end-m.start) + text[m.end:]
	}
	return text
}

// findTimed gives each %time the statements on its line. Without any, it is a %%time.
func (in *Input) findTimed() {
	for _, m := range timeMarks(in.Text) {
		line, _, _ := strings.Cut(in.Text[m.end:], "\n")
		elsewhere := func(s ast.Stmt) bool { return in.offset(s.Pos()) < m.end || in.offset(s.Pos()) > m.end+len(line) }
		var timed []ast.Stmt
		for n := range ast.Preorder(&ast.BlockStmt{List: in.Statements}) {
			if block, ok := n.(*ast.BlockStmt); ok && len(timed) == 0 {
				timed = slices.DeleteFunc(slices.Clone(block.List), elsewhere)
			}
		}
		if len(timed) == 0 || strings.HasPrefix(in.Text[m.start:], "%%") {
			in.TimeAll = true
		} else {
			in.Timed = append(in.Timed, Span{timed[0], timed[len(timed)-1]})
		}
	}
}
