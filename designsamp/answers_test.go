package designsamp_test

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// solvedRate is the exact P of the double well, and the slope of C over the last fifth.
func solvedRate(m ds.Model, h, tilt float64) (p, plateau float64) {
	curve := solvedWell(m, h, tilt).Curve()
	n := len(curve) - 1
	return curve[n], (curve[n] - curve[n*4/5]) / (m.TObs / 5)
}

// plateauError is the error to expect of a plateau k: the precision, and the 3% by which it may still drift.
func plateauError(precision, k float64) float64 { return math.Hypot(precision, 0.03) * k }

// tiltedWell has a second parameter, and the energy that solvedWell describes.
func tiltedWell() ds.Model {
	m := coarseWell()
	m.Design = []ds.Param{{Name: "h", Min: 1, Max: 2}, {Name: "tilt", Min: -0.2, Max: 0.3}}
	m.Energy = []ds.Term{ds.External("h*w^2 + tilt*x; w = x^2 - 1")}
	return m
}

// inGo restates the energy of tiltedWell as Go functions.
func inGo(m ds.Model) ds.Model {
	m.Energy = []ds.Term{ds.Func(func(x, p []float64) float64 {
		return p[0]*(x[0]*x[0]-1)*(x[0]*x[0]-1) + p[len(p)-1]*x[0]
	}).WithGradient(func(x, p, grad []float64) { grad[0] = 4*p[0]*x[0]*(x[0]*x[0]-1) + p[len(p)-1] })}
	return m
}

func warningKinds(warnings []ds.Warning) (kinds []string) {
	for _, w := range warnings {
		kinds = append(kinds, w.Kind)
	}
	return kinds
}

// presents checks that a result can be written in every form.
func presents(t *testing.T, r interface {
	Table() ds.Table
	Plot() *ds.Figure
}) {
	t.Helper()
	if _, err := json.Marshal(r); err != nil {
		t.Error(err)
	}
	if err := r.Table().Save(filepath.Join(t.TempDir(), "table.csv")); err != nil {
		t.Error(err)
	}
	if err := r.Plot().Save(filepath.Join(t.TempDir(), "plot.svg")); err != nil {
		t.Error(err)
	}
}

func TestLadders(t *testing.T) {
	tier.Long(t)
	noFastDesign := tiltedWell()
	noFastDesign.Design[0].Min = 1.9
	for name, c := range map[string]struct {
		model       ds.Model
		asked, want ds.Method
		precision   float64
	}{
		"two parameters": {tiltedWell(), ds.Ladder, ds.Ladder, 0.04},
		"softened":       {tiltedWell(), ds.Softened, ds.Softened, 0.04},
		"softened Go":    {inGo(tiltedWell()), ds.Softened, ds.Softened, 0.1},
	} {
		r, err := ds.Rate(t.Context(), c.model, ds.Design{"h": 2, "tilt": 0.1}, asking(c.precision, c.asked))
		if err != nil {
			t.Fatal(name, err)
		}
		p, k := solvedRate(c.model, 2, 0.1)
		agrees(t, name+" P", r.Probability, r.ProbabilityError, p, 0, c.precision*p)
		agrees(t, name+" plateau", r.Plateau, r.PlateauError, k, 0, plateauError(c.precision, k))
		k = solvedWell(c.model, 2, 0.1).Rate()
		agrees(t, name+" k", r.Rate, r.Error, k, 0, c.precision*k)
		if r.Method != c.want || r.Quantity != "first passage" || !strings.Contains(r.String(), "by a ladder from") {
			t.Errorf("%s gave\n%v", name, r)
		}
		presents(t, r)
	}
	_, err := ds.Rate(t.Context(), noFastDesign, ds.Design{"tilt": 0.3}, asking(0.1, ds.Ladder))
	refuses(t, err, "no other design")
}

func TestRareRateSplitsByItself(t *testing.T) {
	tier.Long(t)
	m := models.DoubleWell()
	m.Design[0].Max = 6
	r, err := ds.Rate(t.Context(), m, ds.Design{"h": 6}, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	p, k := solvedWell(m, 6, 0).Probability(), solvedWell(m, 6, 0).Rate()
	agrees(t, "P", r.Probability, r.ProbabilityError, p, 0, 0.1*p)
	agrees(t, "k", r.Rate, r.Error, k, 0, 0.1*k)
	if r.Method != ds.Splitting || p > 1e-9 {
		t.Errorf("P is %g, and the result\n%v", p, r)
	}
}

func TestPlateauMatchesMenzlSingraberAndDellago(t *testing.T) {
	r, err := ds.Rate(t.Context(), models.DoubleWell(), ds.Design{"h": 1}, asking(0.015, ""))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the plateau", r.Plateau, r.PlateauError, 0.0557, 0.00005, plateauError(0.015, 0.0557))
	curve := solvedWell(models.DoubleWell(), 1, 0).Curve()
	for _, c := range r.Curve[7:] {
		agrees(t, "C(t)", c.Value, c.Error, curve[int(math.Round(c.X/0.001))], 0, 0.015*curve[len(curve)-1])
	}
}

func TestShortPathsAreLengthenedForThePlateau(t *testing.T) {
	m := coarseWell()
	m.TObs = 0.1
	r, err := ds.Rate(t.Context(), m, ds.Design{"h": 1}, asking(0.04, ""))
	if err != nil {
		t.Fatal(err)
	}
	if m.TObs = r.Curve[len(r.Curve)-1].X; m.TObs < 0.4 {
		t.Fatalf("the paths were lengthened only to %g", m.TObs)
	}
	_, k := solvedRate(m, 1, 0)
	agrees(t, "the plateau", r.Plateau, r.PlateauError, k, 0, plateauError(0.04, k))
}

func TestNoPlateauAndNoMeanPassageTimeGiveNoRate(t *testing.T) {
	m := coarseWell()
	m.TObs, m.Design[0].Min = 4, 0.3 // many times the relaxation time
	r, err := ds.Rate(t.Context(), m, ds.Design{"h": 0.5}, asking(0.05, ""))
	if err != nil {
		t.Fatal(err)
	}
	if r.Plateau != 0 || r.Rate == 0 || !slices.Contains(warningKinds(r.Warnings), "plateau") {
		t.Errorf("want a first-passage rate and no plateau, got\n%v", r)
	}

	m = coarseWell() // half of the trajectories leave by the wrong side, for good
	m.Particles[0].Position[0], m.A, m.B = 0, "abs(x(0)) < 0.3", "x(0) > 2"
	m.Energy = []ds.Term{ds.External("h*(1 - exp(-4*x^2)) - sqrt(1 + x^2)")}
	r, err = ds.Rate(t.Context(), m, ds.Design{"h": 1}, asking(0.1, ds.BruteForce))
	if err != nil {
		t.Fatal(err)
	}
	if r.Quantity == "first passage" || !strings.Contains(r.String(), "nothing confines") {
		t.Errorf("want no first-passage rate, got\n%v", r)
	}

	m.Energy = append(m.Energy, ds.External("max(0, -30 - x)^2")) // now they are held, but very far away
	r, err = ds.Rate(t.Context(), m, ds.Design{"h": 1}, asking(0.1, ds.BruteForce))
	if err != nil {
		t.Fatal(err)
	}
	if r.Quantity == "first passage" || !slices.Contains(warningKinds(r.Warnings), "trapped") {
		t.Errorf("want no first-passage rate, got\n%v", r)
	}
	presents(t, r)
}

func TestLandscapeSpansEightOrders(t *testing.T) {
	tier.Long(t)
	m := models.DoubleWell()
	m.Design[0].Max = 6.5
	o := asking(0.12, "")
	o.Points = 6
	r, err := ds.Landscape(t.Context(), m, nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range r.Nodes {
		p, k := solvedWell(m, n.At[0], 0).Probability(), solvedWell(m, n.At[0], 0).Rate()
		agrees(t, "P", n.Probability, n.ProbabilityError, p, 0, o.Precision*p)
		agrees(t, "k", n.Rate, n.Error, k, 0, o.Precision*k)
	}
	if r.Anchor["h"] != 1 || r.Nodes[0].Probability < 1e8*r.Nodes[5].Probability {
		t.Errorf("got\n%v", r)
	}
	presents(t, r)
}

func TestLandscapeWithDiscreteValuesAPriorAndAConstraint(t *testing.T) {
	m := tiltedWell()
	m.Design[1] = ds.Param{Name: "tilt", Values: []float64{-0.1, 0, 0.1}}
	m.Constraint, m.LogPrior = "h < 1.8 || tilt < 0.05", func(p []float64) float64 { return -2 * p[0] }
	o := asking(0.06, "")
	o.Points = 3
	r, err := ds.Landscape(t.Context(), m, nil, []string{"h", "tilt"}, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range r.Nodes[:8] {
		p, _ := solvedRate(m, n.At[0], n.At[1])
		agrees(t, "P", n.Probability, n.ProbabilityError, p, 0, o.Precision*p)
	}
	if last := r.Nodes[8]; last.Probability != 0 || last.Missing != "not allowed" {
		t.Errorf("the forbidden design is %+v", last)
	}
	presents(t, r)

	_, err = ds.Landscape(t.Context(), m, ds.Design{"h": 1}, []string{"h"}, o)
	refuses(t, err, "named twice")
	_, err = ds.Landscape(t.Context(), m, nil, []string{"tlit"}, o)
	refuses(t, err, `did you mean "tilt"`)
	_, err = ds.Landscape(t.Context(), models.Cage(), nil, nil, o)
	refuses(t, err, "one or two parameters")
}

func TestLandscapeGivesNoNumberWhereNothingReacts(t *testing.T) {
	tier.Long(t)
	m := coarseWell()
	m.B = "x(0) > 0.4 && h < 2.5"
	o := asking(0.1, "")
	o.Points = 3
	r, err := ds.Landscape(t.Context(), m, nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	p := solvedWell(m, 2, 0).Probability()
	agrees(t, "P", r.Nodes[1].Probability, r.Nodes[1].ProbabilityError, p, 0, o.Precision*p)
	if n := r.Nodes[2]; n.Probability != 0 || n.Missing != "not visited" || !slices.Contains(warningKinds(r.Warnings), "unvisited") {
		t.Errorf("got\n%v", r)
	}
}

func solvedSlopes(m ds.Model, h, tilt float64) map[string]float64 {
	const step = 1e-3
	logP := func(h, tilt float64) float64 { return math.Log(solvedWell(m, h, tilt).Probability()) }
	return map[string]float64{
		"h":    (logP(h+step, tilt) - logP(h-step, tilt)) / (2 * step),
		"tilt": (logP(h, tilt+step) - logP(h, tilt-step)) / (2 * step),
	}
}

func TestSensitivityMatchesTheTransferMatrix(t *testing.T) {
	want := solvedSlopes(tiltedWell(), 2, 0)
	for precision, m := range map[float64]ds.Model{0.004: tiltedWell(), 0.02: inGo(tiltedWell())} {
		r, err := ds.Sensitivity(t.Context(), m, ds.Design{"h": 2, "tilt": 0}, asking(precision, ""))
		if err != nil {
			t.Fatal(err)
		}
		if len(r.Slopes) != 2 || r.Slopes[0].Name != "h" {
			t.Fatalf("got\n%v", r)
		}
		for _, s := range r.Slopes {
			// The precision is relative to the largest slope × range, which is that of h, whose range is 1.
			size := precision * math.Abs(want["h"]) / map[string]float64{"h": 1, "tilt": 0.5}[s.Name]
			agrees(t, "the slope in "+s.Name, s.Slope, s.Error, want[s.Name], 0, size)
		}
		presents(t, r)
	}
}

func TestSensitivityLeavesOutWhatHasNoDerivative(t *testing.T) {
	m := coarseWell()
	m.Design = append(m.Design, ds.Param{Name: "n", Values: []float64{1, 2}})
	for _, name := range []string{"edge", "cusp", "wall", "distant"} {
		m.Design = append(m.Design, ds.Param{Name: name, Min: 0.2, Max: 0.6})
	}
	m.B = "x(0) > edge"
	m.Energy = append(m.Energy, ds.External("0.1*n*abs(x - cusp) + max(0, x - wall)^2 + distant*max(0, x - 9)^2"))
	r, err := ds.Sensitivity(t.Context(), m, nil, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, s := range r.Slopes {
		names = append(names, s.Name)
	}
	if !slices.Equal(names, []string{"h", "wall", "distant"}) {
		t.Errorf("got\n%v", r)
	}
	for _, want := range []string{"n is discrete", "edge moves the edge", "not smooth in cusp"} {
		if !strings.Contains(r.String(), want) {
			t.Errorf("no %q in\n%v", want, r)
		}
	}
	m = coarseWell()
	m.Design = []ds.Param{{Name: "h", Values: []float64{1, 2}}}
	_, err = ds.Sensitivity(t.Context(), m, nil, asking(0.1, ""))
	refuses(t, err, "h is discrete")
}

// peakedWell has a barrier that is lowest, and lopsidedly so, at s = 0.
func peakedWell() (m ds.Model, logP func(s float64) float64) {
	m = coarseWell()
	m.Design = []ds.Param{{Name: "s", Min: -1.5, Max: 1}}
	m.Energy = []ds.Term{ds.External("(exp(s) - s)*(x^2 - 1)^2")}
	return m, func(s float64) float64 { return math.Log(solvedWell(m, math.Exp(s)-s, 0).Probability()) }
}

// peakedShare is the exact share of peakedWell's designs within a factor of 2 of the best.
func peakedShare() float64 {
	_, logP := peakedWell()
	level := logP(0) - math.Ln2
	edge := func(outside float64) (inside float64) {
		for range 12 {
			if middle := (inside + outside) / 2; logP(middle) > level {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	return (edge(1) - edge(-1.5)) / 2.5
}

func TestOptimizeFindsAnInteriorOptimum(t *testing.T) {
	m, logP := peakedWell()
	r, err := ds.Optimize(t.Context(), m, 0, asking(0.04, ""))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the best s", r.Best["s"], r.Error["s"], 0, 0, 0.05/errorRoom)
	p := math.Exp(logP(r.Best["s"]))
	agrees(t, "its P", r.Rate.Probability, r.Rate.ProbabilityError, p, 0, 0.04*p)
	agrees(t, "the log share", math.Log(r.Share), r.LogShareError, math.Log(peakedShare()), 0, 0.1/errorRoom)
	presents(t, r)
}

func TestOptimizeKeepsToAConstraintAndIgnoresThePrior(t *testing.T) {
	tier.Long(t)
	m := tiltedWell()
	m.Design[1] = ds.Param{Name: "tilt", Values: []float64{-0.1, 0, 0.1}}
	m.Constraint, m.LogPrior = "h > 1.3", func(p []float64) float64 { return 5 * p[0] }
	r, err := ds.Optimize(t.Context(), m, 0, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	if h := r.Best["h"]; h <= 1.3 || h > 1.301 || r.Best["tilt"] != -0.1 {
		t.Errorf("got\n%v", r)
	}
	_, err = ds.Optimize(t.Context(), m, 0.5, asking(0.1, ""))
	refuses(t, err, "the factor")
}

// solvedMechanism gives the double well's committor and mean transition time in
// continuous time. Watching only at whole steps moves each edge out by 0.5826 steps' spread.
func solvedMechanism(m ds.Model, h float64) (committor func(x float64) float64, time float64) {
	d := m.Dynamics.(ds.Brownian)
	edge := 0.4 + 0.5826*math.Sqrt(2*d.KT*d.Dt/d.Friction)
	boltzmann := func(x float64) float64 { return math.Exp(-h * (x*x - 1) * (x*x - 1) / d.KT) }
	resistance := func(to float64) float64 {
		return quad.Fixed(func(x float64) float64 { return 1 / boltzmann(x) }, -edge, to, 40, nil, 1)
	}
	committor = func(x float64) float64 { return resistance(x) / resistance(edge) }
	return committor, resistance(edge) * d.Friction / d.KT *
		quad.Fixed(func(x float64) float64 { return boltzmann(x) * committor(x) * (1 - committor(x)) }, -edge, edge, 40, nil, 1)
}

func TestMechanismMatchesTransitionPathTheory(t *testing.T) {
	tier.Long(t)
	m := models.DoubleWell()
	m.Dynamics, m.TObs = ds.Brownian{KT: 0.25, Friction: 0.25, Dt: 0.0005}, 0.15 // too short, and so to be lengthened
	r, err := ds.Mechanism(t.Context(), m, ds.Design{"h": 2}, nil, asking(0.02, ""))
	if err != nil {
		t.Fatal(err)
	}
	committor, time := solvedMechanism(m, 2)
	agrees(t, "the transition time", r.Time, r.TimeError, time, 0.0005, 0.02*time)
	for _, q := range r.Committor[1 : len(r.Committor)-1] {
		want := committor(r.Path.Frames[int(math.Round(q.X/r.Path.Dt))][0])
		agrees(t, "the committor", q.Value, q.Error, want, 0, 0.02)
	}
	var mass, inTime float64
	for _, row := range r.Density {
		for _, v := range row {
			mass += v * (r.X[1] - r.X[0]) * (r.Y[1] - r.Y[0])
		}
	}
	for _, bin := range r.Times {
		inTime += bin.Value * (r.Times[1].X - r.Times[0].X)
	}
	if !slices.Equal(r.Coordinates, []string{"x(0)", "energy"}) || math.Abs(mass-1) > 0.01 || math.Abs(inTime-1) > 0.01 {
		t.Errorf("the densities over %v and over time hold %g and %g", r.Coordinates, mass, inTime)
	}
	presents(t, r)
	_, err = ds.Mechanism(t.Context(), m, nil, []string{"dist(0)"}, asking(0.1, ""))
	refuses(t, err, "dist(0)")
}
