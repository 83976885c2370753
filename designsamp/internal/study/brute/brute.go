// Package brute measures reactions by running natural trajectories from
// equilibrium in A. Its results depend on the number of blocks, never on threads.
package brute

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const (
	lanes = simd.Lanes
	// roundWork is some tens of milliseconds, in the units of Engine.StepWork.
	roundWork = 1e8
	// scanned is the number of trajectories in each lane that are searched for jumps.
	scanned = 8
	// A chunk of steps holds about cachedCoordinates, to stay in the first cache, but is worth a call.
	cachedCoordinates, leastChunk = 96, 16
	// startSteps is about the cost of a fresh start, in time steps.
	startSteps = 100
	// fewest is the least number of events that a result rests on.
	fewest = 16
)

// Runner runs trajectories in blocks of 16 lanes. As an mcmc.Subject, its move is one trajectory of length TObs.
type Runner struct {
	engine *dynamics.Engine
	blocks []*block
	driver mcmc.Driver
}

type block struct {
	m      *dynamics.Machine
	design []simd.Row
	starts *equilibrium.Sampler
	// path holds chunk steps, few enough to stay in the cache.
	path  dynamics.Path
	chunk int
	hits  [lanes]int64
	lost  int64
	// jumps is shown the first trajectories. Each lane has run that many in all.
	jumps *jump.Detector
	run   int64
	// scannedSteps counts the steps of first passages that it was shown.
	scannedSteps int
}

// New reaches equilibrium in A. The lanes take the designs in turn, and the
// model's start must be in A under each.
func New(ctx context.Context, e *dynamics.Engine, key random.Key, team mcmc.Team, at ...[]float64) (*Runner, error) {
	r := &Runner{engine: e, blocks: make([]*block, team.Blocks())}
	r.driver = mcmc.Driver{Team: team, Subject: r, Context: ctx}
	return r, team.Each(func(i int) (err error) {
		b := &block{m: e.NewMachine(ctx, key.Sub("block", i)), design: simd.Cycle(at, i*lanes)}
		b.jumps = jump.New(ctx, e)
		b.chunk = min(max(cachedCoordinates/e.Coordinates, leastChunk), e.Steps)
		b.path = e.NewPath(b.chunk + 1)
		r.blocks[i] = b
		b.starts, err = equilibrium.New(b.m, b.design, dynamics.Rows(e.Start))
		return err
	})
}

// Judge adds the warnings that the trajectories so far call for.
func (r *Runner) Judge(w *judge.Warnings) {
	jumps, fault := r.faults()
	grave := slices.ContainsFunc(r.blocks, func(b *block) bool { return b.jumps.Grave() })
	w.Trajectories(jumps, grave, r.lost(), fault)
	w.Equilibrium(!slices.ContainsFunc(r.blocks, func(b *block) bool { return !b.starts.Settled }))
}

// faults describes any jumps that the first trajectories crossed, and why trajectories were lost.
func (r *Runner) faults() (jumps, fault string) {
	for _, b := range r.blocks {
		jumps = cmp.Or(jumps, b.jumps.Report())
		fault = cmp.Or(fault, b.m.Fault)
	}
	return jumps, dynamics.Reason(fault)
}

// lost counts the trajectories that reached a value that is not finite.
func (r *Runner) lost() (n int64) {
	for _, b := range r.blocks {
		n += b.lost
	}
	return n
}

// Rows is the number of trajectories of length TObs that each lane has run.
func (r *Runner) Rows() int64 { return r.blocks[0].run }

// Lanes is the number of lanes in all blocks.
func (r *Runner) Lanes() int { return len(r.blocks) * lanes }

// Hits is the number of reactive trajectories in one lane.
func (r *Runner) Hits(lane int) int64 { return r.blocks[lane/lanes].hits[lane%lanes] }

// Reactive is the number of reactive trajectories in all lanes.
func (r *Runner) Reactive() (n int64) {
	for lane := range r.Lanes() {
		n += r.Hits(lane)
	}
	return n
}

// Trajectories is the number of trajectories of length TObs in all lanes.
func (r *Runner) Trajectories() int64 { return r.Rows() * int64(r.Lanes()) }

// Work is the cost of one row of trajectories, in the units of Engine.StepWork.
func (r *Runner) Work() float64 { return r.engine.StepWork() * float64(r.engine.Steps+startSteps) }

// Round implements mcmc.Subject.
func (r *Runner) Round() int64 { return 1 + int64(roundWork/r.Work()) }

// Move implements mcmc.Subject.
func (r *Runner) Move(block int, n int64) error {
	for range n {
		if err := r.blocks[block].trajectory(); err != nil {
			return err
		}
	}
	return nil
}

// Run goes on until each lane has run the given number of trajectories.
func (r *Runner) Run(rows int64, report func(fraction float64)) error {
	return r.driver.Pursue(&mcmc.Stretch{
		Schedule: mcmc.Schedule{Done: r.Rows(), Due: rows},
		Revise: func(s *mcmc.Schedule) error {
			report(float64(s.Done) / float64(rows))
			return nil
		},
	})
}

// advance takes n steps, and leaves the last two frames at the path's start.
func (b *block) advance(n int) {
	b.m.Grow(b.path, 1, 1, n, b.design)
	if b.run < scanned {
		b.jumps.Scan(b.path, n+1, b.design)
	}
	b.m.WitnessAny(b.path, n+1, b.design)
	copy(b.path.Frames(0, 2), b.path.Frames(n, 2))
}

func (b *block) trajectory() error {
	if err := b.starts.Next(); err != nil {
		return err
	}
	copy(b.path.X(0), b.starts.X)
	b.m.Launch(b.path, b.design)
	for left := b.m.Steps - 1; left > 0; left -= b.chunk {
		b.advance(min(left, b.chunk))
	}
	b.run++
	for lane, state := range b.m.Inspect(b.path.X(1), b.design).State {
		switch state {
		case dynamics.InB:
			b.hits[lane]++
		case dynamics.Lost:
			b.lost++
			b.m.Witness(b.path, 1, lane, b.design)
		case dynamics.Both:
			return b.m.Overlap(b.path.X(1), b.design, lane)
		}
	}
	return b.m.Context.Err()
}

// Estimate is the probability of being in B at TObs, from the trajectories so far.
// Its error is the binomial one, unless the lanes scatter by more than that allows.
func (r *Runner) Estimate() estimate.Number {
	p := estimate.Ratio(r.Lanes(), func(lane int) (a, b float64) {
		return float64(r.Hits(lane)), float64(r.Rows())
	})
	n := float64(r.Trajectories())
	binomial := math.Sqrt(max(p.Value*(1-p.Value), 1/n) / n)
	if p.Error < binomial*(1+1/math.Sqrt(float64(r.Lanes()))) {
		p.Error = binomial
	}
	return p
}

// Shares is the share of trajectories that reacted under each of the n designs.
func (r *Runner) Shares(n int) []float64 {
	shares, tried := make([]float64, n), make([]float64, n)
	for lane := range r.Lanes() {
		shares[lane%n] += float64(r.Hits(lane))
		tried[lane%n] += float64(r.Rows())
	}
	for i := range shares {
		shares[i] /= max(tried[i], 1)
	}
	return shares
}

// Exceeds runs just enough trajectories to tell roughly whether the probability is above least.
func (r *Runner) Exceeds(b mcmc.Budget, least float64) (bool, error) {
	if least == 0 {
		return true, nil
	}
	revise := func(s *mcmc.Schedule) error {
		hits, expected := float64(r.Reactive()), least*float64(r.Trajectories())
		// At a probability of least, so few hits would have a chance of about 5%.
		refuting := min(fewest, 3+2*hits)
		b.Report(min(max(hits/fewest, expected/refuting), 1))
		s.Due = 2*s.Done + 1
		if hits >= fewest || expected > refuting || b.Late() {
			s.Due = s.Done
		}
		return nil
	}
	err := r.driver.Pursue(&mcmc.Stretch{Schedule: mcmc.Schedule{Done: r.Rows(), Due: r.Rows() + 1}, Revise: revise})
	return r.Reactive() >= fewest, cmp.Or(err, r.CheckLost(fewest*fewest))
}

// Probability runs on until the probability meets the budget.
func (r *Runner) Probability(b mcmc.Budget) (estimate.Number, error) {
	const leastRows = 8 // for the lanes' scatter to mean something
	err := r.driver.Measure(b, mcmc.Measurement{
		Least: leastRows,
		Error: func() float64 {
			if r.Reactive() < fewest {
				return math.NaN()
			}
			return r.Estimate().Relative()
		},
		Usable: func() (bool, error) { return r.Reactive() >= fewest, r.CheckLost(max(r.Reactive(), fewest*fewest)) },
	}, r.Rows())
	return r.Estimate(), cmp.Or(err, r.CheckLost(r.Reactive()))
}

// CheckLost fails if the lost trajectories could shift a count of events by more than its error.
func (r *Runner) CheckLost(events int64) error {
	if float64(r.lost()) <= math.Sqrt(float64(events)) {
		return nil
	}
	const lost = "%d trajectories reached a position or energy that is not finite"
	jumps, fault := r.faults()
	if jumps != "" {
		return fmt.Errorf(lost+". %s", r.lost(), jumps)
	}
	return fmt.Errorf(lost+", too many to leave out: %s", r.lost(), fault)
}
