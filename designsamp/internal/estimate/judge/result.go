package judge

import (
	"cmp"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

// MixedRHat is the R-hat above which chains have not converged.
const MixedRHat = 1.05

const (
	// trustedESS is the effective size below which the error estimate is itself unreliable.
	trustedESS = 400
	// libraryShare is the part of an error above which more moves would hardly help.
	libraryShare = 0.9
	// frozenDraws is the length of a chain in which a parameter must have changed.
	frozenDraws = 64
)

// Result is a set of draws with what is known of them, whether it was just sampled or read from disk.
type Result struct {
	// Quantities names the design parameters, and then any observables.
	Quantities []Quantity
	// Draws is indexed by quantity, chain and draw. Shards holds the number of
	// chains in each set that ran together, where there are several.
	Draws  [][][]float64
	Shards []int
	// WarmUp is the trial moves before the first draw, and Thin those of a chain between its draws.
	WarmUp, Thin int64
	Moves        []Move
	// Backend made the latest draws. It is empty if that is not known.
	Backend string
	// Reciprocal names the treatment of 1/Z.
	Reciprocal  string
	References  [][]float64
	LibrarySize int
	// Paths holds the last path of a few chains.
	Paths  []Path
	Mixing Mixing
	Checks Checks
	// Notes are warnings about the run's past.
	Notes Warnings
}

// Quantity is something that a run draws.
type Quantity struct {
	Name string
	// MayRest is set if it may rightly keep one value, as a discrete parameter may.
	MayRest bool
}

// Move is designsamp.MoveSummary.
type Move struct {
	Name            string
	Tried, Accepted int64
	Rejected        map[string]int64
}

// Path is a trajectory, and its design.
type Path struct {
	Design []float64
	Frames [][]float64
}

// Checks is what the end of a run found, and the draws alone do not show.
type Checks struct {
	Finished, Stalled bool
	// Partial is set if they were cut short.
	Partial      bool
	LibraryError []float64
	Warnings     Warnings
}

// Summary is designsamp.Summary.
type Summary struct {
	Name                          string
	Mean, Error, LibraryError, SD float64
	Q025, Median, Q975, RHat, ESS float64
}

// Summaries describes each quantity.
func (r *Result) Summaries() (summaries []Summary) {
	for i, q := range r.Quantities {
		s := stats.Summarize(r.Draws[i])
		if s.RHat <= MixedRHat {
			gain := uncutGain(r.Draws[i], r.Shards)
			s.ESS *= gain
			s.Error /= math.Sqrt(gain)
		}
		s.Error = max(s.Error, scatterError(r.Draws[i]))
		libraryError := 0.0
		if i < len(r.Checks.LibraryError) {
			libraryError = r.Checks.LibraryError[i]
		}
		summaries = append(summaries, Summary{
			Name: q.Name, Mean: s.Mean, Error: math.Hypot(s.Error, libraryError), LibraryError: libraryError, SD: s.SD,
			Q025: s.Q025, Median: s.Median, Q975: s.Q975, RHat: s.RHat, ESS: s.ESS,
		})
	}
	return summaries
}

// scatterError is the error of the mean that the scatter between the chains shows. It
// holds the slow, faint tail of the correlations, which their sum over lags cuts off as noise.
func scatterError(chains [][]float64) float64 {
	const leastChains = 8 // with fewer, the scatter is itself uncertain by over a quarter
	if len(chains) < leastChains {
		return 0
	}
	origin := chains[0][0] // so that a constant has no error at all
	return estimate.Ratio(len(chains), func(c int) (sum, count float64) {
		for _, v := range chains[c] {
			sum += v - origin
		}
		return sum, float64(len(chains[c]))
	}).Error
}

// uncutGain corrects for shards of different lengths. Diagnostics across chains
// see only as many draws of each as the shortest has; this is the factor by which
// the rest shrink the variance of the mean, as each shard by itself measures it.
func uncutGain(chains [][]float64, shards []int) float64 {
	byLength := func(a, b []float64) int { return len(a) - len(b) }
	shortest, longest := len(slices.MinFunc(chains, byLength)), len(slices.MaxFunc(chains, byLength))
	if shortest == longest {
		return 1
	}
	variance := func(most int) float64 {
		var sum, total float64
		rest := chains
		for _, count := range shards {
			own := slices.Clone(rest[:count])
			rest = rest[count:]
			n := min(len(own[0]), most)
			for i, c := range own {
				own[i] = c[len(c)-n:]
			}
			size := float64(n * count)
			sum += size * size / stats.MeanESS(own)
			total += size
		}
		return sum / (total * total)
	}
	return variance(shortest) / variance(longest)
}

// extremes returns the quantity on which the chains agree least, and that with the fewest effective draws.
func extremes(summaries []Summary) (worst, least Summary) {
	worst = slices.MaxFunc(summaries, func(a, b Summary) int { return cmp.Compare(a.RHat, b.RHat) })
	least = slices.MinFunc(summaries, func(a, b Summary) int { return cmp.Compare(a.ESS, b.ESS) })
	return worst, least
}

// LeastESS is the least effective size, or zero if the chains disagree.
func LeastESS(summaries []Summary) float64 {
	worst, least := extremes(summaries)
	if worst.RHat <= MixedRHat {
		return least.ESS
	}
	return 0
}

// Warnings lists every reason to doubt the result, given its summaries.
func (r *Result) Warnings(summaries []Summary) Warnings {
	var w Warnings
	if !r.Checks.Finished {
		w.add("stopped", "The run was stopped before its target. These are the draws made until then.")
	}
	worst, least := extremes(summaries)
	for i, s := range summaries {
		if frozen := r.frozenChains(i, s); frozen > 0 {
			w.add("stuck", "In %d of %d chains, %s never changed. The chains are stuck, so do not use these numbers. "+
				"Lower L, narrow the ranges, or change the Proposal.", frozen, len(r.Draws[i]), s.Name)
		}
	}
	if r.Checks.Stalled {
		w.add("stuck", "The effective size of %s stopped growing at %.0f, so the run gave up. Chains may be stuck in "+
			"different designs or pathways: look at the traces, then lower L or sample the regions apart.",
			least.Name, least.ESS)
	}
	if worst.RHat > MixedRHat {
		w.add("short", "The chains disagree on %s (R-hat %.2f, and %.2f is the most to trust). "+
			"The run is too short, or they are stuck; run longer.", worst.Name, worst.RHat, MixedRHat)
	}
	if least.ESS < trustedESS {
		w.add("short", "The run is too short: %s has %.0f effective draws, and its error is unreliable below %d. "+
			"Run longer.", least.Name, least.ESS, trustedESS)
	}
	for _, s := range summaries {
		if s.LibraryError > libraryShare*s.Error {
			w.add("library", "Most of the error on %s comes from the finite library, so more moves will not reduce "+
				"it. Raise Options.Library.Size.", s.Name)
		}
	}
	if r.Reciprocal == "ignored" || r.Reciprocal == "truncated" {
		w.add("biased", "1/Z is %s, so these draws are biased. That setting exists only for comparison.", r.Reciprocal)
	}
	return slices.Concat(w, r.Checks.Warnings, r.Notes)
}

// frozenChains counts the chains in which quantity i should have changed, and never did.
func (r *Result) frozenChains(i int, s Summary) (frozen int) {
	resting := r.Quantities[i].MayRest && s.RHat <= MixedRHat
	young := len(r.Draws[i][0]) < frozenDraws && s.SD > 0
	if resting || young {
		return 0
	}
	for _, c := range r.Draws[i] {
		if slices.Min(c) == slices.Max(c) {
			frozen++
		}
	}
	return frozen
}
