package judge

import (
	"fmt"
	"slices"
	"strings"
)

// Stopped reports an answer that the user or a time limit cut short.
func (w *Warnings) Stopped() {
	w.add("stopped", "The work was stopped before its end. This is what it had found, and some checks may be missing.")
}

// Rushed reports whether any warning may be due to a lack of time.
func (w Warnings) Rushed() bool {
	kinds := []string{
		"stopped", "imprecise", "stuck", "routes", "plateau", "unchecked", "unvisited", "no-constant", "rival",
	}
	return slices.ContainsFunc(w, func(w Warning) bool { return slices.Contains(kinds, w.Kind) })
}

// OfPart returns those warnings of a part of some work that also hold for the whole. Its own precision is no matter.
func (w Warnings) OfPart() Warnings {
	return slices.DeleteFunc(slices.Clone(w), func(w Warning) bool { return w.Kind == "imprecise" })
}

// OfModel returns those warnings that hold wherever they were met.
func (w Warnings) OfModel() Warnings {
	return slices.DeleteFunc(slices.Clone(w), func(w Warning) bool { return w.Kind != "jump" && w.Kind != graveJump })
}

// Unsaved reports why a piece of work could not be stored.
func (w *Warnings) Unsaved(cause error) {
	w.add("unsaved", "Some of the work could not be saved, and would have to be done again: %v.", cause)
}

// Scatter judges the factor by which independent parts of a measurement scatter beyond their errors.
func (w *Warnings) Scatter(excess float64) {
	if excess > 1 {
		w.add("scatter", "Independent parts of the measurement differ by %.1f times their errors, and the error shown "+
			"allows for that. Some may have missed a route, and then the mean is too low.", excess)
	}
}

// NoRival reports why a rival has no rate. The warning of an earlier rival is extended.
func (w *Warnings) NoRival(name string, cause error) {
	message := fmt.Sprintf("The rival %s was never reached, or its rate not found, so yields leave it out: %v.",
		name, cause)
	if i := slices.IndexFunc(*w, func(w Warning) bool { return w.Kind == "rival" }); i >= 0 {
		(*w)[i].Message += " " + message
		return
	}
	w.add("rival", "%s", message)
}

// Unclimbed reports designs that a search had to go around.
func (w *Warnings) Unclimbed(designs int, first error) {
	w.add("unvisited", "The search had to go around %d design(s), and a better one may lie there, such as %v.",
		designs, first)
}

// Regret judges the expected shortfall of a search, in the log of a rate.
func (w *Warnings) Regret(regret, precision float64) {
	const slack = 3.5 // a search whose measurements are dear may end at that
	if regret > slack*precision {
		w.add("unconverged", "The search ended short of the best design, by about %.2g in the logarithm of a rate. "+
			"Allow more time, or narrow the ranges around this one.", regret)
	}
}

// Missed reports targets that no design reaches. Each miss describes one, and bounded names the parameters at a bound.
func (w *Warnings) Missed(misses, bounded []string, targets int) {
	cause := "The rate is at its extreme there, so only another model can reach it."
	switch {
	case len(bounded) > 0 && targets > 1:
		cause = "The targets conflict, or need wider ranges: it has " + strings.Join(bounded, ", ") + " at a bound."
	case len(bounded) > 0:
		cause = "It has " + strings.Join(bounded, ", ") + " at a bound, so a wider range may reach it."
	case targets > 1:
		cause = "The targets conflict: what brings one rate nearer takes another farther, " +
			"unless a constraint is in the way."
	}
	w.add("missed", "No design that was found reaches the targets. The nearest miss has %s. %s",
		strings.Join(misses, ", and "), cause)
}

// Unconfirmed reports an independent rate that differs from the one that a search went by.
func (w *Warnings) Unconfirmed(product string, checked, expected float64) {
	w.add("unconfirmed", "The independent check gives %s a rate of %.3g, where the search expected %.3g. "+
		"Trust the check; the design may be off. A route may have been missed by one of them.", product, checked, expected)
}

// Unsampled reports that there are too many parameters for the share of good designs to be found unasked.
func (w *Warnings) Unsampled(most int) {
	w.add("no-share", "With over %d parameters, the share of good designs is not found. "+
		"The best design does not rest on it.", most)
}

// Interacting reports a fit that lacks the products of parameters, and may need them.
func (w *Warnings) Interacting() {
	w.add("no-share", "The share of good designs is not given, since it depends on how the parameters act together, "+
		"and the draws cannot fix that for so many. Vary fewer, or up to 14 with a larger Options.ESS. "+
		"The best design does not rest on it.")
}

// RoughShare reports a share that is too uncertain to give.
func (w *Warnings) RoughShare() {
	w.add("no-share", "The share of good designs is not given, since the draws do not fix it to a factor of ten. "+
		"Raise Options.ESS or Options.L. The best design does not rest on it.")
}
