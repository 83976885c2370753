// Package ensemble takes averages over reactive paths, from chains that have
// one path each. Errors come from the scatter between the chains.
package ensemble

import (
	"context"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/explore"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

const lanes = simd.Lanes

// Ensemble is chains of reactive paths.
type Ensemble struct {
	Engine *dynamics.Engine
	Chains *paths.Chains
	Driver mcmc.Driver
	// Tau is the correlation time of the transition's duration, in moves.
	Tau float64
	// Mixed is false if the warm-up ended while the chains still disagreed.
	Mixed bool

	mode   explore.Mode
	routes *explore.Routes
}

// New finds first paths at the design p, to which the chains are pinned.
func New(ctx context.Context, c sampler.Config, p []float64) (*Ensemble, error) {
	if err := paths.CheckMemory(c.Engine, c.Team.Chains, 1, false); err != nil {
		return nil, err
	}
	chains := paths.New(ctx, paths.Config{
		Engine: c.Engine, Key: c.Key, Team: c.Team, Renew: true, Target: chain.Target{Space: c.Engine.Space.Pin(p), L: 1},
	})
	e := &Ensemble{Engine: c.Engine, Chains: chains, Driver: mcmc.Driver{Team: c.Team, Subject: chains, Context: ctx}}
	e.mode, e.routes = c.Explore, &explore.Routes{}
	return e, explore.Start(ctx, chains, c.Explore, judge.Path{Design: p, Frames: c.First.Frames})
}

// Explore looks for the routes that the first paths do not take, and lets the chains pass between them.
// Routes that only the watched formulas tell apart are mixed too.
func (e *Ensemble) Explore(b mcmc.Budget, watch ...string) (err error) {
	e.mode.Watch = watch
	report := func(_ string, fraction float64) { b.Report(fraction) }
	e.routes, err = explore.Explore(e.Driver.Context, e.Chains, e.mode, b.Deadline, report)
	return err
}

// Mixing is the evidence on routes so far.
func (e *Ensemble) Mixing() judge.Mixing { return e.routes.Mixing() }

// Size is the number of chains.
func (e *Ensemble) Size() int { return e.Driver.Team.Chains }

// WarmUp tunes the moves until the transitions have been renewed, or a stage has the given length.
func (e *Ensemble) WarmUp(b mcmc.Budget, longest int64) error {
	w := mcmc.NewWarmUp(e.Driver.Team, e.Chains)
	w.Longest = longest
	w.Deadline = b.Deadline
	d := e.Driver
	d.After = func() error {
		b.Report(w.Fraction())
		return nil
	}
	if err := d.Pursue(w); err != nil {
		return err
	}
	e.Tau = max(w.Last.Tau[len(w.Last.Tau)-1], 1)
	e.Mixed = !w.Hurried
	return nil
}

// Observer looks at block i.
type Observer func(i int, b paths.Block)

// Look is the observer in the driver's terms.
func (e *Ensemble) Look(observe Observer) func(int) error {
	return func(i int) error {
		observe(i, e.Chains.Blocks[i])
		return nil
	}
}

// Play makes n moves in every chain, and observes each block at every so many.
func (e *Ensemble) Play(n, every int64, observe Observer) error {
	return e.Driver.Pursue(&mcmc.Stretch{Schedule: mcmc.Schedule{Due: n, Every: every}, Look: e.Look(observe)})
}

// LeastLooks is the number of observations of each chain before their error is trusted.
const LeastLooks = 16

// Usual is the schedule for an observation that costs about as much as the given number of moves.
func (e *Ensemble) Usual(cost float64) mcmc.Measurement {
	const spans = 8 // correlation times, before the chains' scatter is trusted
	every := int64(max(math.Sqrt(cost*e.Tau), cost))
	return mcmc.Measurement{Every: every, Least: max(LeastLooks*every, int64(spans*e.Tau))}
}

// Measure observes the chains on a schedule, until the error that errorNow returns meets the budget.
func (e *Ensemble) Measure(b mcmc.Budget, m mcmc.Measurement, observe Observer, errorNow func() float64) error {
	m.Look = e.Look(observe)
	m.Error = errorNow
	return e.Driver.Measure(b, m, 0)
}

// Examine returns the evidence of the present paths.
func (e *Ensemble) Examine() (evidence judge.Evidence, err error) {
	var designs [][]float64
	for _, b := range e.Chains.Blocks {
		for lane := range lanes {
			designs = append(designs, simd.Gather(make([]float64, len(e.Engine.Space)), b.Designs(), lane))
		}
	}
	paths.ExamineMoves(e.Chains.Moves(), &evidence)
	evidence.Mixing = e.Mixing()
	err = e.Chains.Examine(e.Driver.Context, designs, &evidence)
	return evidence, err
}
