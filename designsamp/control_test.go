package designsamp_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

func TestDrawsDependOnlyOnSeedAndChains(t *testing.T) {
	tier.Long(t)
	m := models.DoubleWell2D()
	m.Dynamics, m.TObs = ds.Langevin{KT: 1, Friction: 2, Dt: 0.05}, 2
	base := ds.Options{Seed: 5, Chains: 40, Moves: 4000, Library: ds.LibraryOptions{Size: 128}, Threads: 1, Backend: "portable"}
	want := mustSample(t, m, base)
	if len(want.Chains("h")) != 40 {
		t.Fatalf("%d chains, want 40", len(want.Chains("h")))
	}
	for i, backend := range simd.Available() {
		o := base
		o.Threads, o.Backend = 2+3*i, string(backend)
		if got := mustSample(t, m, o); !slices.Equal(got.Draws("k"), want.Draws("k")) || !reflect.DeepEqual(got.Params, want.Params) {
			t.Errorf("%d threads on %s changed the run", o.Threads, backend)
		}
	}
	for _, o := range []ds.Options{{Seed: 6, Chains: 40, Moves: 4000}, {Seed: 5, Shard: 1, Chains: 40, Moves: 4000}} {
		if slices.Contains(want.Draws("k"), mustSample(t, m, o).Draws("k")[0]) {
			t.Errorf("seed %d and shard %d repeat a draw", o.Seed, o.Shard)
		}
	}
}

func TestStopsAtItsTarget(t *testing.T) {
	run, tried := mustSample(t, barrier.model(), ds.Options{Moves: 32 * 700, Thin: 7}), int64(0)
	for _, m := range run.Moves {
		rejected := int64(0)
		for _, n := range m.Rejected {
			rejected += n
		}
		if tried += m.Tried; m.Accepted+rejected != m.Tried {
			t.Errorf("the counts do not add up: %+v", m)
		}
	}
	if draws := len(run.Draws("p")); tried != 32*700 || draws != 32*100 {
		t.Errorf("%d moves and %d draws", tried, draws)
	}
	if s := mustSample(t, barrier.model(), ds.Options{ESS: 5000}).Params[0]; s.ESS < 5000 || s.ESS > 15000 || s.RHat > 1.05 {
		t.Errorf("asked for 5000 effective draws, got %+v", s)
	}
}

// small keeps an endless run from sampling a library to match.
var small = ds.LibraryOptions{Size: 1000}

func TestCancellingReturnsWhatWasSampled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	reports := 0
	run, err := ds.Sample(ctx, barrier.model(), ds.Options{Chains: 32, Moves: 1e12, Library: small, Progress: func(p ds.Progress) {
		if p.Stage == "sampling" {
			if reports++; reports == 8 {
				cancel()
			}
		}
	}})
	if err != nil || len(run.Draws("p")) == 0 || !slices.Contains(warningKinds(run.Warnings), "stopped") {
		t.Fatalf("got %v, %v", run, err)
	}
	if _, err := ds.Sample(ctx, barrier.model(), ds.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a context that had ended gave %v", err)
	}
}

// sampleUntilTimeIsUp runs on a fake clock, which stands still until the given report of a stage, and then passes
// the time limit. Nothing else can end the run. It also returns how many reports came after that.
func sampleUntilTimeIsUp(t *testing.T, stage string, report int) (run *ds.Run, late int, err error) {
	synctest.Test(t, func(t *testing.T) {
		// A run that ignored its limit would never end, so it is cancelled after this many late reports.
		const patience = 20
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o, reports := ds.Options{Chains: 16, Moves: 1e15, Thin: 1, Library: small, TimeLimit: time.Hour}, 0
		o.Progress = func(p ds.Progress) {
			switch {
			case late == patience:
				cancel()
			case reports == report:
				late++
			case p.Stage == stage:
				reports++
				if reports == report {
					time.Sleep(o.TimeLimit)
					synctest.Wait()
				}
			}
		}
		run, err = ds.Sample(ctx, barrier.model(), o)
	})
	return run, late, err
}

func TestTimeLimitKeepsTheDrawsSoFar(t *testing.T) {
	run, late, err := sampleUntilTimeIsUp(t, "sampling", 3)
	if err != nil || late > 0 || len(run.Draws("p")) == 0 || !slices.Contains(warningKinds(run.Warnings), "stopped") {
		t.Errorf("got %v, %v, with %d reports after the limit", run, err, late)
	}
}

func TestTimeLimitBeforeTheFirstDrawIsAnError(t *testing.T) {
	for _, stage := range []string{"library", "first paths", "warm-up"} {
		run, late, err := sampleUntilTimeIsUp(t, stage, 1)
		if run != nil || late > 0 || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v, %v, with %d reports after the limit", stage, run, err, late)
		}
	}
}

func TestReadyModelsGiveReactivePaths(t *testing.T) {
	for _, name := range models.Names() {
		m, err := models.Named(name)
		if err != nil {
			t.Fatal(err)
		}
		if name == "dimer" {
			m = models.Dimer(9)
		}
		if name == "well" || name == "cage" || name == "alanine" { // sampled at length elsewhere
			continue
		}
		for _, p := range mustSample(t, m, ds.Options{Chains: 16, ESS: 1, Moves: 16}).Paths {
			inA, errA := ds.Evaluate(m, p, m.A)
			inB, errB := ds.Evaluate(m, p, m.B)
			if errA != nil || errB != nil || inA[0] != 1 || inB[len(inB)-1] != 1 {
				t.Fatalf("%s: a path is not reactive (%v, %v)", name, errA, errB)
			}
		}
	}
}

func TestClusterConverges(t *testing.T) {
	tier.Slow(t)
	for _, s := range mustSample(t, models.Cluster(), ds.Options{Seed: 1}).Params {
		if s.RHat > 1.05 || s.ESS < 2000 {
			t.Errorf("%+v", s)
		}
	}
}
