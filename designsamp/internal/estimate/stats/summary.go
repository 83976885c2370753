// Package stats summarises the draws of Markov chains. The diagnostics are
// those of Vehtari, Gelman, Simpson, Carpenter and Bürkner, Bayesian Analysis
// 16, 667 (2021), with the conventions of ArviZ.
package stats

import (
	"math"
	"slices"
)

// MaxRHat is the largest R-hat reported. It stands for chains that never move
// yet disagree, and for chains too short to judge. JSON has no infinity.
const MaxRHat = 999

// minDraws is the shortest chain whose two halves each have a variance.
const minDraws = 4

// Summary describes the draws of one quantity.
type Summary struct {
	Mean, SD float64
	// Error is the Monte Carlo standard error of Mean.
	Error float64
	// Q025, Median and Q975 are linearly interpolated quantiles.
	Q025, Median, Q975 float64
	// RHat is the larger of the bulk and folded rank-normalised split R-hat.
	RHat float64
	// ESS is the bulk effective sample size.
	ESS float64
}

// Summarize describes the draws of the chains, which it leaves unchanged.
//
//   - Empty chains are ignored. With no draws, all is zero but RHat = MaxRHat.
//   - If lengths differ, the moments and quantiles use every draw, and the
//     diagnostics cut each chain to its last draws, as many as the shortest has.
//   - If a chain has under four draws, RHat is MaxRHat and each chain counts as
//     one effective draw.
//   - Tied draws share their average rank.
//   - If all draws are equal, SD and Error are 0, RHat is 1 and ESS is their
//     number. Only the caller can tell a certain value from a stuck sampler, so
//     it must look at SD before it trusts ESS.
//   - Chains stuck at different values give RHat = MaxRHat and an ESS near
//     their number.
//   - A draw that is NaN or infinite makes every field NaN.
func Summarize(chains [][]float64) Summary {
	chains, total, shortest := nonEmpty(chains)
	if total == 0 {
		return Summary{RHat: MaxRHat}
	}
	var s Summary
	s.Mean, s.SD = moments(chains, total)
	if math.IsNaN(s.SD) || math.IsInf(s.SD, 0) {
		nan := math.NaN()
		return Summary{nan, nan, nan, nan, nan, nan, nan, nan}
	}
	half := shortest / 2
	all := sortDraws(chains, total, shortest)
	s.Q025, s.Median, s.Q975 = quantile(all, 0.025), quantile(all, 0.5), quantile(all, 0.975)
	s.Error = s.SD / math.Sqrt(MeanESS(chains))
	if shortest < minDraws {
		s.RHat, s.ESS = MaxRHat, float64(len(chains))
		return s
	}

	all = slices.DeleteFunc(all, func(d draw) bool { return d.place < 0 })
	scores := make([]float64, len(all))
	halves := slices.Collect(slices.Chunk(scores, half))
	normalScores(scores, all)
	s.RHat, s.ESS = rHat(halves), effectiveSize(halves)
	foldedScores(scores, all)
	s.RHat = max(s.RHat, rHat(halves))
	return s
}

// MeanESS returns the effective sample size of the mean, from split chains and
// without ranks. It treats odd input as Summarize does.
func MeanESS(chains [][]float64) float64 {
	chains, _, shortest := nonEmpty(chains)
	if shortest < minDraws {
		return float64(len(chains))
	}
	halves := make([][]float64, 0, 2*len(chains))
	for _, c := range chains {
		c = c[len(c)-shortest:]
		halves = append(halves, c[:shortest/2], c[shortest-shortest/2:])
	}
	return effectiveSize(halves)
}

func nonEmpty(chains [][]float64) (kept [][]float64, total, shortest int) {
	for _, c := range chains {
		if len(c) == 0 {
			continue
		}
		if total == 0 || len(c) < shortest {
			shortest = len(c)
		}
		kept = append(kept, c)
		total += len(c)
	}
	return kept, total, shortest
}

// moments returns the mean and standard deviation of the total draws. Summing
// differences from the first draw makes them exact for a constant.
func moments(chains [][]float64, total int) (mean, sd float64) {
	origin := chains[0][0]
	for _, c := range chains {
		for _, x := range c {
			mean += x - origin
		}
	}
	mean = origin + mean/float64(total)
	for _, c := range chains {
		for _, x := range c {
			sd += (x - mean) * (x - mean)
		}
	}
	return mean, math.Sqrt(sd / float64(max(total-1, 1)))
}

// variances returns the means of equally long chains, the mean variance within
// a chain, and the estimate of the target's variance that adds their scatter.
func variances(chains [][]float64) (means []float64, within, pooled float64) {
	n := len(chains[0])
	means = make([]float64, len(chains))
	for i := range chains {
		var sd float64
		means[i], sd = moments(chains[i:i+1], n)
		within += sd * sd / float64(len(chains))
	}
	_, between := moments([][]float64{means}, len(means))
	return means, within, within*float64(n-1)/float64(n) + between*between
}

func rHat(chains [][]float64) float64 {
	_, within, pooled := variances(chains)
	if pooled == 0 {
		return 1
	}
	return min(math.Sqrt(pooled/within), MaxRHat)
}
