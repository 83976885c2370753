// Package judge is where evidence becomes warnings, and draws a result. It
// measures nothing itself, and knows nothing of storage.
package judge

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Warning is designsamp.Warning.
type Warning struct{ Kind, Message string }

// Warnings holds at most one warning of each kind. Each method adds those that its evidence calls for.
type Warnings []Warning

func (w *Warnings) add(kind, format string, args ...any) {
	w.Adopt(Warnings{{kind, fmt.Sprintf(format, args...)}})
}

// Adopt takes over the kinds that w lacks.
func (w *Warnings) Adopt(others Warnings) {
	for _, other := range others {
		if !slices.ContainsFunc(*w, func(have Warning) bool { return have.Kind == other.Kind }) {
			*w = append(*w, other)
		}
	}
}

// Evidence is what a run's errors and warnings rest on, besides its draws.
// A measurement that was not made, or was cut short, is zero.
type Evidence struct {
	// LibraryError is the library's share of each parameter's standard error.
	LibraryError []float64
	// Uncovered is the share of draws with few effective configurations, and
	// Fewest the least number of them, found at the design Thinnest.
	Uncovered, Fewest float64
	Thinnest          string
	// Unsettled is set if the sampling in A did not reach equilibrium.
	Unsettled bool
	// Lost is the share of trials that were not finite, and Unweighed that of those with no 1/Z.
	Lost, Unweighed float64
	// Fault says why trials were not finite, if that was seen.
	Fault string
	// Jumps describes the jumps in the energy that paths cross, if there are any.
	Jumps string
	// GraveJump is set if one of them rules out any result.
	GraveJump bool
	// Copied is the number of blocks that found no first path, and began as copies of another.
	Copied int
	// Hurried is set if the warm-up was ended before the chains had settled.
	Hurried bool

	// Transit is the mean time from A to B, as a share of the observation time.
	Transit float64
	// StepBias is the relative error that the time step makes in the variance of the stiffer vibrations.
	StepBias float64
	// Molecular is set if those are the vibrations of bonds.
	Molecular bool `json:",omitempty"`
	// Reacted is the share of natural trajectories that are reactive at sampled
	// designs, and Returned the share of products back in A after as long again.
	Reacted, Returned float64
	// TooLong is the share of trials that outgrew Longest, the most steps that a path has room for.
	TooLong float64
	Longest int
	// Returning is the share of transitions that had not settled in A, beyond what noise would explain.
	Returning float64
	// Lingering is the share of pasts that reach B while the others still keep to the part of A that is near it.
	Lingering float64
	// Head is by how much the start of the wait for a reaction departs from an exponential, likewise.
	Head float64
	// Rough is set if no smooth function fits the weight of A's basin.
	Rough bool
	// Mixing is the evidence on routes. Several is set if there is a rate constant out of several basins of A.
	Mixing  Mixing
	Several bool
	// Partial is set if a cancellation cut the measurements short.
	Partial bool
}

// The limits of the evidence. Beyond each, the result may be off by about as much as a default run's error.
const (
	mostUncovered = 0.01
	mostLost      = 0.001
	mostStepBias  = 0.05
	mostBondBias  = 0.1 // bonds have little part in a reaction; 1 fs gives 0.05, and 2 fs 0.2
	mostTransit   = 0.7
	mostReacted   = 0.1
	mostReturned  = 0.25
	mostReturning = 0.02
	mostLingering = 0.05
	mostHead      = 0.1
)

// Warnings judges all the evidence of a run.
func (e Evidence) Warnings() (w Warnings) {
	const moreReferences = "Narrow the ranges, or give the library more references or a larger size."
	if e.Uncovered > mostUncovered {
		w.add("overlap", "The library overlaps poorly with %.0f%% of the draws: at %s it has %.1f effective "+
			"configurations. 1/Z may be wrong there by more than the error shows. %s",
			100*e.Uncovered, e.Thinnest, e.Fewest, moreReferences)
	}
	if e.Unweighed > 0 {
		w.add("overlap", "Some designs were rejected because the library has no configuration in their A. %s",
			moreReferences)
	}
	if e.Partial {
		w.add("stopped", "The final checks were cut short, so a warning may be missing, "+
			"and the errors may lack the library's part.")
	}
	if e.Hurried {
		w.add("warm-up", "The warm-up had to end before the chains had settled, so the result may lean toward "+
			"their start. Allow more time or moves.")
	}
	w.Equilibrium(!e.Unsettled)
	w.Paths(e)
	w.Transit(e)
	w.Basin(e)
	if e.Reacted > mostReacted {
		w.add("t-obs-long", "About %.0f%% of natural trajectories react within TObs, so TObs is not far below 1/k. "+
			"The draws follow that probability, which is not quite proportional to the rate. "+
			"Shorten TObs if the rate is what matters.", 100*e.Reacted)
	}
	if e.Returned > mostReturned {
		w.add("t-obs-long", "About %.0f%% of products are back in A after another TObs, so the draws follow the "+
			"product's stability as well as the rate. Shorten TObs, or choose a B that is more stable.", 100*e.Returned)
	}
	return w
}

// CheckLost fails if too many trials were lost to leave out, unless a jump in the energy explains it.
func (e Evidence) CheckLost() error {
	if e.Lost <= mostLost || e.Jumps != "" {
		return nil
	}
	return fmt.Errorf("%.1f%% of trials were lost, too many to leave out: %s", 100*e.Lost, dynamics.Reason(e.Fault))
}

// Equilibrium judges the sampling within A.
func (w *Warnings) Equilibrium(settled bool) {
	if !settled {
		w.add("equilibrium", "Sampling within A did not reach equilibrium, so the result may be wrong. "+
			"A may hold more than one basin; tighten it to one.")
	}
}

// Paths judges what any use of paths rests on: their start, the energy along them and the time step.
func (w *Warnings) Paths(e Evidence) {
	w.Mixing(e.Mixing)
	w.Basins(e.Several)
	if e.Copied > 0 {
		w.add("start", "In %d block(s) of 16 chains no first path was found, so they began as copies of another "+
			"block, and their agreement proves less. Set Model.Guide, or give Options.FirstPath.", e.Copied)
	}
	if e.TooLong > 0 {
		w.add("too-long", "%.2g%% of trials were cut at %d steps, the most that a path has room for, so the slowest "+
			"transitions are missing. If the paths fall into a trap, add it to A or B; or lower L or Chains, or set TObs.",
			100*e.TooLong, e.Longest)
	}
	if e.Returning > mostReturning {
		w.add("non-exponential", "At least %.0f%% of the transitions came from B without settling in A, so the rate is "+
			"too high, and the wait for a reaction may not be exponential. Make A a more stable state.", 100*e.Returning)
	}
	if e.Lingering > mostLingering {
		w.add("non-exponential", "A holds more than one basin, and %.0f%% of the trajectories in the one near B react "+
			"before they have mixed with the rest. The wait is not exponential, and the result is about its fast start. "+
			"Tighten A to one basin.", 100*e.Lingering)
	}
	switch {
	case e.Jumps != "": // differences across a jump give huge forces, so the time step cannot be judged
		w.jump(e.Jumps, e.GraveJump)
	case e.Lost > mostLost:
		w.add("time-step", "%.1f%% of trials reached a value that is not finite: %s.",
			100*e.Lost, dynamics.Reason(e.Fault))
	case e.StepBias > mostStepBias && !e.Molecular, e.StepBias > mostBondBias:
		w.add("time-step", "The time step is too large: it distorts the stiffer vibrations by about %.0f%%, "+
			"and the rates with them. Lower Dt.", 100*e.StepBias)
	}
}

// Basin judges the natural trajectories behind the normaliser of paths that end on arrival.
func (w *Warnings) Basin(e Evidence) {
	if e.Head > mostHead {
		w.add("non-exponential", "The wait for a reaction is not exponential: at its start it departs from one by %.0f%% "+
			"of all trajectories. No single constant describes it, and the result is about the rate that it settles to. "+
			"Tighten A to a state that the system stays in for long.", 100*e.Head)
	}
	if e.Rough {
		w.add("basin", "The share of time spent outside A changes too sharply with the design to be fitted well, "+
			"so the result may be off by more than its error. Widen A to hold its basin, or narrow the ranges.")
	}
}

// Transit judges whether transitions fit into the observation time.
func (w *Warnings) Transit(e Evidence) {
	if e.Transit > mostTransit {
		w.add("t-obs-short", "The transition takes %.0f%% of TObs, so slower ones are cut off and designs are not "+
			"weighted by their rate. Lengthen TObs.", 100*e.Transit)
	}
}
