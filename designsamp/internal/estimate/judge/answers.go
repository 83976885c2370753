package judge

import (
	"context"
	"errors"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// Precision judges the relative error of an answer. An error is itself known
// only to about an eighth, so one that is a little too large passes.
func (w *Warnings) Precision(reached, wanted float64) {
	const slack = 1.25
	if reached > slack*wanted {
		w.add("imprecise", "The work ended with an error of %.2g%%, short of the %.2g%% asked for. "+
			"Allow more time, or raise Options.Precision.", 100*reached, 100*wanted)
	}
}

// Trajectories judges natural trajectories, of which some were lost for the given reason.
func (w *Warnings) Trajectories(jumps string, grave bool, lost int64, reason string) {
	if jumps != "" {
		w.jump(jumps, grave)
	} else if lost > 0 {
		w.add("time-step", "%d trajectories reached a value that is not finite, and count as not reacting: %s.",
			lost, reason)
	}
}

// Unmixed reports chains whose warm-up ended too early.
func (w *Warnings) Unmixed() {
	w.add("stuck", "The chains still disagree on the transition, so what rests on their paths may be wrong. "+
		"They may be stuck in different pathways; allow more time, or tighten the states.")
}

// Uneven reports a bias that was not learnt to the end.
func (w *Warnings) Uneven() {
	w.add("stuck", "The chains did not spread evenly over the designs, so the errors may be too small. "+
		"Allow more time, or narrow the ranges.")
}

// Trapped reports first-passage times with no mean.
func (w *Warnings) Trapped() {
	w.add("trapped", "Some trajectories stay out of B far longer than the others, so the mean first-passage time is "+
		"out of reach, or infinite. The model may have a third state, or a way to escape for good.")
}

// Wait judges the standard deviation of first-passage times over their mean.
func (w *Warnings) Wait(spread estimate.Number) {
	// Within that of 1, the chance of having reacted by any time is within about 5% of the exponential's.
	const near, noise = 0.15, 3
	if math.Abs(spread.Value-1) > near+noise*spread.Error {
		w.add("non-exponential", "The wait for a reaction is not exponential: its standard deviation is %.2f times "+
			"its mean, where that would give 1. The rate is one over the mean, but no single constant describes the "+
			"reaction. A may hold several basins, or the barrier may be low.", spread.Value)
	}
}

// NoPaths reports why the time step could not be judged.
func (w *Warnings) NoPaths(cause error) {
	w.add("unchecked", "The time step was not checked: %v.", cause)
}

// NoConstant reports why a model with TObs has no first-passage rate.
func (w *Warnings) NoConstant(cause error) {
	w.add("no-constant", "The mean first-passage time was not found, so any rate shown is the plateau of dC/dt: %v.",
		cause)
}

// Trend is what is known of dC/dt at the end of a curve.
type Trend interface {
	Rising() bool
	Falling() bool
}

// NoPlateau reports why dC/dt gave no rate constant by a time. In a landscape, where names such a design.
func (w *Warnings) NoPlateau(where string, time float64, trend Trend) {
	why := "it is too noisy to tell. Allow more time"
	if trend.Rising() {
		why = "it is still rising, so the transition takes longer than that. " +
			"Lengthen TObs, or bring the states nearer to the barrier"
	} else if trend.Falling() {
		why = "it is already falling, so the reaction is not rare on that time scale, or B is not stable. " +
			"Shorten TObs, or choose a B that is more stable"
	}
	if where != "" {
		where = "At some designs, such as " + where + ", "
	}
	w.add("plateau", "%sdC/dt has no plateau by t = %g: %s.", where, time, why)
}

// NoCurve reports why there is no C(t) at all.
func (w *Warnings) NoCurve(cause error) {
	if errors.Is(cause, context.DeadlineExceeded) {
		w.add("plateau", "Time ran out before dC/dt was known, so there is no plateau, and the time step may not "+
			"have been checked. Allow more.")
		return
	}
	w.add("plateau", "There is no curve C(t), and the time step was not checked: %v.", cause)
}

// Uncovered reports a design of a landscape that has no Z.
func (w *Warnings) Uncovered(where string) {
	w.add("overlap", "The library has too few configurations at some designs, such as %s, so they have no numbers. "+
		"Narrow the ranges, or raise Options.Library.Size.", where)
}

// Unvisited reports a design of a landscape that the chains did not reach.
func (w *Warnings) Unvisited(where string) {
	w.add("unvisited", "Too few chains reached some designs, such as %s, so they have no numbers. "+
		"The reaction may be impossible there; if not, allow more time.", where)
}

// NoShare reports that the good designs reach beyond the draws.
func (w *Warnings) NoShare(factor float64) {
	w.add("unvisited", "The designs within a factor of %g of the best reach beyond those that were visited, "+
		"so their share is not known. Choose a smaller factor, or use Landscape.", factor)
}

// Unchecked reports why an optimum has no independent rate.
func (w *Warnings) Unchecked(cause error) {
	w.add("unchecked", "The rate of the best design was not found: %v.", cause)
}

// NoDerivative reports the parameters that a sensitivity leaves out.
func (w *Warnings) NoDerivative(why string) {
	w.add("no-derivative", "Some parameters are left out, as they have no derivative: %s. Use Landscape for them.", why)
}

// CutOff reports transitions that outlast the longest paths.
func (w *Warnings) CutOff(length float64) {
	w.add("t-obs-short", "Some transitions take longer than the longest paths, of length %g, so the times shown "+
		"are too short. Lengthen TObs.", length)
}

// Undecided reports shots that reached no state in the given time.
func (w *Warnings) Undecided(time float64) {
	w.add("committor", "From some frames, many trajectories reach neither A nor B within a time of %g, so those "+
		"have no committor. The model may have a third state.", time)
}
