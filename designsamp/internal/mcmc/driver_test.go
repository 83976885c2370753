package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

// drifter is a Gaussian autoregression with a known correlation time, started far from its mean of zero.
type drifter struct {
	x    []simd.Row
	rngs []*rand.Rand
	// tau is the correlation time in the warm-up, and frozen those after the first and the second.
	tau      float64
	frozen   [2]float64
	forgot   int
	covered  int
	endsWith []bool
}

var team = Team{Chains: 24, Threads: 2}

func newDrifter(tau float64) *drifter {
	d := &drifter{tau: tau, frozen: [2]float64{tau, tau}}
	for i := range team.Blocks() {
		d.x = append(d.x, simd.Fill(20))
		d.rngs = append(d.rngs, rand.New(rand.NewPCG(1, uint64(i))))
	}
	return d
}

func (d *drifter) Move(block int, n int64) error { return d.move(block, n, false) }

func (d *drifter) Trace(block int, s Schedule, end int64, into [][]simd.Row) error {
	return s.Walk(end, func(n int64) error { return d.move(block, n, s.Warming) }, func(k int) error {
		into[k][0] = d.x[block]
		return nil
	})
}

func (d *drifter) move(block int, n int64, warming bool) error {
	tau := d.frozen[d.forgot]
	if warming {
		tau = d.tau
	}
	keep := 1 - 2/(tau+1)
	for range n {
		for lane, x := range d.x[block] {
			d.x[block][lane] = keep*x + math.Sqrt(1-keep*keep)*d.rngs[block].NormFloat64()
		}
	}
	return nil
}

func (d *drifter) FirstStage() int64                           { return 64 }
func (d *drifter) Round() int64                                { return 37 }
func (d *drifter) Gauges() []Gauge                             { return []Gauge{{Spans: 5}} }
func (d *drifter) Adapt(_ *Stage, final bool)                  { d.endsWith = append(d.endsWith, final) }
func (d *drifter) Refresh() error                              { return nil }
func (d *drifter) Forget() bool                                { d.forgot++; return true }
func (d *drifter) Cover([][]float64) (bool, error)             { d.covered++; return false, nil }
func (d *drifter) Refine([][]float64, []float64) (bool, error) { return false, nil }
func (d *drifter) Configurations() int                         { return 1 }

func (d *drifter) sample(t *testing.T, target Target, deadline time.Time) *Sampling {
	s := NewSampling(team, d, d, target, 1, 1)
	s.WarmUp.Deadline = deadline
	if err := (Driver{Team: team, Subject: d, Context: t.Context()}).Pursue(s); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSamplingForgetsItsStartAndStopsAtItsSize(t *testing.T) {
	const tau, size = 100, 3000
	d := newDrifter(tau)
	s := d.sample(t, Target{ESS: size}, time.Time{})
	got := stats.Summarize(s.Draws.Values[0])
	if math.Abs(got.Mean) > 3.5/math.Sqrt(size) || got.ESS < size {
		t.Errorf("got %+v", got)
	}
	if needed := float64(tau * size / team.Chains); float64(s.Done) < 0.8*needed || float64(s.Done) > 1.5*needed {
		t.Errorf("%d moves, where %g are needed", s.Done, needed)
	}
	if s.WarmMoves < 5*tau || s.Hurried || d.forgot > 0 || slices.Index(d.endsWith, true) != len(d.endsWith)-1 {
		t.Errorf("the warm-up: %+v, %v", s.Progress, d.endsWith)
	}
}

func TestSamplingMakesExactlyItsMoves(t *testing.T) {
	s := newDrifter(3).sample(t, Target{Moves: 24*700 - 5, Thin: 7}, time.Time{})
	if s.Done != 700 || s.Draws.Total != 100 || len(s.Draws.Values[0]) != 24 {
		t.Errorf("%d moves and %d draws", s.Done, s.Draws.Total)
	}
}

func TestAForcedWarmUpSaysSoAndStillCovers(t *testing.T) {
	for name, deadline := range map[string]time.Time{"by moves": {}, "by time": time.Unix(1, 0)} {
		d := newDrifter(1e5)
		if s := d.sample(t, Target{Moves: 2400}, deadline); !s.Hurried || d.covered == 0 {
			t.Errorf("%s: hurried %v, covered %d times", name, s.Hurried, d.covered)
		}
	}
}

func TestAStalledRunRetunesBeforeItGivesUp(t *testing.T) {
	const frozen = 1e12
	for _, second := range []float64{10, frozen} {
		d := newDrifter(10)
		d.frozen = [2]float64{frozen, second}
		s := d.sample(t, Target{ESS: 1000}, time.Time{})
		if d.forgot != 1 || s.Stalled() != (second == frozen) || s.Draws.Total != s.Done/s.Every {
			t.Errorf("then %g: retuned %d times, stalled %v, %+v", second, d.forgot, s.Stalled(), s.Progress)
		}
	}
}

func TestMeasurementEndsNearItsPrecision(t *testing.T) {
	for _, c := range []struct {
		deadline        time.Time
		limit, from, to int64
	}{{time.Time{}, 0, 10000, 11000}, {time.Time{}, 5000, 5000, 5000}, {time.Unix(1, 0), 0, 25, 99}} {
		var looks [2]int64
		err := Driver{Team: team, Subject: newDrifter(1), Context: t.Context()}.Measure(
			Budget{Precision: 0.01, Deadline: c.deadline, Report: func(float64) {}},
			Measurement{
				Every: 1, Least: 100, Most: c.limit, Look: func(block int) error { looks[block]++; return nil },
				Error: func() float64 { return 1 / math.Sqrt(float64(looks[0])) },
			}, 0)
		if err != nil || looks[0] != looks[1] || looks[0] < c.from || looks[0] > c.to {
			t.Errorf("%+v: %v observations, %v", c, looks, err)
		}
	}
}
