// Package sampler puts a library, chains and a goal together into one run of
// designs, and sees it through to its result.
package sampler

import (
	"cmp"
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/explore"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/pathless"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Config is a checked and complete description of a run.
type Config struct {
	Engine   *dynamics.Engine
	Key      random.Key
	Team     mcmc.Team
	L        int
	Proposal chain.Proposal
	Z        partition.Treatment
	Target   mcmc.Target
	// First is the path to start from. With no frames, one is searched for.
	First judge.Path
	// Paper, if set, is the only move made after the warm-up.
	Paper *chain.Move
	// Explore says whether to look for other routes, and for other basins of A.
	Explore explore.Mode
}

// WithBasins returns the configuration whose sampling in A reaches all its basins, unless it is not to explore.
func (c Config) WithBasins(ctx context.Context) (Config, error) {
	if !c.Explore.Enabled {
		return c, nil
	}
	// A model may fail when it is hot, and is then not heated. The search for routes meets the same fault, and reports it.
	_ = parallel.Protect(func() error {
		heating, err := equilibrium.FindHeating(c.Engine.NewMachine(ctx, c.Key.Sub("basins", 0)))
		c.Engine = c.Engine.WithHeating(heating)
		return err
	})
	return c, ctx.Err()
}

// Bytes is the memory that the paths take.
func (c Config) Bytes() float64 { return paths.Bytes(c.Engine, c.Team.Chains, c.L) }

// Library samples the library behind the run's 1/Z.
func (c Config) Library(ctx context.Context) (*partition.Normaliser, error) {
	return partition.New(ctx, c.Engine, c.Key, c.Team.Threads, c.Z)
}

// target is the Target, for a run that makes the given number of the paper's moves between draws.
func (c Config) target(paperThin int64) mcmc.Target {
	t := c.Target
	if c.Paper != nil {
		t.Untuned = &mcmc.Untuned{Thin: paperThin}
		for i, sd := range c.Paper.Gaussian {
			p := c.Engine.Space[i]
			t.Untuned.Crossing = max(t.Untuned.Crossing, estimate.Square((p.Max-p.Min)/sd))
		}
	}
	return t
}

// Run is a run under way.
type Run struct {
	Config Config
	Z      *partition.Normaliser
	Goal   *mcmc.Sampling
	// Paths is nil in a run of configurations.
	Paths  *paths.Chains
	Routes *explore.Routes
	// Earlier holds the trials up to the last resume, and Notes the warnings about the run's past.
	Earlier []judge.Move
	Notes   judge.Warnings

	subject     subject
	observables []string
}

type subject interface {
	mcmc.Designer
	Moves() []judge.Move
}

// The paper's moves are so small that draws this many apart lose nothing: on paths, and on configurations.
const pathThin, configurationThin = 50, 1000

// New returns a run at the start of its warm-up, whose chains have no paths yet.
func New(ctx context.Context, c Config, shared *partition.Normaliser) *Run {
	z := *shared
	z.Power = c.L
	space := c.Engine.Space
	chains := paths.New(ctx, paths.Config{
		Engine: c.Engine, Key: c.Key, Team: c.Team, Z: &z, Paper: c.Paper,
		Target: chain.Target{Space: space, L: c.L, Proposal: c.Proposal},
	})
	goal := mcmc.NewSampling(c.Team, chains, &z, c.target(pathThin), len(space), len(space))
	return &Run{Config: c, Z: &z, Goal: goal, Paths: chains, Routes: &explore.Routes{}, subject: chains}
}

// Start finds the first paths.
func (r *Run) Start() error {
	first := r.Config.First
	if first.Frames == nil {
		first.Design = r.Z.Library.References[0].Design
	}
	if err := explore.Start(r.Z.Library.Machine.Context, r.Paths, r.Config.Explore, first); err != nil {
		return err
	}
	return r.measureBasin()
}

// Explore looks for the routes that the first paths do not take. A deadline, unless zero, hurries it.
func (r *Run) Explore(ctx context.Context, deadline time.Time, report explore.Report) (err error) {
	settling := r.Paths.Tuning.Settling
	r.Routes, err = explore.Explore(ctx, r.Paths, r.Config.Explore, deadline, report)
	if err != nil || r.Paths.Tuning.Settling.Frames == settling.Frames {
		return err
	}
	return r.measureBasin()
}

// Mixing is the evidence on routes and basins so far.
func (r *Run) Mixing() judge.Mixing {
	found := r.Routes.Mixing()
	found.Basins = r.Config.Engine.Heating > 0
	return found
}

// measureBasin completes the normaliser of paths that end on arrival, once it is known how they settle.
func (r *Run) measureBasin() error {
	if !r.Config.Engine.Arriving() || r.Z.Name == partition.Ignored {
		return nil
	}
	if err := r.Z.MeasureBasin(r.Paths.Tuning.Settling.Frames); err != nil {
		return err
	}
	return r.Paths.Refresh()
}

// newPathless returns a run of configurations at the start of its warm-up.
func newPathless(c Config, z *partition.Normaliser, job Configurations) (*Run, error) {
	m := z.Library.Machine
	first := z.Library.References[0].Design
	if c.Z.References != nil { // those may lie outside the ranges
		found, err := m.AllowedDesigns(1, partition.Tries, func() []float64 { return m.Space.Uniform(m.Rand) })
		if err != nil || found == nil {
			return nil, cmp.Or(err, errors.New("Model.Constraint and Model.LogPrior allow no design"))
		}
		first = found[0]
		if err := m.CheckStart(first); err != nil {
			return nil, err
		}
	}
	chains, err := pathless.New(z, c.Key, c.Team, first, job.Observables)
	if err != nil {
		return nil, err
	}
	if c.Paper != nil {
		chains.Paper = &pathless.Paper{Steps: c.Paper.Gaussian, Displacement: job.Displacement}
	}
	params := len(m.Space)
	goal := mcmc.NewSampling(c.Team, chains, z, c.target(configurationThin), params, params+len(job.Observables))
	// With nothing to tune, a longer warm-up would only put off the news that the chains are stuck.
	const longestStage = 1 << 13
	goal.WarmUp.Longest = min(goal.WarmUp.Longest, longestStage)
	return &Run{Config: c, Z: z, Goal: goal, Routes: &explore.Routes{}, subject: chains, observables: job.Observables}, nil
}

// Driver returns the driver of the run's chains.
func (r *Run) Driver(ctx context.Context) mcmc.Driver {
	return mcmc.Driver{Team: r.Config.Team, Subject: r.subject, Context: ctx}
}

// Moves describes all trials outside the warm-up.
func (r *Run) Moves() []judge.Move { return paths.SumMoves(r.Earlier, r.subject.Moves()) }

// WarmUp is the number of trial moves that the warm-up took, over all chains.
func (r *Run) WarmUp() int64 { return r.Goal.WarmMoves * int64(r.Config.Team.Chains) }

// Result makes the final checks on a run that has draws. It skips the slower ones once ctx has ended.
func (r *Run) Result(ctx context.Context) (*judge.Result, error) {
	const examined = 256 // draws, enough to see the library fail on one in a hundred
	goal, space := r.Goal, r.Config.Engine.Space
	result := &judge.Result{
		Draws: goal.Draws.Values, WarmUp: r.WarmUp(), Thin: goal.Every * goal.Draws.Stride, Moves: r.Moves(),
		Reciprocal: r.Z.Name, LibrarySize: r.Z.Configurations(), Notes: r.Notes, Mixing: r.Mixing(),
		Backend: string(r.Config.Engine.Backend),
	}
	for _, p := range space {
		result.Quantities = append(result.Quantities, judge.Quantity{Name: p.Name, MayRest: p.Values != nil})
	}
	for _, name := range r.observables {
		result.Quantities = append(result.Quantities, judge.Quantity{Name: name, MayRest: true})
	}
	for _, ref := range r.Z.Library.References {
		result.References = append(result.References, ref.Design)
	}

	e := judge.Evidence{Hurried: goal.Hurried, Mixing: result.Mixing}
	paths.ExamineMoves(result.Moves, &e)
	designs := goal.Draws.Designs(examined, len(space))
	err := r.Z.Examine(designs, &e)
	if r.Paths != nil {
		result.Paths = r.Paths.Sample()
		err = cmp.Or(err, r.Paths.Examine(ctx, designs, &e))
	}
	e.Partial = ctx.Err() != nil
	if err != nil && !e.Partial {
		return nil, err
	}
	last := partition.Era{Size: result.LibrarySize, Until: goal.Draws.Total}
	floats.Scale(partition.ErrorFactor(goal.Eras, last), e.LibraryError)
	result.Checks = judge.Checks{
		Finished: goal.Finished(), Stalled: goal.Stalled(), Partial: e.Partial,
		LibraryError: e.LibraryError, Warnings: e.Warnings(),
	}
	return result, nil
}
