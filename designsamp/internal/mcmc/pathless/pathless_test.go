package pathless

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// A spring has Z ∝ 1/√k, so on [1, 9] the mean k is 5 with 1/Z, and 13/3 without.
func TestDesignsFollowThePriorOnlyWithZ(t *testing.T) {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{0}}}, Space: design.Space{{Name: "k", Min: 1, Max: 9}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2"}}, A: "x(0) < 50", B: "x(0) > 60",
		KT: 1, Friction: 1, Dt: 0.01, TObs: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	team, key := mcmc.Team{Chains: 16, Threads: 1}, random.Root(1, 0)
	for power, want := range map[float64]float64{-0.5: 5, 0: 13.0 / 3} {
		logZ := func(p []float64) float64 { return power * math.Log(p[0]) }
		z, err := partition.New(t.Context(), dynamics.New(s, simd.Available()[0]), key, 1, partition.Treatment{LogZ: logZ})
		if err != nil {
			t.Fatal(err)
		}
		c, err := New(z, key, team, []float64{2}, []string{"k*x(0)^2"})
		if err != nil {
			t.Fatal(err)
		}
		goal := mcmc.NewSampling(team, c, z, mcmc.Target{ESS: 4000}, 1, 2)
		if err := (mcmc.Driver{Team: team, Subject: c, Context: t.Context()}).Pursue(goal); err != nil {
			t.Fatal(err)
		}
		for i, want := range []float64{want, 0.5} {
			if got := stats.Summarize(goal.Draws.Values[i]); math.Abs(got.Mean-want) > 3.5*got.Error {
				t.Errorf("gauge %d has the mean %.3f ± %.3f, want %.3f", i, got.Mean, got.Error, want)
			}
		}
	}
}
