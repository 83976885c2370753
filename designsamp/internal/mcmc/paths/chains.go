// Package paths is the subject that moves designs together with reactive paths:
// blocks of chains, and the tuned plan that they follow.
package paths

import (
	"cmp"
	"context"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/arrival"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/internal/memory"
)

// Config says what the chains sample.
type Config struct {
	Engine *dynamics.Engine
	Key    random.Key
	Team   mcmc.Team
	Target chain.Target
	// Z gives the factor Z^−L. Without it there is none.
	Z *partition.Normaliser
	// Paper, if set, is the only move made after the warm-up.
	Paper *chain.Move
	// Renew makes the warm-up last until the transitions themselves have been
	// renewed. The chains of a block descend from few first paths, and until
	// then their scatter would understate the error of an average over paths.
	Renew bool
	// Estimator, if set, gives each block its factor in the place of Z.
	Estimator func(block int) chain.Reciprocal
	// InTransit leaves out the design moves that do not shoot from within the transition.
	InTransit bool
}

// Tuning is what the warm-up has learnt.
type Tuning struct {
	Plan tune.Plan
	// Earlier is what the moves earned in past stages, and Recent what they earned in this one, by block.
	Earlier tune.Scores
	Recent  []tune.Player
	// Copied is the number of blocks that found no first path, and began as copies of another.
	Copied int
	// Settling describes paths that end on arrival.
	Settling basin.Settling
}

// Block is 16 chains.
type Block interface {
	Worker() *dynamics.Machine
	Designs() []simd.Row
	// View returns path l of each chain.
	View(l int) chain.View
	Aim(chain.Target)
	Refresh() error
}

// Snapshot is the blocks between moves, of whichever kind they are.
type Snapshot struct {
	Fixed    []chain.Snapshot
	Arriving []arrival.Snapshot
}

// ensemble is what differs between paths of a fixed length and paths that end on arrival.
type ensemble interface {
	// start is Start, and trace is Trace.
	start(first judge.Path) error
	trace(block int, s mcmc.Schedule, end int64, into [][]simd.Row) error
	// steps is the typical length of a path.
	steps() float64
	// examine adds the evidence that only this kind has. It scans the natural trajectories that it runs.
	examine(m *dynamics.Machine, designs [][]float64, jumps *jump.Detector, e *judge.Evidence) error
	// take makes a chain a copy of one of others of the same kind, whose paths it repeats if it has more.
	take(to Place, others *Chains, from Place)
	// leap is Leap, and exchange is Exchange.
	leap(block int, n int64, leap chain.Leap) (accepted int64, err error)
	exchange(at Place, others *Chains) error
	snapshot() (Snapshot, error)
	// restore carries on to the bit if whole, and otherwise from the designs, positions and random state.
	restore(snap Snapshot, whole bool) error
}

// Chains is an mcmc.Designer.
type Chains struct {
	Config Config
	Blocks []Block
	Tuning Tuning
	// Escorts move along with the chains.
	Escorts []Escort

	ensemble ensemble
	// counts holds the trials since the warm-up, by block and kind of move.
	counts [][chain.Kinds]Outcomes
}

const (
	// roundWork is some tens of milliseconds, in the units of Engine.StepWork.
	roundWork = 3e7
	// Lanes that do not keep step wait for the slowest at the end of a round, so theirs is this many times as long.
	apartRounds = 3
	// retained is the weight that a stage's scores keep in the next, whose chains are nearer to equilibrium.
	retained = 0.3
	// The warm-up spans this many correlation times of when a path leaves A, and with Renew of how long it takes.
	leaveSpans, durationSpans = 2, 8
)

// New returns chains that have no paths yet. Start, Restore or Adopt gives them some.
func New(ctx context.Context, c Config) *Chains {
	s := &Chains{Config: c, counts: make([][chain.Kinds]Outcomes, c.Team.Blocks())}
	s.Tuning = Tuning{Plan: c.firstPlan(), Recent: make([]tune.Player, c.Team.Blocks())}
	if c.Engine.Arriving() {
		s.ensemble = newArriving(ctx, s)
	} else {
		s.ensemble = newFixed(ctx, s)
	}
	return s
}

func (c *Config) firstPlan() tune.Plan {
	var without tune.Excluded
	if c.Engine.Arriving() {
		without = tune.Arriving
	}
	if c.InTransit {
		without[chain.Joint], without[chain.Fixed] = true, true
	}
	return tune.First(c.Target.Space, without)
}

// Reciprocal returns what draws the log of Z^−L for the chains of a block, which run on m.
func (c *Config) Reciprocal(block int, m *dynamics.Machine) chain.Reciprocal {
	if c.Estimator != nil {
		return c.Estimator(block)
	}
	if c.Z == nil {
		return func([]float64) (float64, error) { return 0, nil }
	}
	return c.Z.Estimator(m)
}

// MaxBytes is the most memory that the paths of a run may take.
const MaxBytes = 8 << 30

// Room is the most memory that a run may choose to give its paths here.
func Room() float64 {
	const share = 0.2 // the search for routes takes about twice as much again, and the library its own
	return min(MaxBytes/2, share*memory.Limit())
}

// Written is how many of a result's paths go to files, if each has so many frames of so many particles.
// Long ones are fewer, since they are written after Ctrl-C or the time limit too.
func Written(frames, particles int) int {
	const mostLines = 1 << 20 // of XYZ, which take a second or two to write
	return min(max(mostLines/linesOf(frames, particles), 1), Kept)
}

func linesOf(frames, particles int) int {
	const headerLines = 2
	return frames * (particles + headerLines)
}

// resultBytes is the memory of the paths that a result keeps, with their text if they are to be written to files.
func resultBytes(e *dynamics.Engine, written bool) float64 {
	const valueBytes, sliceBytes = 8, 3 * 24 // a frame is a slice, whose header is copied as the list grows
	frames := e.Steps + 1
	bytes := Kept * float64(frames) * float64(e.Coordinates*valueBytes+sliceBytes)
	if written && !e.Arriving() { // transitions alone are short
		const lineBytes, growth = 80, 2 // a buffer doubles as it fills
		particles := e.Coordinates / e.Dim
		bytes += growth * lineBytes * float64(Written(frames, particles)*linesOf(frames, particles))
	}
	return bytes
}

// CheckMemory fails if L paths in each of the chains do not fit in the memory that is left, with a run's copies of them.
func CheckMemory(e *dynamics.Engine, chains, l int, written bool) error {
	search := Bytes(e, simd.Lanes, 1) // for first paths and routes, in one block
	err := memory.Check("the paths and their copies", Bytes(e, chains, l)+search+resultBytes(e, written))
	switch {
	case err == nil:
		return nil
	case e.Arriving():
		return fmt.Errorf("%w; lower Options.L or Options.Chains", err)
	}
	return fmt.Errorf("%w; lower Options.L, Options.Chains, or the %d steps in Model.TObs", err, e.Steps)
}

// Steps is the typical length of a path.
func (s *Chains) Steps() float64 { return s.ensemble.steps() }

// Bytes is the memory that L paths in each of the chains take, with their trials.
func Bytes(e *dynamics.Engine, chains, l int) float64 {
	const copies, valueBytes = 2, 8
	frame := float64(2 * e.Coordinates * valueBytes)
	return float64(simd.Blocks(chains)*simd.Lanes) * float64(copies*l) * float64(e.Steps+1) * frame
}

// Aim changes the distribution, to one that holds the chains' present designs. They then need a warm-up.
func (s *Chains) Aim(t chain.Target) error {
	s.Config.Target = t
	for _, b := range s.Blocks {
		b.Aim(t)
	}
	s.Tuning.Plan = s.Config.firstPlan()
	return s.Refresh()
}

// Refresh brings every chain up to date with a changed library or bias.
func (s *Chains) Refresh() error {
	err := s.Config.Team.Each(func(i int) error { return s.Blocks[i].Refresh() })
	for i := 0; i < len(s.Escorts) && err == nil; i++ {
		err = s.Escorts[i].Refresh()
	}
	return err
}

// Round implements mcmc.Subject.
func (s *Chains) Round() int64 {
	c := &s.Config
	work := c.Engine.StepWork() * (s.Steps() * float64(c.Target.L))
	if c.Z != nil {
		work += simd.Lanes * c.Z.Work()
	}
	if c.Engine.Arriving() {
		work /= apartRounds
	}
	work *= float64(1 + escortPace*len(s.Escorts))
	return 1 + int64(roundWork/work)
}

// Move implements mcmc.Subject.
func (s *Chains) Move(block int, n int64) error { return s.Trace(block, mcmc.Schedule{}, n, nil) }

// Trace implements mcmc.Tunable.
func (s *Chains) Trace(block int, from mcmc.Schedule, end int64, into [][]simd.Row) error {
	err := s.escorted(block, from, end, into)
	if !from.Warming {
		s.Tuning.Recent[block].Scores = tune.Scores{}
	}
	return err
}

// Gauges implements mcmc.Tunable. After the design come two of the first path: where
// it leaves A or, if that is no matter, how long it takes; and how long it takes.
func (s *Chains) Gauges() []mcmc.Gauge {
	gauges := append(mcmc.DesignGauges(s.Config.Target.Space), mcmc.Gauge{Spans: leaveSpans})
	if s.Config.Renew {
		gauges = append(gauges, mcmc.Gauge{Spans: durationSpans, MayRest: true})
	}
	return gauges
}

// FirstStage implements mcmc.Tunable.
func (s *Chains) FirstStage() int64 {
	// Lanes in step try each kind of move about eight times in this. Those that
	// end on arrival each choose for themselves, from fewer kinds, and have roamed already.
	const inStep, apart = 64, 32
	if s.Config.Engine.Arriving() {
		return apart
	}
	return inStep
}

// Adapt implements mcmc.Tunable.
func (s *Chains) Adapt(stage *mcmc.Stage, final bool) {
	space, t := s.Config.Target.Space, &s.Tuning
	var sizes []float64
	for _, i := range space.Free() {
		tau := cmp.Or(stage.Tau[i], stage.Slowest(i))
		sizes = append(sizes, float64(s.Config.Team.Chains)*float64(stage.Length)/tau)
	}
	rng := s.Config.Key.Sub("fit", stage.Number).Rand()
	t.Plan.Shape = space.Fit(stage.Designs(len(space)), sizes, t.Plan.Shape, rng)
	s.Retune(stage.Slowest(len(space)), final)
}

// Retune moves the plan toward what has paid, given the design's correlation time, or zero if that is not known.
func (s *Chains) Retune(tau float64, final bool) {
	t := &s.Tuning
	for i := range t.Recent {
		t.Earlier.Add(1, &t.Recent[i].Scores)
	}
	clear(t.Recent)
	t.Plan.Update(&t.Earlier, tau, final)
	t.Earlier.Add(retained, &tune.Scores{})
	if final {
		t.Earlier = tune.Scores{}
	}
	for _, e := range s.Escorts {
		e.Retune(final)
	}
}

// Forget implements mcmc.Designer. The shape of the designs is no matter of luck, and stays.
func (s *Chains) Forget() bool {
	shape := s.Tuning.Plan.Shape
	s.Tuning.Plan = s.Config.firstPlan()
	s.Tuning.Plan.Shape = shape
	return true
}

// PathOf copies the frames first to last of one lane of a block's view.
func PathOf(b Block, v chain.View, lane, first, last int) judge.Path {
	p := judge.Path{Design: simd.Gather(make([]float64, len(b.Designs())), b.Designs(), lane)}
	for j := first; j <= last; j++ {
		p.Frames = append(p.Frames, simd.Gather(make([]float64, b.Worker().Coordinates), v.Path.X(j), lane))
	}
	return p
}

// Kept is the number of paths that a result holds.
const Kept = 8

// Sample returns the first path of the first few chains. Of one that ends on arrival, it has the transition.
func (s *Chains) Sample() (sample []judge.Path) {
	b := s.Blocks[0]
	v := b.View(0)
	if !s.Config.Engine.Arriving() {
		v.Leave = dynamics.Frames{}
	}
	for lane := range min(Kept, s.Config.Team.Chains) {
		sample = append(sample, PathOf(b, v, lane, v.Leave[lane], v.Last[lane]))
	}
	return sample
}

// Start finds the first paths: near the given one or, if that has no frames, by
// a search. Its design must then be one under which the model's start is in A.
func (s *Chains) Start(first judge.Path) error { return s.ensemble.start(first) }

// Snapshot returns what Restore needs. It shares the chains' memory.
func (s *Chains) Snapshot() (Snapshot, error) { return s.ensemble.snapshot() }

// Restore carries on from a snapshot, to the bit. With no tuning, only the
// designs, positions and random state are known, and the rest is computed.
func (s *Chains) Restore(tuning *Tuning, snap Snapshot) error {
	if tuning != nil {
		s.Tuning = *tuning
	}
	if len(s.Tuning.Recent) != len(s.Blocks) {
		return chain.ErrShape
	}
	return s.ensemble.restore(snap, tuning != nil)
}
