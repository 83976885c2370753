package designsamp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
)

// Route is one way from A to B: a family of transitions that a gap divides from the others.
type Route struct {
	// Share is its part of the flux, which is the part of the transitions in one long trajectory that take it.
	Share      float64 `json:"share"`
	ShareError float64 `json:"share_error"`
	// Time is its mean transition time.
	Time      float64 `json:"time"`
	TimeError float64 `json:"time_error"`
	// Course[k] holds the mean of the routes' coordinate k over equal stretches of the way from A to B.
	Course [][]float64 `json:"course"`
	// Path is one transition of about the usual shape and duration. Few are kept, so among
	// dozens of routes some may have a Path with no frames.
	Path Path `json:"-"`
}

func (m Model) route(r study.Route) Route {
	route := Route{
		Share: r.Share.Value, ShareError: r.Share.Error, Time: r.Time.Value, TimeError: r.Time.Error, Course: r.Course,
	}
	if r.Path.Frames != nil {
		route.Path = m.path(r.Path)
	}
	return route
}

// RoutesResult is how the flux divides among the routes, over a parameter. Every error is one standard error.
type RoutesResult struct {
	// Name is the parameter that varies, and Fixed holds the others.
	Name  string `json:"name"`
	Fixed Design `json:"fixed"`
	// Routes describes each route at the value where its share is largest, by falling mean share.
	// RouteCoordinates are the formulas that tell them apart.
	Routes           []Route  `json:"routes"`
	RouteCoordinates []string `json:"route_coordinates"`
	// Shares[i] is the share of Routes[i] against the parameter. Values that are not allowed are left out.
	Shares [][]Point `json:"shares"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
	// telling indexes RouteCoordinates, by how well they tell the routes apart.
	telling []int
}

// Routes finds each route's share of the flux at Options.Points values over the whole range of
// the named parameter, to an absolute error of half of Options.Precision. The other parameters keep
// their values in design. The transitions at all values are grouped together, so a route is the same
// one throughout. coordinates are as for Mechanism, and each value costs about as much as that.
func Routes(
	ctx context.Context, model Model, design Design, name string, coordinates []string, options Options,
) (*RoutesResult, error) {
	q := question{command: "routes", text: fmt.Sprintf("over %s at %v with %d points in %q", name, design, options.Points, coordinates)}
	q.use = design.except([]string{name})
	return answer(ctx, &model, options, q, func(s *study.Study, _ Options) (*RoutesResult, error) {
		space := s.Config.Engine.Space
		base, err := design.in(space, "the design")
		if err != nil {
			return nil, err
		}
		if name == "" {
			return nil, fmt.Errorf("no parameter is named to vary; name one of %v", space.Names())
		}
		params, err := design.varied([]string{name}, space.Names())
		if err != nil {
			return nil, err
		}
		points := cmp.Or(options.Points, defaultPoints[1])
		found, err := study.Whole(s, func(s *study.Study) (*study.Routes, error) {
			return s.Routes(base, params[0], points, coordinates, model.suggestCoordinates)
		})
		if err != nil {
			return nil, err
		}
		return model.routes(base, name, found, *s.Warnings), nil
	})
}

func (m Model) routes(base []float64, name string, found *study.Routes, w judge.Warnings) *RoutesResult {
	r := &RoutesResult{
		Name: name, Fixed: m.named(base), Routes: lists.Map(found.Routes, m.route),
		RouteCoordinates: found.Coordinates, Shares: lists.Map(found.Shares, pointsOf),
		Dt: m.timeStep(), Warnings: warningsOf(w), model: m, telling: found.Telling,
	}
	delete(r.Fixed, name)
	return r
}

// Routes calls Routes for the run's model, with the other parameters at their means.
// A discrete one takes the value nearest to its mean. It samples anew, under the given options.
func (r *Run) Routes(ctx context.Context, name string, coordinates []string, options Options) (*RoutesResult, error) {
	if err := absent(r); err != nil {
		return nil, err
	}
	means := Design{}
	for _, s := range r.Params {
		means[s.Name] = s.Mean
	}
	for _, p := range r.Model.Design {
		mean := means[p.Name]
		byGap := func(a, b float64) int { return cmp.Compare(math.Abs(a-mean), math.Abs(b-mean)) }
		if len(p.Values) > 0 {
			means[p.Name] = slices.MinFunc(p.Values, byGap)
		}
	}
	delete(means, name)
	return Routes(ctx, r.Model, means, name, coordinates, options)
}
