package designsamp_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// knobs is a junction with two parameters. B is most favoured inside the ranges, and C has two hollows in a.
func knobs(height float64) junction {
	return junction{
		[]ds.Param{{Name: "a", Min: -1, Max: 1}, {Name: "b", Min: -1, Max: 1}},
		fmt.Sprint(height, " + 2*(b - 0.3)^2 + a*b/2"), fmt.Sprint(height, " + 0.8*cos(5*a) + 0.3*a + b/2"),
		func(p []float64) (toB, toC float64) {
			a, b := p[0], p[1]
			return height + 2*(b-0.3)*(b-0.3) + a*b/2, height + 0.8*math.Cos(5*a) + 0.3*a + b/2
		},
	}
}

// highest is the maximum of a function over the square of the knobs, from a scan and then a pattern search.
func highest(f func(a, b float64) float64) (top float64) {
	var at [2]float64
	top = math.Inf(-1)
	try := func(a, b float64) {
		a, b = min(max(a, -1), 1), min(max(b, -1), 1)
		if value := f(a, b); value > top {
			at, top = [2]float64{a, b}, value
		}
	}
	for i := range 9 * 5 {
		try(float64(i/5)/4-1, float64(i%5)/2-1)
	}
	for step := 0.25; step > 0.01; step /= 2 {
		for _, d := range [][2]float64{{step, 0}, {-step, 0}, {0, step}, {0, -step}} {
			try(at[0]+d[0], at[1]+d[1])
		}
	}
	return top
}

func TestGoalsOfRareRates(t *testing.T) {
	tier.Slow(t)
	j := knobs(19)
	for _, c := range []struct {
		formula string
		log     func(b, c float64) float64
		peaks   int
	}{
		{"B/C", func(b, c float64) float64 { return math.Log(b / c) }, 2},
		{"-log(B + C)", func(b, c float64) float64 { return -math.Log(b + c) }, 2},
	} {
		t.Run(strings.ReplaceAll(c.formula, "/", " over "), func(t *testing.T) {
			r, err := ds.Maximize(t.Context(), j.model(), c.formula, asking(0.02, ""))
			if err != nil {
				t.Fatal(err)
			}
			toB, toC := j.rates(r.Best["a"], r.Best["b"])
			shortfall := highest(func(a, b float64) float64 { return c.log(j.rates(a, b)) }) - c.log(toB, toC)
			t.Logf("shortfall %.4f\n%v", shortfall, r)
			if shortfall > 0.05 || len(r.Peaks) < c.peaks || len(r.Warnings) > 0 {
				t.Errorf("the design is %.3f short, with %d other peaks", shortfall, len(r.Peaks))
			}
			checkProducts(t, r.Rate.Products, toB, toC, 0.02)
		})
	}
}

func checkFit(t *testing.T, height float64, o ds.Options) {
	j := knobs(height)
	b, c := j.rates(0.35, -0.4)
	r, err := ds.Fit(t.Context(), j.model(), ds.Design{"a": 0.2, "b": 0}, map[string]float64{"B": b, "C": c}, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(b, c, r)
	toB, toC := j.rates(r.Best["a"], r.Best["b"])
	for i, pair := range [][2]float64{{toB, b}, {toC, c}} {
		got, want := r.Rate.Products[i], pair[1]
		agrees(t, "the checked rate of "+got.Name, got.Rate, got.Error, want, o.Precision/2*want, o.Precision*want)
		agrees(t, "the true rate of "+got.Name, pair[0], o.Precision/2*want, want, gridError*want, o.Precision*want)
	}
	agrees(t, "a", r.Best["a"], r.Error["a"], 0.35, 0.005, o.Precision)
	agrees(t, "b", r.Best["b"], r.Error["b"], -0.4, 0.005, o.Precision)
	if r.Missed || len(r.Warnings) > 0 {
		t.Errorf("got\n%v", r)
	}
	presents(t, r)
}

func TestFitOfTwoRareRates(t *testing.T) {
	tier.Slow(t)
	checkFit(t, 18, asking(0.02, ""))
}

// bowl is a line on which the barrier is lowest at p = 1, and highest at p = 3.
var bowl = line{"(4 + (p - 1)^2/2)*(x^2 - 1)^2", func(x, p float64) float64 {
	return (4 + (p-1)*(p-1)/2) * (x*x - 1) * (x*x - 1)
}, 0, 3}

func bowlRate(p float64) float64 { return bowl.solver(p).Rate() }

func TestMaximizeFindsTheSlowestAndTheBestTrade(t *testing.T) {
	tier.Long(t)
	slowest, err := ds.Maximize(t.Context(), bowl.model(), "-log(B)", asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	if slowest.Best["p"] != 3 || len(slowest.Peaks) != 1 || slowest.Peaks[0].Design["p"] != 0 {
		t.Errorf("want the peaks 3 and 0, got\n%v", slowest)
	}
	agrees(t, "its value", slowest.Value, slowest.ValueError, -math.Log(bowlRate(3)), 0, 0.1)
	presents(t, slowest)

	trade, err := ds.Maximize(t.Context(), bowl.model(), "B + 0.02*p", asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	top, best := 0.0, trade.Best["p"]
	for p := 0.0; p <= 3; p += 0.1 {
		top = max(top, bowlRate(p)+0.02*p)
	}
	if shortfall := (top - bowlRate(best) - 0.02*best) / bowlRate(best); shortfall > 0.05 {
		t.Errorf("the design is %.3f short:\n%v", shortfall, trade)
	}
}

func TestFitTakesTheNearerDesignOrSaysWhyThereIsNone(t *testing.T) {
	tier.Long(t)
	r, err := ds.Fit(t.Context(), bowl.model(), ds.Design{"p": 1.2}, map[string]float64{"B": bowlRate(1.9)}, asking(0.06, ""))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "p", r.Best["p"], r.Error["p"], 1.9, 0, 0.05)
	r, err = ds.Fit(t.Context(), bowl.model(), nil, map[string]float64{"B": 1e-4}, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	if !r.Missed || r.Best["p"] != 3 || !strings.Contains(r.String(), "p at a bound") {
		t.Errorf("got\n%v", r)
	}
}

func TestConflictingTargets(t *testing.T) {
	tier.Long(t)
	// A particle in the middle of three wells, which a tilt sends to one side or the other.
	m := line{"5*sin(pi*x/2)^2 - p*x", nil, -1, 1}.model()
	m.TObs, m.Particles[0].Position[0] = 0, 0
	m.A, m.B, m.Rivals = "abs(x(0)) < 0.4", "x(0) > 1.5", map[string]string{"C": "x(0) < -1.5"}
	r, err := ds.Fit(t.Context(), m, nil, map[string]float64{"B": 0.1, "C": 0.1}, asking(0.15, ""))
	if err != nil {
		t.Fatal(err)
	}
	if !r.Missed || !strings.Contains(r.String(), "The targets conflict") || math.Abs(r.Best["p"]) > 0.5 {
		t.Errorf("got\n%v", r)
	}
}

// The edge of B has no derivative, and the other parameter is discrete.
func TestMaximizeNeedsNoDerivative(t *testing.T) {
	tier.Long(t)
	m := barrier.model()
	m.Design = []ds.Param{{Name: "p", Values: []float64{3, 4, 5}}, {Name: "edge", Min: -0.2, Max: 0.6}}
	m.B = "x(0) > edge"
	r, err := ds.Maximize(t.Context(), m, "log(B) - 3*(p - 4)^2", asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	if r.Best["p"] != 4 || r.Best["edge"] != -0.2 {
		t.Errorf("got\n%v", r)
	}
}

func TestBadGoals(t *testing.T) {
	m, o := tilted(3).model(), asking(0.2, "")
	for formula, want := range map[string]string{
		"": "empty", "p^2": "names no rate", "0*B": "names no rate", "B/D": `"D"`, "B/": "B/", "B/0": "not finite",
		"log(-B)": "not finite", "log(B)*sqrt(p - 0.5)": "is NaN at p=",
	} {
		_, err := ds.Maximize(t.Context(), m, formula, o)
		refuses(t, err, want)
	}
	for want, targets := range map[string]map[string]float64{
		"no target": nil, `did you mean "B"`: {"b": 1}, "positive": {"B": 0}, "finite": {"C": math.NaN()},
	} {
		_, err := ds.Fit(t.Context(), m, nil, targets, o)
		refuses(t, err, want)
	}
}

// manyKnobs is a line with 100 parameters, whose term gives the energy of each, in Go and as a formula.
func manyKnobs(term func(k int) string, low, high float64) ds.Model {
	m := line{formula: "8*(x^2 - 1)^2"}.model()
	m.TObs, m.Design = 0, nil
	var terms []string
	for k := range 100 {
		m.Design = append(m.Design, ds.Param{Name: fmt.Sprint("p", k), Min: low, Max: high})
		terms = append(terms, term(k))
	}
	m.Energy = append(m.Energy, ds.External(strings.Join(terms, " + ")))
	return m
}

func TestOptimumOfAHundredParameters(t *testing.T) {
	tier.Slow(t)
	centre := func(k int) float64 { return -1.4 + 2*float64(k)/99 }
	place := func(k int) float64 { return 0.8 * math.Sin(float64(k)) }
	for _, c := range []struct {
		name   string
		model  ds.Model
		energy func(x float64, k int, p float64) float64
		best   func(logK func([]float64) float64) []float64
	}{
		{
			"each with its best value inside", manyKnobs(func(k int) string {
				return fmt.Sprintf("0.1*(p%d - (%v))^2*(x^2 - 1)^2", k, place(k))
			}, -1, 1),
			func(x float64, k int, p float64) float64 { return 0.1 * estimate.Square((p-place(k))*(x*x-1)) },
			func(func([]float64) float64) (p []float64) {
				for k := range 100 {
					p = append(p, place(k))
				}
				return p
			},
		},
		{
			"bumps along the way", manyKnobs(func(k int) string {
				return fmt.Sprintf("p%d*exp(-((x - (%v))/0.2)^2)", k, centre(k))
			}, -0.05, 0.05),
			func(x float64, k int, p float64) float64 { return p * math.Exp(-estimate.Square((x-centre(k))/0.2)) },
			func(logK func([]float64) float64) []float64 { return ascended(logK, 100, 0.05) },
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			energy := func(p []float64) func(x, _ float64) float64 {
				return func(x, _ float64) float64 {
					u := 8 * estimate.Square(x*x-1)
					for k, v := range p {
						u += c.energy(x, k, v)
					}
					return u
				}
			}
			r, err := ds.Optimize(t.Context(), c.model, 0, asking(0.02, ""))
			if err != nil {
				t.Fatal(err)
			}
			var found []float64
			for _, p := range c.model.Design {
				found = append(found, r.Best[p.Name])
			}
			best := c.best(func(p []float64) float64 { return smoothLogRate(energy(p)) })
			rate := line{u: energy(found)}.solver(0).Rate()
			shortfall := math.Log(line{u: energy(best)}.solver(0).Rate() / rate)
			t.Logf("shortfall %.4f, regret %.4f, share %.3g, warnings %v", shortfall, r.Regret, r.Share, r.Warnings)
			if shortfall > 0.05 {
				t.Errorf("the design is %.3f short", shortfall)
			}
			agrees(t, "its rate", r.Rate.Rate, r.Rate.Error, rate, 0, 0.02*rate)
		})
	}
}

// smoothLogRate is ln k from the middle of A to B in continuous time, up to a constant.
func smoothLogRate(u func(x, p float64) float64) float64 {
	const dx = 0.02
	var inside, time float64
	for x := -1.8; x < 0.4; x += dx {
		inside += math.Exp(-u(x, 0))
		if x > -1 {
			time += inside * math.Exp(u(x, 0))
		}
	}
	return -math.Log(time)
}

// ascended climbs f by projected gradient steps, within a bound on each of n parameters.
func ascended(f func([]float64) float64, n int, bound float64) []float64 {
	p := make([]float64, n)
	for range 30 {
		for k, slope := range fd.Gradient(nil, f, p, nil) {
			p[k] = min(max(p[k]+0.5*slope, -bound), bound)
		}
	}
	return p
}

func TestClusterIsSteeredToOneRearrangement(t *testing.T) {
	tier.Slow(t)
	const rest = "; rest = max(max(max(dist(0, 2), dist(0, 3)), max(dist(0, 4), dist(0, 5))), dist(0, 6))"
	m := models.Cluster()
	m.TObs, m.B = 0, "dist(0, 1) > 1.8 && dist(0, 1) > rest"+rest
	m.Rivals = map[string]string{"others": "rest > 1.8 && rest >= dist(0, 1)" + rest}
	o := asking(0.25, "")
	o.Chains, o.OneRoute = 16, true
	r, err := ds.Maximize(t.Context(), m, "B/others", o)
	if err != nil {
		t.Fatal(err)
	}
	// Brute force shares no method with the search. At the centre, symmetry gives B a sixth.
	counted, err := ds.Rate(t.Context(), m, r.Best, asking(0.1, ds.BruteForce))
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r, counted)
	b, checked := counted.Products[0], r.Rate.Products[0]
	if b.Yield-4*b.YieldError < 0.9 {
		t.Errorf("the yield is %.3f ± %.3f", b.Yield, b.YieldError)
	}
	agrees(t, "the checked yield", checked.Yield, checked.YieldError, b.Yield, b.YieldError, 0.01)
}
