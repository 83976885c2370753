package mcmc

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

// Target is where a sampling is to stop.
type Target struct {
	// ESS is an effective size, and Moves a number of moves over all chains. Either may be zero, for none.
	ESS   int
	Moves int64
	// Thin is the number of moves between draws, or zero for automatic.
	Thin int
	// Untuned describes the moves after the warm-up, if they are not the ones that it tuned.
	Untuned *Untuned
}

// Untuned describes a move of which the warm-up says nothing.
type Untuned struct {
	// Thin is the default number of moves between draws.
	Thin int64
	// Crossing is the number of moves in a random walk across the ranges.
	Crossing float64
}

// Stop is the state of the rule that ends a sampling at an effective size. Lengths are in moves of each chain.
type Stop struct {
	NextCheck int64
	// ESS is the least effective size at the last check, made at CheckedAt.
	ESS       float64
	CheckedAt int64
	// Mixed is set if that check also found the chains in agreement.
	Mixed bool
	// Mark is the last effective size that was a clear gain, reached at MarkedAt.
	Mark     float64
	MarkedAt int64
}

const (
	// stoppingRHat leaves a margin, so that a run that stops is not then warned of.
	stoppingRHat = judge.MixedRHat - 0.01
	// A sampling grows by a factor in this range from one check to the next, or by blindGrowth with no ESS to aim at.
	leastGrowth, mostGrowth, blindGrowth = 1.15, 3, 2
	// A run has stalled when it has grown by stallFactor, and its effective size by less than clearGain.
	stallFactor, clearGain = 8, 1.5
)

// Check measures the effective size of values, by parameter and chain, and
// plans the next check for when the target should be met.
func (st *Stop) Check(target int, values [][][]float64, s Schedule) {
	if target == 0 {
		st.NextCheck = blindGrowth * s.Done
		return
	}
	st.ESS, st.CheckedAt, st.Mixed = math.Inf(1), s.Done, true
	for _, chains := range values {
		st.ESS = min(st.ESS, stats.MeanESS(chains))
	}
	// Ranks are dear, so they wait until the plain size is enough.
	for i := 0; i < len(values) && st.ESS >= float64(target); i++ {
		summary := stats.Summarize(values[i])
		st.ESS = min(st.ESS, summary.ESS)
		st.Mixed = st.Mixed && summary.RHat < stoppingRHat
	}
	if st.ESS > clearGain*st.Mark {
		st.Mark, st.MarkedAt = st.ESS, s.Done
	}
	growth := min(max(overshoot*float64(target)/st.ESS, leastGrowth), mostGrowth)
	st.NextCheck = (int64(growth*float64(s.Done))/s.Every + 1) * s.Every
}

// Reached reports whether the last check found the target effective size.
func (st *Stop) Reached(target int) bool { return target > 0 && st.ESS >= float64(target) && st.Mixed }

// Stalled reports whether the effective size has stopped growing. It stays near
// the number of chains for a correlation time even in a sound run, so it is
// given at least patience moves.
func (st *Stop) Stalled(patience float64) bool {
	return st.CheckedAt > stallFactor*st.MarkedAt && float64(st.CheckedAt) > patience
}

// Slow reports whether the last check found a correlation time far beyond the expected one.
func (st *Stop) Slow(chains int, expected float64) bool {
	const slowdown = 3 // more than the noise of either measurement
	return float64(st.CheckedAt)*float64(chains) > slowdown*expected*st.ESS
}
