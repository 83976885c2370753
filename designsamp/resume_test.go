package designsamp_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// stoppedAt returns a context that ends at the first report of a stage that holds some text, and at least a fraction.
func stoppedAt(t *testing.T, o *ds.Options, stage string, fraction float64) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	o.Progress = func(p ds.Progress) {
		if strings.Contains(p.Stage, stage) && p.Fraction >= fraction {
			cancel()
		}
	}
	return ctx
}

// noting returns the stages that the options' calls report.
func noting(o *ds.Options) *[]string {
	var stages []string
	o.Progress = func(p ds.Progress) { stages = append(stages, p.Stage) }
	return &stages
}

func sameJSON(t *testing.T, got, want ds.Answer) {
	t.Helper()
	a, errA := json.Marshal(got)
	b, errB := json.Marshal(want)
	if err := errors.Join(errA, errB); err != nil || !bytes.Equal(a, b) {
		t.Errorf("got\n%v\nwant\n%v\n%v", got, want, err)
	}
}

func quickLine() ds.Model {
	m := barrier.model()
	m.TObs, m.Design[0].Min = 0, 2
	return m
}

func TestStoppedAnswersGiveWhatTheyHaveAndResume(t *testing.T) {
	tier.Long(t)
	m := quickLine()
	for _, c := range []struct {
		name, stage string
		precision   float64
		ask         func(context.Context, ds.Options) (ds.Answer, error)
	}{
		{"rate", "batch 3 of 4, first passages", 0.005, func(ctx context.Context, o ds.Options) (ds.Answer, error) {
			return ds.Rate(ctx, m, ds.Design{"p": 2}, o)
		}},
		{"landscape", "library", 0.1, func(ctx context.Context, o ds.Options) (ds.Answer, error) {
			deep := quickLine()
			deep.Design[0].Max, o.Points = 14, 4
			return ds.Landscape(ctx, deep, nil, nil, o)
		}},
		{"optimize", "measurement 5", 0.1, func(ctx context.Context, o ds.Options) (ds.Answer, error) {
			return ds.Optimize(ctx, m, 0, o)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := asking(c.precision, "")
			all := noting(&o)
			whole, err := c.ask(t.Context(), o)
			if err != nil {
				t.Fatal(err)
			}
			o.Dir = t.TempDir()
			partial, err := c.ask(stoppedAt(t, &o, c.stage, 0), o)
			if err != nil || !strings.Contains(partial.String(), "The work was stopped") {
				t.Fatalf("got %v, %v", partial, err)
			}
			presents(t, partial)
			for _, most := range []int{len(*all) - 1, 0} { // some of the work, and then none
				done := noting(&o)
				resumed, err := c.ask(t.Context(), o)
				if err != nil || len(*done) > most {
					t.Fatalf("got %d reports of %d, and the error %v", len(*done), len(*all), err)
				}
				sameJSON(t, resumed, whole)
			}
		})
	}
}

func TestBatchesAndShardsAddUp(t *testing.T) {
	m, p, root := quickLine(), ds.Design{"p": 2}, t.TempDir()
	want := barrier.solver(2).Rate()
	batched, err := ds.Rate(t.Context(), m, p, asking(0.005, ""))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the rate in batches", batched.Rate, batched.Error, want, 0, 0.005*want)

	var shards []string
	o := asking(0.04, "")
	for o.Shard = range 4 {
		o.Dir = filepath.Join(root, fmt.Sprint(o.Shard))
		shards = append(shards, o.Dir)
		if _, err := ds.Rate(t.Context(), m, p, o); err != nil {
			t.Fatal(err)
		}
	}
	merged, err := ds.MergeAnswers(shards, ds.MergeOptions{Shards: 4})
	if err != nil {
		t.Fatal(err)
	}
	r := merged.(*ds.RateResult)
	agrees(t, "the merged rate", r.Rate, r.Error, want, 0, 0.02*want/errorRoom*1.1)
	presents(t, r)

	_, err = ds.MergeAnswers(shards[1:], ds.MergeOptions{Shards: 4})
	refuses(t, err, "missing shards: 0")
	merged, err = ds.MergeAnswers(shards[1:], ds.MergeOptions{Shards: 4, Partial: true})
	if err != nil || !strings.Contains(merged.String(), "partial") {
		t.Errorf("got %v, %v", merged, err)
	}
	_, err = ds.MergeAnswers([]string{shards[0], shards[0]}, ds.MergeOptions{})
	refuses(t, err, "not independent")
	o.Dir, o.Shard = filepath.Join(root, "other"), 4
	if _, err := ds.Rate(t.Context(), m, ds.Design{"p": 2.5}, o); err != nil {
		t.Fatal(err)
	}
	_, err = ds.MergeAnswers(append(shards, o.Dir), ds.MergeOptions{})
	refuses(t, err, "another question")
}

func TestDirRefusesOtherWorkAndSurvivesDamage(t *testing.T) {
	m, o := quickLine(), asking(0.1, "")
	o.Dir = t.TempDir()
	first, err := ds.Rate(t.Context(), m, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	_, err = ds.Rate(t.Context(), m, ds.Design{"p": 3}, o)
	refuses(t, err, "another question")
	_, err = ds.Rate(t.Context(), bowl.model(), nil, o)
	refuses(t, err, "another model")
	_, err = ds.Sample(t.Context(), m, o)
	refuses(t, err, "another answer")

	pieces, err := filepath.Glob(filepath.Join(o.Dir, "*-*")) // and the result
	for _, piece := range pieces {
		err = errors.Join(err, os.Truncate(piece, 40))
	}
	again, errAgain := ds.Rate(t.Context(), m, nil, o)
	if err := errors.Join(err, errAgain); err != nil || len(pieces) == 0 {
		t.Fatal(pieces, err)
	}
	sameJSON(t, again, first)
}
