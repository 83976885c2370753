package formula

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The hints of this file are for habits from Python and Go. They only ever join an
// error, so a formula may still give these words a meaning of its own.

// words holds what to write in place of a word.
var words = map[string]string{
	"and": `write "&&" for and`, "or": `write "||" for or`, "not": `write "!(...)" for not`,
	"if": `write "select(condition, a, b)" for a choice`, "true": "write 1 for true", "false": "write 0 for false",
}

// synonyms holds our names for the functions that others call differently.
var synonyms = map[string]string{
	"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "power": "pow", "fabs": "abs",
	"absolute": "abs", "minimum": "min", "maximum": "max", "where": "select", "heaviside": "step",
}

// wordHint ends a message about a word of Python's, and is empty for any other.
func wordHint(name string) string {
	if hint := words[strings.ToLower(name)]; hint != "" {
		return "; " + hint
	}
	return ""
}

// operatorHint ends a message about the token t, which cannot come between the two others.
func operatorHint(before, t, after token) string {
	switch {
	case wordHint(t.text) != "":
		return wordHint(t.text)
	case t.text == "=" && (after.text == "<" || after.text == ">"):
		return fmt.Sprintf(`; write "%s="`, after.text)
	case t.text == "=" && before.column == 1 && before.kind == nameToken:
		return fmt.Sprintf(`; compare with "==", leave out "%s =", or define a name after the expression, `+
			`as in "a*x; a = 2"`, before.text)
	case t.text == "=":
		return `; compare with "==", or define a name after the expression, as in "a*x; a = 2"`
	case before.text == "<" && t.text == ">":
		return `; write "!=" for not equal`
	case t.kind == nameToken || t.kind == numberToken || t.text == "(":
		return cmp.Or(wordHint(before.text), `; write products with "*"`)
	}
	return ""
}

var (
	memberPattern = regexp.MustCompile(`^(?:\.\pL[\pL\pN_]*)+`)
	indexPattern  = regexp.MustCompile(`^\[([^\[\]]*)\]`)
)

// suffixError returns the error of a name that goes on as in np.exp or x[0], and else nil.
func suffixError(name token, rest []rune) error {
	if len(rest) == 0 || rest[0] != '.' && rest[0] != '[' {
		return nil
	}
	if m := indexPattern.FindStringSubmatch(string(rest)); m != nil {
		if slices.Contains([]string{"x", "y", "z"}, name.text) {
			return errorAt(name.column, `formulas use round brackets: write "%s(%s)" for that coordinate of particle %[2]s`,
				name.text, m[1])
		}
		return errorAt(name.column, `%q has square brackets: a parameter goes by its name, and a function, `+
			`such as "x(0)", takes round brackets`, name.text+m[0])
	}
	members := memberPattern.FindString(string(rest))
	if members == "" {
		return nil
	}
	last := strings.ToLower(members[strings.LastIndex(members, ".")+1:])
	last = cmp.Or(synonyms[last], last)
	if last == "e" {
		last = "exp(1)"
	} else if last != "pi" && functions[last].arity == 0 {
		return errorAt(name.column, "formulas have no packages or fields, and no %q", name.text+members)
	}
	return errorAt(name.column, "formulas have no packages: write %q for %q", last, name.text+members)
}
