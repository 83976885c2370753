package route

// Enough is the number of transitions that fix the routes and their courses: ten for each landmark.
const Enough = 10 * landmarks

// Looks is the number of transitions, with those that were absorbed.
func (g Grouping) Looks() int { return len(g.Transitions) + g.absorbed }

// Absorb adds later transitions to what Group returned, and does not keep them. Each joins the route that it is
// nearest to, and its weight and duration go to the kept transitions of its chain on that route. So the shares,
// the mean times and their errors are exactly those of all transitions, and the courses are those of the kept ones.
func (g *Grouping) Absorb(later []Transition) {
	if g.absorbed == 0 {
		g.independent = g.Effective() / float64(g.Looks())
	}
	type stratum struct{ chain, route int }
	type total struct{ weight, time float64 }
	add := func(totals map[stratum]total, t Transition, route int) {
		s := stratum{t.Chain, route}
		totals[s] = total{totals[s].weight + t.Weight, totals[s].time + t.Weight*t.Time}
	}
	kept := map[stratum]total{}
	for i, t := range g.Transitions {
		add(kept, t, g.Labels[i])
	}
	gained := map[stratum]total{}
	for i, route := range g.classify(later) {
		t := later[i]
		if kept[stratum{t.Chain, route}].time > 0 {
			add(gained, t, route)
			g.absorbed++
			continue
		}
		// The chain's first on this route is kept, to stand for those after it.
		add(kept, t, route)
		g.Transitions = append(g.Transitions, t)
		g.Labels = append(g.Labels, route)
	}
	for i := range g.Transitions {
		t := &g.Transitions[i]
		s := stratum{t.Chain, g.Labels[i]}
		if gained[s].weight > 0 {
			growth := 1 + gained[s].weight/kept[s].weight
			t.Weight *= growth
			t.Time *= (1 + gained[s].time/kept[s].time) / growth
		}
	}
	orderByShare(*g)
}
