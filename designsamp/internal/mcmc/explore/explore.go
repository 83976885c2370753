// Package explore lets chains find every route from A to B, and weigh them rightly.
//
// A chain of paths keeps to the route that it began on, and chains that all began
// on the wrong one agree. So a survey first takes paths to a soft energy, where
// every route is open, and back. If they return as one family, that is the
// evidence, and nothing more is paid. If not, the chains need a way between the
// routes. Leaps are cheap, and serve where the survey finds that they join its
// families. Otherwise each chain gets a scout, which wanders in softness, and
// trades places with it whenever it is at the true energy.
package explore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/memory"
)

// Mode says how chains explore. The zero value keeps to the routes of the first paths.
type Mode struct {
	Enabled bool
	// Surveyed is set if other chains have found one family of paths over all these designs.
	Surveyed bool
	// Routes that neither the energy nor the design can tell apart need not mix, unless one of these formulas can.
	Watch []string
}

// Routes is what the exploration of some chains has found.
type Routes struct {
	found judge.Mixing
	// Either escort may be nil.
	leaps  *leaps
	scouts *scouts
}

// Report receives the share of a stage that is done.
type Report func(stage string, fraction float64)

// Explore surveys the routes of chains that have paths and a target, and gives them scouts if they need any.
// It belongs to the warm-up. A deadline, unless zero, cuts it short.
func Explore(ctx context.Context, chains *paths.Chains, mode Mode, deadline time.Time, report Report) (*Routes, error) {
	if !mode.Enabled {
		return &Routes{}, nil
	}
	if mode.Surveyed {
		return &Routes{found: judge.Mixing{Routes: judge.OneFamily}}, nil
	}
	report("routes", 0)
	v, failure := surveyUntil(ctx, chains, mode, deadline)
	if _, short := errors.AsType[memory.Shortage](failure); short {
		return &Routes{}, failure
	}
	if failure != nil {
		// The survey goes where the true energy never does, and the model need not be fit for that.
		cause, _, _ := strings.Cut(failure.Error(), "\n")
		if errors.Is(failure, context.DeadlineExceeded) {
			cause = judge.OutOfTime
		}
		return &Routes{found: judge.Mixing{Routes: judge.Unexplored, Cause: cause}}, ctx.Err()
	}
	var err error
	r := &Routes{found: v.found}
	if v.leapt {
		r.leaps = newLeaps(chains, Anchors{Surveyed: v.anchors})
	}
	if v.found.Routes == judge.Unmixed || v.leapt && v.split {
		err = r.temper(ctx, chains, v, deadline, report)
	} else if v.leapt {
		err = r.leap(ctx, chains, report)
	}
	if err != nil || chains.Escorts == nil {
		return r, err
	}
	return r, chains.Settle() // other routes have other pasts
}

func surveyUntil(ctx context.Context, chains *paths.Chains, mode Mode, deadline time.Time) (v *survey, err error) {
	if !deadline.IsZero() {
		var stop func()
		ctx, stop = context.WithDeadline(ctx, deadline)
		defer stop()
	}
	err = parallel.Protect(func() (err error) {
		v, err = newSurvey(ctx, chains, mode)
		if err != nil {
			return err
		}
		return v.run()
	})
	return v, cmp.Or(ctx.Err(), err)
}

// splitsDesigns reports whether routes may hold the designs in peaks that no leap can go between.
// A leap that changes the design draws it afresh, with every path.
func splitsDesigns(c paths.Config) bool {
	const fewParams = 3 // a fresh design is then often a likely one
	free := len(c.Target.Space.Free())
	return free > 0 && c.Target.L > 1 || free > fewParams
}

// leap takes the chains off the route of their first paths, if that is not where they belong.
func (r *Routes) leap(ctx context.Context, chains *paths.Chains, report Report) error {
	const stages, stageMoves = 4, 24
	for stage := range stages {
		report("leaping", float64(stage)/stages)
		if err := warm(ctx, chains, mcmc.Stretch{Schedule: mcmc.Schedule{Due: stageMoves}}); err != nil {
			return err
		}
		chains.Retune(0, false)
	}
	return nil
}

func (r *Routes) temper(
	ctx context.Context, chains *paths.Chains, v *survey, deadline time.Time, report Report,
) (err error) {
	without := chains.Escorts
	r.scouts, err = newScouts(ctx, chains, v.found.Softest)
	if err != nil {
		return err
	}
	mixed, err := r.scouts.learn(ctx, v.firstBias(chains), deadline, report)
	r.found.Routes = judge.Tempered
	if !mixed { // they would only slow the run
		r.found.Routes, r.found.RoundTrips = judge.Unmixed, r.scouts.trips()
		r.scouts, chains.Escorts = nil, without
	}
	if !mixed && (mcmc.Budget{Deadline: deadline}).Late() {
		r.found.Cause = judge.OutOfTime
	}
	return err
}

// warm pursues a stretch whose moves are scored for the tuner, and not counted.
func warm(ctx context.Context, chains *paths.Chains, s mcmc.Stretch) error {
	s.Warming = true
	return mcmc.Driver{Team: chains.Config.Team, Subject: chains, Context: ctx}.Pursue(&warming{s, chains})
}

type warming struct {
	mcmc.Stretch
	chains *paths.Chains
}

func (w *warming) Advance(_ mcmc.Subject, block int, from mcmc.Schedule, end int64) error {
	return w.chains.Trace(block, from, end, nil)
}

// Mixing is the evidence so far.
func (r *Routes) Mixing() judge.Mixing {
	found := r.found
	if r.leaps != nil {
		found.Leaps = r.leaps.total()
	}
	if r.scouts != nil {
		found.RoundTrips = r.scouts.trips()
	}
	return found
}

// softened returns chains of a model that has the softness as one more parameter. They have no paths yet.
func softened(ctx context.Context, c paths.Config, purpose string, spec system.Spec) (*paths.Chains, error) {
	soft, err := system.New(spec)
	if err != nil {
		return nil, err
	}
	last := len(soft.Space) - 1
	c.Engine = dynamics.New(soft, c.Engine.Backend)
	c.Key = c.Key.Sub(purpose, 0)
	c.Z, c.Paper, c.Renew, c.InTransit = nil, nil, false, true
	c.Target.Space = append(slices.Clone(c.Target.Space), soft.Space[last])
	return paths.New(ctx, c), nil
}

// patience is the longest transition at a soft energy, in steps. It is long, since a
// roundabout route may take a hundred times the steps of the direct one, but it ends an escape.
const patience = 1 << 16

// Snapshot is the routes between rounds. It shares the scouts' memory.
type Snapshot struct {
	Found judge.Mixing
	// Anchors is nil unless the chains leap, and the rest is zero unless they temper.
	Anchors *Anchors
	Ladder  Ladder
	Tuning  *paths.Tuning
	Blocks  paths.Snapshot
}

// Snapshot returns what Restore needs.
func (r *Routes) Snapshot() (snap Snapshot, err error) {
	snap.Found = r.found
	if r.leaps != nil {
		snap.Anchors = &r.leaps.Anchors
	}
	if s := r.scouts; s != nil {
		snap.Ladder, snap.Tuning = s.Ladder, &s.chains.Tuning
		snap.Blocks, err = s.chains.Snapshot()
	}
	return snap, err
}

// Restore carries on to the bit, for chains that have been restored.
func Restore(ctx context.Context, chains *paths.Chains, snap Snapshot) (r *Routes, err error) {
	r = &Routes{found: snap.Found}
	if a := snap.Anchors; a != nil {
		if len(a.Accepted) != len(chains.Blocks) {
			return nil, chain.ErrShape
		}
		r.leaps = newLeaps(chains, *a)
	}
	if snap.Tuning == nil {
		return r, nil
	}
	if len(snap.Ladder.Blocks) != len(chains.Blocks) {
		return nil, chain.ErrShape
	}
	r.scouts, err = newScouts(ctx, chains, snap.Found.Softest)
	if err != nil {
		return nil, err
	}
	r.scouts.Ladder = snap.Ladder
	return r, r.scouts.chains.Restore(snap.Tuning, snap.Blocks)
}
