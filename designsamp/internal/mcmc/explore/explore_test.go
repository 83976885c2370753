package explore

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

func TestLadderStepsSpreadEvenlyAndCountTrips(t *testing.T) {
	const moves = 20000
	l, rng := Ladder{Softest: 0.1, Blocks: make([]Travels, 1)}, rand.New(rand.NewPCG(1, 2))
	softness, atTop := simd.Fill(1), 0.0
	for range moves {
		for lane, s := range softness {
			softness[lane], _ = l.step(rng, s, 1)
			if softness[lane] == 1 {
				atTop++
			}
		}
		l.record(0, &softness)
	}
	// Steps this wide are all but independent, so the binomial error holds to within a factor of two.
	n, want := float64(moves*simd.Lanes), dwell/(1+2*dwell)
	if got := atTop / n; math.Abs(got-want) > 8*math.Sqrt(want*(1-want)/n) {
		t.Errorf("the share at the true energy is %g, want %g", got, want)
	}
	if trips := float64(l.trips()); trips > n*want/2 || trips < n*want/4 {
		t.Errorf("%g round trips in %g moves", trips, n)
	}
	if evenness := l.flatten(); evenness < 0.95 || floats.Norm(l.Bias[:], math.Inf(1)) > 0.03 {
		t.Errorf("even visits have the evenness %g, and give the bias %.2f", evenness, l.Bias)
	}
}

func TestGapsTellAStuckChainFromRareVisits(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	series := func(offset func(chain, look int) float64) [][]float64 {
		chains := make([][]float64, surveyors)
		for c := range chains {
			for look := range 64 {
				chains[c] = append(chains[c], rng.NormFloat64()+offset(c, look))
			}
		}
		return chains
	}
	far := func(there bool) float64 { return map[bool]float64{true: 8}[there] }
	for name, c := range map[string]struct {
		offset       func(chain, look int) float64
		agree, joins bool
	}{
		"one family":  {func(int, int) float64 { return 0 }, true, true},
		"one stuck":   {func(c, _ int) float64 { return far(c == 5) }, false, false},
		"rare visit":  {func(c, look int) float64 { return far(c == 5 && look < 12) }, true, true},
		"even shares": {func(int, int) float64 { return far(rng.IntN(2) == 0) }, true, true},
		"slow":        {func(c, _ int) float64 { return float64(c) / 4 }, false, true},
	} {
		g := gapsOf(series(c.offset), trait{limit: tight})
		if g.fromMedian < 1 != c.agree || g.fromNext < 1 != c.joins {
			t.Errorf("%s: got %+v", name, g)
		}
	}
}

func TestVariedKeepsARarePath(t *testing.T) {
	all := make([]judge.Path, 100)
	for i := range all {
		all[i].Frames = [][]float64{{float64(i) / 100}}
	}
	all[70].Frames = [][]float64{{9}}
	if chosen := varied(all, 2); chosen[1].Frames[0][0] != 9 || len(varied(all[:3], 8)) != 3 {
		t.Errorf("chose %v", chosen)
	}
}
