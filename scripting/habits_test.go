package scripting

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"
)

const someValues = `x, n, k, xs := 1.5, 3, 2, []int{1, 2, 3, 4}; var run *ds.Run; var word uint32; height := 1`

func TestHabitsThatAreValidGoGetGosAnswerAndANote(t *testing.T) {
	s := newSession(t)
	s.eval(someValues)
	for _, c := range []struct{ input, answer, note string }{
		{"10^-3", "-9", "exclusive-or in Go, not a power, so 10^-3 is -9; write 1e-3 or math.Pow(10, -3)"},
		{"2 ^ 10", "8", "write math.Pow(2, 10), or 1<<10"},
		{"ds.Options{Seed: 1 << 3, Moves: 10^6}.Moves", "12", "write 1e6"},
		{"ds.Langevin{Dt: 2*10^-3}.Dt", "-23", "for the power write 1e-3"},
		{"n^2", "1", "write n*n or math.Pow(float64(n), 2)"},
		{"n^k", "1", "math.Pow(float64(n), float64(k))"},
		{"func cube(i int) int { return i^3 }", "", "math.Pow(float64(i), 3)"},
		{"1/2", "0", "1/2 is 0, since integer division drops the remainder; write 1/2.0"},
		{"1/2*x", "0", "write 1/2.0"},
		{"4/3*math.Pi > 4", "false", "write 4/3.0"},
		{"math.Pow(8, 2/3)", "1", "write 2/3.0"},
		{"7//2", "7", "starts a comment"},
		{"print(1)", "", "write fmt.Println"},
		{"fmt.Println('a')", "97\n", `for text write "a"`},

		{input: "n ^ k", answer: "1"}, {input: "n^1", answer: "2"}, {input: "n^0xf", answer: "12"},
		{input: "n>>1 ^ 3", answer: "2"}, {input: "word^2", answer: "2"}, {input: "n ^= 2; n ^= 2"},
		{input: "mask := 5^3"}, {input: `fmt.Sprintf("%b", 5^3)`, answer: "110"}, {input: "^n", answer: "-4"},
		{input: "xs[7/2]", answer: "4"}, {input: "10/2*x", answer: "7.5"}, {input: "1.0/2 + 1/4.0", answer: "0.75"},
		{input: "n/2", answer: "1"}, {input: "n // 3", answer: "3"}, {input: `"a"[0] == 'a'`, answer: "true"},
		{input: `len("10^-3")`, answer: "5"},
	} {
		answer, notes := s.eval(c.input), s.notes.take()
		if answer != c.answer || !strings.Contains(notes, c.note) || strings.Count(notes, "note:") != min(len(c.note), 1) {
			t.Errorf("%s: got %q and the notes %q; want %q and %q", c.input, answer, notes, c.answer, c.note)
		}
	}
}

func TestHabitsThatAreErrorsGetAHint(t *testing.T) {
	s := newSession(t)
	s.eval(someValues)
	for input, want := range map[string]string{
		"x^2": "write x*x or math.Pow(x, 2)", "ds.Options{Precision: 1.5*10^-3}": "1e-3", "2^0.5": "math.Pow(2, 0.5)",
		"4*x**-2": "no **; write math.Pow(x, -2)", "func f(y float64) float64 { return y**3 }": "math.Pow(y, 3)",
		"ds.Design{h: 6}": `in quotes: "h"`, "ds.Sample(ctx, models.Well(), ds.Options{})": "write context.Background()",
		"True": "write true", "run == None": "write nil", "exp(1)": "write math.Exp", "log(2)": "write math.Log",
		"2*pi": "write math.Pi", "np.sqrt(2)": "write math.Sqrt", "plt.plot(xs)": "Python's packages",
		"def f(x):\n    return x": "func f(x float64)", "f := lambda y: y": "func(x float64)",
		"import numpy as np": "need no import", "from math import exp": "need no import",
		"# it's a comment (": "starts with //", "x = 2 # why": "starts with //",
		"ds.External('h*x^2')": "double quotes", "ds.Param{Name: 'h'}": "double quotes", `f"{x}"`: "fmt.Sprintf",
		"ys := [1, 2, 3]": "[]float64{1, 2, 3}", "ys := []": "[]float64{", `d := {"h": 4}`: "ds.Design{",
		"for y in xs:": "for _, x := range xs", "while x < 3:": "for x < 10", "if x > 0:": "in braces",
		"x > 0 and x < 1": "&& for and", "if not true {}": "!(...) for not", "0 < x < 2": "0 < x && x < 2",
		"ds.Sample(model, seed=1)": "no keyword arguments", "ds.Options{Seed=1}": `"Seed: ..."`,
		"xs[-1]": "xs[len(xs)-1]", "xs[:-2]": "len(xs)-2", "xs.append(2)": "xs = append(xs, x)",
		"y = 1": `"y := ..."`, "n*x": "float64(n)", `r := ds.Open("dir")`: `"r, err := ..."`,
		"ds.sample": "ds.Sample?", "ds.Smaple()": "ds.Sample?", "run.draws": "run.Draws?", "ds.Options{Sed: 1}": "Seed?",
		"xs[-k]": "xs[len(xs)-1]", "try:\n\tfmt.Print()": "returns its error", "f(1,\n\tseed=2)": "no keyword arguments",
		`ds.Open("dir").Params`: "ds.Must(...)",
		"Sample":                "write ds.Sample", "heiht": "height?", "ds.Sample(ds.Model{}, ds.Options{})": "context.Background()",

		"nothingLikeIt": "", `fmt.Println("a and b # [1, 2]" 1)`: "", "ys := []int{1 2}": "", "x := 1 1 // not for": "",
	} {
		_, err := s.Eval(t.Context(), input)
		_, hints, _ := strings.Cut(fmt.Sprint(err), "\n\thint: ")
		if err == nil || Incomplete(input) || !strings.Contains(hints, want) || (hints == "") != (want == "") {
			t.Errorf("%s: got %v; want the hint %q", input, err, want)
		}
	}
}

func TestTime(t *testing.T) {
	s := newSession(t)
	duration := regexp.MustCompile(`Wall time: [0-9.]+[nµm]?s\n`)
	for input, want := range map[string]string{
		"%time 6*7":                                   "T42",
		"%time a := 1; fmt.Print(a)\na":               "1T1",
		"%%time\nfmt.Print(1)\nfmt.Print(2)":          "12T",
		"for i := range 2 {\n\t%time fmt.Print(i)\n}": "0T1T",
		"%time var b = 2\nb":                          "T2",
		"time := 4; 7 %time\n":                        "3",
		"len(`\n%time x`)":                            "8",
	} {
		if got := duration.ReplaceAllString(s.eval(input), "T"); got != want {
			t.Errorf("%q: got %q, want %q", input, got, want)
		}
	}
	for d, want := range map[time.Duration]string{12345678: "12.3ms", 1234 * time.Second / 10: "2m3s", 999: "999ns"} {
		if got := rounded(d).String(); got != want {
			t.Errorf("%d ns: got %s, want %s", d, got, want)
		}
	}
}

func TestLongValuesAreShortened(t *testing.T) {
	newSession(t).play(`
		xs := make([]int, 1000); for i := range xs { xs[i] = i }; xs
		= [0 1 2 ... 997 998 999] (length 1000)
		xs[:12]
		= [0 1 2 3 4 5 6 7 8 9 10 11]
		len(fmt.Sprint(xs))
		= 3891
		[][]int{xs[:2], xs[:200]}
		= [[0 1] [0 1 2 ... 197 198 199] (length 200)]
		m := map[int]int{}; for i := range 200 { m[i] = -i }; m
		= map[0:0 1:-1 2:-2 ... 197:-197 198:-198 199:-199] (length 200)
		type K int; func (K) String() string { return "k" }; type P struct{ xs []int; Any any; K K; D time.Duration; Err error; p *int }
		&P{xs: xs, Any: P{}, D: 5}
		= &{xs:[0 1 2 ... 997 998 999] (length 1000) Any:{xs:[] Any:<nil> K:k D:0s Err:<nil> p:<nil>} K:k D:5ns Err:<nil> p:<nil>}
		ds.Particle{Position: make([]float64, 300)}.Position
		= [0 0 0 ... 0 0 0] (length 300)
		type L []int; func (L) String() string { return "mine" }; L(xs)
		= mine
		bytes.NewReader(make([]byte, 500))
		= &{s:[0 0 0 ... 0 0 0] (length 500) i:0 prevRune:-1}`)
}
