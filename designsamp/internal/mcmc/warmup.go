package mcmc

import (
	"math"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// Tunable is a subject that has a warm-up.
type Tunable interface {
	Subject
	// Gauges describes what Trace gives. The design parameters come first.
	Gauges() []Gauge
	// Trace takes a block from s.Done to end. For each observation on the way it
	// writes the first few gauges to a slice of into. The chains need not keep step.
	Trace(block int, s Schedule, end int64, into [][]simd.Row) error
	// FirstStage is the moves in which the subject tries enough to adapt to.
	FirstStage() int64
	// Adapt follows each stage of the warm-up. After the final one, the moves must stay as they are.
	Adapt(s *Stage, final bool)
}

// Gauge is a quantity by which the warm-up judges the chains.
type Gauge struct {
	// Spans is the number of its correlation times that the last stage must last.
	Spans float64
	// MayRest is set if it may rightly keep one value.
	MayRest bool
}

// DesignGauges has a gauge for each parameter.
func DesignGauges(space design.Space) (gauges []Gauge) {
	const spans = 5 // the start is then forgotten to under 1%, and the correlation time roughly known
	for _, p := range space {
		gauges = append(gauges, Gauge{Spans: spans, MayRest: p.Values != nil || p.Min == p.Max})
	}
	return gauges
}

// Stage is what one stage of the warm-up showed.
type Stage struct {
	Number int
	// Length is in moves, and so is Tau, the correlation time of each gauge.
	// That is zero for a gauge that rightly rests.
	Length  int64
	Tau, SD []float64
	Trace   *draws.Store
}

// Designs returns a sample of the stage's designs, large enough to fit their shape to.
func (s *Stage) Designs(params int) [][]float64 {
	const most = 2048
	return s.Trace.Designs(most, params)
}

// Slowest is the longest correlation time among the first n gauges.
func (s *Stage) Slowest(n int) float64 { return slices.Max(append([]float64{1}, s.Tau[:n]...)) }

const (
	// LongestStage is the length in moves at which the warm-up gives up.
	LongestStage = 1 << 17
	// leastStages gives the tuner two chances to correct itself.
	leastStages = 3
	// A stage records every few moves, but keeps from leastRecords to mostRecords draws a chain.
	fewMoves, leastRecords, mostRecords = 4, 32, 128
)

// Warm is the state of a warm-up.
type Warm struct {
	Schedule
	// Stage counts from 0, and Before is the moves of the stages before it.
	Stage  int
	Before int64
	Trace  *draws.Store
}

// WarmUp is the goal of forgetting the start. It runs stages that double in
// length, with the moves fixed within each, until one spans many correlation times.
type WarmUp struct {
	Warm
	// Longest is the length of stage after which the warm-up ends, ready or not. So it does at any Deadline.
	Longest  int64
	Deadline time.Time
	// Widen, if set, follows each stage. It reports whether it changed the
	// distribution, so that the chains need another. With ending, there may be none.
	Widen func(s *Stage, ending bool) (bool, error)

	// Last is the last stage, once the warm-up is over. Hurried is set if the chains had not settled in it.
	Last    *Stage
	Hurried bool

	subject Tunable
	*recorder
}

// NewWarmUp returns a warm-up at its start.
func NewWarmUp(team Team, subject Tunable) *WarmUp {
	w := &WarmUp{Longest: LongestStage, subject: subject, recorder: newRecorder(team, subject, len(subject.Gauges()))}
	w.beginStage()
	return w
}

func (w *WarmUp) beginStage() {
	length := w.subject.FirstStage() << w.Stage
	every := max(length/mostRecords, min(length/leastRecords, fewMoves))
	w.Schedule = Schedule{Due: length, Every: every, Warming: true}
	w.Trace = draws.New(w.width, w.team.Chains)
}

// Next implements Goal.
func (w *WarmUp) Next() *Schedule {
	if w.Last != nil {
		return nil
	}
	return &w.Schedule
}

// Fraction only ever nears 1, because the length of a warm-up is not known ahead.
func (w *WarmUp) Fraction() float64 {
	typical := float64(w.subject.FirstStage() << (leastStages - 1))
	done := float64(w.Before + w.Done)
	return done / (done + typical)
}

// Review implements Goal.
func (w *WarmUp) Review() error {
	w.Trace.Append(w.collect())
	overdue := late(w.Deadline) && w.Trace.Len() > 0
	if w.Done < w.Due && !overdue {
		return nil
	}
	stage, settled := w.assess()
	forced := overdue || w.Done >= min(w.Longest, LongestStage)
	changed := false
	if w.Widen != nil {
		var err error
		changed, err = w.Widen(stage, settled || forced)
		if err != nil {
			return err
		}
	}
	final := forced || settled && !changed
	w.subject.Adapt(stage, final)
	w.Before += w.Done
	if final {
		w.Done, w.Last, w.Hurried = 0, stage, !settled
		return nil
	}
	w.Stage++
	w.beginStage()
	return nil
}

// assess reports whether the stage was long enough for every gauge.
func (w *WarmUp) assess() (s *Stage, settled bool) {
	s = &Stage{Number: w.Stage, Length: w.Done, Trace: w.Trace}
	settled = w.Stage+1 >= leastStages
	for i, g := range w.subject.Gauges() {
		chains := w.Trace.Values[i]
		sd := spread(chains)
		var tau float64
		switch {
		case sd > 0:
			tau = float64(w.Every) * float64(len(chains)*len(chains[0])) / stats.MeanESS(chains)
		case !g.MayRest: // chains that never moved count as one draw each
			tau = float64(w.Done)
		}
		s.Tau, s.SD = append(s.Tau, tau), append(s.SD, sd)
		settled = settled && float64(w.Done) >= g.Spans*tau
	}
	return s, settled
}

// spread is the standard deviation of all draws. Differences from the first make it exactly zero for a constant.
func spread(chains [][]float64) float64 {
	var sum, squares, n float64
	origin := chains[0][0]
	for _, c := range chains {
		for _, v := range c {
			sum = sum + v - origin
			squares += (v - origin) * (v - origin)
			n++
		}
	}
	if squares == 0 {
		return 0
	}
	return math.Sqrt(max(squares-sum*sum/n, 0) / n)
}
