package designsamp_test

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

// storedQuestions are those whose whole answers are in testdata/answers-v2, as the JSON that they gave when stored.
func storedQuestions(ctx context.Context) map[string]func(ds.Options) (ds.Answer, error) {
	m := ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{0}}}, Design: []ds.Param{{Name: "p", Min: -1, Max: 1}},
		Energy: []ds.Term{ds.External("5*sin(pi*x/2)^2 - p*x")}, Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.002},
		A: "abs(x(0)) < 0.4", B: "x(0) > 1.5", Rivals: map[string]string{"C": "x(0) < -1.5"},
	}
	p := ds.Design{"p": 0.5}
	return map[string]func(ds.Options) (ds.Answer, error){
		"rate":        func(o ds.Options) (ds.Answer, error) { return ds.Rate(ctx, m, p, o) },
		"landscape":   func(o ds.Options) (ds.Answer, error) { return ds.Landscape(ctx, m, nil, nil, o) },
		"sensitivity": func(o ds.Options) (ds.Answer, error) { return ds.Sensitivity(ctx, m, p, o) },
		"mechanism":   func(o ds.Options) (ds.Answer, error) { return ds.Mechanism(ctx, m, p, nil, o) },
		"routes":      func(o ds.Options) (ds.Answer, error) { return ds.Routes(ctx, m, nil, "p", nil, o) },
		"optimize":    func(o ds.Options) (ds.Answer, error) { return ds.Optimize(ctx, m, 0, o) },
		"maximize":    func(o ds.Options) (ds.Answer, error) { return ds.Maximize(ctx, m, "B + C", o) },
		"fit":         func(o ds.Options) (ds.Answer, error) { return ds.Fit(ctx, m, p, map[string]float64{"B": 0.01}, o) },
	}
}

var storedOptions = ds.Options{Seed: 1, Chains: 16, Precision: 0.2, Points: 2, Of: "B/C", ESS: 50, L: 1}

// holds reports whether got has all that want has. A later release may add to a result, and round a formula otherwise.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		return !slices.ContainsFunc(slices.Collect(maps.Keys(want)), func(key string) bool { return !holds(fields[key], want[key]) })
	case []any:
		list, _ := got.([]any)
		return slices.EqualFunc(list, want, holds)
	case float64:
		number, _ := got.(float64)
		return math.Abs(number-want) <= 1e-12*math.Abs(want)
	}
	return got == want
}

func TestStoredAnswersOpenWhole(t *testing.T) {
	root := t.TempDir()
	if err := os.CopyFS(root, os.DirFS("testdata/answers-v2")); err != nil {
		t.Fatal(err)
	}
	for name, ask := range storedQuestions(t.Context()) {
		o := storedOptions
		o.Dir = filepath.Join(root, name)
		work := noting(&o)
		r, err := ask(o)
		if err != nil {
			t.Fatal(err)
		}
		var got, want any
		now, errNow := json.Marshal(r)
		then, errThen := os.ReadFile(o.Dir + ".json")
		if err := errors.Join(errNow, errThen, json.Unmarshal(now, &got), json.Unmarshal(then, &want)); err != nil {
			t.Fatal(err)
		}
		if len(*work) > 0 || !holds(got, want) {
			t.Errorf("%s took %d stages of work, and gave\n%v", name, len(*work), r)
		}
	}
}
