package digest_test

import (
	"testing"

	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/digest"
)

// of is the digest of the last input's value, in a session of its own.
func of(t *testing.T, inputs ...string) string {
	t.Helper()
	session, err := scripting.New(scripting.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var result scripting.Result
	for _, input := range inputs {
		if result, err = session.Eval(t.Context(), input); err != nil {
			t.Fatal(err)
		}
	}
	return digest.Function(result.Value)
}

func TestEveryEditThatAFunctionReachesChangesItsDigest(t *testing.T) {
	const call = "func(x float64) float64 { return g(x) }"
	for _, pair := range [][2]string{
		{"func g(x float64) float64 { return x + 1 }", "func g(x float64) float64 { return x - 1 }"},
		{"const c = 1\nfunc g(x float64) float64 { return c }", "const c = 2\nfunc g(x float64) float64 { return c }"},
		{"var m = map[int]float64{1: 2}\nfunc g(x float64) float64 { return m[1] }",
			"var m = map[int]float64{1: 3}\nfunc g(x float64) float64 { return m[1] }"},
		{"type n float32\nfunc g(x float64) float64 { return float64(n(x)) }",
			"type n int\nfunc g(x float64) float64 { return float64(n(x)) }"},
		{"type s struct{}\nfunc (s) f() float64 { return 1 }\nfunc g(x float64) float64 { return s{}.f() }",
			"type s struct{}\nfunc (s) f() float64 { return 2 }\nfunc g(x float64) float64 { return s{}.f() }"},
		{"func g(x float64) float64 { if x > 9 { return g(x - 1) }; return math.Sin(x) }",
			"func g(x float64) float64 { if x > 9 { return g(x - 1) }; return math.Cos(x) }"},
	} {
		first, again, edited := of(t, pair[0], call), of(t, "// moved\n\n"+pair[0], call), of(t, pair[1], call)
		if first == "" || first != again || first == edited {
			t.Errorf("%s gave %q and %q, and its edit %q", pair[0], first, again, edited)
		}
	}
}

func TestCodeThatCannotBeSeenHasNoDigest(t *testing.T) {
	for _, inputs := range [][]string{
		{"math.Sin"},
		{"var g = math.Sin", "func(x float64) float64 { return g(x) }"},
		{"var g fmt.Stringer", "func() string { return g.String() }"},
	} {
		if got := of(t, inputs...); got != "" {
			t.Errorf("%v has the digest %s", inputs, got)
		}
	}
}
