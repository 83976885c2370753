package formula

import (
	"errors"
	"flag"
	"os"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "600", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var mistakes = map[string]string{
	"":                              "column 1: expected a number",
	"x +":                           "column 4: expected a number, a name or \"(\", found the end",
	"(x":                            "column 3: expected \")\"",
	"2x":                            "column 2: expected an operator, found \"x\"; write products with \"*\"",
	"sigam*x; sigma = 1":            "column 1: unknown name \"sigam\"; did you mean \"sigma\"?",
	"1 + sqr(x)":                    "column 5: unknown function \"sqr\"; did you mean \"sqrt\"?",
	"ln(x)":                         "did you mean \"log\"?",
	"X":                             "did you mean \"x\"?",
	"temperature":                   "known here: p, pi, x, y",
	"x(0)":                          "is a value here",
	"exp":                           "needs arguments",
	"min(x)":                        "min takes 2 argument(s), not 1",
	"a; a = b; b = a":               "column 15: \"a\" is defined in terms of itself",
	"x; unused = nope":              "column 13: unknown name",
	"x; 3":                          "comes a definition",
	"x = 1":                         "compare with \"==\"",
	"0 < x < 1":                     "column 7: comparisons do not chain",
	"“x”":                           "typographic quote",
	"x²":                            "column 2: unexpected character '²' (U+00B2): write a power as x^2",
	"x > 0 and y > 0":               `column 7: expected an operator, found "and"; write "&&" for and`,
	"(x > 0 OR (y > 0))":            `write "||" for or`,
	"not x > 0":                     `write "!(...)" for not`,
	"x > 0 && not (y > 0)":          `write "!(...)" for not`,
	"not -x":                        `write "!(...)" for not`,
	"(x > 0) & (y > 0)":             "write && for and",
	"(x > 0) | (y > 0)":             "write || for or",
	"x if y else 1":                 "select(condition, a, b)",
	"True":                          "write 1 for true",
	"2*np.exp(x)":                   `column 3: formulas have no packages: write "exp" for "np.exp"`,
	"math.Sqrt(x)":                  `write "sqrt" for "math.Sqrt"`,
	"np.arctan(x)":                  `write "atan" for`,
	"math.pi":                       `write "pi" for`,
	"np.linalg.norm(x)":             `no "np.linalg.norm"`,
	"x[0] > 1":                      `write "x(0)"`,
	"p[0]*x":                        "a parameter goes by its name",
	"V = x^2":                       `leave out "V ="`,
	"x => 1":                        `write ">="`,
	"x <> 1":                        `write "!="`,
	"1.2.3":                         "not a number",
	"1e999":                         "fits a float64",
	strings.Repeat("(", 5000) + "x": "nests deeper",
}

func TestErrors(t *testing.T) {
	for source, want := range mistakes {
		if _, _, _, err := build(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", source, err, want)
		}
	}
}

// Any text is either refused at one of its columns, or runs the same on every back end.
func FuzzParse(f *testing.F) {
	for source := range mistakes {
		f.Add(source)
	}
	f.Add("4*p*((1/r)^12 - r^-6); r = sqrt(x^2 + y^2)")
	f.Add("select(x < y || !p, atan2(y, x), erf(x)**2)")
	f.Fuzz(func(t *testing.T, source string) {
		var positioned *Error
		switch _, _, _, err := build(source); {
		case err == nil:
			evaluator(t, source)([3]float64{0.3, -1.7, 2})
		case !errors.As(err, &positioned) || positioned.Column < 1 ||
			positioned.Column > utf8.RuneCountInString(source)+1:
			t.Errorf("%q: error %v has no column in the formula", source, err)
		}
	})
}
