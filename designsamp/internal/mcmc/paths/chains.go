// Package paths is the subject that moves designs together with reactive paths:
// blocks of chains, and the tuned plan that they follow.
package paths

import (
	"cmp"
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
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
}

// Tuning is what the warm-up has learnt.
type Tuning struct {
	Plan tune.Plan
	// Earlier is what the moves earned in past stages, and Recent what they earned in this one, by block.
	Earlier tune.Scores
	Recent  []tune.Player
	// Copied is the number of blocks that found no first path, and began as copies of another.
	Copied int
}

// Chains is an mcmc.Designer.
type Chains struct {
	Config Config
	Blocks []*chain.Block
	Tuning Tuning

	// counts holds the trials since the warm-up, by block and kind of move.
	counts [][chain.Kinds]Outcomes
}

const (
	// roundWork is some tens of milliseconds, in the units of Engine.StepWork.
	roundWork = 3e7
	// memory is the weight that a stage's scores keep in the next, whose chains are nearer to equilibrium.
	memory = 0.3
	// The warm-up spans this many correlation times of when a path leaves A, and with Renew of how long it takes.
	leaveSpans, durationSpans = 2, 8
)

// New returns chains that have no paths yet. Start, Restore or Adopt gives them some.
func New(ctx context.Context, c Config) *Chains {
	s := &Chains{Config: c, counts: make([][chain.Kinds]Outcomes, c.Team.Blocks())}
	s.Tuning = Tuning{Plan: tune.First(c.Target.Space), Recent: make([]tune.Player, c.Team.Blocks())}
	for i := range c.Team.Blocks() {
		m := c.Engine.NewMachine(ctx, c.Key.Sub("block", i))
		reciprocal := func([]float64) (float64, error) { return 0, nil }
		if c.Z != nil {
			reciprocal = c.Z.Estimator(m)
		}
		s.Blocks = append(s.Blocks, chain.NewBlock(m, c.Target, reciprocal))
	}
	return s
}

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
		b.Target = t
	}
	s.Tuning.Plan = tune.First(t.Space)
	return s.Refresh()
}

// Refresh brings every chain up to date with a changed library or bias.
func (s *Chains) Refresh() error {
	return s.Config.Team.Each(func(i int) error { return s.Blocks[i].Refresh() })
}

// Round implements mcmc.Subject.
func (s *Chains) Round() int64 {
	c := &s.Config
	work := c.Engine.StepWork() * float64(c.Engine.Steps*c.Target.L)
	if c.Z != nil {
		work += simd.Lanes * c.Z.Work()
	}
	return 1 + int64(roundWork/work)
}

// Move implements mcmc.Subject.
func (s *Chains) Move(block int, n int64, warming bool) error {
	for range n {
		kind, outcome, err := s.play(block, warming)
		if err != nil {
			return err
		}
		if !warming {
			s.counts[block][kind].Add(outcome.Verdict[:s.Config.Team.Used(block)])
		}
	}
	if !warming {
		s.Tuning.Recent[block].Scores = tune.Scores{}
	}
	return nil
}

func (s *Chains) play(block int, warming bool) (chain.Kind, *chain.Outcome, error) {
	b := s.Blocks[block]
	b.Machine.Work = 0
	if paper := s.Config.Paper; paper != nil && !warming {
		outcome, err := b.Do(paper)
		return paper.Kind, outcome, err
	}
	return s.Tuning.Recent[block].Play(&s.Tuning.Plan, b)
}

// Gauges implements mcmc.Tunable. After the design come the frame at which a path leaves A, and its duration.
func (s *Chains) Gauges() []mcmc.Gauge {
	gauges := append(mcmc.DesignGauges(s.Config.Target.Space), mcmc.Gauge{Spans: leaveSpans})
	if s.Config.Renew {
		gauges = append(gauges, mcmc.Gauge{Spans: durationSpans, MayRest: true})
	}
	return gauges
}

// Read implements mcmc.Tunable.
func (s *Chains) Read(block int, into []simd.Row) error {
	b := s.Blocks[block]
	rest := into[copy(into, b.Design):]
	if len(rest) == 0 {
		return nil
	}
	var leave, duration simd.Row
	c := b.Machine.Crossing(b.Paths[0], b.Design)
	for lane := range leave {
		leave[lane] = float64(c.Leave[lane])
		duration[lane] = float64(c.Arrive[lane] - c.Leave[lane])
	}
	copy(rest, []simd.Row{leave, duration})
	return nil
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
	for i := range t.Recent {
		t.Earlier.Add(1, &t.Recent[i].Scores)
	}
	clear(t.Recent)
	t.Plan.Update(&t.Earlier, stage.Slowest(len(space)), final)
	t.Earlier.Add(memory, &tune.Scores{})
	if final {
		t.Earlier = tune.Scores{}
	}
}

// Forget implements mcmc.Designer. The shape of the designs is no matter of luck, and stays.
func (s *Chains) Forget() bool {
	shape := s.Tuning.Plan.Shape
	s.Tuning.Plan = tune.First(s.Config.Target.Space)
	s.Tuning.Plan.Shape = shape
	return true
}

// Path copies the frames first to last of one chain's first path.
func (s *Chains) Path(index, first, last int) judge.Path {
	b, lane := s.Blocks[index/simd.Lanes], index%simd.Lanes
	p := judge.Path{Design: simd.Gather(make([]float64, len(b.Design)), b.Design, lane)}
	for j := first; j <= last; j++ {
		p.Frames = append(p.Frames, simd.Gather(make([]float64, b.Machine.Coordinates), b.Paths[0].X(j), lane))
	}
	return p
}

// Kept is the number of paths that a result holds.
const Kept = 8

// Sample returns the first path of the first few chains.
func (s *Chains) Sample() (sample []judge.Path) {
	for i := range min(Kept, s.Config.Team.Chains) {
		sample = append(sample, s.Path(i, 0, s.Config.Engine.Steps))
	}
	return sample
}
