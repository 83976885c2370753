package scripting

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

const twoParticles = `
type vec [2]float64
func (a vec) sub(b vec) vec { return vec{a[0] - b[0], a[1] - b[1]} }
func (a *vec) norm() float64 { return math.Hypot(a[0], a[1]) }
type spring struct { k float64; ends []int }
func (s spring) energy(x, p []float64) float64 { return s.k * sq(x[s.ends[0]] - x[s.ends[1]]) }
func sq[T ~float64](x T) T { return x * x }
func clamp(x, lo, hi float64) float64 { if x < lo { return lo } else if x > hi { return hi }; return x }
func power(x float64, n int) float64 { if n == 0 { return 1 }; return x * power(x, n-1) }
var springs, table, count = []spring{{2, []int{0, 2}}, {3, []int{1, 3}}}, map[string]float64{"a": 1.5}, 0
func harmonic(k float64) func(x, p []float64) float64 { return func(x, p []float64) float64 { return k * x[0] * x[0] } }
func modelWith(energy func(x, p []float64) float64) ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0.1}}, {Position: []float64{1, 0.2}}},
		Design: []ds.Param{{Name: "go1", Min: 1, Max: 2}, {Name: "ε", Min: 1, Max: 2}},
		Energy: []ds.Term{ds.Func(energy)}, A: "x(0) < 0", B: "x(0) > 1",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.01}, TObs: 1,
	}
}`

func energyOf(body string) string { return "func(x, p []float64) float64 {" + body + "}" }

// checkTranslation has the library evaluate the formula, and the interpreter the function.
func (s *testSession) checkTranslation(function string) {
	s.t.Helper()
	result, err := s.Eval(s.t.Context(), "modelWith("+function+")")
	if err != nil {
		s.t.Fatalf("%s\n%v", function, err)
	}
	s.notes.take() // on 1/2
	model := result.Value.Interface().(ds.Model)
	energy, _ := model.Energy[0].Function()
	translated := ds.Must(s.bridge.Translate(context.Background(), model))
	if left, _ := translated.Energy[0].Function(); left != nil {
		s.t.Errorf("%s\n%s", function, s.notes.take())
		return
	}
	rng := rand.New(rand.NewPCG(3, 4))
	path := ds.Path{Design: ds.Design{"go1": 1.25, "ε": 1.75}}
	for range 40 {
		path.Frames = append(path.Frames, []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
	}
	values, err := ds.Evaluate(translated, path, "energy")
	if err != nil || len(values) != len(path.Frames) {
		s.t.Errorf("%s\n%s\n%v", function, translated.Energy[0], err)
	}
	for i, got := range values {
		if want := energy(path.Frames[i], []float64{1.25, 1.75}); !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) { //nolint:staticcheck // NaN must fail
			s.t.Errorf("%s\n%s\nat %v: got %v, want %v", function, translated.Energy[0], path.Frames[i], got, want)
			return
		}
	}
}

func TestTranslationKeepsGosMeaning(t *testing.T) {
	s := newSession(t)
	s.eval(twoParticles)
	for _, body := range []string{
		`return 1/2*x[0] + 4/3*x[1] - -x[2]*-2 + float64(len(x)/3)*p[1] - (x[3] - 1e-3)/p[0]`,
		`n := 7; return float64(-n/2)*x[0] + float64(-n%2)*x[1] + float64(int(2.0*table["a"]+0.9))`,
		`return math.Pow(x[0], 3) + math.Pow(p[0], x[1]) - math.Pow(-x[2], 2) + math.Pow(x[3]*x[3]+1, -1.5) + math.Gamma(5)`,
		`return math.Atan2(x[0], x[1]) + math.Erf(x[2]) + math.Log10(p[0]) + math.Log2(p[1]) + math.Exp2(x[3]) + math.Cbrt(x[0])`,
		`return math.Round(3*x[0]) + math.Trunc(3*x[1]) + math.Mod(5*x[2], p[0]) + math.Dim(x[0], x[1]) + max(x[0], x[1], 0) + math.Min(x[2], 0)`,
		`if x[0] > 0 { return math.Sqrt(x[0]) }; e := x[1]; if !(x[1] < 0) && x[2] < 0 || x[3] > 1 { e = 2 } else if e *= 2; e > 1 { return 7 }; return e`,
		`a, b := x[0], x[1]; if a > b { a, b = b, a }; { a := a + 1; b *= a }; return a - b`,
		`e := 0.0; switch { case x[0] < -1, x[0] > 1: e = 1; default: e = 2; case x[1] > 0: if x[2] > 0 { break }; e = 3 }; return e`,
		`e := 0.0; for i := range x { if x[i] < 0 { continue }; for j := i + 1; j < len(x); j++ { if x[j] > 1 { break }; e += x[i] * x[j] } }; return e`,
		`n := 0; outer: for _, v := range x { for k := 1; k < 3; k++ { if v > 1 { break outer }; if v < 0 { continue outer }; n += k } }; return float64(n)`,
		`for i, v := range x[1:] { if v > 0.5 { return float64(i) } }; return -1`,
		`a, b := vec{x[0], x[1]}, vec{x[2], x[3]}; d := a.sub(b); old := d; if d[0] < 0 { d = vec{d[1], d[0]} }; return d.norm()*d[0] + old[1]`,
		`e := 0.0; for _, s := range springs { e += s.energy(x, p) }; return e + power(clamp(x[0], -0.5, 0.5), 4)`,
		`e := 0.0; add := func(v float64) { if v > 0 { e += v } }; add(x[0]); add(x[1]); w := make([]float64, 2); w[1] = e; q := &w[1]; *q *= 2; return w[1]`,
		`return 3`,
	} {
		s.checkTranslation(energyOf(body))
	}
	s.checkTranslation("harmonic(3)")
	s.checkTranslation("springs[1].energy")

	g := generator{rand.New(rand.NewPCG(5, 6))}
	n := 30
	if tier.RunsSlow() {
		n = 300
	}
	for range n {
		s.checkTranslation(energyOf("a, b := x[0], x[1];" + g.branches(3) + g.branches(3) + "return a - 2*b"))
	}
}

// branches writes arithmetic under random control flow.
func (g *generator) branches(depth int) string {
	forms := []string{"a = E;", "b += E;", "a, b = E, E;", "if C { return E };"}
	if depth > 0 {
		forms = []string{
			"B B", "if C { B };", "if C { B } else { B };", "switch { case C, C: B default: B case C: if C { break }; B };",
			"for i := range 2 { B if C { continue }; a += x[i]; if C { break }; B };", "b = func() (r float64) { a, b := b, a; B r = a*b; return }();",
		}
	}
	out := ""
	for _, c := range g.pick(forms...) {
		term := func() string { return g.pick("a", "b", "x[2]", "x[3]", "p[0]", "(1/2)", "0.3") }
		switch c {
		case 'B':
			out += g.branches(depth - 1)
		case 'E':
			out += fmt.Sprintf("%s(%s %s %s)", g.pick("", "-", "math.Tanh", "math.Abs"), g.pick("a", "b"), g.pick("+", "-", "*"), term())
		case 'C':
			out += fmt.Sprintf("%s(%s < %s %s x[3] >= %s)", g.pick("", "!"), g.pick("a", "b"), term(), g.pick("&&", "||"), term())
		default:
			out += string(c)
		}
	}
	return out
}

func TestOtherFunctionsStayAndGetOneNotice(t *testing.T) {
	s := newSession(t)
	s.eval(twoParticles)
	for body, reason := range map[string]string{
		`count++; return x[0]`:                                             "an assignment to x, to p or to a variable from outside",
		`return math.Gamma(x[0])`:                                          "a call of math.Gamma",
		`return rand.Float64()`:                                            "a call of rand.Float64",
		`return x[int(p[0])]`:                                              "a conversion to an integer that depends on x or p",
		`e := x[0]; for e > 1 { e /= 2 }; return e`:                        "a loop condition that depends on x or p",
		`return float64(float32(x[0]))`:                                    "a conversion to float32",
		`if x[0] > 9 { return math.Inf(1) }; return 0`:                     "the number +Inf",
		`a := x[0]; f := func() float64 { a++; return 1 }; return a + f()`: "a call that changes a variable",
	} {
		s.eval("m := modelWith(" + energyOf(body) + ")")
		s.notes.take()
		s.eval(`for range 2 { if _, err := ds.Sample(context.Background(), m, ds.Options{L: -1}); err == nil { panic(1) } }`) // refused, after translation
		if notes := s.notes.take(); strings.Count(notes, "\n") != 1 || !strings.Contains(notes, reason) || !strings.Contains(notes, "slower") {
			t.Errorf("%s\ngot %q", body, notes)
		}
	}
	if got := s.eval(`m = modelWith(func(x, p []float64) float64 { count++; return x[0]*x[0] })
		_, forces, _ := ds.Forces(m, nil, []float64{3, 0, 0, 0}); fmt.Sprintf("%.3f %v", forces[0], count > 0)`); got != "-6.000 true" {
		t.Errorf("the interpreted force: got %s", got)
	}
}

const goModel = `
var tilt = 0.0
func energy(x, p []float64) float64 { return p[0]*math.Pow(x[0]*x[0]-1, 2) + tilt*x[0] }
var Model = ds.Model{
	Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}}, Design: []ds.Param{{Name: "h", Min: 2, Max: 4}},
	Energy: []ds.Term{ds.Func(energy)},
	InA: func(x, _ []float64) bool { return x[0] < -0.5 }, InB: func(x, _ []float64) bool { return x[0] > 0.5 },
	Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.05}, TObs: 2,
}
`

func TestEachRunTranslatesWhatIsCurrent(t *testing.T) {
	s := newSession(t)
	const sampled = `run, err := ds.Sample(context.Background(), Model, ds.Options{Seed: 1, Chains: 16, Moves: 160})
		if err != nil { panic(err) }
		values, _ := ds.Evaluate(run.Model, ds.Path{Frames: [][]float64{{2}}}, "energy")
		fmt.Sprint(values[0], run.Model.InA == nil, strings.HasPrefix(run.Model.Energy[0].String(), "Global"))`
	for _, step := range [][2]string{
		{goModel, "27"}, {"tilt = 1", "29"}, {"func energy(x, p []float64) float64 { return p[0]*math.Pow(x[0]*x[0]-2, 2) }", "12"},
	} {
		if got := s.eval(step[0], sampled); got != step[1]+" true true" || strings.Contains(s.notes.String(), "Model") {
			t.Errorf("after %s: got %s %s", step[0], got, &s.notes)
		}
	}
}

func TestInterruptedSampling(t *testing.T) {
	s := newSession(t)
	s.eval(goModel, `var once sync.Once
		options := ds.Options{Chains: 16, ESS: 1e6,
			Proposal: func(rng *rand.Rand, from, to []float64) float64 { to[0] += 0.3*rng.NormFloat64(); return 0 },
			Progress: func(p ds.Progress) { if p.Stage == "sampling" && p.Fraction > 0 { once.Do(func() { fmt.Println("under way") }) } },
		}`)
	s.interrupt(`run, err := ds.Sample(context.Background(), Model, options); options.Moves = 160; fmt.Println("not reached")`)
	if got := s.eval(`fmt.Sprint(err, run != nil && len(run.Draws("h")) > 0)`); got != "<nil> true" {
		t.Errorf("the draws so far: got %s", got)
	}
	s.eval(`options.Proposal = func(_ *rand.Rand, from, to []float64) float64 { fmt.Print("."); for {} }`)
	s.interrupt(`ds.Sample(context.Background(), Model, options)`)
	s.play(`options.Proposal = func(_ *rand.Rand, from, to []float64) float64 { return from[1] }
		ds.Sample(context.Background(), Model, options)
		! index out of range [1] with length 1`)
}

func TestLoadModel(t *testing.T) {
	model, err := LoadModel(t.Context(), writeFile(t, "package main"+goModel+"func init() { Model.Name = `set` }\nfunc main() { panic(1) }"))
	if energy, _ := slices.Concat(model.Energy, []ds.Term{{}})[0].Function(); err != nil || energy != nil || model.A == "" || model.Name != "set" {
		t.Errorf("got %+v and %v", model, err)
	}
	for src, want := range map[string]string{
		"package main\nfunc main() { Model := 1; _ = Model }": "declares no variable Model",
		"\n":                          "is empty",
		"package main\nvar Model = 3": "has the type int, but must be a ds.Model",
		"package main\nvar Model = ds.Model{Dims: 3}": "script.go:2:22: unknown field Dims",
	} {
		if _, err := LoadModel(t.Context(), writeFile(t, src)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v", src, err)
		}
	}
}

func TestDoubleWellDrawsAsCompiled(t *testing.T) {
	tier.Long(t)
	example, err := os.ReadFile("../examples/double_well.go")
	if err != nil {
		t.Fatal(err)
	}
	src := strings.NewReplacer(`"log"`, `"fmt"; "log"`, "ds.Show(run)", `fmt.Println(run.Draws("h"), run.Draws("k"))`).Replace(string(example))
	if !tier.RunsSlow() {
		src = strings.Replace(src, "Seed: 1", "Seed: 1, Chains: 16, Moves: 3200", 1)
	}
	want, s := goRun(t, src), newSession(t)
	if err := s.RunFile(t.Context(), writeFile(t, src)); err != nil {
		t.Fatal(err)
	}
	if got := s.out.String(); got != want || len(strings.Fields(want)) < 100 {
		t.Errorf("the draws differ:\ncompiled:    %.200s\ninterpreted: %.200s", want, got)
	}
}
