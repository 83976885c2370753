package designsamp

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// trustedESS is the effective size below which the error estimate is itself unreliable.
const trustedESS = 400

// chainWarnings judges the draws and the moves.
func (r *Run) chainWarnings(finished, stalled bool) []Warning {
	warnings := []Warning{}
	add := func(kind, message string) { warnings = append(warnings, Warning{kind, message}) }
	if !finished {
		add("stopped", "The run was stopped before its target. These are the draws made until then.")
	}
	worst, least := r.Params[0], r.Params[0]
	for _, p := range r.Params {
		if p.RHat > worst.RHat {
			worst = p
		}
		if p.ESS < least.ESS {
			least = p
		}
	}
	if frozen := r.frozenChains(); frozen != "" {
		add("stuck", frozen+". The chains are stuck, so do not use these numbers. Lower L, narrow the ranges, or change the Proposal.")
	} else if stalled {
		add("stuck", fmt.Sprintf("The effective size of %s stopped growing at %.0f, so the run gave up. Chains may be stuck in different designs or pathways: "+
			"look at the traces, then lower L or sample the regions apart.", least.Name, least.ESS))
	}
	switch {
	case worst.RHat > sampler.MixedRHat:
		add("short", fmt.Sprintf("The chains disagree on %s (R-hat %.2f, and %.2f is the most to trust). The run is too short, or they are stuck; run longer.",
			worst.Name, worst.RHat, sampler.MixedRHat))
	case least.ESS < trustedESS:
		add("short", fmt.Sprintf("The run is too short: %s has %.0f effective draws, and its error is unreliable below %d. Run longer.", least.Name, least.ESS, trustedESS))
	}
	if i := slices.IndexFunc(r.Params, func(p Summary) bool { return p.LibraryError > 0.9*p.Error }); i >= 0 {
		add("library", fmt.Sprintf("Most of the error on %s comes from the finite library, so more moves will not reduce it. Raise Options.Library.Size.", r.Params[i].Name))
	}
	if z := r.Options.Reciprocal; z == IgnoredZ || z == TruncatedZ {
		add("biased", fmt.Sprintf("1/Z is %s, so these draws are biased. That setting exists only for comparison.", z))
	}
	return warnings
}

// frozenChains describes the chains in which some parameter never changed, if there are any.
func (r *Run) frozenChains() string {
	for i, param := range r.Model.Design {
		// A discrete parameter may rightly stay put, and so may any for a short while.
		chains, summary := r.draws[i], r.Params[i]
		if param.Values != nil && summary.RHat <= sampler.MixedRHat || len(chains[0]) < 64 && summary.SD > 0 {
			continue
		}
		frozen := 0
		for _, c := range chains {
			if slices.Min(c) == slices.Max(c) {
				frozen++
			}
		}
		if frozen > 0 {
			return fmt.Sprintf("In %d of %d chains, %s never changed", frozen, len(chains), r.Params[i].Name)
		}
	}
	return ""
}

// rejected is the share of all trials that ended with the verdict.
func (r *Run) rejected(v chain.Verdict) float64 {
	var n, tried int64
	for _, m := range r.Moves {
		n, tried = n+m.Rejected[v.String()], tried+m.Tried
	}
	return float64(n) / float64(max(tried, 1))
}

// modelWarnings judges the library and the model's time scales.
func (r *Run) modelWarnings(space design.Space, e sampler.Evidence) (warnings []Warning) {
	add := func(kind, message string) { warnings = append(warnings, Warning{kind, message}) }
	const moreReferences = "Narrow the ranges, or give the library more references or a larger size."
	if e.Uncovered > 0.01 {
		add("overlap", fmt.Sprintf("The library overlaps poorly with %.0f%% of the draws: at %s it has %.1f effective configurations. 1/Z may be wrong there by more than the error shows. %s",
			100*e.Uncovered, space.Format(e.Thinnest), e.Fewest, moreReferences))
	} else if r.rejected(chain.NoOverlap) > 0 {
		add("overlap", "Some designs were rejected because the library has no configuration in their A. "+moreReferences)
	}
	if e.Partial {
		add("stopped", "The final checks were cut short, so a warning may be missing, and the errors may lack the library's part.")
	}
	if e.Hurried {
		add("warm-up", "The warm-up had to end before the chains had settled, so the result may lean toward their start. "+
			"Allow more time or moves.")
	}
	if e.Copied > 0 {
		add("start", fmt.Sprintf("In %d block(s) of 16 chains no first path was found, so they began as copies of another block, "+
			"and their agreement proves less. Set Model.Guide, or give Options.FirstPath.", e.Copied))
	}
	if e.Unsettled {
		add("equilibrium", "Sampling within A did not reach equilibrium, so 1/Z may be wrong. A may hold more than one basin; tighten it to one.")
	}
	// Differences across a jump give huge forces, so the time step cannot be judged until it is gone.
	if e.Jumps != "" {
		add("jump", e.Jumps)
	} else if lost := r.rejected(chain.NotFinite); lost > 0.001 {
		add("time-step", fmt.Sprintf("%.1f%% of trials reached a value that is not finite: %s.",
			100*lost, dynamics.Reason(e.Fault)))
	} else if e.StepBias > 0.05 {
		add("time-step", fmt.Sprintf("The time step is too large: it distorts the stiffer vibrations by about %.0f%%, and the rates with them. Lower Dt.", 100*e.StepBias))
	}
	if e.Transit > 0.7 {
		add("t-obs-short", fmt.Sprintf("The transition takes %.0f%% of TObs, so slower ones are cut off and designs are not weighted by their rate. Lengthen TObs.", 100*e.Transit))
	}
	if e.Reacted > 0.1 {
		add("t-obs-long", fmt.Sprintf("About %.0f%% of natural trajectories react within TObs, so TObs is not far below 1/k. The draws follow that probability, "+
			"which is not quite proportional to the rate. Shorten TObs if the rate is what matters.", 100*e.Reacted))
	} else if e.Returned > 0.25 {
		add("t-obs-long", fmt.Sprintf("About %.0f%% of products are back in A after another TObs, so the draws follow the product's stability as well as the rate. "+
			"Shorten TObs, or choose a B that is more stable.", 100*e.Returned))
	}
	return warnings
}
