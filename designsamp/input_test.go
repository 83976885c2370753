package designsamp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

func TestBadInputNamesItsCause(t *testing.T) {
	type (
		M = *ds.Model
		O = *ds.Options
	)
	energy := func(terms ...ds.Term) func(M, O) { return func(m M, _ O) { m.Energy = terms } }
	quartic := ds.Func(func(x, p []float64) float64 { return barrier.u(x[0], p[0]) })
	for want, change := range map[string]func(M, O){
		`Model.Energy[1], External("pp*x"): column 1: unknown name "pp"; did you mean "p"?`: energy(ds.External("x"), ds.External("pp*x")),
		"column 3: this needs Dim 2":                energy(ds.External("p*y")),
		"particles count from 0 to 0":               energy(ds.Global("x(1)")),
		"there is no particle 3":                    energy(ds.Bond("r", [2]int{0, 3})),
		"listed twice":                              energy(ds.Bond("r", [2]int{0, 0})),
		"acts on no particles":                      energy(ds.Pair("r")),
		"only a Pair term":                          energy(ds.External("x").Cutoff(1)),
		"empty Term":                                energy(ds.Term{}),
		"the function is nil":                       energy(ds.Func(nil)),
		"Model.Energy is empty":                     energy(),
		"energy is +Inf, because of a division":     energy(ds.External("p/(x + 1)^2")),
		"the force is not finite, because":          energy(ds.External("p*sqrt(x + 1)")),
		"a function panicked: runtime error: index": energy(ds.Func(func(x, _ []float64) float64 { return x[5] })),
		"not the force":                             energy(quartic.WithGradient(func(x, p, g []float64) { g[0] = -4 * p[0] * x[0] * (x[0]*x[0] - 1) })),
		// Right in the reactant well, and wrong only over the barrier.
		"the energy's slope there":                 energy(quartic.WithGradient(func(x, p, g []float64) { g[0] = -4 * p[0] * math.Abs(x[0]) * (x[0]*x[0] - 1) })),
		"Model.Dim is 4":                           func(m M, _ O) { m.Dim = 4 },
		"Model.Particles is empty":                 func(m M, _ O) { m.Particles = nil },
		"the limit is 1000":                        func(m M, _ O) { m.Particles = slices.Repeat(m.Particles, 1001) },
		"the limit is 100;":                        func(m M, _ O) { m.Design = slices.Repeat(m.Design, 101) },
		"Position is [1 2]":                        func(m M, _ O) { m.Particles[0].Position = []float64{1, 2} },
		"Mass is -1":                               func(m M, _ O) { m.Particles[0].Mass = -1 },
		"(p): the range from Min 6 to Max 6":       func(m M, _ O) { m.Design[0].Min = 6 },
		"is not finite; give finite bounds":        func(m M, _ O) { m.Design[0].Max = math.Inf(1) },
		"two or more numbers":                      func(m M, _ O) { m.Design[0] = ds.Param{Name: "p", Values: []float64{}} },
		"used twice":                               func(m M, _ O) { m.Constants = map[string]float64{"p": 1} },
		"has two meanings":                         func(m M, _ O) { m.Constants = map[string]float64{"x": 1} },
		"nothing to sample":                        func(m M, _ O) { m.Design, m.Constants = nil, map[string]float64{"p": 1} },
		"Model.Dynamics is not set":                func(m M, _ O) { m.Dynamics = nil },
		"Dt, the time step, is 0":                  func(m M, _ O) { m.Dynamics = ds.Langevin{KT: 1, Friction: 1} },
		"KT is NaN":                                func(m M, _ O) { m.Dynamics = ds.Brownian{KT: math.NaN()} },
		"whole number":                             func(m M, _ O) { m.TObs = 0.301 },
		"Model.Box":                                func(m M, _ O) { m.Box = []float64{} },
		"Model.B is empty":                         func(m M, _ O) { m.B = "" },
		"both set":                                 func(m M, _ O) { m.InA = func(_, _ []float64) bool { return true } },
		"a number, not a condition":                func(m M, _ O) { m.B = "x(0) - 1" },
		`Model.B "x > 1": column 1`:                func(m M, _ O) { m.B = "x > 1" },
		"starting positions are outside A":         func(m M, _ O) { m.A = "x(0) < -2" },
		"Model.A and Model.B overlap":              func(m M, _ O) { m.A = "x(0) < 0.401" },
		"allow none":                               func(m M, _ O) { m.Constraint = "p > 7" },
		"LogPrior gave NaN":                        func(m M, _ O) { m.LogPrior = func([]float64) float64 { return math.NaN() } },
		"the gap left in B's condition at the end": func(m M, _ O) { m.B = "x(0) > 50" },
		"lower Model.Dynamics.Dt":                  func(m M, _ O) { m.Dynamics, m.TObs = ds.Brownian{KT: 1, Friction: 1, Dt: 1}, 100 },
		"Options.L is -1":                          func(_ M, o O) { o.L = -1 },
		"GiB, and the limit is 8":                  func(m M, o O) { m.TObs, o.L = 2000, 100 },
		`back end "sse"`:                           func(_ M, o O) { o.Backend = "sse" },
		`Options.Reciprocal is "both"`:             func(_ M, o O) { o.Reciprocal = "both" },
		"Model.LogZ is not set":                    func(_ M, o O) { o.Reciprocal = ds.ExactZ },
		"go together":                              func(_ M, o O) { o.Reciprocal = ds.TruncatedZ },
		`no parameter "P"; did you mean "p"?`:      func(_ M, o O) { o.Library.References = []ds.Design{{"P": 1}} },
		"does not end in B":                        func(_ M, o O) { o.FirstPath.Frames = [][]float64{{-1}, {0}} },
		"frame 1 of the first path has 2":          func(_ M, o O) { o.FirstPath.Frames = [][]float64{{-1}, {1, 2}} },
		"too few for one draw":                     func(_ M, o O) { o.Moves, o.Thin = 16, 100 },
		"Options.Proposal went from":               func(_ M, o O) { o.Proposal = func(*rand.Rand, []float64, []float64) float64 { return math.NaN() } },
		"a function panicked: the proposal broke": func(_ M, o O) {
			o.Proposal = func(*rand.Rand, []float64, []float64) float64 { panic("the proposal broke") }
		},
	} {
		t.Run(want, func(t *testing.T) {
			m, o := barrier.model(), ds.Options{Chains: 16}
			change(&m, &o)
			_, err := ds.Sample(t.Context(), m, o)
			refuses(t, err, want)
		})
	}
	m := models.Dimer(9)
	m.Energy[0] = m.Energy[0].Cutoff(2)
	_, err := ds.Sample(t.Context(), m, ds.Options{})
	refuses(t, err, "more than half the shortest edge")
}
