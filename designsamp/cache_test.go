package designsamp_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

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

// A release that named them otherwise would not find what people have stored.
func TestCacheKeepsItsNames(t *testing.T) {
	o := asking(0.25, ds.BruteForce)
	o.Cache, o.ESS, o.OneRoute = t.TempDir(), 50, true
	ds.Must(ds.Sample(t.Context(), untimed(barrier.model()), o))
	ds.Must(ds.Rate(t.Context(), barrier.model(), ds.Design{"p": 3}, o))
	var names []string
	for _, entry := range ds.Must(os.ReadDir(o.Cache)) {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != "rate-95a68c0f170bd1e1 sample-33ae48b059861e31" {
		t.Errorf("the directories are %s", got)
	}
}
