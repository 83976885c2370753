package judge

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func kinds(warnings Warnings) string {
	var list []string
	for _, w := range warnings {
		list = append(list, w.Kind)
	}
	return strings.Join(list, " ")
}

func TestEvidenceBecomesWarnings(t *testing.T) {
	for _, c := range []struct {
		evidence Evidence
		want     string
	}{
		{Evidence{}, ""},
		{Evidence{Uncovered: 0.005, Lost: 0.0005, StepBias: 0.04, Transit: 0.6, Reacted: 0.09, Returned: 0.2}, ""},
		{Evidence{Uncovered: 0.02, Unweighed: 0.1}, "overlap"},
		{Evidence{Partial: true}, "stopped"},
		{Evidence{Hurried: true, Copied: 1}, "warm-up start"},
		{Evidence{StepBias: 0.06, Transit: 0.8, Returned: 0.3}, "time-step t-obs-short t-obs-long"},
		{Evidence{Jumps: "a jump", StepBias: 5, Lost: 0.5}, "jump"},
	} {
		if got := kinds(c.evidence.Warnings()); got != c.want {
			t.Errorf("%+v gives %q, want %q", c.evidence, got, c.want)
		}
	}
}

func TestDrawsBecomeWarnings(t *testing.T) {
	for want, draw := range map[string]func(chain int, noise float64) float64{
		"":            func(_ int, noise float64) float64 { return noise },
		"short":       func(chain int, noise float64) float64 { return noise + float64(chain) },
		"stuck short": func(chain int, noise float64) float64 { return noise * float64(chain%2) },
	} {
		rng := rand.New(rand.NewPCG(1, 1))
		chains := make([][]float64, 8)
		for c := range chains {
			for range 200 {
				chains[c] = append(chains[c], draw(c, rng.NormFloat64()))
			}
		}
		r := Result{Quantities: []Quantity{{Name: "p"}}, Draws: [][][]float64{chains}, Checks: Checks{Finished: true}}
		if got := kinds(r.Warnings(r.Summaries())); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMergedCountsShards(t *testing.T) {
	got := Merged([]Warnings{{{"a", "one"}, {"a", "again"}}, nil, {{"b", "two"}, {"a", "three"}}})
	if want := (Warnings{{"a", "In 2 of 3 shards: one"}, {"b", "In 1 of 3 shards: two"}}); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

// Each chain has an offset of its own that is too faint to show at any one lag, yet holds a third of the variance of the mean.
func TestErrorHoldsAFaintSlowMode(t *testing.T) {
	const repeats, count, length = 1000, 32, 100
	rng := rand.New(rand.NewPCG(2, 2))
	var deviations []float64
	for range repeats {
		chains := make([][]float64, count)
		for c := range chains {
			offset := math.Sqrt(0.5/length) * rng.NormFloat64()
			for range length {
				chains[c] = append(chains[c], offset+rng.NormFloat64())
			}
		}
		r := Result{Quantities: []Quantity{{Name: "p"}}, Draws: [][][]float64{chains}}
		s := r.Summaries()[0]
		deviations = append(deviations, s.Mean/s.Error)
	}
	want := math.Sqrt((count - 1.0) / (count - 3)) // Student's t
	if got := stat.StdDev(deviations, nil); math.Abs(got-want) > 3.5*want/math.Sqrt(2*repeats) {
		t.Errorf("deviations over errors have the spread %.3f, want %.3f", got, want)
	}
}
