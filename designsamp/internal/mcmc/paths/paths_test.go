package paths

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const spring, dt = 4, 0.01

func springChains(t *testing.T) *Chains {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{0}}}, Space: design.Space{{Name: "p", Min: 0, Max: 1}},
		Terms: []system.Term{{Kind: system.External, Formula: "2*x^2 + p"}}, A: "x(0) < 0.5", B: "x(0) > 1",
		KT: 1, Friction: 1, Dt: dt, TObs: 0.5,
	})
	if err != nil {
		t.Fatal(err)
	}
	chains := New(t.Context(), Config{
		Engine: dynamics.New(s, simd.Available()[0]), Key: random.Root(1, 0),
		Team: mcmc.Team{Chains: 20, Threads: 1}, Target: chain.Target{Space: s.Space, L: 1},
	})
	if err := chains.Start(judge.Path{Design: []float64{0.5}}); err != nil {
		t.Fatal(err)
	}
	return chains
}

func TestEvidenceOfASpringAndOfACopiedBlock(t *testing.T) {
	s := springChains(t)
	outcomes := []error{nil, chain.ErrUnnatural}
	if err := s.startEach(func(i int) error { return outcomes[i] }, s.ensemble.(*fixed).clone); err != nil {
		t.Fatal(err)
	}
	var e judge.Evidence
	if err := s.Examine(t.Context(), [][]float64{{0.5}}, &e); err != nil {
		t.Fatal(err)
	}
	// Euler's rule widens a spring's variance by kΔt/2γ, to first order.
	if math.Abs(e.StepBias-spring*dt/2) > 1e-9 {
		t.Errorf("the step's bias is %g", e.StepBias)
	}
	copied := reflect.DeepEqual(s.Blocks[0].View(0), s.Blocks[1].View(0))
	if w := e.Warnings(); !copied || len(w) == 0 || w[0].Kind != "start" {
		t.Errorf("copied %v, with the warnings %v", copied, w)
	}
}

func TestOnlyChainsOutsideTheWarmUpAreCounted(t *testing.T) {
	s := springChains(t)
	for block := range s.Blocks {
		if err := errors.Join(s.Trace(block, mcmc.Schedule{Warming: true}, 9, nil), s.Move(block, 5)); err != nil {
			t.Fatal(err)
		}
	}
	var tried int64
	for _, m := range s.Moves() {
		tried += m.Tried
	}
	if tried != 20*5 {
		t.Errorf("%d trials", tried)
	}
}
