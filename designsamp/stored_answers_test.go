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
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/marginal"
	"github.com/designsamp/designsamp/internal/tier"
)

// storedQuestions are those whose whole answers are in testdata/answers-v*, beside the JSON that they gave when stored.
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

func copyOfFixture(t *testing.T, name string) string {
	t.Helper()
	root := t.TempDir()
	if err := os.CopyFS(root, os.DirFS(filepath.Join("testdata", name))); err != nil {
		t.Fatal(err)
	}
	return root
}

func asJSON(t *testing.T, data []byte, err error) (value any) {
	t.Helper()
	if err := errors.Join(err, json.Unmarshal(data, &value)); err != nil {
		t.Fatal(err)
	}
	return value
}

// hidden describes what an answer holds beside its JSON.
func hidden(a ds.Answer) (sizes []int) {
	routes := func(routes []ds.Route) {
		for _, route := range routes {
			sizes = append(sizes, len(route.Path.Frames), len(route.Path.Design))
		}
	}
	switch r := a.(type) {
	case *ds.MechanismResult:
		routes(r.Routes)
		sizes = append(sizes, len(r.Path.Frames), len(r.Table().Rows), len(r.RouteTable().Columns))
	case *ds.RoutesResult:
		routes(r.Routes)
	case *ds.OptimizeResult:
		for _, run := range r.Stages {
			sizes = append(sizes, run.Options.L, len(run.Draws("p")), len(run.Paths[0].Frames), len(run.Moves))
		}
	}
	return sizes
}

func TestStoredAnswersOpenWhole(t *testing.T) {
	for _, fixture := range []string{"answers-v2", "answers-v3"} {
		for name := range storedQuestions(t.Context()) {
			dir := filepath.Join("testdata", fixture, name)
			r, err := ds.OpenAnswer(dir)
			if err != nil {
				t.Fatal(err)
			}
			now, errNow := json.Marshal(r)
			then, errThen := os.ReadFile(dir + ".json")
			if !holds(asJSON(t, now, errNow), asJSON(t, then, errThen)) {
				t.Errorf("%s gave\n%s", dir, now)
			}
			sizes := hidden(r)
			hasHidden := slices.Contains([]string{"mechanism", "routes", "optimize"}, name)
			if hasHidden && (sizes == nil || slices.Contains(sizes, 0)) {
				t.Errorf("%s has paths and draws of the sizes %v", dir, sizes)
			}
			if r.Plot() == nil || len(r.Table().Rows) == 0 {
				t.Errorf("%s has no plot or table", dir)
			}
		}
	}
}

// contents returns the files of a directory, without those in its folders.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, entry := range ds.Must(os.ReadDir(dir)) {
		if !entry.IsDir() {
			files[entry.Name()] = string(ds.Must(os.ReadFile(filepath.Join(dir, entry.Name()))))
		}
	}
	return files
}

// notes returns what a function tells the user on standard error.
func notes(t *testing.T, f func()) string {
	t.Helper()
	file := ds.Must(os.Create(filepath.Join(t.TempDir(), "notes")))
	defer file.Close()
	defer func(was *os.File) { os.Stderr = was }(os.Stderr)
	os.Stderr = file
	f()
	return string(ds.Must(os.ReadFile(file.Name())))
}

func TestSupersededAnswersAreComputedAfreshAndThenKept(t *testing.T) {
	tier.Long(t)
	root := copyOfFixture(t, "answers-v2")
	for name, ask := range storedQuestions(t.Context()) {
		o := storedOptions
		o.Dir = filepath.Join(root, name)
		before := contents(t, o.Dir)
		var fresh ds.Answer
		work := noting(&o)
		note := notes(t, func() { fresh = ds.Must(ask(o)) })
		if len(*work) == 0 || !strings.Contains(note, "earlier method") || !maps.Equal(before, contents(t, o.Dir)) {
			t.Errorf("%s took %d stages of work, said %q, and may have changed the old files", name, len(*work), note)
		}
		work = noting(&o)
		for _, again := range []ds.Answer{ds.Must(ask(o)), ds.Must(ds.OpenAnswer(filepath.Join(o.Dir, "corrected")))} {
			sameJSON(t, again, fresh)
			if len(*work) > 0 || again.String() != fresh.String() || !slices.Equal(hidden(again), hidden(fresh)) {
				t.Errorf("%s took %d stages to come back as\n%v", name, len(*work), again)
			}
		}
	}
}

func TestASupersededAnswerInACacheIsListedAndNotReturned(t *testing.T) {
	o := storedOptions
	o.Cache = t.TempDir()
	old := filepath.Join(o.Cache, "rate-0123456789abcdef")
	if err := os.CopyFS(old, os.DirFS("testdata/answers-v2/rate")); err != nil {
		t.Fatal(err)
	}
	work := noting(&o)
	note := notes(t, func() { ds.Must(storedQuestions(t.Context())["rate"](o)) })
	if len(*work) == 0 || !strings.Contains(note, old+" was made by an earlier method") {
		t.Errorf("it took %d stages of work, and said %q", len(*work), note)
	}
	listed := ds.Must(ds.ListCache(o.Cache))
	if len(listed.Rows) != 2 || strings.Count(listed.String(), "superseded") != 1 {
		t.Errorf("the cache is listed as\n%v", listed)
	}
	if note := notes(t, func() { ds.Must(ds.OpenAnswer(old)) }); !strings.Contains(note, "earlier method") {
		t.Errorf("opening the old answer said %q", note)
	}
	_, err := ds.MergeAnswers([]string{old}, ds.MergeOptions{})
	refuses(t, err, "Run the shards again")
}

func TestAnEditedResultIsNotBelieved(t *testing.T) {
	dir := filepath.Join(copyOfFixture(t, "answers-v3"), "rate")
	file := filepath.Join(dir, "result-0.2.json")
	edited := strings.Replace(string(ds.Must(os.ReadFile(file))), `"rate":0.0`, `"rate":0.9`, 1)
	if err := os.WriteFile(file, []byte(edited), 0o666); err != nil {
		t.Fatal(err)
	}
	_, err := ds.OpenAnswer(dir)
	refuses(t, err, "is damaged")
}

func TestStoredStagesKeepTheLibrarysError(t *testing.T) {
	best := ds.Must(ds.OpenAnswer("testdata/answers-v3/optimize")).(*ds.OptimizeResult)
	stage := best.Stages[0]
	want := stage.Params[0].LibraryError / stage.Params[0].SD
	if got := marginal.Shared(stage.Chains("p")); got != want || !(want > 0) {
		t.Errorf("the chains share an error of %g standard deviations, want %g", got, want)
	}
}
