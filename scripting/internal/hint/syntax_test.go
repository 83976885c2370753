package hint

import (
	"strings"
	"testing"
)

func TestHabitsCountOnlyOutsideQuotesAndComments(t *testing.T) {
	for line, want := range map[string]string{
		"def energy(x):":         "func energy(",
		"x := 1 # one":           "a comment starts with //",
		"while x < 1:":           "for x < 10",
		`f("# while def f(x):"`:  "",
		"f( // for x in xs: # a": "",
	} {
		got := Syntax(line)
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}
