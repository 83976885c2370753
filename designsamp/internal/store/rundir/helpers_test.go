package rundir_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
)

// hop is a model with short paths. The run in testdata is of it, so it must not change.
func hop() ds.Model {
	return ds.Model{
		Name: "hop", Dim: 1,
		Particles: []ds.Particle{{Position: []float64{-1}}},
		Design:    []ds.Param{{Name: "h", Min: 1, Max: 3}},
		Energy:    []ds.Term{ds.External("h*(x^2 - 1)^2")},
		A:         "x(0) < -0.4", B: "x(0) > 0.4",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.01},
		TObs:     0.25,
	}
}

// arrivingHop is hop with paths that end on arrival.
func arrivingHop() ds.Model {
	m := hop()
	m.TObs = 0
	return m
}

// checkHopMean compares a run of hop or arrivingHop with the transfer matrix.
func checkHopMean(t *testing.T, run *ds.Run, mostError float64) {
	t.Helper()
	want, _ := exact.Moments(1, 3, func(h float64) float64 {
		b := exact.Brownian{
			U: func(x float64) float64 { return h * (x*x - 1) * (x*x - 1) }, Force: func(x float64) float64 { return -4 * h * x * (x*x - 1) },
			KT: 1, Friction: 1, Dt: 0.01, Steps: 25, AMin: math.Inf(-1), AMax: -0.4, BMin: 0.4, BMax: math.Inf(1), Lo: -2.5, Hi: 2.5,
		}
		weight := b.Probability
		if run.Model.TObs == 0 {
			weight = b.Rate
		}
		return float64(run.Options.L) * math.Log(weight())
	})
	if p := run.Params[0]; !(math.Abs(p.Mean-want) < 4*p.Error && p.Error < mostError) {
		t.Errorf("the mean is %.4f ± %.4f; want %.4f, with an error under %g", p.Mean, p.Error, want, mostError)
	}
}

func options(dir string, moves int64) ds.Options {
	return ds.Options{Dir: dir, Moves: moves, Seed: 1, Chains: 20, Thin: 4, Progress: func(ds.Progress) {}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sample(t testing.TB, m ds.Model, o ds.Options) *ds.Run {
	t.Helper()
	run, err := ds.Sample(context.Background(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func failure(m ds.Model, o ds.Options) error {
	_, err := ds.Sample(context.Background(), m, o)
	return err
}

// interrupt runs until the nth report of a stage.
func interrupt(m ds.Model, o ds.Options, stage string, n int) (*ds.Run, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	o.Progress = func(p ds.Progress) {
		if p.Stage == stage {
			if n--; n == 0 {
				cancel()
			}
		}
	}
	return ds.Sample(ctx, m, o)
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got the error %v; want one with %q", err, phrase)
		}
	}
}

func warns(run *ds.Run, kind string) bool {
	return slices.ContainsFunc(run.Warnings, func(w ds.Warning) bool { return w.Kind == kind })
}

func checkSameRun(t *testing.T, got, want *ds.Run) {
	t.Helper()
	if got.String() != want.String() || !reflect.DeepEqual(got.Params, want.Params) {
		t.Errorf("got the summary\n%v\nwant\n%v", got, want)
	}
	if name := want.Params[0].Name; !reflect.DeepEqual(got.Chains(name), want.Chains(name)) || !reflect.DeepEqual(got.Paths, want.Paths) {
		t.Error("the draws or the paths differ")
	}
}

func drawsOf(dir string) []byte { return must(os.ReadFile(filepath.Join(dir, "draws.csv"))) }

func checkSameDraws(t *testing.T, dir, wantDir string) {
	t.Helper()
	if got, want := drawsOf(dir), drawsOf(wantDir); !bytes.Equal(got, want) {
		t.Errorf("draws.csv has %d bytes that differ from the uninterrupted run's %d", len(got), len(want))
	}
}

// checkpointsOf lists the files, oldest first.
func checkpointsOf(dir string) []string {
	return must(filepath.Glob(filepath.Join(dir, "checkpoint-*.bin")))
}

func newest(dir string) string { return slices.Max(checkpointsOf(dir)) }

func clone(t testing.TB, dir string) string {
	to := t.TempDir()
	must(0, os.CopyFS(to, os.DirFS(dir)))
	return to
}

// unchanged returns a check that dir holds the same files as now.
func unchanged(t *testing.T, dir string) func() {
	read := func() map[string]string {
		files := map[string]string{}
		must(0, filepath.WalkDir(dir, func(name string, e fs.DirEntry, err error) error {
			if err == nil && e.Type().IsRegular() && e.Name() != ".lock" {
				files[name] = string(must(os.ReadFile(name)))
			}
			return err
		}))
		return files
	}
	before := read()
	return func() {
		t.Helper()
		if !reflect.DeepEqual(read(), before) {
			t.Error("the directory was changed")
		}
	}
}

func edit(file string, change func([]byte) []byte) {
	must(0, os.WriteFile(file, change(must(os.ReadFile(file))), 0o666))
}

func seal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.ChecksumIEEE(body))
}

// setHeader changes one field of a checkpoint, as another release might have written it.
func setHeader(file, field, value string) {
	edit(file, func(data []byte) []byte {
		line, arrays, _ := bytes.Cut(data[:len(data)-4], []byte("\n"))
		var header map[string]json.RawMessage
		must(0, json.Unmarshal(line, &header))
		header[field] = json.RawMessage(value)
		return seal(slices.Concat(must(json.Marshal(header)), []byte("\n"), arrays))
	})
}

// forked is hop with a ridge along its barrier. The design favours one side, and then the other.
func forked() ds.Model {
	m := hop()
	m.Dim, m.Particles = 2, []ds.Particle{{Position: []float64{-1, 0}}}
	m.Energy = []ds.Term{ds.External("6*(x^2 - 1)^2 + 3*y^2 + (14*exp(-8*y^2) + 3*(h - 2)*y)*exp(-3*x^2)")}
	m.Dynamics, m.TObs = ds.Brownian{KT: 1, Friction: 1, Dt: 0.004}, 0.5
	return m
}
