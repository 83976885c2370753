package sampler

import (
	"context"
	"errors"
	"reflect"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

func hop(t *testing.T) Config {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}}, Space: design.Space{{Name: "h", Min: 1, Max: 3}},
		Terms: []system.Term{{Kind: system.External, Formula: "h*(x^2-1)^2"}}, A: "x(0) < -0.4", B: "x(0) > 0.4",
		KT: 1, Friction: 1, Dt: 0.01, TObs: 0.3,
	})
	if err != nil {
		t.Fatal(err)
	}
	return Config{
		Engine: dynamics.New(s, simd.Available()[0]), Key: random.Root(1, 0), Team: mcmc.Team{Chains: 16, Threads: 1},
		L: 1, Target: mcmc.Target{ESS: 300},
	}
}

// hopper replaces a run by its own snapshot, as a kill and a resume would.
type hopper struct {
	config Config
	last   *Run
	stop   func()
}

func (h *hopper) Resume(ctx context.Context) (*Run, error) {
	if h.last == nil {
		return nil, nil
	}
	snap, err := h.last.Snapshot()
	if err != nil {
		return nil, err
	}
	return Resume(ctx, h.config, snap, h.last.Goal.Draws)
}

func (h *hopper) Round(r *Run) error             { h.last = r; h.stop(); return nil }
func (h *hopper) Save(*Run, *judge.Result) error { return nil }

func TestResumingAfterEveryRoundChangesNoDraw(t *testing.T) {
	job := Job{Config: hop(t), Report: func(string, float64) {}}
	want, err := job.Do(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	h := &hopper{config: job.Config}
	job.Keeper = h
	calls := 0
	for h.last == nil || !h.last.Goal.Finished() {
		ctx, cancel := context.WithCancel(t.Context())
		h.stop = cancel
		if _, err := job.Do(ctx); err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		calls++
	}
	if calls < 4 || !reflect.DeepEqual(h.last.Goal.Draws.Values, want.Draws) {
		t.Errorf("the draws differ after %d calls", calls)
	}
}
