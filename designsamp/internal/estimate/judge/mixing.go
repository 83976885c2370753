package judge

import "slices"

// What is known of the routes, as designsamp.Mixing describes it.
const (
	Unexplored = "unexplored"
	OneFamily  = "one family"
	Leaping    = "leaping"
	Tempered   = "tempered"
	Unmixed    = "unmixed"
)

// OutOfTime is the Cause of a search that a time limit cut short.
const OutOfTime = "time ran out"

// Mixing is designsamp.Mixing. Its zero value is that of a run that was asked not to explore.
type Mixing struct {
	Routes            string
	Softest           float64
	Returned          int
	Leaps, RoundTrips int64
	Cause             string
	Basins            bool
}

// Join adds the evidence of other chains of the same model. The weaker finding stands.
func (m Mixing) Join(other Mixing) Mixing {
	rank := func(m Mixing) int {
		return slices.Index([]string{OneFamily, Leaping, Tempered, "", Unexplored, Unmixed}, m.Routes)
	}
	if rank(other) > rank(m) {
		m.Routes, m.Cause = other.Routes, other.Cause
	}
	m.Softest = max(m.Softest, other.Softest)
	m.Returned += other.Returned
	m.Leaps += other.Leaps
	m.RoundTrips += other.RoundTrips
	m.Basins = m.Basins || other.Basins
	return m
}

// Mixing judges the evidence that paths have found every route.
func (w *Warnings) Mixing(m Mixing) {
	const keep = "Mark the terms that hold the system together with Keep"
	switch {
	case m.Cause == OutOfTime:
		w.add("routes", "A route may be missing: the time limit cut the search for others short. Allow more time or, "+
			"if there is only one route, set Options.OneRoute.")
	case m.Cause != "":
		w.add("routes", "A route may be missing: the search for others failed at a softened energy (%s). A longer run "+
			"will not help. %s or, if there is only one route, set Options.OneRoute.", m.Cause, keep)
	case m.Routes == Unexplored:
		w.add("routes", "A route may be missing: too few paths could be taken to a softer energy and back, so none but "+
			"those near the first were seen. A longer run will not help. %s, or start other runs from other routes with "+
			"Options.FirstPath and compare them. If there is only one route, set Options.OneRoute.", keep)
	case m.Routes == Unmixed:
		w.add("routes", "Paths fall into families that do not mix, and tempering made only %d round trips between them, "+
			"so a route may be missing or have the wrong weight. A longer run will not help. %s, lower L, or narrow the "+
			"ranges.", m.RoundTrips, keep)
	}
}

// Basins judges a rate constant out of a state A that has several basins.
func (w *Warnings) Basins(several bool) {
	if several {
		w.add("non-exponential", "A holds more than one basin. Unless the system passes between them far more often "+
			"than it reacts, the wait is not exponential and no single constant describes it. Tighten A to one basin.")
	}
}

// Overlooked reports routes or basins that a run began without.
func Overlooked() (w Warnings) {
	w.add("routes", "The model has several routes, or A several basins, and the release that began this run did not "+
		"look for them. Its draws may be wrong, and more will not mend them: sample afresh in a new directory.")
	return w
}
