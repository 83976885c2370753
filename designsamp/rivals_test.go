package designsamp_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/interp"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/internal/tier"
)

// junction is a Brownian particle in a well at the origin, with B to its right and C above it. Each barrier's
// height is a function of the design. The two ways are coupled, so that neither rate is that of a line.
type junction struct {
	design   []ds.Param
	toB, toC string
	heights  func(p []float64) (toB, toC float64)
}

// stepByHeight is the time step times the higher barrier, so that the step distorts every junction alike.
const stepByHeight = 0.006

// productEdge is where a product begins, beyond the top of its barrier at 1.
const productEdge = 1.5

func (f junction) model() ds.Model {
	energy := fmt.Sprintf("(%s)*(sin(pi*x/2)^2 + min(x, 0)^2) + (%s)*(sin(pi*y/2)^2 + min(y, 0)^2) + 3*x^2*y^2 + x*y",
		f.toB, f.toC)
	toB, toC := f.heights(make([]float64, len(f.design)))
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{0, 0}}}, Design: f.design,
		Energy: []ds.Term{ds.External(energy + " + 20*min(x + 0.6, 0)^2 + 20*min(y + 0.6, 0)^2")},
		A:      "x(0)^2 + y(0)^2 < 0.09", B: "x(0) > 1.5 && y(0) < 1.4", Rivals: map[string]string{"C": "y(0) > 1.5"},
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: stepByHeight / max(toB, toC)},
	}
}

// rates solves for the two on a grid.
func (f junction) rates(p ...float64) (b, c float64) {
	toB, toC := f.heights(p)
	side := func(v, height float64) float64 {
		return height*(estimate.Square(math.Sin(math.Pi*v/2))+estimate.Square(min(v, 0))) + 20*estimate.Square(min(v+0.6, 0))
	}
	inB := func(x, y float64) bool { return x > productEdge && y < 1.4 }
	plane := exact.Plane{
		U:   func(x, y float64) float64 { return side(x, toB) + side(y, toC) + 3*x*x*y*y + x*y },
		InA: func(x, y float64) bool { return x*x+y*y < 0.09 }, InB: func(x, y float64) bool { return inB(x, y) || y > productEdge },
		KT: 1, Friction: 1, XMin: -1.4, XMax: 1.6, YMin: -1.4, YMax: 1.6, Points: 90,
	}
	total, yield := plane.Rate(), plane.Yield(inB)
	return yield * total, (1 - yield) * total
}

// tilted is a junction in which p lowers the way to B and raises that to C, from a common height.
func tilted(height float64) junction {
	return junction{
		[]ds.Param{{Name: "p", Min: -1, Max: 1}}, fmt.Sprint(height, " - p"), fmt.Sprint(height, " + 1 + p/2"),
		func(p []float64) (toB, toC float64) { return height - p[0], height + 1 + p[0]/2 },
	}
}

// gridError is the share by which the grid and the time step may each move a rate of a junction.
const gridError = 0.015

func checkProducts(t *testing.T, got []ds.ProductRate, b, c, precision float64) {
	t.Helper()
	if len(got) != 2 || got[0].Name != "B" || got[1].Name != "C" {
		t.Fatalf("got the products %+v", got)
	}
	for i, want := range []float64{b, c} {
		p := got[i]
		agrees(t, "the rate of "+p.Name, p.Rate, p.Error, want, gridError*want, precision*want)
		agrees(t, "the yield of "+p.Name, p.Yield, p.YieldError, want/(b+c), 0, precision/2)
	}
}

func TestRatesAndYieldsOfRivals(t *testing.T) {
	tier.Long(t)
	for _, c := range []struct {
		height float64
		method ds.Method
	}{{4, ds.BruteForce}, {18, ds.Splitting}, {6, ds.Softened}} {
		f := tilted(c.height)
		r, err := ds.Rate(t.Context(), f.model(), ds.Design{"p": -0.2}, asking(0.07, c.method))
		if err != nil {
			t.Fatal(err)
		}
		t.Log(r)
		toB, toC := f.rates(-0.2)
		checkProducts(t, r.Products, toB, toC, 0.07)
		if r.Rate != r.Products[0].Rate || len(r.Warnings) > 0 {
			t.Errorf("got\n%v", r)
		}
		presents(t, r)
	}
}

// The rival takes nine in ten, so a path that passed through it, or a past that did, would show.
func TestSampleDrawsByTheRateToB(t *testing.T) {
	tier.Long(t)
	f := junction{
		[]ds.Param{{Name: "p", Min: 0, Max: 3}}, "9 - p", "6 - p/2",
		func(p []float64) (toB, toC float64) { return 9 - p[0], 6 - p[0]/2 },
	}
	var logs [4]float64
	for i := range logs {
		b, _ := f.rates(float64(i))
		logs[i] = math.Log(b)
	}
	var spline interp.NotAKnotCubic
	if err := spline.Fit([]float64{0, 1, 2, 3}, logs[:]); err != nil {
		t.Fatal(err)
	}
	run := mustSample(t, f.model(), ds.Options{Seed: 1, ESS: 1500})
	checkExact(t, run, 0, 3, spline.Predict)
	for _, path := range run.Paths {
		if slices.ContainsFunc(path.Frames, func(x []float64) bool { return x[1] > productEdge }) {
			t.Error("a path passes through the rival")
		}
	}
}

// B lies beyond the rival on the straight way, which the search for a first path takes, and can be reached around it.
func TestPathsGoAroundARival(t *testing.T) {
	m := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0}}}, Design: []ds.Param{{Name: "p", Min: 3, Max: 4}},
		Energy: []ds.Term{ds.External("p*(x^2 - 1)^2 + 4*y^2")}, A: "x(0) < -0.8", B: "x(0) > 0.8",
		Rivals: map[string]string{"C": "abs(x(0)) < 0.2 && abs(y(0)) < 0.6"}, Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.001},
	}
	for _, path := range mustSample(t, m, ds.Options{Seed: 1, Moves: 2000, OneRoute: true}).Paths {
		if slices.ContainsFunc(path.Frames, func(x []float64) bool { return math.Abs(x[0]) < 0.2 && math.Abs(x[1]) < 0.6 }) {
			t.Error("a path passes through the rival")
		}
	}
}

func TestLandscapeAndSlopesOfProducts(t *testing.T) {
	tier.Long(t)
	f := tilted(5)
	o := asking(0.08, "")
	o.Points = 3
	all, err := ds.Landscape(t.Context(), f.model(), nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	o.Of = "C*1e3 - p"
	one, err := ds.Landscape(t.Context(), f.model(), nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	for i, n := range all.Nodes {
		b, c := f.rates(n.At[0])
		checkProducts(t, n.Products, b, c, 0.08)
		agrees(t, o.Of, one.Nodes[i].Value, one.Nodes[i].ValueError, 1e3*c-n.At[0], gridError*1e3*c, 0.08*1e3*c)
	}
	presents(t, all)
	presents(t, one)

	const h = 0.01
	lowB, lowC := f.rates(-h)
	highB, highC := f.rates(h)
	for _, c := range []struct {
		of, label string
		value     func(b, c float64) float64
	}{
		{"C", "ln(C)", func(_, c float64) float64 { return math.Log(c) }},
		{"B/(B + C)", "B/(B + C)", func(b, c float64) float64 { return b / (b + c) }},
	} {
		o.Of = c.of
		r, err := ds.Sensitivity(t.Context(), f.model(), nil, o)
		if err != nil {
			t.Fatal(err)
		}
		want := (c.value(highB, highC) - c.value(lowB, lowC)) / (2 * h)
		agrees(t, "the slope of "+c.of, r.Slopes[0].Slope, r.Slopes[0].Error, want, 0, 0.1*math.Abs(want))
		if r.Of != c.label {
			t.Errorf("the slopes are said to be of %s, want %s", r.Of, c.label)
		}
	}
}

func TestBInGoIsARivalToTheOthers(t *testing.T) {
	f := tilted(4)
	m := f.model()
	m.B, m.InB = "", func(x, _ []float64) bool { return x[0] > productEdge && x[1] < 1.4 }
	r, err := ds.Rate(t.Context(), m, nil, asking(0.1, ds.BruteForce))
	if err != nil {
		t.Fatal(err)
	}
	b, c := f.rates(0)
	checkProducts(t, r.Products, b, c, 0.1)
}

func TestBadRivals(t *testing.T) {
	for _, c := range []struct {
		rivals map[string]string
		want   string
	}{
		{map[string]string{"C": "x(0) > 1.7 && y(0) < 1"}, `Model.B and Model.Rivals["C"] overlap`},
		{map[string]string{"C": "y(0) > 0.1"}, `Model.A and Model.Rivals["C"] overlap`},
		{map[string]string{"C": "y(0) > 1.5", "D": "y(0) > 1.6"}, `Model.Rivals["C"] and Model.Rivals["D"] overlap`},
		{map[string]string{"B": "y(0) > 1.5"}, "name of Model.B"},
		{map[string]string{"p": "y(0) > 1.5"}, "also names a parameter"},
		{map[string]string{"two words": "y(0) > 1.5"}, "cannot refer to"},
		{map[string]string{"C": ""}, `Model.Rivals["C"] is empty`},
		{map[string]string{"C": "y(0)"}, "not a condition"},
		{map[string]string{"C": "q(0) > 1"}, `Model.Rivals["C"] "q(0) > 1"`},
	} {
		m := tilted(4).model()
		m.Rivals = c.rivals
		_, err := ds.Rate(t.Context(), m, nil, asking(0.2, ""))
		refuses(t, err, c.want)
	}
	m := tilted(4).model()
	m.TObs = 0.3
	_, err := ds.Sample(t.Context(), m, ds.Options{})
	refuses(t, err, "set Model.TObs to 0")
}

func TestRivalThatIsNeverReached(t *testing.T) {
	tier.Long(t)
	m := barrier.model()
	m.TObs, m.B, m.Rivals = 0, "x(0) > 0.4 && x(0) < 1.2", map[string]string{"C": "x(0) > 1.3"}
	r, err := ds.Rate(t.Context(), m, nil, asking(0.2, ""))
	if err != nil {
		t.Fatal(err)
	}
	if r.Products[0].Yield != 1 || r.Products[1].Rate != 0 || !strings.Contains(r.String(), "The rival C was never reached") {
		t.Errorf("got\n%v", r)
	}
	presents(t, r)
	o := asking(0.2, "")
	o.Chains = 16
	_, err = ds.Maximize(t.Context(), m, "B/C", o)
	refuses(t, err, `Model.Rivals["C"] in the place of B, every path that was found meets another product first`)
}
