package sampler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/internal/clock"
)

// Keeper stores a run as it goes.
type Keeper interface {
	// Resume returns the run that is stored, or nil.
	Resume(ctx context.Context) (*Run, error)
	// Round follows every round.
	Round(r *Run) error
	// Save stores a run that has ended, with its result if that is not nil.
	Save(r *Run, result *judge.Result) error
}

// Configurations describes a run with no paths.
type Configurations struct {
	// Observables are formulas to draw beside the design, and Displacement is the paper's step of a coordinate.
	Observables  []string
	Displacement float64
}

// Job is one call that samples designs.
type Job struct {
	Config Config
	// Limit, unless zero, ends the run after that long. The warm-up takes at most half.
	Limit  time.Duration
	Report func(stage string, fraction float64)
	// Keeper and Configurations are optional, and do not go together.
	Keeper         Keeper
	Configurations *Configurations
}

// grace is how long the round in hand, and then the final checks, may go on after a cancellation.
// Only a whole round can be saved, so a run that is kept waits up to clock.Grace, as does one at its time limit.
const grace = 300 * time.Millisecond

// Do returns the draws so far when ctx ends or the limit passes, and an error only if there are none.
func (j Job) Do(ctx context.Context) (*judge.Result, error) {
	began := time.Now()
	// The run stops between rounds when soft ends. When hard ends, the work in hand is abandoned.
	soft, stop := ctx, func() {}
	if j.Limit > 0 {
		soft, stop = context.WithTimeout(ctx, j.Limit)
	}
	defer stop()
	hard, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	defer context.AfterFunc(ctx, j.later(began, abandon))()
	defer context.AfterFunc(soft, func() { time.AfterFunc(clock.Grace, abandon) })()

	keepGoing := context.AfterFunc(soft, abandon) // starting has no rounds to stop between
	r, err := j.start(soft, hard, began)
	keepGoing()
	if hard.Err() != nil {
		return nil, soft.Err()
	}
	if err != nil {
		return nil, err
	}
	if w := r.Goal.WarmUp; w != nil && j.Limit > 0 {
		w.Deadline = began.Add(j.Limit / 2)
	}
	err = j.driver(soft, hard, r).Pursue(r.Goal)
	if err != nil && !errors.Is(err, hard.Err()) {
		return nil, err
	}
	if err != nil { // the state is torn, and the last checkpoint stands
		j.Keeper = nil
	}
	// The final checks take time that a run being killed may not have.
	if ctx.Err() != nil || r.Goal.Draws.Total == 0 {
		if err := j.save(r, nil); err != nil {
			return nil, err
		}
	}
	if r.Goal.Draws.Total == 0 && (r.Goal.WarmUp != nil || !r.Goal.Finished()) {
		return nil, cmp.Or(soft.Err(), context.DeadlineExceeded)
	}
	if r.Goal.Draws.Total == 0 {
		return nil, j.Config.TooFewMoves()
	}
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, abandon) })()
	result, err := r.Result(hard)
	if err := errors.Join(err, j.save(r, result)); err != nil {
		return nil, err
	}
	return result, nil
}

// later returns what abandons the round in hand, once it has had its grace.
func (j Job) later(began time.Time, abandon func()) func() {
	return func() {
		patience := grace
		if j.Keeper != nil {
			patience = min(grace+time.Since(began), clock.Grace)
		}
		time.AfterFunc(patience, abandon)
	}
}

func (j Job) start(soft, ctx context.Context, began time.Time) (*Run, error) {
	j.Report("library", 0)
	// A call that is cancelled from the start only checks its input, perhaps for another machine.
	if j.Configurations == nil && soft.Err() == nil {
		if err := paths.CheckMemory(j.Config.Engine, j.Config.Team.Chains, j.Config.L, j.Keeper != nil); err != nil {
			return nil, err
		}
	}
	if j.Keeper != nil {
		r, err := j.Keeper.Resume(ctx)
		if r != nil || err != nil {
			return r, err
		}
	}
	c, err := j.Config.WithBasins(ctx)
	if err != nil {
		return nil, err
	}
	z, err := c.Library(ctx)
	if err != nil {
		return nil, err
	}
	if j.Configurations != nil {
		return newPathless(c, z, *j.Configurations)
	}
	j.Report("first paths", 0)
	r := New(ctx, c, z)
	if err := r.Start(); err != nil {
		return nil, err
	}
	var deadline time.Time
	if j.Limit > 0 {
		const exploringShare = 3 // one part in so many of the time, which leaves the warm-up some of its half
		deadline = began.Add(j.Limit / exploringShare)
	}
	return r, r.Explore(ctx, deadline, j.Report)
}

func (j Job) driver(soft, hard context.Context, r *Run) mcmc.Driver {
	d := r.Driver(hard)
	end, limited := soft.Deadline()
	asked := time.Now()
	d.Stop = func() bool {
		round := time.Since(asked)
		asked = time.Now()
		// A round that the time limit would tear is not begun, so that those before it are saved.
		return soft.Err() != nil || limited && round > time.Until(end)+clock.Grace
	}
	d.After = func() error {
		if j.Keeper != nil {
			if err := j.Keeper.Round(r); err != nil {
				return err
			}
		}
		j.Report(r.Goal.Report())
		return nil
	}
	return d
}

func (j Job) save(r *Run, result *judge.Result) error {
	if j.Keeper == nil {
		return nil
	}
	return j.Keeper.Save(r, result)
}

// TooFewMoves is the error of a run that has made all its moves, and has no draws.
func (c Config) TooFewMoves() error {
	return fmt.Errorf("Options.Moves is %d, too few for one draw from each of %d chains; raise it, or lower Thin",
		c.Target.Moves, c.Team.Chains)
}
