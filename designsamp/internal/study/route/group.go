package route

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// Transition is one look at a chain.
type Transition struct {
	Outline
	// Chain numbers the independent sources from zero.
	Chain int
	// Weight is what the transition counts for in the flux.
	Weight float64
	// Time is its duration.
	Time float64
}

// Grouping is transitions with their routes.
type Grouping struct {
	Transitions []Transition
	// Routes is the number of routes, and Labels holds that of each transition. Route 0 has the largest share.
	Routes int
	Labels []int

	metric metric
	// landmarks are the transitions that the routes were found from, and routeOf holds the route of each.
	landmarks cloud
	routeOf   []int
	// absorbed counts the transitions that Absorb has added to the weights of others.
	absorbed int
	// independent is the effective number of transitions for each look, before any were absorbed.
	independent float64
}

// landmarks is the most transitions whose density is examined, at a cost that goes as its square.
// The others join the nearest of these. A route with a share of 1% has thirty.
const landmarks = 3000

// Group finds the routes of one or more transitions. Those of a chain are in the order of time.
func Group(transitions []Transition) Grouping {
	g := Grouping{Transitions: transitions, metric: pooled(transitions)}
	g.label(spread(transitions, landmarks))
	orderByShare(g)
	return g
}

// Join groups several ensembles anew, so that a route has one number in all. Route 0 has the largest mean share.
func Join(parts []Grouping) []Grouping {
	const least = 24 // landmarks for a route of one ensemble, enough to show again however rare it is
	var whole Grouping
	var chosen []Transition
	chains := 0
	for _, part := range parts {
		byRoute := make([][]Transition, part.Routes)
		for i, t := range part.Transitions {
			t.Chain += chains
			whole.Transitions = append(whole.Transitions, t)
			byRoute[part.Labels[i]] = append(byRoute[part.Labels[i]], t)
		}
		chains += part.chains()
		for _, members := range byRoute {
			due := landmarks * len(members) / (len(part.Transitions) * len(parts))
			chosen = append(chosen, spread(members, max(due, least))...)
		}
	}
	whole.metric = pooled(chosen)
	whole.label(chosen)
	var joined []Grouping
	for _, part := range parts {
		n := len(part.Transitions)
		joined = append(joined, Grouping{
			Transitions: part.Transitions, Routes: whole.Routes, Labels: whole.Labels[:n], metric: whole.metric,
			absorbed: part.absorbed, independent: part.independent,
		})
		whole.Labels = whole.Labels[n:]
	}
	orderByShare(joined...)
	return joined
}

// spread returns up to n of the transitions, evenly spaced along each chain.
func spread(transitions []Transition, n int) []Transition {
	byChain := slices.Clone(transitions)
	slices.SortStableFunc(byChain, func(a, b Transition) int { return cmp.Compare(a.Chain, b.Chain) })
	few := make([]Transition, min(n, len(byChain)))
	for i := range few {
		few[i] = byChain[i*len(byChain)/len(few)]
	}
	return few
}

// label finds the routes of the chosen transitions, and gives every transition that of the nearest.
func (g *Grouping) label(chosen []Transition) {
	c := newCloud(g.metric, chosen)
	groups := c.split()
	g.Routes = len(groups)
	g.landmarks = c
	g.routeOf = make([]int, len(chosen))
	for route, members := range groups {
		for _, i := range members {
			g.routeOf[i] = route
		}
	}
	g.Labels = g.classify(g.Transitions)
}

// classify gives each transition the route of its nearest landmark.
func (g *Grouping) classify(transitions []Transition) []int {
	labels := make([]int, len(transitions))
	if g.Routes == 1 {
		return labels
	}
	nearest := 0
	for i, t := range transitions {
		nearest = g.landmarks.nearest(g.metric.scaled(t.Outline), nearest)
		labels[i] = g.routeOf[nearest]
	}
	return labels
}

// orderByShare renumbers the routes that some groupings have in common.
func orderByShare(parts ...Grouping) {
	routes := parts[0].Routes
	negated, order := make([]float64, routes), make([]int, routes)
	for _, g := range parts {
		for route := range routes {
			negated[route] -= g.Share(route).Value
		}
	}
	floats.ArgsortStable(negated, order)
	for _, g := range parts {
		for i, route := range g.Labels {
			g.Labels[i] = slices.Index(order, route)
		}
		for i, route := range g.routeOf {
			g.routeOf[i] = slices.Index(order, route)
		}
	}
}

func (g Grouping) chains() (n int) {
	for _, t := range g.Transitions {
		n = max(n, t.Chain+1)
	}
	return n
}

// ratio divides the weighted sums of two functions of a transition's index, with an error from the scatter of chains.
func (g Grouping) ratio(of func(i int) (a, b float64)) estimate.Number {
	sums := make([][2]float64, g.chains())
	for i, t := range g.Transitions {
		a, b := of(i)
		sums[t.Chain][0] += t.Weight * a
		sums[t.Chain][1] += t.Weight * b
	}
	return estimate.Ratio(len(sums), func(chain int) (a, b float64) { return sums[chain][0], sums[chain][1] })
}

// takes is 1 if transition i takes the route, and otherwise 0.
func (g Grouping) takes(i, route int) float64 {
	if g.Labels[i] == route {
		return 1
	}
	return 0
}

// Share is a route's part of the flux. Among several routes its error is at least the
// share of one transition, since a route that no chain took has no scatter.
func (g Grouping) Share(route int) estimate.Number {
	share := g.ratio(func(i int) (a, b float64) { return g.takes(i, route), 1 })
	if g.Routes > 1 {
		share.Error = max(share.Error, 1/float64(g.Looks()))
	}
	return share
}

// Mean averages a function over a route.
func (g Grouping) Mean(route int, f func(Transition) float64) estimate.Number {
	return g.ratio(func(i int) (a, b float64) {
		if g.Labels[i] != route {
			return 0, 0
		}
		return f(g.Transitions[i]), 1
	})
}

// Time is the mean duration on a route.
func (g Grouping) Time(route int) estimate.Number {
	return g.Mean(route, func(t Transition) float64 { return t.Time })
}

// Effective is the number of independent transitions that would fix the place halfway along them as well as these do.
func (g Grouping) Effective() float64 {
	if g.absorbed > 0 {
		return g.independent * float64(g.Looks())
	}
	var variance, squaredError float64
	for k, weight := range g.metric {
		halfway := func(i int) float64 { return g.Transitions[i].points[Places/2*len(g.metric)+k] }
		mean := g.ratio(func(i int) (a, b float64) { return halfway(i), 1 })
		square := g.ratio(func(i int) (a, b float64) { return estimate.Square(halfway(i) - mean.Value), 1 })
		variance += weight * square.Value
		squaredError += weight * estimate.Square(mean.Error)
	}
	all := float64(len(g.Transitions))
	if variance >= all*squaredError {
		return all
	}
	return variance / squaredError
}

// Mixed reports whether the chains have moved between the routes, without which the shares only say where they began.
// Each route must have been entered as often as there were chains on it at first, or off it if those are fewer.
func (g Grouping) Mixed() bool {
	const unseen = -1
	last := slices.Repeat([]int{unseen}, g.chains())
	began, entries := make([]int, g.Routes), make([]int, g.Routes)
	for i, t := range g.Transitions {
		route := g.Labels[i]
		switch last[t.Chain] {
		case unseen:
			began[route]++
		case route:
		default:
			entries[route]++
		}
		last[t.Chain] = route
	}
	for route, n := range began {
		if entries[route] < min(n, len(last)-n) {
			return false
		}
	}
	return true
}

// centre is a route's mean outline.
func (g Grouping) centre(route int) []float64 {
	sum, total := make([]float64, Places*len(g.metric)), 0.0
	for i, t := range g.Transitions {
		if g.Labels[i] == route {
			floats.AddScaled(sum, t.Weight, t.points)
			total += t.Weight
		}
	}
	floats.Scale(1/total, sum)
	return sum
}

// Course is a route's mean outline, by coordinate and place.
func (g Grouping) Course(route int) [][]float64 {
	course := make([][]float64, len(g.metric))
	for i, v := range g.centre(route) {
		course[i%len(course)] = append(course[i%len(course)], v)
	}
	return course
}

// Oddness returns a measure of how far a transition is from the usual shape and duration of a route.
// Each of the two adds 1 on average.
func (g Grouping) Oddness(route int) func(Transition) float64 {
	centre, time := g.centre(route), g.Time(route).Value
	ofShape := func(t Transition) float64 { return estimate.Square(g.metric.distance(t.points, centre)) }
	ofTime := func(t Transition) float64 { return estimate.Square(t.Time - time) }
	shapes, times := g.Mean(route, ofShape), g.Mean(route, ofTime)
	const tiny = math.SmallestNonzeroFloat32 // for a route whose transitions are all alike
	return func(t Transition) float64 { return ofShape(t)/(shapes.Value+tiny) + ofTime(t)/(times.Value+tiny) }
}

// Telling lists the coordinates, from that in which the routes' courses differ most to that in which they differ least.
func (g Grouping) Telling(courses [][][]float64) []int {
	negated, order := make([]float64, len(g.metric)), make([]int, len(g.metric))
	for k, weight := range g.metric {
		for i, a := range courses {
			for _, b := range courses[:i] {
				negated[k] -= weight * squareUpTo(a[k], b[k], math.Inf(1))
			}
		}
	}
	floats.ArgsortStable(negated, order)
	return order
}
