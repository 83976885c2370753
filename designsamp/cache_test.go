package designsamp_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

func TestCacheGivesEachCallItsOwnDirectory(t *testing.T) {
	o := asking(0.2, "")
	o.Cache, o.ESS = t.TempDir(), 100
	calls := []func(m ds.Model) (fmt.Stringer, error){
		func(m ds.Model) (fmt.Stringer, error) { return ds.Sample(t.Context(), m, o) },
		func(m ds.Model) (fmt.Stringer, error) { return ds.Sensitivity(t.Context(), m, nil, o) },
		func(m ds.Model) (fmt.Stringer, error) { return ds.Mechanism(t.Context(), m, nil, nil, o) },
	}
	for i, call := range calls {
		var texts []string
		var done *[]string
		for _, m := range []ds.Model{barrier.model(), bowl.model(), barrier.model()} {
			done = noting(&o)
			r, err := call(m)
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, r.String())
		}
		if texts[0] == texts[1] || texts[0] != texts[2] || len(*done) > 0 {
			t.Errorf("call %d gave %q, and the last reported %q", i, texts, *done)
		}
	}
}

func TestCacheSeesANarrowEditOfAGoFunction(t *testing.T) {
	tier.Long(t)
	o := asking(0.25, "")
	o.Cache, o.OneRoute, o.Method = t.TempDir(), true, ds.BruteForce
	places := []float64{-0.3, -0.1, 0, 0.2, 0.35}
	for _, place := range places {
		m := barrier.model()
		m.TObs = 0
		m.Energy = append(m.Energy, ds.Func(func(x, _ []float64) float64 {
			u := (x[0] - place) / 0.01
			return 0.01 * math.Pow(max(0, 1-u*u), 3)
		}))
		ds.Must(ds.Rate(t.Context(), m, ds.Design{"p": 3}, o))
	}
	if listed := ds.Must(ds.ListCache(o.Cache)); len(listed.Rows) != len(places) {
		t.Errorf("%d models share these:\n%v", len(places), listed)
	}
}

func TestListCacheSaysWhatEachDirectoryHolds(t *testing.T) {
	o := asking(0.25, "")
	o.Cache, o.ESS, o.OneRoute = filepath.Join(t.TempDir(), "cache"), 50, true
	if listed := ds.Must(ds.ListCache(o.Cache)); !strings.Contains(listed.String(), "holds nothing") {
		t.Errorf("before any call:\n%v", listed)
	}
	m := barrier.model()
	m.Name = "hop"
	run := ds.Must(ds.Sample(t.Context(), m, o))
	ds.Must(ds.Rate(t.Context(), m, ds.Design{"p": 3}, o))
	if err := os.Mkdir(filepath.Join(o.Cache, "stray"), 0o777); err != nil {
		t.Fatal(err)
	}
	listed := ds.Must(ds.ListCache(o.Cache)).String()
	for _, want := range []string{filepath.Base(run.Options.Dir), "hop", "sample with L = 1", "rate at [p:3]", "stray holds no saved run"} {
		if !strings.Contains(listed, want) {
			t.Errorf("no %q in\n%s", want, listed)
		}
	}
	if _, err := ds.ListCache(filepath.Join(run.Options.Dir, "draws.csv")); err == nil {
		t.Error("a file was listed as a cache")
	}
}

func TestCacheKeepsThePreciseAnswer(t *testing.T) {
	o := asking(0.03, "")
	o.Cache = t.TempDir()
	precise := ds.Must(ds.Rate(t.Context(), quickLine(), nil, o))
	for _, o.Precision = range []float64{0.25, 0.03} {
		work := noting(&o)
		sameJSON(t, ds.Must(ds.Rate(t.Context(), quickLine(), nil, o)), precise)
		if len(*work) > 0 {
			t.Errorf("a precision of %g took %d stages of work", o.Precision, len(*work))
		}
	}
	o.Precision = 0.01
	finer := ds.Must(ds.Rate(t.Context(), quickLine(), nil, o))
	if finer.Error > errorRoom*0.01*finer.Rate {
		t.Errorf("asked for 1%%, it gave %g ± %g", finer.Rate, finer.Error)
	}
	if results := ds.Must(filepath.Glob(filepath.Join(o.Cache, "*", "result-*.json"))); len(results) != 2 {
		t.Errorf("the results are %v, and both precisions should be there", results)
	}
}

func TestEqualCallsShareACacheAtOnce(t *testing.T) {
	o := asking(0.1, "")
	o.Cache = t.TempDir()
	results := make([]*ds.RateResult, 5)
	var calls sync.WaitGroup
	for i := range results[1:] {
		calls.Go(func() { results[i+1] = ds.Must(ds.Rate(t.Context(), quickLine(), nil, o)) })
	}
	calls.Wait()
	results[0] = ds.Must(ds.Rate(t.Context(), quickLine(), nil, o))
	for _, r := range results {
		sameJSON(t, r, ds.Must(ds.Rate(t.Context(), quickLine(), nil, asking(0.1, ""))))
	}
}

func TestAFailureToSaveIsNotItselfSaved(t *testing.T) {
	o := asking(0.1, "")
	o.Dir = t.TempDir()
	ds.Must(ds.Rate(t.Context(), quickLine(), nil, o))
	obstacle := filepath.Join(o.Dir, "result-0.05.json")
	if err := os.MkdirAll(filepath.Join(obstacle, "full"), 0o777); err != nil {
		t.Fatal(err)
	}
	o.Precision = 0.05
	if r := ds.Must(ds.Rate(t.Context(), quickLine(), nil, o)); len(r.Warnings) != 1 || r.Warnings[0].Kind != "unsaved" {
		t.Errorf("with no room for the result, the warnings are %v", r.Warnings)
	}
	if err := os.RemoveAll(obstacle); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if r := ds.Must(ds.Rate(t.Context(), quickLine(), nil, o)); len(r.Warnings) > 0 {
			t.Errorf("with room again, the warnings are %v", r.Warnings)
		}
	}
}

// butane has a B that no straight line from the start meets: its ends are close, and its bonds still whole.
func butane(ends, slack float64) ds.Model {
	return ds.Model{
		Dim: 3,
		Particles: []ds.Particle{
			{Position: []float64{0, 1, 0}}, {Position: []float64{0, 0, 0}},
			{Position: []float64{1, 0, 0}}, {Position: []float64{1, -1, 0.01}},
		},
		Energy: []ds.Term{
			ds.Bond("50*(r-1)^2", [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}),
			ds.Angle("20*(theta-1.57)^2", [3]int{0, 1, 2}, [3]int{1, 2, 3}),
			ds.Dihedral("1.2*(1+cos(3*theta)) + 0.8*cos(theta)", [4]int{0, 1, 2, 3}),
		},
		A: "dist(0,3) > 2.1",
		InB: func(x, _ []float64) bool {
			d := func(i, j int) float64 { return floats.Distance(x[3*i:3*i+3], x[3*j:3*j+3], 2) }
			return d(0, 3) < ends && math.Abs(d(0, 1)-1) < slack && math.Abs(d(1, 2)-1) < 0.3 && math.Abs(d(2, 3)-1) < 0.3
		},
		Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.02},
	}
}

func TestCacheSeesAnEditOfAStateFarFromTheStart(t *testing.T) {
	tier.Long(t)
	o := asking(0.1, ds.BruteForce)
	o.Cache, o.Chains, o.OneRoute = t.TempDir(), 16, true
	edits := [][2]float64{{1, 0.3}, {0.8, 0.3}, {1.001, 0.3}, {1, 0.29}, {1, 0.31}}
	for _, wantWork := range []bool{true, false} {
		for _, edit := range edits {
			work := noting(&o)
			r := ds.Must(ds.Rate(t.Context(), butane(edit[0], edit[1]), nil, o))
			if worked := len(*work) > 0; worked != wantWork {
				t.Errorf("with %v, worked is %v", edit, worked)
			}
			if edit[0] == 0.8 {
				agrees(t, "the rate to the narrower B", r.Rate, r.Error, 0.0138, 0.0008, 0.1*0.0138)
			}
		}
	}

	o.Cache, o.Dir = "", t.TempDir()
	ds.Must(ds.Rate(t.Context(), butane(1, 0.3), nil, o))
	_, err := ds.Rate(t.Context(), butane(0.8, 0.3), nil, o)
	refuses(t, err, "another Go function as Model.InB")
	for _, evidence := range ds.Must(filepath.Glob(filepath.Join(o.Dir, "probes-*"))) {
		if err := os.Remove(evidence); err != nil {
			t.Fatal(err)
		}
	}
	_, err = ds.Rate(t.Context(), butane(0.8, 0.3), nil, o)
	refuses(t, err, "cannot be compared")
}

func TestCacheFindsARunThatAnotherRevisionNamed(t *testing.T) {
	o := asking(0.25, "")
	o.Cache, o.ESS, o.OneRoute = t.TempDir(), 50, true
	first := ds.Must(ds.Sample(t.Context(), quickLine(), o))
	renamed := filepath.Join(o.Cache, "sample-33ae48b059861e31")
	if err := os.Rename(first.Options.Dir, renamed); err != nil {
		t.Fatal(err)
	}
	work := noting(&o)
	if again := ds.Must(ds.Sample(t.Context(), quickLine(), o)); again.Options.Dir != renamed || len(*work) > 0 {
		t.Errorf("it took %d stages of work, in %s", len(*work), again.Options.Dir)
	}
}
