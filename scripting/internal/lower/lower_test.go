package lower

import (
	"go/types"
	"reflect"
	"testing"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/session"
	parsing "github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

// evaluate rewrites and runs an input that uses no package, and returns the values of its final expression.
func evaluate(t *testing.T, text string) (values []any) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
	}
	input, err := parsing.Parse("input", 1, text)
	must(err)
	change, err := session.New().Check(input)
	must(err)
	e, s := executor.New(must), change.After
	program, err := NewLinker(e, nil, &watch.Ledger{}).Link(Definitions{s.Package, s.Info, s.Funcs(), s.Broken})
	must(err)
	run, err := program.Input(Input{
		Info: change.Info, Initialisers: change.Initialisers, Statements: change.Statements, Promoted: change.Promoted,
		Done: func(int) {}, Result: func(got []any, _ []types.Type) { values = got },
	})
	must(err)
	program.Install()
	must(e.Run(t.Context(), run))
	return values
}

func TestRewrittenCodeKeepsGosMeaning(t *testing.T) {
	for text, want := range map[string][]any{
		"var y float64 = 1/2; y": {0.0},
		"func swap() (a, b int) { a, b = 1, 2; return b, a }; swap()":                                 {2, 1},
		"var fs []func() int; for i := range 3 { fs = append(fs, func() int { return i }) }; fs[1]()": {1},
		"func f() (n int) { defer func() { recover(); n *= 2 }(); n = 4; panic(0) }; f()":             {8},
		"a := [2]int{1, 2}; b := a; b[0] = 9; a[0]":                                                   {1},
	} {
		if got := evaluate(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}
