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
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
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
)

// Runner runs trajectories in blocks of 16 lanes.
type Runner struct {
	// Rows is the number of trajectories of length TObs that each lane has run.
	Rows int64
	// Lost counts the trajectories that reached a value that is not finite.
	Lost int64

	engine  *dynamics.Engine
	blocks  []*block
	threads int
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
	// jumps is shown the first trajectories, of which there have been run.
	jumps *jump.Detector
	run   int
}

// New reaches equilibrium in A. The lanes take the designs in turn, and the
// model's start must be in A under each.
func New(ctx context.Context, e *dynamics.Engine, key random.Key, blocks, threads int, designs ...[]float64) (*Runner, error) {
	r := &Runner{engine: e, blocks: make([]*block, blocks), threads: threads}
	return r, parallel.Do(blocks, threads, func(i int) (err error) {
		b := &block{m: e.NewMachine(ctx, key.Sub("block", i)), design: make([]simd.Row, len(e.Space))}
		for lane := range lanes {
			simd.Scatter(b.design, lane, designs[(i*lanes+lane)%len(designs)])
		}
		b.jumps = jump.New(ctx, e)
		b.chunk = min(max(96/e.Coordinates, 16), e.Steps)
		b.path, r.blocks[i] = e.NewPath(b.chunk+1), b
		b.starts, err = equilibrium.New(b.m, b.design, dynamics.Rows(e.Start))
		return err
	})
}

// Settled reports whether the sampling of starts reached equilibrium.
func (r *Runner) Settled() bool {
	return !slices.ContainsFunc(r.blocks, func(b *block) bool { return !b.starts.Settled })
}

// Jumps describes the jumps that the first trajectories crossed, if there were any.
func (r *Runner) Jumps() (report string) {
	for _, b := range r.blocks {
		report = cmp.Or(report, b.jumps.Report())
	}
	return report
}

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
func (r *Runner) Trajectories() int64 { return r.Rows * int64(r.Lanes()) }

// each calls f for every block, in parallel.
func (r *Runner) each(f func(i int, b *block) error) error {
	err := parallel.Do(len(r.blocks), r.threads, func(i int) error { return f(i, r.blocks[i]) })
	for _, b := range r.blocks {
		r.Lost, b.lost = r.Lost+b.lost, 0
	}
	return err
}

// Round runs a short while toward goal trajectories in each lane.
func (r *Runner) Round(goal int64) error {
	n := min(goal-r.Rows, 1+int64(roundWork/(r.engine.StepWork()*float64(r.engine.Steps+100))))
	r.Rows += n
	return r.each(func(_ int, b *block) error {
		for range n {
			if err := b.trajectory(); err != nil {
				return err
			}
		}
		return nil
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
			return b.m.Overlap(b.path.X(1), lane)
		}
	}
	return b.m.Context.Err()
}

// Estimate is the probability of being in B at TObs, from the trajectories so far.
// Its error is the binomial one, unless the lanes scatter by more than that allows.
func (r *Runner) Estimate() effort.Estimate {
	p := effort.Ratio(r.Lanes(), func(lane int) (a, b float64) { return float64(r.Hits(lane)), float64(r.Rows) })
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
		tried[lane%n] += float64(r.Rows)
	}
	for i := range shares {
		shares[i] /= max(tried[i], 1)
	}
	return shares
}

// Exceeds runs just enough trajectories to tell roughly whether the probability is above least.
func (r *Runner) Exceeds(g effort.Goal, least float64) (bool, error) {
	if least == 0 {
		return true, nil
	}
	for {
		hits, expected := float64(r.Reactive()), least*float64(r.Trajectories())
		if hits >= fewest || expected > min(fewest, 3+2*hits) || g.Late() && r.Rows > 0 {
			return hits >= fewest, r.CheckLost(fewest * fewest)
		}
		if err := r.Round(2*r.Rows + 1); err != nil {
			return false, err
		}
		g.Report(min(max(hits/fewest, expected/(3+2*hits)), 1))
	}
}

// fewest is the least number of events that a result rests on.
const fewest = 16

// Probability runs on until the probability meets the goal.
func (r *Runner) Probability(g effort.Goal) (effort.Estimate, error) {
	for next := max(r.Rows, 8); ; {
		for r.Rows < next && (!g.Late() || r.Reactive() < fewest) {
			if err := r.Round(next); err != nil {
				return effort.Estimate{}, err
			}
			if err := r.CheckLost(max(r.Reactive(), fewest*fewest)); err != nil {
				return effort.Estimate{}, err
			}
			g.Progress(1, 1, r.Estimate().Relative())
		}
		p := r.Estimate()
		if next = g.Next(r.Rows, p.Relative()); r.Reactive() < fewest {
			next = 2 * r.Rows
		} else if next == r.Rows || g.Late() {
			return p, r.CheckLost(r.Reactive())
		}
	}
}

// CheckLost fails if the lost trajectories could shift a count of events by more than its error.
func (r *Runner) CheckLost(events int64) error {
	if float64(r.Lost) <= math.Sqrt(float64(events)) {
		return nil
	}
	if jumps := r.Jumps(); jumps != "" {
		return fmt.Errorf("%d trajectories reached a position or energy that is not finite. %s", r.Lost, jumps)
	}
	return fmt.Errorf("%d trajectories reached a position or energy that is not finite, too many to leave out: %s",
		r.Lost, r.Fault())
}

// Fault says why trajectories were lost.
func (r *Runner) Fault() string {
	fault := ""
	for _, b := range r.blocks {
		fault = cmp.Or(fault, b.m.Fault)
	}
	return dynamics.Reason(fault)
}
