package rundir_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

func TestFinishedRunReopens(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "run")
	want := sample(t, hop(), options("", 8000))
	checkSameRun(t, sample(t, hop(), options(dir, 8000)), want)
	defer unchanged(t, dir)()

	o := options(dir, 8000)
	o.Chains, o.Threads, o.Backend = 0, 1, "portable"
	o.Progress = func(p ds.Progress) { t.Errorf("reopening reported %v", p) }
	checkSameRun(t, sample(t, hop(), o), want)
	o.Moves = 100
	checkSameRun(t, sample(t, hop(), o), want)
	o.Moves, o.ESS = 0, 50
	checkSameRun(t, sample(t, hop(), o), want)
	checkSameRun(t, must(ds.Open(dir)), want)

	csv := "chain,draw,h\n"
	for draw := range 100 {
		for chain, values := range want.Chains("h") {
			csv += fmt.Sprintf("%d,%d,%v\n", chain, draw, values[draw])
		}
	}
	if string(drawsOf(dir)) != csv {
		t.Errorf("draws.csv is not the run's draws; it starts\n%.200s", drawsOf(dir))
	}
	if path := must(ds.ReadPath(filepath.Join(dir, "paths", "path-7.xyz"), 1)); !reflect.DeepEqual(path, want.Paths[7]) {
		t.Errorf("path-7.xyz holds %v; want %v", path, want.Paths[7])
	}
}

func TestInterruptedRunResumesToTheBit(t *testing.T) {
	for name, change := range map[string]func(*ds.Model, *ds.Options){
		"moves":          func(*ds.Model, *ds.Options) {},
		"ess":            func(_ *ds.Model, o *ds.Options) { o.Moves, o.ESS, o.Thin = 0, 3000, 0 },
		"booth":          func(_ *ds.Model, o *ds.Options) { o.Reciprocal, o.L = ds.BoothZ, 2 },
		"paper":          func(_ *ds.Model, o *ds.Options) { o.Paper, o.Library.Size = true, 500 },
		"arrival":        func(m *ds.Model, _ *ds.Options) { m.TObs = 0 },
		"arrival, ess":   func(m *ds.Model, o *ds.Options) { m.TObs, o.Moves, o.ESS, o.Thin = 0, 0, 3000, 0 },
		"arrival, booth": func(m *ds.Model, o *ds.Options) { m.TObs, o.Reciprocal, o.L = 0, ds.BoothZ, 2 },
		"arrival, langevin": func(m *ds.Model, o *ds.Options) {
			*m, o.Chains = models.DoubleWell2D(), 16
			m.Design[0], m.TObs = ds.Param{Name: "h", Values: []float64{2, 2.5, 3}}, 0
		},
		"leaps":  func(m *ds.Model, _ *ds.Options) { *m = forked() },
		"scouts": func(m *ds.Model, o *ds.Options) { *m, o.L = forked(), 2 },
		"arrival, scouts": func(m *ds.Model, o *ds.Options) {
			*m, o.L = forked(), 2
			m.TObs = 0
		},
		"basins": func(m *ds.Model, _ *ds.Options) {
			m.Energy = append(m.Energy, ds.External("20*exp(-((x + 1.2)/0.1)^2)"))
			m.Dynamics = ds.Brownian{KT: 1, Friction: 1, Dt: 0.001}
		},
		"langevin": func(m *ds.Model, o *ds.Options) {
			*m, o.Chains = models.DoubleWell2D(), 16
			m.Design[0], m.TObs = ds.Param{Name: "h", Values: []float64{2, 2.5, 3}}, 1
		},
	} {
		t.Run(name, func(t *testing.T) {
			if strings.HasSuffix(name, "scouts") || name == "arrival, langevin" {
				tier.Long(t)
			}
			m, o := hop(), options(t.TempDir(), 12000)
			change(&m, &o)
			want, wantDir := sample(t, m, o), o.Dir
			o.Dir = t.TempDir()
			if _, err := interrupt(m, o, "warm-up", 2); !errors.Is(err, context.Canceled) || len(checkpointsOf(o.Dir)) != 1 {
				t.Fatalf("an interrupted warm-up gave %v and the checkpoints %v", err, checkpointsOf(o.Dir))
			}
			o.Chains, o.Threads = 0, 1
			if part := must(interrupt(m, o, "sampling", 2)); !warns(part, "stopped") || len(must(ds.Open(o.Dir)).Draws("h")) != len(part.Draws("h")) {
				t.Errorf("the interrupted run does not say so, or was not saved whole:\n%v", part)
			}
			checkSameRun(t, sample(t, m, o), want)
			checkSameDraws(t, o.Dir, wantDir)
		})
	}
}

func TestLargerTargetExtends(t *testing.T) {
	o := options(t.TempDir(), 2000)
	first := sample(t, hop(), o)
	before := drawsOf(o.Dir)

	o.Moves = 40000
	run, tried := sample(t, hop(), o), int64(0)
	for _, m := range run.Moves {
		tried += m.Tried
	}
	if !bytes.HasPrefix(drawsOf(o.Dir), before) || tried != o.Moves || len(run.Draws("h")) != 10000 || run.WarmUp != first.WarmUp {
		t.Errorf("the run was not extended to %d moves in all:\n%v", o.Moves, run)
	}
	if run.Library.Size <= first.Library.Size || warns(run, "library") {
		t.Errorf("the library of %d did not grow with the target:\n%v", first.Library.Size, run)
	}
	checkHopMean(t, run, 0.015)

	// The model and options of an opened run are enough to go on with.
	opened := must(ds.Open(o.Dir))
	opened.Options.Moves, opened.Options.ESS = 0, int(1.2*run.Params[0].ESS)
	if run := sample(t, opened.Model, opened.Options); run.Params[0].ESS < float64(opened.Options.ESS) {
		t.Errorf("the run stopped short of the effective size %d:\n%v", opened.Options.ESS, run)
	}
}

func TestOtherTuningWarmsUpAgain(t *testing.T) {
	for _, stage := range []string{"warm-up", "sampling"} {
		o := options(t.TempDir(), 20000)
		o.L = 2
		var before []byte
		if _, err := interrupt(hop(), o, stage, 2); err == nil {
			before = drawsOf(o.Dir)
		}
		setHeader(newest(o.Dir), "tuning", otherTuning)
		if stage == "sampling" {
			setHeader(newest(o.Dir), "counts", `[{"name": "a move since dropped", "tried": 7}]`)
		}
		run := sample(t, hop(), o)
		if !warns(run, "retuned") || !bytes.HasPrefix(drawsOf(o.Dir), before) || len(run.Draws("h")) != 5000 {
			t.Errorf("after a change of tuning in the %s, draws or the note are missing:\n%v", stage, run)
		}
		if last := run.Moves[len(run.Moves)-1]; stage == "sampling" && last.Tried != 7 {
			t.Errorf("the old release's counts were lost: %v", run.Moves)
		}
		checkHopMean(t, run, 0.02)
		checkSameRun(t, must(ds.Open(o.Dir)), run)
	}
}

// fixtureModel is hop with a Go function of each kind, so that the fixture also
// holds the probes still.
func fixtureModel() ds.Model {
	m := hop()
	m.Energy = []ds.Term{ds.External("h*(x^4 + 1)"), ds.Func(func(x, p []float64) float64 { return -2 * p[0] * x[0] * x[0] })}
	m.B, m.InB = "", func(x, _ []float64) bool { return x[0] > 0.4 }
	m.LogPrior = func([]float64) float64 { return 1 }
	return m
}

// The fixture stands for every user's saved runs. If this fails, mend the code:
// never write the fixture again.
func TestVersion1Fixture(t *testing.T) {
	dir := clone(t, filepath.Join("testdata", "v1"))
	run := must(ds.Open(dir))
	// These were read from the files by Python, as docs/runs.md describes them.
	p, path := run.Params[0], run.Paths[0]
	checkValues(t, map[string][2]float64{
		"mean": {p.Mean, 1.93234873463}, "sd": {p.SD, 0.485535758512}, "median": {p.Median, 1.89934434402}, "library error": {p.LibraryError, 0.00493078191276},
		"last draw": {run.Chains("h")[15][39], 2.00859734941}, "design": {path.Design["h"], 2.26608587008}, "position": {path.Frames[25][0], 1.29305034093},
		"chains": {float64(run.Options.Chains), 16}, "thin": {float64(run.Thin), 4}, "warm-up": {float64(run.WarmUp), 31744}, "paths": {float64(len(run.Paths)), 8},
	})
	if run.Model.Name != "hop" || run.Model.Dynamics != hop().Dynamics || run.Moves[0].Name != "design, shooting anywhere" || !warns(run, "time-step") {
		t.Errorf("the model, counts or warnings are not the fixture's:\n%v", run)
	}
	checkFixtureExtends(t, fixtureModel(), dir, run)
}

// checkValues compares the first of each pair with the second, which has 12 digits.
func checkValues(t *testing.T, pairs map[string][2]float64) {
	t.Helper()
	for name, pair := range pairs {
		if !(math.Abs(pair[0]-pair[1]) <= 1e-9*pair[1]) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

// checkFixtureExtends reopens and then extends the copy of a fixture in dir, which holds run.
func checkFixtureExtends(t *testing.T, m ds.Model, dir string, run *ds.Run) {
	t.Helper()
	o := options(dir, 2560)
	o.Chains = 0
	check := unchanged(t, dir)
	checkSameRun(t, sample(t, m, o), run)
	check()

	before := drawsOf(dir)
	o.Moves, o.ESS = 0, 500
	longer := sample(t, m, o)
	if !bytes.HasPrefix(drawsOf(dir), before) || longer.Params[0].ESS < 500 || !slices.Equal(longer.Chains("h")[3][:40], run.Chains("h")[3]) {
		t.Errorf("the fixture's draws were not kept and added to:\n%v", longer)
	}
	checkHopMean(t, longer, 0.03)
}

// A field that the manifest lacks would let a different run resume in a directory.
func TestManifestCoversEveryField(t *testing.T) {
	for _, c := range []struct {
		public, record reflect.Type
		elsewhere      string
	}{
		{reflect.TypeFor[ds.Model](), reflect.TypeFor[rundir.Model](), "Name InA InB LogPrior LogZ"},
		{reflect.TypeFor[ds.Options](), reflect.TypeFor[rundir.Options](), "Proposal ESS Moves Threads Backend TimeLimit Dir Checkpoint Progress Precision MergedPrecision Method Points Of Cache"},
		{reflect.TypeFor[ds.LibraryOptions](), reflect.TypeFor[rundir.LibraryOptions](), ""},
		{reflect.TypeFor[ds.PaperSettings](), reflect.TypeFor[rundir.Paper](), "Displacement"},
	} {
		for f := range c.public.Fields() {
			if _, ok := c.record.FieldByName(f.Name); !ok && f.IsExported() && !slices.Contains(strings.Fields(c.elsewhere), f.Name) {
				t.Errorf("%v.%s is not in the manifest; add it, or list it here if Sample's draws do not depend on it", c.public, f.Name)
			}
		}
	}
}

func TestFailedStartLeavesTheDirectoryFree(t *testing.T) {
	m, o := hop(), options(t.TempDir(), 2000)
	must(0, os.WriteFile(filepath.Join(o.Dir, "notes.txt"), nil, 0o666))
	m.Particles[0].Position = []float64{0}
	wantError(t, failure(m, o), "A")
	sample(t, hop(), o)
}
