package designsamp_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

func TestEachWarningIsTriggered(t *testing.T) {
	tier.Long(t)
	stay := func(*rand.Rand, []float64, []float64) float64 { return 0 }
	// It moves within each unit interval, but never between them.
	confined := func(rng *rand.Rand, from, to []float64) float64 {
		to[0] = float64(int(from[0])) + rng.Float64()
		return 0
	}
	few := ds.Options{Moves: 20000}
	for _, c := range []struct {
		kind, says string
		change     func(*ds.Model, *ds.Options)
	}{
		{"", "", func(_ *ds.Model, o *ds.Options) { o.Moves = 0 }},
		{"short", "too short", func(_ *ds.Model, o *ds.Options) { o.Moves = 500 }},
		{"stuck", "never changed", func(_ *ds.Model, o *ds.Options) { o.Proposal = stay }},
		{"stuck", "stopped growing", func(m *ds.Model, o *ds.Options) {
			m.Energy, m.Dynamics, m.TObs = []ds.Term{ds.External("(x^2 - 1)^2 + p")}, ds.Brownian{KT: 1, Friction: 1, Dt: 0.05}, 0.4
			o.Proposal, o.Moves, o.Chains, o.Reciprocal = confined, 0, 16, ds.IgnoredZ
		}},
		{"overlap", "overlaps poorly", func(_ *ds.Model, o *ds.Options) {
			// The reference is too narrow, which its own, nearly even, weights do not show.
			o.Library.References, o.Library.Size = []ds.Design{{"p": 60}}, 1000
		}},
		{"library", "finite library", func(m *ds.Model, o *ds.Options) {
			*m, o.Library.Size, o.Moves = moving.model(), 32, 400000
		}},
		{"equilibrium", "more than one basin", func(m *ds.Model, _ *ds.Options) {
			// The start is on a ridge in A, so the chains fall to different sides and stay.
			m.Energy = append(m.Energy, ds.External("30*exp(-((x + 1)/0.2)^2)"))
			m.Dynamics = ds.Brownian{KT: 1, Friction: 1, Dt: 0.001}
		}},
		{"time-step", "too large", func(m *ds.Model, _ *ds.Options) { m.Dynamics = ds.Brownian{KT: 1, Friction: 1, Dt: 0.01} }},
		{"time-step", "too large", func(m *ds.Model, _ *ds.Options) { m.Dynamics, m.TObs = ds.Langevin{KT: 1, Friction: 2, Dt: 0.125}, 4 }},
		{"time-step", `External("0.01*sqrt(1.2 - x)"), on particle 0: the energy is NaN`, func(m *ds.Model, _ *ds.Options) { m.Energy = append(m.Energy, ds.External("0.01*sqrt(1.2 - x)")) }},
		{"t-obs-short", "Lengthen TObs", func(m *ds.Model, _ *ds.Options) { m.TObs = 0.02 }},
		{"t-obs-long", "natural trajectories react", func(m *ds.Model, _ *ds.Options) { m.Design[0].Min, m.Design[0].Max, m.TObs = 1, 2, 1 }},
		{"t-obs-long", "products are back", func(m *ds.Model, _ *ds.Options) { m.Energy, m.TObs = append(m.Energy, ds.External("4*x")), 1 }},
		{"biased", "ignored", func(_ *ds.Model, o *ds.Options) { o.Reciprocal = ds.IgnoredZ }},
		{"biased", "truncated", func(_ *ds.Model, o *ds.Options) { o.Reciprocal, o.Library.Terms = ds.TruncatedZ, 3 }},
	} {
		t.Run(c.kind+"/"+c.says, func(t *testing.T) {
			if c.says == "stopped growing" {
				tier.Slow(t)
			}
			m, o := barrier.model(), few
			c.change(&m, &o)
			run := mustSample(t, m, o)
			found := slices.ContainsFunc(run.Warnings, func(w ds.Warning) bool { return w.Kind == c.kind && strings.Contains(w.Message, c.says) })
			if c.kind == "" && len(run.Warnings) > 0 || c.kind != "" && !found {
				t.Errorf("got\n%v", run)
			}
			if found && !strings.Contains(run.String(), c.says) {
				t.Error("the summary leaves the warning out")
			}
		})
	}
}
