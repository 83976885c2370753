package explore

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Start gives chains their first paths. The search for those heads straight for B, and may
// end against a wall. They then begin from a natural transition at a soft energy, if there is one.
func Start(ctx context.Context, chains *paths.Chains, mode Mode, first judge.Path) error {
	failure := chains.Start(first)
	_, searched := errors.AsType[*chain.NotFound](failure)
	if !searched || !mode.Enabled {
		return failure
	}
	frames, err := softTransition(ctx, chains.Config, first.Design)
	if frames == nil || err != nil {
		return cmp.Or(ctx.Err(), failure) // a soft energy may fail in ways that say nothing of the model
	}
	err = chains.Start(judge.Path{Design: first.Design, Frames: frames})
	if errors.Is(err, chain.ErrUnnatural) {
		return failure
	}
	return err
}

// softTransition returns the quickest transition at the hardest energy that shows any, or nil.
func softTransition(ctx context.Context, c paths.Config, p []float64) ([][]float64, error) {
	soft, err := system.New(c.Engine.Softened(leastSoftness))
	if err != nil {
		return nil, err
	}
	m := dynamics.New(soft, c.Engine.Backend).NewMachine(ctx, c.Key.Sub("soft start", 0))
	for softness := 0.5; softness >= leastSoftness; softness /= 2 {
		designs := dynamics.Rows(append(slices.Clip(p), softness))
		starts, err := equilibrium.New(m, designs, dynamics.Rows(m.Start))
		if err != nil {
			return nil, err
		}
		found, err := natural(m, starts, designs, leastNaturalSteps, patience)
		if err != nil {
			return nil, err
		}
		if found != nil {
			return slices.MinFunc(found, func(a, b judge.Path) int { return len(a.Frames) - len(b.Frames) }).Frames, nil
		}
	}
	return nil, nil
}
