// Package mcmc is the one driver of all chains. It advances a Subject in rounds
// of some tens of milliseconds until a Goal is met: a WarmUp, a Sampling to an
// effective size, or a Measurement to a precision. Between rounds the whole
// state is plain data, and the future depends on nothing else.
package mcmc

import (
	"cmp"
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
)

// Team is a number of chains, in blocks of 16, and the threads that share out the blocks.
type Team struct{ Chains, Threads int }

// Blocks is the number of blocks.
func (t Team) Blocks() int { return simd.Blocks(t.Chains) }

// Filled is the number of chains if the last block were full.
func (t Team) Filled() int { return t.Blocks() * simd.Lanes }

// Used is the number of lanes of a block that count as chains.
func (t Team) Used(block int) int { return min(t.Chains-block*simd.Lanes, simd.Lanes) }

// Each calls f for every block, in parallel.
func (t Team) Each(f func(block int) error) error { return parallel.Do(t.Blocks(), t.Threads, f) }

// Subject is what is sampled.
type Subject interface {
	// Move makes n moves in every chain of a block. Blocks move at the same time.
	Move(block int, n int64) error
	// Round is the number of moves that take some tens of milliseconds.
	Round() int64
}

// Schedule counts moves of each chain.
type Schedule struct {
	// Done have been made, and no round goes beyond Due.
	Done, Due int64
	// Every is the number between observations, or zero for none.
	Every   int64
	Warming bool
}

// Looks is the number of observations from Done to end.
func (s Schedule) Looks(end int64) int {
	if s.Every == 0 {
		return 0
	}
	return int(end/s.Every - s.Done/s.Every)
}

// Walk calls move to go from Done to end, and stops for each observation to call look with its number.
func (s Schedule) Walk(end int64, move func(n int64) error, look func(k int) error) error {
	done := s.Done
	for k := range s.Looks(end) {
		n := s.Every - done%s.Every
		if err := move(n); err != nil {
			return err
		}
		if err := look(k); err != nil {
			return err
		}
		done += n
	}
	if done == end {
		return nil
	}
	return move(end - done)
}

// Goal says what to observe, and when to stop.
type Goal interface {
	// Next returns the schedule of the next round, or nil once the goal is met or given up.
	Next() *Schedule
	// Advance takes a block from s.Done to end, and observes it on the way. Blocks advance at the same time.
	Advance(subject Subject, block int, s Schedule, end int64) error
	// Review follows every round.
	Review() error
}

// Driver advances the chains of a subject.
type Driver struct {
	Team    Team
	Subject Subject
	// Context, when it ends, abandons the round in hand. The state is then torn, and must not be saved.
	Context context.Context
	// Stop, if set, is asked before each round.
	Stop func() bool
	// After, if set, is called after each round, to save and report.
	After func() error
}

// Pursue does rounds until the goal has no more.
func (d Driver) Pursue(g Goal) error {
	for s := g.Next(); s != nil; s = g.Next() {
		if d.Stop != nil && d.Stop() {
			break
		}
		if err := cmp.Or(d.round(g, s), d.Context.Err()); err != nil {
			return cmp.Or(d.Context.Err(), err) // what was cut short may fail in any way
		}
		if d.After == nil {
			continue
		}
		if err := d.After(); err != nil {
			return err
		}
	}
	return nil
}

func (d Driver) round(g Goal, s *Schedule) error {
	end := s.Done + min(s.Due-s.Done, d.Subject.Round())
	err := d.Team.Each(func(block int) error { return g.Advance(d.Subject, block, *s, end) })
	if err := cmp.Or(err, d.Context.Err()); err != nil {
		return err
	}
	s.Done = end
	return g.Review()
}

// Stretch is the goal of making the moves that are due.
type Stretch struct {
	Schedule
	// Look, if set, observes a block.
	Look func(block int) error
	// Reader, if set, does so in its place.
	Reader *Reader
	// Revise, if set, follows every round, and may change what is due.
	Revise func(s *Schedule) error
}

// Next implements Goal.
func (s *Stretch) Next() *Schedule {
	if s.Done >= s.Due {
		return nil
	}
	return &s.Schedule
}

// Advance implements Goal.
func (s *Stretch) Advance(subject Subject, block int, from Schedule, end int64) error {
	if s.Reader != nil {
		return s.Reader.advance(block, from, end)
	}
	move := func(n int64) error { return subject.Move(block, n) }
	return from.Walk(end, move, func(int) error { return s.Look(block) })
}

// Review implements Goal.
func (s *Stretch) Review() error {
	if s.Revise == nil {
		return nil
	}
	return s.Revise(&s.Schedule)
}
