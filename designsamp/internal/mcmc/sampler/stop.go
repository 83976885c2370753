package sampler

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

// Stop is the state of the stopping rule. Lengths are in moves for each chain.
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
	// Tau is the correlation time that the warm-up led one to expect.
	Tau float64
}

// Slow reports whether the last check found a correlation time far beyond the expected one.
func (st *Stop) Slow(chains int) bool {
	const slowdown = 3 // more than the noise of either measurement
	return st.Tau > 0 && float64(st.CheckedAt)*float64(chains) > slowdown*st.Tau*st.ESS
}

// MixedRHat is the R-hat above which chains have not converged.
const MixedRHat = 1.05

// goal is the move count that the next round must not pass.
func (s *Sampler) goal() int64 {
	if s.Moves > 0 {
		return min(s.MovesEach(), s.Stop.NextCheck)
	}
	return s.Stop.NextCheck
}

// Check measures the effective size of values, by parameter and chain, after
// done moves with a draw for each group of every. It plans the next check for
// when the target should be met. The checks are few, so stopping on them biases little.
func (st *Stop) Check(c *Config, values [][][]float64, done, every int64) {
	target := float64(c.ESS)
	if st.NextCheck = 2 * done; c.ESS == 0 {
		return
	}
	st.ESS, st.CheckedAt, st.Mixed = math.Inf(1), done, true
	for _, chains := range values {
		st.ESS = min(st.ESS, stats.MeanESS(chains))
	}
	for i := 0; i < len(values) && st.ESS >= target; i++ {
		summary := stats.Summarize(values[i])
		st.ESS, st.Mixed = min(st.ESS, summary.ESS), st.Mixed && summary.RHat < MixedRHat-0.01
	}
	if st.ESS > 1.5*st.Mark {
		st.Mark, st.MarkedAt = st.ESS, done
	}
	growth := min(max(1.05*target/st.ESS, 1.15), 3)
	st.NextCheck = (int64(growth*float64(done))/every + 1) * every
}

// Reached reports whether the last check found the target effective size.
func (st *Stop) Reached(c *Config) bool { return c.ESS > 0 && st.ESS >= float64(c.ESS) && st.Mixed }

// Stalled reports whether the effective size has stopped growing, in a run that
// has no other end. It stays near the number of chains for a correlation time
// even in a sound run, so it is given at least patience moves.
func (st *Stop) Stalled(c *Config, patience int64) bool {
	return c.Moves == 0 && !st.Reached(c) && st.CheckedAt > max(8*st.MarkedAt, patience) && float64(st.CheckedAt) > 8*c.crossing()
}

// crossing is the number of the paper's steps in a random walk across the
// ranges, or zero without them. The warm-up makes other moves, so its length
// says nothing of this.
func (c *Config) crossing() (moves float64) {
	if c.Paper != nil {
		for i, sd := range c.Paper.Gaussian {
			steps := (c.Space[i].Max - c.Space[i].Min) / sd
			moves = max(moves, steps*steps)
		}
	}
	return moves
}

func (s *Sampler) check() { s.Stop.Check(&s.Config, s.Draws.Values, s.Done, s.Every) }

// Stalled reports whether the run has given up on its target.
func (s *Sampler) Stalled() bool { return s.Stop.Stalled(&s.Config, 2*s.WarmMoves) }

// Finished reports whether the run has met a target, or given up on it.
func (s *Sampler) Finished() bool {
	return s.Warm == nil && (s.Moves > 0 && s.Done >= s.MovesEach() || s.Stop.Reached(&s.Config) || s.Stalled())
}

// Fraction estimates how much of the warm-up, or of the sampling, is done.
func (s *Sampler) Fraction() (fraction float64) {
	if s.Warm != nil { // its length is not known ahead, so this only ever nears 1
		return float64(s.WarmMoves+s.Done) / float64(s.WarmMoves+s.Done+int64(4*firstStage*s.L))
	}
	if s.Moves > 0 {
		fraction = float64(s.Done) / float64(s.MovesEach())
	}
	switch st := s.Stop; {
	case s.ESS == 0:
	case st.CheckedAt == 0:
		fraction = max(fraction, float64(s.Done)/float64(2*st.NextCheck))
	default:
		needed := max(float64(st.CheckedAt)*float64(s.ESS)/st.ESS, float64(st.NextCheck))
		fraction = max(fraction, float64(s.Done)/needed)
	}
	return min(fraction, 1)
}
