package designsamp_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// placed is a model of particles at the given points, which are always in A.
func placed(points [][]float64, terms ...ds.Term) ds.Model {
	m := ds.Model{
		Dim: len(points[0]), Design: []ds.Param{{Name: "eps", Min: 5, Max: 8}}, Energy: terms,
		A: "x(0) < 50", B: "x(0) > 60", Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.005}, TObs: 1,
	}
	for _, p := range points {
		m.Particles = append(m.Particles, ds.Particle{Position: p, Properties: map[string]float64{"s": 1}})
	}
	return m
}

func TestFermiWallHasTheRateOfItsTanhForm(t *testing.T) {
	tier.Slow(t)
	m := ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{0}}},
		Design: []ds.Param{{Name: "eps", Min: 3, Max: 6}},
		Energy: []ds.Term{ds.External("-eps/(1 + exp(50*(x - 1))) + 50*min(x,0)^2")},
		A:      "x(0) < 1", B: "x(0) > 2",
		Dynamics: ds.Langevin{KT: 1, Friction: 0.1, Dt: 0.004}, TObs: 16,
	}
	rate, err := ds.Rate(t.Context(), m, ds.Design{"eps": 3}, asking(0.05, ""))
	if err != nil {
		t.Fatal(err)
	}
	const want, wantError = 5.17e-3, 0.15e-3 // with the wall written as a tanh
	if !(math.Abs(rate.Rate-want) <= sigmas*math.Hypot(rate.Error, wantError)) || rate.Error > 0.1*want {
		t.Errorf("got %v, want %g", rate, want)
	}
}

func TestCutoffTakesTheLimitFromInside(t *testing.T) {
	const cutoff, eps = 1.8, 6.5
	weber := func(r float64) float64 { return eps * 7.05 * (0.602/math.Pow(r, 4) - 1) * math.Exp(1/(r-cutoff)) }
	for formula, inside := range map[string]func(r float64) float64{
		"eps*7.05*(0.602/r^4 - 1)*exp(1/(r - 1.8))":                 weber,
		"eps*7.05*(0.602/r^4 - 1)*exp(s/(r - 1.8*s)); s = s1*s2":    weber,
		"eps*7.05*(0.602/r^4 - 1)*exp(1/(r - 1.8))*step(1.8 - r)+3": weber,
		"step(a - r)*exp(1/(r - a)); a = 1.8*eps/6.5": func(r float64) float64 {
			return math.Exp(1 / (r - cutoff))
		},
		"exp(eps/(r^2 - 3.24))": func(r float64) float64 {
			return math.Exp(eps / (r*r - 3.24))
		},
		"select(r < 1.8, eps*r, 0)": func(r float64) float64 {
			return eps * (r - cutoff)
		},
		"eps*sin(r - 1.8)/(r - 1.8)": func(r float64) float64 {
			return eps * (math.Sin(r-cutoff)/(r-cutoff) - 1)
		},
		"(exp(r - 1.8) - 1)/(r - 1.8)": func(r float64) float64 {
			return math.Expm1(r-cutoff)/(r-cutoff) - 1
		},
		"eps*(1.8 - r)*log(1.8 - r)": func(r float64) float64 {
			return eps * (cutoff - r) * math.Log(cutoff-r)
		},
	} {
		for _, n := range []int{2, 50} { // written out, and through neighbour lists
			points := make([][]float64, n)
			for i := range points {
				points[i] = []float64{10 * float64(i)}
			}
			m := placed(points, ds.Pair(formula).Cutoff(cutoff))
			x := slices.Concat(points...)
			for _, r := range []float64{1.12, 1.7, math.Nextafter(cutoff, 0), cutoff, math.Nextafter(cutoff, 2), 1.801} {
				var want, force float64
				if r < 1.75 {
					want, force = inside(r), (inside(r-1e-6)-inside(r+1e-6))/2e-6
				}
				x[1] = r
				u, f, err := ds.Forces(m, ds.Design{"eps": eps}, x)
				if err != nil {
					t.Fatal(err)
				}
				if r == math.Nextafter(cutoff, 0) && !math.IsInf(f[1], 0) {
					force = f[1] // some of the slopes jump there, so any finite one is right
				}
				if !(math.Abs(u-want) < 1e-6 && math.Abs(f[1]-force) < 1e-6) {
					t.Errorf("%s, %d particles, r = %v: energy %g and force %g, want %g and %g", formula, n, r, u, f[1], want, force)
				}
			}
		}
	}
	for _, formula := range []string{"eps/(1.8 - r)", "log(1.8 - r)", "exp(1/(1.8 - r))", "sqrt(1.5 - r)"} {
		_, _, err := ds.Forces(placed([][]float64{{0}, {1}}, ds.Pair(formula).Cutoff(cutoff)), nil, []float64{0, 1})
		refuses(t, err, "no finite limit")
	}
}

func TestForcesAtRemovableSingularities(t *testing.T) {
	for _, c := range []struct {
		formula       string
		energy, force float64
	}{
		{"eps*r^2*(r - 2)^2", 0, 0},
		{"eps*r^2*(r - 2)^2 + 3*x", 0, -3},
		{"-sin(r)/r", -1, 0},
		{"step(1 - (x + 1)^2)*exp(1/((x + 1)^2 - 1))", 0, 0},
		{"r", 0, math.NaN()},
	} {
		u, f, err := ds.Forces(placed([][]float64{{0, 0}}, ds.External(c.formula)), nil, []float64{0, 0})
		right := math.Abs(f[0]-c.force) < 1e-8 || math.IsNaN(f[0]) && math.IsNaN(c.force)
		if (err != nil) != math.IsNaN(c.force) || !(math.Abs(u-c.energy) < 1e-8) || !right {
			t.Errorf("%s: energy %g, forces %g, error %v; want %g and %g", c.formula, u, f, err, c.energy, c.force)
		}
	}
}

// The mean energy over independent starts shows that they left the singular point for equilibrium.
func TestStartsAtRemovableSingularities(t *testing.T) {
	chain := func(x, y, z float64) ds.Model {
		return placed([][]float64{{0, 0, 0}, {x, y, z}, {2 * x, 2 * y, 2 * z}, {3 * x, 3 * y, 3 * z}},
			ds.Bond("50*(r-1)^2", [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}), ds.External("r^2").On(0),
			ds.Dihedral("1 + cos(theta)", [4]int{0, 1, 2, 3}))
	}
	const torsion = -0.44639 // −I₁(1)/I₀(1)
	for name, c := range map[string]struct {
		model    ds.Model
		formula  string
		mean, sd float64
	}{
		"cone":     {placed([][]float64{{0, 0}}, ds.External("4*r")), "energy", 2, math.Sqrt2},
		"0/0":      {placed([][]float64{{0, 0}}, ds.External("(x^4 + x^2*y^2)/r^2 + y^2")), "energy", 1, 1},
		"straight": {chain(1, 0, 0), "cos(dihedral(0,1,2,3))", torsion, 0.6},
		"slanted":  {chain(0.1, 0.7, 0.3*2.3), "cos(dihedral(0,1,2,3))", torsion, 0.6},
	} {
		const n = 40
		mean := 0.0
		for seed := range n {
			path, err := ds.Simulate(t.Context(), c.model, nil, 0.005, ds.Options{Seed: uint64(seed)})
			if err != nil {
				t.Fatal(name, err)
			}
			values, err := ds.Evaluate(c.model, path, c.formula)
			if err != nil {
				t.Fatal(name, err)
			}
			mean += values[0] / n
		}
		if !(math.Abs(mean-c.mean) <= sigmas*c.sd/math.Sqrt(n)) {
			t.Errorf("%s: the mean of %s is %g, want %g", name, c.formula, mean, c.mean)
		}
	}
}

func TestSingularStartNamesTermParticlesAndCause(t *testing.T) {
	crowd := make([][]float64, 50)
	for i := range crowd {
		crowd[i] = []float64{float64(i)}
	}
	crowd[41] = crowd[7]
	one, well := [][]float64{{0}}, ds.External("x^2")
	infinite := ds.Func(func(_, _ []float64) float64 { return math.Inf(1) })
	for want, m := range map[string]ds.Model{
		"particles 1 and 2 coincide":          placed([][]float64{{0}, {1}, {1}}, well, ds.Pair("r^-12")),
		"particles 7 and 41 coincide":         placed(crowd, well, ds.Pair("r^-12").Cutoff(3)),
		"particle 0 is at r = 0":              placed(one, well, ds.External("-1/r")),
		"logarithm of -1":                     placed(one, well, ds.External("log(x - 1)")),
		"root of the negative number -2":      placed(one, well, ds.External("sqrt(x - 2)")),
		"exponential of 800 overflows":        placed(one, well, ds.External("exp(800 + x)")),
		"is +Inf, as the function returns it": placed(one, well, infinite),
	} {
		_, err := ds.Simulate(t.Context(), m, nil, 1, ds.Options{})
		refuses(t, err, want)
		refuses(t, err, "Model.Energy[1]")
	}
}

func TestLostTrajectoriesBlameTheRightThing(t *testing.T) {
	for _, c := range []struct {
		term, says string
		step       bool
	}{
		{"0.01*sqrt(x + 1.2)", "root of the negative number", false},
		{"-2*max(0, -0.9 - x)^8*1e4", "falls without bound", false},
		{"1e6*max(0, x + 0.9)^4", "too stiff for the time step", true},
	} {
		m := barrier.model()
		m.Energy, m.A = append(m.Energy, ds.External(c.term)), "-1.15 < x(0) && x(0) < -0.4"
		if c.step {
			m.Dynamics, m.TObs = ds.Brownian{KT: 1, Friction: 1, Dt: 0.01}, 2
		}
		_, simulated := ds.Simulate(t.Context(), m, nil, 100, ds.Options{})
		_, rated := ds.Rate(t.Context(), m, nil, asking(0.2, ds.BruteForce))
		for _, err := range []error{simulated, rated} {
			refuses(t, err, c.says)
			refuses(t, err, fmt.Sprintf("Model.Energy[1], External(%q), on particle 0", c.term))
			if strings.Contains(err.Error(), "Dt") != c.step {
				t.Errorf("%s: wrong advice: %v", c.term, err)
			}
		}
	}
}

// The added term is 1 wherever the particle goes, but its exponential overflows
// there, also among the values that the library stores.
func TestOverflowBesideADesignParameter(t *testing.T) {
	m := barrier.model()
	m.Energy = append(m.Energy, ds.External("e/(p + e); e = exp(300*(x + 5))"))
	run := mustSample(t, m, ds.Options{Seed: 1, ESS: 1000})
	checkExact(t, run, barrier.lo, barrier.hi, barrier.logP)

	// The gradient of the rate differentiates the forces once more.
	s, err := ds.Sensitivity(t.Context(), m, ds.Design{"p": 4}, asking(0.1, ""))
	if err != nil {
		t.Fatal(err)
	}
	want := (barrier.logP(4.01) - barrier.logP(3.99)) / 0.02
	agrees(t, "d ln P/dp", s.Slopes[0].Slope, s.Slopes[0].Error, want, 0, 0.1*math.Abs(want))
}
