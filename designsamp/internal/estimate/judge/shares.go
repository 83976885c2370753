package judge

// RoutesApart reports chains that took several routes, and seldom moved from one to another.
func (w *Warnings) RoutesApart() {
	w.add("shares", "The chains seldom moved from one route to another, so the shares say where the chains began, "+
		"and not how the flux divides. Trust the routes, but neither their shares nor averages over them.")
}

// RoutesUnmatched reports neighbouring values of a parameter that have no route in common.
func (w *Warnings) RoutesUnmatched(name string, before, after float64) {
	w.add("unmatched", "No route is taken at both %[1]s = %.5[2]g and %[1]s = %.5[3]g. Either the mechanism switches "+
		"between them, or one route moves so far that it counts as two. Raise Options.Points to tell.",
		name, before, after)
}

// NoRoutes reports why a value of a parameter has no shares.
func (w *Warnings) NoRoutes(cause error) {
	w.add("unvisited", "Some values have no shares, as no transitions were sampled there, such as %v.", cause)
}
