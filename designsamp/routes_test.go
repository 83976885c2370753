package designsamp_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// fork is a Brownian model in the plane with a route on either side of y = divide, and its meaning in plain Go.
type fork struct {
	model  ds.Model
	plane  func(p float64) exact.Plane
	divide float64
}

func forkOfChannels() fork {
	model := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0}}},
		Design: []ds.Param{{Name: "p", Min: -2, Max: 3}},
		Energy: []ds.Term{ds.External("25*(x^2+y^2-1)^2 + 12*y^2 + p*y^3")},
		A:      "x(0) < -0.8", B: "x(0) > 0.8",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.0005},
	}
	return fork{model: model, plane: func(p float64) exact.Plane {
		return exact.Plane{
			U:   func(x, y float64) float64 { return 25*(x*x+y*y-1)*(x*x+y*y-1) + 12*y*y + p*y*y*y },
			InA: func(x, _ float64) bool { return x < -0.8 }, InB: func(x, _ float64) bool { return x > 0.8 },
			KT: 1, Friction: 1, XMin: -1.5, XMax: 1.5, YMin: -1.5, YMax: 1.5, Points: 120,
		}
	}}
}

// forkOfThreeHoles is the potential of Metzner, Schütte and Vanden-Eijnden. Its upper route has an intermediate.
func forkOfThreeHoles() fork {
	const kT, top = 1 / 6.67, 0.54 // the hill between the routes has its top at that y
	model := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1.05, -0.04}}},
		Design: []ds.Param{{Name: "p", Min: 2.5, Max: 3.5}},
		Energy: []ds.Term{ds.External("3*exp(-x^2-(y-1/3)^2) - p*exp(-x^2-(y-5/3)^2) - 5*exp(-(x-1)^2-y^2) - " +
			"5*exp(-(x+1)^2-y^2) + 0.2*x^4 + 0.2*(y-1/3)^4")},
		A: "x(0) < 0 && energy < -3", B: "x(0) > 0 && energy < -3",
		Dynamics: ds.Brownian{KT: kT, Friction: 1, Dt: 0.005},
	}
	bump := func(x, y float64) float64 { return math.Exp(-x*x - y*y) }
	return fork{model: model, divide: top, plane: func(p float64) exact.Plane {
		u := func(x, y float64) float64 {
			walls := 0.2*math.Pow(x, 4) + 0.2*math.Pow(y-1.0/3, 4)
			return 3*bump(x, y-1.0/3) - p*bump(x, y-5.0/3) - 5*bump(x-1, y) - 5*bump(x+1, y) + walls
		}
		return exact.Plane{
			U:   u,
			InA: func(x, y float64) bool { return x < 0 && u(x, y) < -3 },
			InB: func(x, y float64) bool { return x > 0 && u(x, y) < -3 },
			KT:  kT, Friction: 1, XMin: -2.5, XMax: 2.5, YMin: -2, YMax: 3, Points: 120,
		}
	}}
}

// isUpper tells a route's side from its course, and checks that its typical path goes from A to B on that side.
func (f fork) isUpper(t *testing.T, route ds.Route) bool {
	t.Helper()
	y, frames := route.Course[1], route.Path.Frames
	upper := y[len(y)/2] > f.divide
	plane := f.plane(route.Path.Design["p"])
	first, last := frames[0], frames[len(frames)-1]
	crossing := frames[slices.IndexFunc(frames, func(x []float64) bool { return x[0] > 0 })]
	if !plane.InA(first[0], first[1]) || !plane.InB(last[0], last[1]) || upper != (crossing[1] > f.divide) {
		t.Errorf("the route along y = %.2f has a path from %.2f by %.2f to %.2f", y, first, crossing, last)
	}
	return upper
}

// checkShare compares a route's share at p with that of the reactive flux on the grid.
func (f fork) checkShare(t *testing.T, route ds.Route, share ds.Point, precision float64) {
	t.Helper()
	upper := f.isUpper(t, route)
	left := func(x, _ float64) bool { return x < 0 }
	want := f.plane(share.X).FluxShare(left, func(_, y float64) bool { return upper == (y > f.divide) })
	const gridError = 0.01 // of the ratio of the routes' fluxes
	what := fmt.Sprintf("the share at p = %g (upper: %t)", share.X, upper)
	t.Logf("%s is %.4f ± %.4f, and %.4f on the grid", what, share.Value, share.Error, want)
	agrees(t, what, share.Value, share.Error, want, gridError*want*(1-want), precision/2)
}

func (f fork) checkMechanism(t *testing.T, p float64, o ds.Options) {
	t.Helper()
	r, err := ds.Mechanism(t.Context(), f.model, ds.Design{"p": p}, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Routes) != 2 || len(r.Warnings) > 0 {
		t.Fatalf("want two routes and no warning, got\n%s", r)
	}
	time := 0.0
	for _, route := range r.Routes {
		f.checkShare(t, route, ds.Point{X: p, Value: route.Share, Error: route.ShareError}, o.Precision)
		time += route.Share * route.Time
	}
	if math.Abs(time/r.Time-1) > 1e-9 || r.Routes[0].Share < r.Routes[1].Share {
		t.Errorf("the routes are out of order, or their times average to %g:\n%s", time, r)
	}
	presents(t, r)
}

func TestRouteSharesMatchTheReactiveFlux(t *testing.T) {
	tier.Long(t)
	for _, p := range []float64{-2, 0.5, 3} {
		forkOfChannels().checkMechanism(t, p, asking(0.02, ""))
	}
}

func TestRouteSharesWithTObs(t *testing.T) {
	tier.Long(t)
	f := forkOfChannels()
	f.model.TObs = 0.5
	f.checkMechanism(t, 0.5, asking(0.05, ""))
}

func TestRouteSharesWithAnIntermediate(t *testing.T) {
	tier.Slow(t)
	forkOfThreeHoles().checkMechanism(t, 3, asking(0.04, ""))
}

func TestRoutesKeepTheirIdentityOverAParameter(t *testing.T) {
	tier.Long(t)
	f, o := forkOfChannels(), asking(0.05, "")
	f.model.Constraint = "p < 2.5"
	o.Points = 5
	r, err := ds.Routes(t.Context(), f.model, nil, "p", nil, o)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Routes) != 2 || len(r.Shares[0]) != o.Points-1 || len(r.Warnings) > 0 {
		t.Fatalf("want two routes at the four values that are allowed, and no warning, got\n%s", r)
	}
	for i, route := range r.Routes {
		for _, share := range r.Shares[i] {
			f.checkShare(t, route, share, o.Precision)
		}
	}
	presents(t, r)
}

// The well's escapes fill a sphere of directions, and the dimer's are blurred by its solvent.
func TestModelsWithOneRoute(t *testing.T) {
	tier.Long(t)
	all := []ds.Model{models.DoubleWell(), models.DoubleWell2D(), models.Well()}
	if tier.RunsSlow() {
		all = append(all, models.Cage(), models.Dimer(25))
	}
	for _, m := range all {
		m.TObs = 0
		r, err := ds.Mechanism(t.Context(), m, nil, nil, asking(0.05, ""))
		if err != nil {
			t.Fatal(err)
		}
		route := r.Routes[0]
		if len(r.Routes) != 1 || route.Share != 1 || route.ShareError != 0 || !reflect.DeepEqual(route.Path, r.Path) {
			t.Errorf("want one route, got\n%s", r)
		}
	}
}

func TestRoutesGoByTheGivenCoordinates(t *testing.T) {
	tier.Long(t)
	for routes, coordinates := range map[int][]string{1: {"x(0)", "abs(y(0))"}, 2: {"x(0)", "abs(y(0))", "y(0)^3"}} {
		r, err := ds.Mechanism(t.Context(), forkOfChannels().model, ds.Design{"p": 0}, coordinates, asking(0.1, ""))
		if err != nil {
			t.Fatal(err)
		}
		kept := slices.Equal(r.RouteCoordinates, coordinates) && slices.Equal(r.Coordinates, coordinates[:2])
		if len(r.Routes) != routes || !kept {
			t.Errorf("by %v, want %d routes, got\n%s", coordinates, routes, r)
		}
	}
}

func TestRoutesOfARunAreAtItsMeans(t *testing.T) {
	tier.Long(t)
	m := models.DoubleWell2D()
	m.TObs, m.Design = 0, append(m.Design, ds.Param{Name: "tilt", Values: []float64{0, 0.1, 2}})
	m.Energy = append(m.Energy, ds.External("tilt*y^2"))
	run := mustSample(t, m, ds.Options{Seed: 1, ESS: 200})
	o := asking(0.1, "")
	o.Points = 2
	r, err := run.Routes(t.Context(), "k", nil, o)
	if err != nil {
		t.Fatal(err)
	}
	want := ds.Design{"h": run.Params[0].Mean, "tilt": 0.1}
	if !reflect.DeepEqual(r.Fixed, want) || len(r.Routes) != 1 {
		t.Errorf("want one route at %v, got\n%s", want, r)
	}
}

func TestARouteThatJumpsIsReported(t *testing.T) {
	tier.Long(t)
	m, o := models.DoubleWell2D(), asking(0.1, "")
	m.TObs, m.Energy = 0, []ds.Term{ds.External("h*(x^2 - 1)^2 + 20*(y - (k - 3.5)*(1 - x^2)/2)^2")}
	o.Points = 2
	r, err := ds.Routes(t.Context(), m, nil, "k", nil, o)
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(r.String(), "No route is taken at both k = 1 and k = 6") {
		t.Errorf("want a warning, got\n%s", r)
	}
}

func TestRoutesRefuseBadInput(t *testing.T) {
	m := models.DoubleWell2D()
	m.Constraint = "h < 11"
	for _, c := range []struct {
		design           ds.Design
		name, coordinate string
		want             string
	}{
		{nil, "", "x(0)", "name one of [h k]"},
		{nil, "kk", "x(0)", `no parameter "kk"`},
		{ds.Design{"k": 2}, "k", "x(0)", "either vary it or set it"},
		{nil, "k", "z(0)", "needs Dim 3"},
		{ds.Design{"h": 12}, "k", "x(0)", "forbids every value of k"},
	} {
		_, err := ds.Routes(t.Context(), m, c.design, c.name, []string{c.coordinate}, asking(0.1, ""))
		refuses(t, err, c.want)
	}
}
