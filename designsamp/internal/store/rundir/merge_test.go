package rundir_test

import (
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

func shard(t *testing.T, number int, change func(*ds.Options)) *ds.Run {
	o := options(t.TempDir(), 20000)
	if o.Shard, o.Library.Size = number, 2048; change != nil {
		change(&o)
	}
	return sample(t, hop(), o)
}

func merge(out string, o ds.MergeOptions, runs ...*ds.Run) (*ds.Run, error) {
	var dirs []string
	for _, r := range runs {
		dirs = append(dirs, r.Options.Dir)
	}
	return ds.Merge(out, dirs, o)
}

func TestMerge(t *testing.T) {
	a, b, c, out := shard(t, 0, nil), shard(t, 1, nil), shard(t, 2, nil), t.TempDir()
	defer unchanged(t, b.Options.Dir)()
	two := must(merge(t.TempDir(), ds.MergeOptions{}, a, b))
	must(merge(out, ds.MergeOptions{}, a, b))
	run := must(merge(out, ds.MergeOptions{Shards: 3}, c, a, b))
	chains := slices.Concat(a.Chains("h"), b.Chains("h"), c.Chains("h"))
	if !reflect.DeepEqual(run.Chains("h"), chains) || slices.Equal(chains[0], chains[20]) {
		t.Error("the merged chains are not those of three different shards, in order")
	}
	got, want := run.Params[0], stats.Summarize(chains)
	library := math.Hypot(math.Hypot(a.Params[0].LibraryError, b.Params[0].LibraryError), c.Params[0].LibraryError) / 3
	if got.RHat != want.RHat || got.ESS != want.ESS || math.Abs(got.LibraryError/library-1) > 1e-12 || run.WarmUp != a.WarmUp+b.WarmUp+c.WarmUp {
		t.Errorf("got %+v; want %+v and the library error %g", got, want, library)
	}
	if !reflect.DeepEqual(run.Paths[:4], []ds.Path{a.Paths[0], b.Paths[0], c.Paths[0], a.Paths[1]}) {
		t.Error("the paths are not those of the shards in turn")
	}
	for _, w := range slices.Concat(a.Warnings, b.Warnings, c.Warnings) {
		if !warns(run, w.Kind) {
			t.Errorf("a shard's warning was lost: %v", w)
		}
	}
	checkHopMean(t, run, 0.015)
	checkSameRun(t, must(ds.Open(out)), run)
	if again := must(merge(t.TempDir(), ds.MergeOptions{}, two, c)); !reflect.DeepEqual(again.Chains("h"), chains) {
		t.Error("a merge of a merge has other chains")
	}

	defer unchanged(t, out)()
	wantError(t, failure(hop(), options(out, 1e6)), "merged run")
	_, err := merge(out, ds.MergeOptions{}, a, b)
	wantError(t, err, "shard 2 of seed 1 that these shards lack")
	_, err = merge(b.Options.Dir, ds.MergeOptions{}, a, b)
	wantError(t, err, "a run of its own")
	_, err = merge(out, ds.MergeOptions{}, a, b, must(ds.Open(clone(t, a.Options.Dir))))
	wantError(t, err, "both hold shard 0 of seed 1")
	_, err = merge(out, ds.MergeOptions{}, two, b)
	wantError(t, err, "both hold shard 1 of seed 1")
	_, err = merge(out, ds.MergeOptions{}, a, shard(t, 1, func(o *ds.Options) { o.L = 2 }))
	wantError(t, err, "does not match", "Options.L is 2, not 1")
	_, err = merge(out, ds.MergeOptions{}, a, c)
	wantError(t, err, "missing shards: 1.")
	_, err = merge(out, ds.MergeOptions{Shards: 6}, b)
	wantError(t, err, "missing shards: 0, 2-5.")
	_, err = ds.Merge(out, []string{a.Options.Dir, filepath.Join(out, "typo")}, ds.MergeOptions{})
	wantError(t, err, "no draws in", "typo")

	o := options(t.TempDir(), 20000)
	o.Shard, o.Library.Size = 1, 2048
	stopped := must(interrupt(hop(), o, "sampling", 2))
	_, err = merge(out, ds.MergeOptions{}, a, stopped)
	wantError(t, err, "unfinished: "+o.Dir)
	if run := must(merge(t.TempDir(), ds.MergeOptions{Partial: true}, a, stopped)); !warns(run, "partial") {
		t.Errorf("a partial merge does not say so:\n%v", run)
	}
}

func TestMergeOfUnequalShardsUsesEveryDraw(t *testing.T) {
	long := shard(t, 0, func(o *ds.Options) { o.Moves = 100000 })
	short := shard(t, 0, func(o *ds.Options) { o.Seed, o.Chains, o.Thin, o.Moves = 2, 16, 5, 16000 })
	run := must(merge(t.TempDir(), ds.MergeOptions{}, long, short))
	// Estimates of the effective size from these lengths scatter by some 5%.
	if got, want := run.Params[0].ESS, long.Params[0].ESS+short.Params[0].ESS; math.Abs(got/want-1) > 0.15 || len(run.Draws("h")) != 28200 {
		t.Errorf("the merge has %.0f effective draws of %d; want about %.0f", got, len(run.Draws("h")), want)
	}
	checkHopMean(t, run, 0.015)
}
