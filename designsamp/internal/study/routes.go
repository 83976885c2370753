package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
	"github.com/designsamp/designsamp/designsamp/internal/study/route"
)

// Route is designsamp.Route.
type Route struct {
	Share, Time estimate.Number
	Course      [][]float64
	Path        judge.Path
}

// Routes is designsamp.RoutesResult.
type Routes struct {
	Coordinates []string
	Routes      []Route
	Shares      [][]Point
	// Telling indexes the coordinates, by how well they tell the routes apart.
	Telling []int
}

type exhibits = []route.Exhibit[judge.Path]

// describeRoute describes route i, which some of the transitions take. Its path is the least odd of those kept.
func describeRoute(g route.Grouping, kept exhibits, i int) Route {
	r := Route{Share: g.Share(i), Time: g.Time(i), Course: g.Course(i)}
	if math.IsInf(r.Time.Error, 0) { // one chain has no scatter, and a duration is uncertain by about its own size
		r.Time.Error = r.Time.Value
	}
	oddness, least := g.Oddness(i), math.Inf(1)
	for _, e := range kept {
		odd := oddness(e.Transition)
		if g.Labels[e.Index] == i && odd < least {
			r.Path, least = e.Path, odd
		}
	}
	return r
}

func tellingOf(g route.Grouping, routes []Route) []int {
	var courses [][][]float64
	for _, r := range routes {
		courses = append(courses, r.Course)
	}
	return g.Telling(courses)
}

// sweep is what is kept of the transitions at each value of a parameter.
type sweep struct {
	values []float64
	groups []route.Grouping
	kept   []exhibits
}

// maxSweep is the most values in a sweep. Their transitions are grouped together, at a cost that goes as its square.
const maxSweep = 256

// Routes finds the routes' shares at that many values of parameter k, over its whole range.
func (s *Study) Routes(base []float64, k, points int, coordinates []string, suggest Suggester) (*Routes, error) {
	chooser, err := s.newChooser(coordinates, suggest)
	if err != nil {
		return nil, err
	}
	line := lattice.Grid{Base: base, Axes: []lattice.Axis{lattice.Across(s.space(), k, points)}}
	if line.Size() > maxSweep {
		return nil, fmt.Errorf("the routes would be found at %d designs, and the limit is %d; %s",
			line.Size(), maxSweep, s.shrinking(line))
	}
	w, err := s.sweep(line, chooser)
	if err != nil {
		return nil, err
	}
	joined := route.Join(w.groups)
	r := &Routes{Coordinates: chooser.chosen.Routes}
	for i := range joined[0].Routes {
		var shares []Point
		for j, g := range joined {
			shares = append(shares, pointAt(w.values[j], g.Share(i)))
		}
		largest := slices.MaxFunc(shares, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
		peak := slices.Index(shares, largest)
		r.Shares = append(r.Shares, shares)
		r.Routes = append(r.Routes, describeRoute(joined[peak], w.kept[peak], i))
	}
	r.Telling = tellingOf(joined[0], r.Routes)
	for j := 1; j < len(joined) && s.space()[k].Values == nil; j++ {
		inBoth := func(shares []Point) bool { return shares[j-1].Value > 0 && shares[j].Value > 0 }
		if !slices.ContainsFunc(r.Shares, inBoth) {
			s.Warnings.RoutesUnmatched(s.space()[k].Name, w.values[j-1], w.values[j])
		}
	}
	return r, nil
}

// sweep samples the allowed designs of a line. One that fails is left out with a warning, unless all do.
func (s *Study) sweep(g lattice.Grid, c *chooser) (w sweep, err error) {
	k := g.Axes[0].Params[0]
	var failure error
	for node := range g.Size() {
		p := g.Design(node)
		if !s.allowed(p) {
			continue
		}
		where := fmt.Sprintf("%s = %.5g", s.space()[k].Name, p[k])
		at := s.part("routes", node, transitionTime/float64(g.Size()-node))
		at.Report = func(stage string, fraction float64) { s.Report(where+": "+stage, fraction) }
		v, err := at.surveyRoutes(p, c)
		if s.Context.Err() != nil {
			return w, s.Context.Err()
		}
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("at %s: %w", where, err))
			s.Warnings.NoRoutes(failure)
			continue
		}
		w.values, w.groups, w.kept = append(w.values, p[k]), append(w.groups, v.routes), append(w.kept, v.Exhibits())
	}
	if w.values == nil {
		return w, cmp.Or(failure, errors.New("Model.Constraint or Model.LogPrior forbids every value of "+
			s.space()[k].Name+"; set the other parameters otherwise"))
	}
	return w, nil
}

func (s *Study) surveyRoutes(p []float64, c *chooser) (*survey, error) {
	if err := s.check(p); err != nil {
		return nil, err
	}
	v, err := s.transitions(p, c, false)
	if err != nil {
		return nil, err
	}
	return v, s.judgeRoutes(v)
}
