package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// build reads x and y as positions, and p as a design parameter.
func build(source string) (*expr.Graph, *expr.Node, []*expr.Node, error) {
	g := expr.New()
	leaves := []*expr.Node{g.Load(0, 0), g.Load(0, 1), g.Uniform(0, 2)}
	names := map[string]Value{}
	for i, name := range []string{"x", "y", "p"} {
		names[name] = func() (*expr.Node, error) { return leaves[i], nil }
	}
	f, err := Parse(source)
	if err != nil {
		return nil, nil, nil, err
	}
	n, err := f.Build(g, Scope{Names: []map[string]Value{names}})
	return g, n, leaves, err
}

type failer interface{ Fatalf(string, ...any) }

// evaluator returns the value and three derivatives at a point. Each call
// checks that all back ends agree to the bit, and that the point gives the
// same in every lane, also beside a lane of NaN.
func evaluator(t failer, source string) func(at [3]float64) [4]float64 {
	g, n, leaves, err := build(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	outputs := simd.Outputs(1, 0, append([]*expr.Node{n}, g.Gradient(n, 1, leaves)...)...)
	var runners []*simd.Runner
	for _, b := range simd.Available() {
		runners = append(runners, simd.Compile(outputs, b).NewRunner())
	}
	poisoned := 0
	return func(at [3]float64) (result [4]float64) {
		poisoned = poisoned%(simd.Lanes-1) + 1
		in, out := make([]simd.Row, 3), make([]simd.Row, 4)
		for i, v := range at {
			in[i] = simd.Fill(v)
			in[i][poisoned] = math.NaN()
		}
		for b, r := range runners {
			r.Run(1, nil, simd.Stream{Rows: in}, simd.Stream{Rows: out})
			for i, row := range out {
				if b == 0 {
					result[i] = row[0]
				}
				for lane, v := range row {
					if lane != poisoned && v != result[i] && (!math.IsNaN(v) || !math.IsNaN(result[i])) {
						t.Fatalf("%s at %v: output %d is %v in lane %d of %s, but %v in the first",
							source, at, i, v, lane, simd.Available()[b], result[i])
					}
				}
			}
		}
		return result
	}
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) ||
		!math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)+1e-305
}

func TestMeaning(t *testing.T) {
	for source, want := range map[string]float64{
		"-x^2": -9, "2^3^2": 512, "x^-2": 1. / 9, "1/2": 0.5, "2**x": 8, "x - y - 1": 4, "x/y/2": -0.75, "-x*-y": -6,
		"2^-x^0*4": 2, "+x": 3, "1.5e1 + .5 + 2.E-1": 15.7, "pi": math.Pi, "y^x": -8, "y^(x+1)": 16, "(x-3)^(y+2)": 1,
		"step(0)": 1, "step(x-3)": 1, "step(y)": 0, "delta(x-3)": 1, "delta(x)": 0,
		"select(x-3, 1, 2)": 2, "select(y, 1, 2)": 1,
		"square(y) + cube(y) + recip(y)": -4.5, "min(x, y)*max(x, y)": -6, "abs(y)": 2,
		"floor(y/x)": -1, "ceil(x/2)": 2,
		"a*b; a = b + 1; b = x": 12, "a; b = x; a = b + 1;": 4, "x; x = 2*x": 6,
		"a; a = 1; a = 2": 1, "a; y = 5; a = y": -2,
		"x > y && !(x == y) || 0": 1, "x <= 3": 1, "x < 3": 0, "x >= 3.5": 0, "x != 3": 0, "1 + (y < 0)": 2,
		"x − 2 × y ÷ 4": 4, "x ≥ 3": 1, "1e−1": 0.1,
		"floor(p/49)": 1, "floor(floor(x + 46)/49)": 1, "floor(7^(p-47))": 49,
		"select(y < 0, x, sqrt(y))": 3, "min(sqrt(y), 1)": math.NaN(),
		"max(1, log(y))": math.NaN(), "sqrt(y)^2": math.NaN(),
		"sqrt(y^2)": 2, "y^1.25": math.NaN(), "(2/x)^12": math.Pow(2./3, 12), "(3e-10/(1e-10*x))^50": 1,
	} {
		if got := evaluator(t, source)([3]float64{3, -2, 49})[0]; !near(got, want, 1e-14) {
			t.Errorf("%s = %v, want %v", source, got, want)
		}
	}
}

func TestFunctionsMatchMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	points := []float64{0, 1, -1, 0.5, 0.34, 1e-200, 709.7, -745, 1e10, math.NaN()}
	for range 1000 {
		points = append(points, rng.NormFloat64(), rng.NormFloat64()*math.Exp(5*rng.NormFloat64()))
	}
	for name, f := range map[string]func(float64) float64{
		"sqrt": math.Sqrt, "log": math.Log, "sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "atan": math.Atan,
		"asin": math.Asin, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "erf": math.Erf, "erfc": math.Erfc,
		"exp":  func(x float64) float64 { return math.Exp(x/2) * math.Exp(x/2) },
		"acos": func(x float64) float64 { return 2 * math.Atan2(math.Sqrt(1-x), math.Sqrt(1+x)) },
		"sec":  func(x float64) float64 { return 1 / math.Cos(x) },
		"csc":  func(x float64) float64 { return 1 / math.Sin(x) },
		"cot":  func(x float64) float64 { return 1 / math.Tan(x) },
	} {
		eval := evaluator(t, name+"(x)")
		for _, x := range points {
			if (name == "sinh" || name == "cosh") && x == 709.7 { // package math overflows early
				continue
			}
			if got := eval([3]float64{x})[0]; !near(got, f(x), 2e-13) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, f(x))
			}
		}
	}
	atan2, pow := evaluator(t, "atan2(x, y)"), evaluator(t, "x^y")
	for i, x := range points {
		y := points[(i*7+1)%len(points)]
		if got := atan2([3]float64{x, y})[0]; !near(got, math.Atan2(x, y), 1e-14) {
			t.Errorf("atan2(%v, %v) = %v", x, y, got)
		}
		// math.Pow squares repeatedly, so its own error grows with y.
		if got := pow([3]float64{x, y})[0]; !near(got, math.Pow(x, y), 3e-13+2e-16*math.Abs(y)) {
			t.Errorf("%v^%v = %v", x, y, got)
		}
	}
	inf := math.Inf(1)
	for source, want := range map[string]float64{
		"exp(x)": inf, "exp(-x)": 0, "log(x)": inf, "atan(x)": math.Pi / 2, "tanh(-x)": -1, "erf(x)": 1, "erfc(x)": 0,
		"sinh(x)": inf, "log(y)": -1070 * math.Ln2,
	} {
		if got := evaluator(t, source)([3]float64{inf, 0x1p-1070})[0]; !near(got, want, 1e-15) {
			t.Errorf("%s = %v, want %v", source, got, want)
		}
	}
}

// sample is a random smooth formula, with its meaning in plain Go.
type sample struct {
	text string
	eval func(at [3]float64) float64
}

var templates = []struct {
	text string
	eval func(a, b float64) float64
}{
	{"(A + B)", func(a, b float64) float64 { return a + b }},
	{"(A - B)", func(a, b float64) float64 { return a - b }},
	{"(A*B)", func(a, b float64) float64 { return a * b }},
	{"(-A - 3*B)", func(a, b float64) float64 { return -a - 3*b }},
	{"(A/(2 + B^2))", func(a, b float64) float64 { return a / (2 + b*b) }},
	{"(A/sqrt(1 + B^2))^3", func(a, b float64) float64 { return math.Pow(a/math.Sqrt(1+b*b), 3) }},
	{"(1 + A^2)^sin(B)", func(a, b float64) float64 { return math.Pow(1+a*a, math.Sin(b)) }},
	{"(1 + A^2 + B^2)^-1.5", func(a, b float64) float64 { return math.Pow(1+a*a+b*b, -1.5) }},
	{"(exp(-A^2)*cos(B))", func(a, b float64) float64 { return math.Exp(-a*a) * math.Cos(b) }},
	{"(log(cosh(A)) + erf(B))", func(a, b float64) float64 { return math.Log(math.Cosh(a)) + math.Erf(b) }},
	{"(sinh(tanh(A))*erfc(B))", func(a, b float64) float64 { return math.Sinh(math.Tanh(a)) * math.Erfc(b) }},
	{"atan2(A, 1 + B^2)", func(a, b float64) float64 { return math.Atan2(a, 1+b*b) }},
	{"(asin(sin(A)/2) + acos(cos(B)/2))", func(a, b float64) float64 {
		return math.Asin(math.Sin(a)/2) + math.Acos(math.Cos(b)/2)
	}},
	{"(abs(A)^3 + max(B, 0)^3)", func(a, b float64) float64 {
		return math.Pow(math.Abs(a), 3) + math.Pow(max(b, 0), 3)
	}},
	{"(select(A > 0, A^3.5, 0) - min(B, 0)^4)", func(a, b float64) float64 {
		return math.Pow(max(a, 0), 3.5) - math.Pow(min(b, 0), 4)
	}},
}

func drawSample(t *rapid.T, depth int) sample {
	if depth == 0 {
		i := rapid.IntRange(0, 3).Draw(t, "leaf")
		return sample{[]string{"x", "y", "p", "0.7"}[i], func(at [3]float64) float64 { return append(at[:], 0.7)[i] }}
	}
	form := templates[rapid.IntRange(0, len(templates)-1).Draw(t, "form")]
	a, b := drawSample(t, depth-1), drawSample(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	return sample{
		strings.NewReplacer("A", "("+a.text+")", "B", "("+b.text+")").Replace(form.text),
		func(at [3]float64) float64 { return form.eval(a.eval(at), b.eval(at)) },
	}
}

func TestRandomFormulas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSample(t, rapid.IntRange(1, 4).Draw(t, "depth"))
		var at [3]float64
		for i := range at {
			at[i] = float64(rapid.IntRange(-70, 70).Draw(t, "at"))/100 + 0.003
		}
		got, want := evaluator(t, s.text)(at), s.eval(at)
		if math.Abs(want) > 1e3 || math.IsNaN(want) {
			t.Skip("too steep for finite differences")
		}
		if math.Abs(got[0]-want) > 1e-9*(1+math.Abs(want)) {
			t.Fatalf("%s at %v = %v, want %v", s.text, at, got[0], want)
		}
		for i := range at {
			slope := func(h float64) float64 {
				up, down := at, at
				up[i] += h
				down[i] -= h
				return (s.eval(up) - s.eval(down)) / (2 * h)
			}
			// The gap between two step sizes measures the differences' own error.
			fine, coarse := slope(1e-6), slope(4e-6)
			if tolerance := 1e-6*(1+math.Abs(fine)) + 2*math.Abs(fine-coarse); !(math.Abs(got[1+i]-fine) <= tolerance) {
				t.Fatalf("%s at %v: derivative %d is %v, want %v", s.text, at, i, got[1+i], fine)
			}
		}
	})
}

// Many values alive at once make the vector back ends spill registers.
func TestRegisterPressure(t *testing.T) {
	source, want := "1", 1.0
	for i := range 80 {
		source += fmt.Sprintf("*(1 + sin(%d*x + y)/9)", i)
		want *= 1 + math.Sin(float64(i)*0.3+0.2)/9
	}
	if got := evaluator(t, source)([3]float64{0.3, 0.2})[0]; !near(got, want, 1e-13) {
		t.Errorf("got %v, want %v", got, want)
	}
}
