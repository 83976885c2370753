package rundir_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

func TestOtherRunIsRefused(t *testing.T) {
	step := func(size float64) ds.Proposal {
		return func(rng *rand.Rand, _, to []float64) float64 {
			to[0] += size * rng.NormFloat64()
			return 0
		}
	}
	base := options(t.TempDir(), 2000)
	base.Proposal = step(0.5)
	sample(t, fixtureModel(), base)
	defer unchanged(t, base.Dir)()
	for _, c := range []struct {
		want   string
		change func(*ds.Model, *ds.Options)
	}{
		{"another model (hop, not well)", func(m *ds.Model, _ *ds.Options) { *m = models.Well() }},
		{"Model.TObs is 0.25, not 0.3", func(m *ds.Model, _ *ds.Options) { m.TObs = 0.3 }},
		{"Model.Design", func(m *ds.Model, _ *ds.Options) { m.Design[0].Max = 4 }},
		{"Model.Energy", func(m *ds.Model, _ *ds.Options) { m.Energy[0] = ds.External("h*x^4") }},
		{"Model.Dynamics", func(m *ds.Model, _ *ds.Options) { m.Dynamics = ds.Langevin{KT: 1, Friction: 1, Dt: 0.01} }},
		{"Model.Energy[1]", func(m *ds.Model, _ *ds.Options) {
			m.Energy[1] = ds.Func(func(x, p []float64) float64 { return -2.0001 * p[0] * x[0] * x[0] })
		}},
		{"Model.Energy[1]", func(m *ds.Model, _ *ds.Options) { // a bump on the barrier alone
			m.Energy[1] = ds.Func(func(x, p []float64) float64 { return -2*p[0]*x[0]*x[0] + max(0, 0.01-x[0]*x[0]) })
		}},
		{"Model.InB", func(m *ds.Model, _ *ds.Options) { m.InB = func(x, _ []float64) bool { return x[0] > 0.4001 } }},
		{"Model.LogPrior", func(m *ds.Model, _ *ds.Options) { m.LogPrior = func(p []float64) float64 { return math.Log(p[0]) } }},
		{"Model.LogPrior", func(m *ds.Model, _ *ds.Options) { m.LogPrior = nil }},
		{"Options.Proposal", func(_ *ds.Model, o *ds.Options) { o.Proposal = step(0.6) }},
		{"Options.L is 1, not 2", func(_ *ds.Model, o *ds.Options) { o.L = 2 }},
		{"Options.Seed", func(_ *ds.Model, o *ds.Options) { o.Seed++ }},
		{"Options.Shard", func(_ *ds.Model, o *ds.Options) { o.Shard++ }},
		{"Options.Chains", func(_ *ds.Model, o *ds.Options) { o.Chains++ }},
		{"Options.Thin", func(_ *ds.Model, o *ds.Options) { o.Thin++ }},
		{"Options.Paper", func(_ *ds.Model, o *ds.Options) { o.Paper = true }},
		{"Options.Reciprocal", func(_ *ds.Model, o *ds.Options) { o.Reciprocal = ds.IgnoredZ }},
		{"Options.Library", func(_ *ds.Model, o *ds.Options) { o.Library.Size = 99 }},
		{"Options.FirstPath", func(_ *ds.Model, o *ds.Options) { o.FirstPath.Frames = [][]float64{{-1}, {1}} }},
	} {
		m, o := fixtureModel(), base
		c.change(&m, &o)
		wantError(t, failure(m, o), c.want, "Use another directory, or delete")
	}

	// Neither a new name nor a new way to write a function makes another model.
	m := fixtureModel()
	m.Name, m.Energy[1] = "renamed", ds.Func(func(x, p []float64) float64 { return -(x[0] * x[0] / 3) * 6 * p[0] })
	sample(t, m, base)

	opened := must(ds.Open(base.Dir))
	opened.Options.Dir = ""
	wantError(t, failure(opened.Model, opened.Options), "a run directory cannot hold")
}

func flip(data []byte) []byte {
	data[len(data)/2] ^= 1
	return data
}

func halve(data []byte) []byte { return data[:len(data)/2] }

func TestDamageIsRefused(t *testing.T) {
	good := t.TempDir()
	sample(t, hop(), options(good, 4000))
	in := func(name string, change func([]byte) []byte) func(string) {
		return func(dir string) {
			for _, file := range must(filepath.Glob(filepath.Join(dir, name))) {
				if change == nil {
					must(0, os.Remove(file))
				} else {
					edit(file, change)
				}
			}
		}
	}
	replace := func(old, with string) func([]byte) []byte {
		return func(data []byte) []byte { return bytes.Replace(data, []byte(old), []byte(with), 1) }
	}
	for _, c := range []struct {
		want   string
		damage func(dir string)
	}{
		{"run.json is damaged", in("run.json", halve)},
		{"run.json is damaged: its checksum", in("run.json", replace("0.25", "0.35"))},
		{"no run.json", in("run.json", nil)},
		{"run.json has format 99", in("run.json", replace(`"format": 1`, `"format": 99`))},
		{".bin has format 99", func(dir string) { setHeader(newest(dir), "format", "99") }},
		{"draws.csv is damaged: it has", in("draws.csv", halve)},
		{"draws.csv is damaged: its checksum", in("draws.csv", func(data []byte) []byte {
			data[len(data)-2] ^= 1 // to another digit
			return data
		})},
		{"draws.csv is damaged: line 5 ", in("draws.csv", replace("\n3,0,", "\n3;0,"))},
		{"draws.csv is damaged: line 1 ", in("draws.csv", replace("\n", "\r\n"))},
		{"no draws.csv", in("draws.csv", nil)},
		{"no earlier checkpoint is good", in("checkpoint-*", flip)},
		{"no earlier checkpoint is good", in("checkpoint-*", func([]byte) []byte { return nil })},
		{"draws but no checkpoint", in("checkpoint-*", nil)},
	} {
		dir := clone(t, good)
		c.damage(dir)
		check := unchanged(t, dir)
		_, errOpen := ds.Open(dir)
		_, errMerge := ds.Merge(t.TempDir(), []string{dir}, ds.MergeOptions{Partial: true})
		for _, err := range []error{errOpen, errMerge, failure(hop(), options(dir, 4000)), failure(hop(), options(dir, 8000))} {
			wantError(t, err, c.want)
		}
		check()
	}
}

func TestDamagedNewestCheckpointFallsBack(t *testing.T) {
	good := t.TempDir()
	o := options(good, 8000)
	o.Checkpoint = 1
	want := sample(t, hop(), o)
	for _, damage := range []func(string){
		func(file string) { edit(file, flip) },
		func(file string) { edit(file, halve) },
		func(file string) {
			setHeader(file, "arrays", `[{"name": "positions", "shape": [1000000000, 1000000000, 1000000000, 1]}]`)
		},
		func(file string) { setHeader(file, "shards", `[{"chains": 20, "draws": 1000000000000000000}]`) },
	} {
		o.Dir = clone(t, good)
		file := newest(o.Dir)
		damage(file)
		evidence := must(os.ReadFile(file))
		if !warns(must(ds.Open(o.Dir)), "recovered") || !warns(sample(t, hop(), o), "recovered") {
			t.Error("nothing says that a checkpoint was passed over")
		}
		checkSameDraws(t, o.Dir, good)
		checkSameRun(t, must(ds.Open(o.Dir)), want)
		if !slices.Equal(must(os.ReadFile(file+".damaged")), evidence) || len(checkpointsOf(o.Dir)) != 2 {
			t.Errorf("the damaged file was not set aside; there are %v", checkpointsOf(o.Dir))
		}
	}
}

func TestOthersFilesAreNotOverwritten(t *testing.T) {
	dir := t.TempDir()
	must(0, os.WriteFile(filepath.Join(dir, "draws.csv"), []byte("mine"), 0o666))
	defer unchanged(t, dir)()
	wantError(t, failure(hop(), options(dir, 2000)), "would overwrite its draws.csv")
	_, err := ds.Open(dir)
	wantError(t, err, "no saved run")
}

func TestSecondWriterIsRefused(t *testing.T) {
	first, tries := options(t.TempDir(), 8000), 0
	first.Progress = func(ds.Progress) {
		check := unchanged(t, first.Dir)
		wantError(t, failure(hop(), options(first.Dir, 8000)), "another run is writing to")
		check()
		tries++
	}
	run := sample(t, hop(), first)
	if checkSameRun(t, run, sample(t, hop(), options("", 8000))); tries < 4 {
		t.Errorf("only %d second writers were tried", tries)
	}
}
