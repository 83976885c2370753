package source

import (
	"go/ast"
	"slices"
	"strings"
	"testing"
)

func texts[N ast.Node](in *Input, nodes []N) (sources []string) {
	for _, n := range nodes {
		sources = append(sources, in.Source(n))
	}
	return sources
}

func TestAnInputIsSortedByKind(t *testing.T) {
	in, err := Parse("cell", 1, "var a = 1\nimport `os`\nb := a\nvar c = b\nfunc f() {}\nfunc() {}()\nfunc (T) m() {}\ntype T int")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2][]string{
		{texts(in, in.Imports), {"`os`"}},
		{texts(in, in.Decls), {"var a = 1", "func f() {}", "func (T) m() {}", "type T int"}},
		{texts(in, in.Statements), {"b := a", "var c = b", "func() {}()"}},
	} {
		if !slices.Equal(c[0], c[1]) {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestASyntaxErrorNamesTheBracketThatIsNeverClosed(t *testing.T) {
	for text, want := range map[string]string{
		"func f() {\n\tg()\n\n%%\nf()":                       "cell:10:10: syntax error: this { is never closed",
		"x := f(g(1)\ny := h(2)":                             "cell:10:7: syntax error: this ( is never closed",
		"m := M{\n\tA: []P{{1, 2},\n\tB: 3,\n}":              "cell:11:8: syntax error: this { is never closed",
		"m := M{\n\tA: []T{f(`)`},\n}":                       "cell:11:10: syntax error: this ( is never closed",
		"func f() {\n\tif x {\n\t\tg()\n}\nfunc g() {}":      "cell:11:7: syntax error: this { is never closed",
		"package main\nfunc main() {\n\tx := xs[1\n\tg()\n}": "cell:12:9: syntax error: this [ is never closed",
		"f(\"a)":         "string literal not terminated",
		"x := := 1\nf(x": "cell:10:6: syntax error: expected operand",
		"f(x))\ng((":     "cell:10:5: syntax error: expected statement",
	} {
		if _, err := Parse("cell", 10, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "%time") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
