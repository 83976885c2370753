package rundir_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

const otherTuning = `{"layout": "of another release", "gob": ""}`

// checkTransitions checks that a run of arrivingHop has eight paths from A to B, and has exported them.
func checkTransitions(t *testing.T, run *ds.Run, dir string) {
	t.Helper()
	if len(run.Paths) != 8 {
		t.Errorf("the run has %d paths, not 8", len(run.Paths))
	}
	inState := func(x []float64) bool { return !(math.Abs(x[0]) <= 0.4) }
	for i, path := range run.Paths {
		x, last := path.Frames, len(path.Frames)-1
		if last < 1 || !(x[0][0] < -0.4 && x[last][0] > 0.4) || slices.ContainsFunc(x[1:last], inState) {
			t.Errorf("path %d is not a transition from A to B: %v", i, x)
		}
		file := filepath.Join(dir, "paths", fmt.Sprintf("path-%d.xyz", i))
		if read := must(ds.ReadPath(file, run.Model.Dim)); !reflect.DeepEqual(read, path) {
			t.Errorf("%s holds %v; want %v", file, read, path)
		}
	}
}

func positionsOf(dir string) rundir.Array {
	return must(rundir.Read(dir)).Checkpoint.Array(rundir.Positions)
}

func TestArrivingRunReopensAndExtends(t *testing.T) {
	o := options(t.TempDir(), 2000)
	first := sample(t, arrivingHop(), o)
	checkSameRun(t, first, sample(t, arrivingHop(), options("", 2000)))
	checkSameRun(t, must(ds.Open(o.Dir)), first)
	checkTransitions(t, first, o.Dir)
	if saved := must(rundir.Read(o.Dir)); saved.Manifest.Format != 2 || saved.Checkpoint.Format != 2 {
		t.Errorf("the formats are %d and %d, not 2", saved.Manifest.Format, saved.Checkpoint.Format)
	}
	check := unchanged(t, o.Dir)
	checkSameRun(t, sample(t, arrivingHop(), o), first)
	wantError(t, failure(hop(), o), "TObs")
	check()

	before := drawsOf(o.Dir)
	o.Moves = 40000
	run := sample(t, arrivingHop(), o)
	if !bytes.HasPrefix(drawsOf(o.Dir), before) || len(run.Draws("h")) != 10000 || run.WarmUp != first.WarmUp {
		t.Errorf("the run was not extended to %d moves in all:\n%v", o.Moves, run)
	}
	checkHopMean(t, run, 0.015)
	checkSameRun(t, must(ds.Open(o.Dir)), run)
	checkTransitions(t, run, o.Dir)
}

func TestArrivingRunWithOtherTuningWarmsUpAgain(t *testing.T) {
	for _, stage := range []string{"warm-up", "sampling"} {
		o := options(t.TempDir(), 20000)
		o.L = 2
		var before []byte
		if _, err := interrupt(arrivingHop(), o, stage, 2); err == nil {
			before = drawsOf(o.Dir)
		}
		if (stage == "sampling") != (bytes.Count(before, []byte("\n")) > 1) {
			t.Fatalf("a stop in the %s left %d bytes of draws", stage, len(before))
		}
		setHeader(newest(o.Dir), "tuning", otherTuning)
		run := sample(t, arrivingHop(), o)
		if !warns(run, "retuned") || !bytes.HasPrefix(drawsOf(o.Dir), before) || len(run.Draws("h")) != 5000 {
			t.Errorf("after a change of tuning in the %s, draws or the note are missing:\n%v", stage, run)
		}
		checkHopMean(t, run, 0.02)
		checkSameRun(t, must(ds.Open(o.Dir)), run)
		checkTransitions(t, run, o.Dir)
	}
}

func TestShardsWithPathsOfOtherLengthsMerge(t *testing.T) {
	var shards []*ds.Run
	var chains [][]float64
	var frames []int
	for i := range 3 {
		o := options(t.TempDir(), 12000)
		o.Shard, o.L = i, 2
		shards = append(shards, sample(t, arrivingHop(), o))
		chains = append(chains, shards[i].Chains("h")...)
		frames = append(frames, positionsOf(o.Dir).Shape[2])
	}
	if slices.Min(frames) == slices.Max(frames) {
		t.Fatalf("the shards' longest paths have %v frames, so none needs padding", frames)
	}
	out := t.TempDir()
	run := must(merge(out, ds.MergeOptions{}, shards...))
	if !reflect.DeepEqual(run.Chains("h"), chains) {
		t.Error("the merged chains are not those of the shards, in order")
	}
	for i, path := range run.Paths {
		if !reflect.DeepEqual(path, shards[i%3].Paths[i/3]) {
			t.Errorf("path %d is not path %d of shard %d", i, i/3, i%3)
		}
	}
	checkTransitions(t, run, out)
	checkHopMean(t, run, 0.015)
	checkSameRun(t, must(ds.Open(out)), run)

	fixed := options(t.TempDir(), 2000)
	fixed.Shard, fixed.L = 1, 2
	_, err := merge(t.TempDir(), ds.MergeOptions{}, shards[0], sample(t, hop(), fixed))
	wantError(t, err, "does not match", "TObs")
}

// setPositions changes the last array of a checkpoint, of so many numbers, and leaves its checksum right.
func setPositions(file string, count int, change func([]float64)) {
	edit(file, func(data []byte) []byte {
		body, values := data[:len(data)-4], make([]float64, count)
		numbers := body[len(body)-8*count:]
		must(binary.Decode(numbers, binary.LittleEndian, values))
		change(values)
		must(binary.Encode(numbers, binary.LittleEndian, values))
		return seal(body)
	})
}

func fill(values []float64, with float64) {
	for i := range values {
		values[i] = with
	}
}

func TestBadPositionsAreRefused(t *testing.T) {
	m, good := arrivingHop(), t.TempDir()
	m.Dim, m.Particles[0].Position = 2, []float64{-1, 0}
	m.Energy = append(m.Energy, ds.External("y^2"))
	o := options(good, 2000)
	o.L = 2
	sample(t, m, o)
	a, nan := positionsOf(good), math.NaN()
	chains, frames, count := a.Shape[0], a.Shape[2], a.Shape[0]*a.Width()
	first := func(change func(path []float64)) func(string) {
		return func(file string) { setPositions(file, count, func(x []float64) { change(x[:2*frames]) }) }
	}
	shape := func(shape ...int) func(string) {
		const arrays = `[{"name": "designs", "shape": [%d, 1]}, {"name": "positions", "shape": [%d, %d, %d, %d]}]`
		return func(file string) {
			setHeader(file, "arrays", fmt.Sprintf(arrays, chains, shape[0], shape[1], shape[2], shape[3]))
		}
	}
	for name, damage := range map[string]func(string){
		"no frames":      first(func(x []float64) { fill(x, nan) }),
		"one frame":      first(func(x []float64) { fill(x[2:], nan) }),
		"half a frame":   first(func(x []float64) { fill(x[5:], nan) }),
		"a hole":         first(func(x []float64) { fill(x[4:6], nan) }),
		"infinity":       first(func(x []float64) { x[2] = math.Inf(1) }),
		"the last path":  func(file string) { setPositions(file, count, func(x []float64) { fill(x[count-2*frames:], nan) }) },
		"another L":      shape(chains, 1, 2*frames, 2),
		"fewer chains":   shape(chains/2, 2, 2*frames, 2),
		"one coordinate": shape(chains, 2, 2*frames, 1),
		"too large":      shape(chains, 2, 1<<60, 2),
	} {
		t.Run(name, func(t *testing.T) {
			o := o
			o.Dir, o.Moves = clone(t, good), 4000
			keepNewest(o.Dir)
			damage(newest(o.Dir))
			setHeader(newest(o.Dir), "tuning", otherTuning)
			defer unchanged(t, o.Dir)()
			_, err := ds.Open(o.Dir)
			wantError(t, err, "is damaged")
			_, err = ds.Merge(t.TempDir(), []string{o.Dir}, ds.MergeOptions{})
			wantError(t, err, "is damaged")
			wantError(t, failure(m, o), "is damaged")
		})
	}

	// Only the model can tell that these are not transitions.
	for _, x := range []float64{-1, 0, 1, 1e300} {
		o.Dir, o.Moves = clone(t, good), 4000
		setPositions(newest(o.Dir), count, func(all []float64) { fill(all, x) })
		setHeader(newest(o.Dir), "tuning", otherTuning)
		check := unchanged(t, o.Dir)
		wantError(t, failure(m, o), "does not run from A to B")
		check()
	}
}

// keepNewest leaves no checkpoint to fall back on.
func keepNewest(dir string) {
	files := checkpointsOf(dir)
	for _, file := range files[:len(files)-1] {
		must(0, os.Remove(file))
	}
}

// Like that of format 1, this fixture must never be written again. Its tuning may be another release's.
func TestVersion2Fixture(t *testing.T) {
	fixture := filepath.Join("testdata", "v2")
	run := must(ds.Open(fixture))
	checkTransitions(t, run, fixture)
	// These were read from the files by Python, as docs/runs.md describes them.
	var frames []int
	for _, path := range run.Paths {
		frames = append(frames, len(path.Frames))
	}
	if want := []int{9, 13, 10, 14, 9, 14, 13, 12}; !slices.Equal(frames, want) {
		t.Fatalf("the paths have %v frames, want %v", frames, want)
	}
	p, path := run.Params[0], run.Paths[0]
	checkValues(t, map[string][2]float64{
		"mean": {p.Mean, 1.84482603194}, "sd": {p.SD, 0.547336940326}, "median": {p.Median, 1.81422450403},
		"library error": {p.LibraryError, 0.00740163982746}, "last draw": {run.Chains("h")[15][39], 1.86328721721},
		"design": {path.Design["h"], 2.67397698357}, "position": {path.Frames[frames[0]-1][0], 0.447599016871},
		"chains": {float64(run.Options.Chains), 16}, "thin": {float64(run.Thin), 4}, "warm-up": {float64(run.WarmUp), 7168},
	})
	if run.Model.Name != "hop" || run.Model.TObs != 0 || run.Model.Dynamics != hop().Dynamics {
		t.Errorf("the model is not the fixture's: %+v", run.Model)
	}
	checkFixtureExtends(t, arrivingHop(), clone(t, fixture), run)

	retuned := clone(t, fixture)
	setHeader(newest(retuned), "tuning", otherTuning)
	checkFixtureExtends(t, arrivingHop(), retuned, run)
}
