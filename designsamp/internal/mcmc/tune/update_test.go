package tune

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

var oneParameter = design.Space{{Name: "p", Min: 0, Max: 1}}

// try scores n trials of a kind, at random levels and equal work. Each succeeds with the given chance.
func try(s *Scores, rng *rand.Rand, k chain.Kind, n int, chance func(chosen [settings]int) float64) {
	for range n {
		chosen := [settings]int{rng.IntN(levels), rng.IntN(levels), rng.IntN(levels)}
		reward := 0.0
		if rng.Float64() < chance(chosen) {
			reward = independentJump
		}
		s.Kind[k].add(reward, 1)
		for setting, level := range chosen {
			s.Settings[k][setting][level].add(reward, 1)
		}
	}
}

// A move that succeeds a few times by luck must not displace one that is measured to be ten times as good.
func TestLuckDoesNotDecideTheFinalPlan(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var s Scores
		try(&s, rng, chain.Joint, 300, func([settings]int) float64 { return 0.005 })
		try(&s, rng, chain.JointCrossing, 4000, func([settings]int) float64 { return 0.1 })
		p := First(oneParameter, Excluded{})
		p.Update(&s, 100, true)
		if p.Kind[chain.JointCrossing] <= p.Kind[chain.Joint] {
			t.Errorf("seed %d: the plan is %.3f", seed, p.Kind)
		}
	}
}

func TestPlanFindsTheBestLevel(t *testing.T) {
	const best = 3
	var s Scores
	try(&s, rand.New(rand.NewPCG(1, 0)), chain.Joint, 20000, func(chosen [settings]int) float64 {
		return 0.5 / (1 + math.Abs(float64(chosen[sizeSetting]-best)))
	})
	for _, final := range []bool{false, true} {
		p := First(oneParameter, Excluded{})
		p.Update(&s, 100, final)
		weights := p.Settings[chain.Joint][sizeSetting][:]
		if floats.MaxIdx(weights) != best || math.Abs(floats.Sum(p.Kind[:])-1) > 1e-12 {
			t.Errorf("final=%v: sizes %.3f, kinds %.3f", final, weights, p.Kind)
		}
		if keepsAll := floats.Min(weights) > 0; keepsAll == final {
			t.Errorf("final=%v: sizes %.3f; only the final plan may drop a level", final, weights)
		}
	}
}

func TestPinnedDesignMakesNoDesignMoves(t *testing.T) {
	p := First(oneParameter.Pin([]float64{0.5}), Excluded{})
	for _, k := range designKinds {
		if p.Kind[k] != 0 {
			t.Errorf("%v has probability %g", k, p.Kind[k])
		}
	}
}
