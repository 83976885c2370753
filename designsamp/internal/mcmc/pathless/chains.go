// Package pathless is the subject that moves a design together with one
// configuration in A, with the weight exp(−βU)/Z. The design then follows its
// prior, which makes this chain the plainest test of a treatment of 1/Z.
package pathless

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Paper holds the standard deviations of the paper's move.
type Paper struct {
	Steps        []float64
	Displacement float64
}

// Chains is an mcmc.Designer.
type Chains struct {
	// Paper, if set, is the only move made after the warm-up.
	Paper *Paper

	team   mcmc.Team
	blocks []*block
}

// New starts every chain at the design p, under which the model's start is in
// A. The observables are formulas, whose values follow the design among the gauges.
func New(z *partition.Normaliser, key random.Key, team mcmc.Team, p []float64, observables []string) (*Chains, error) {
	c := &Chains{team: team, blocks: make([]*block, team.Blocks())}
	return c, team.Each(func(i int) (err error) {
		m := z.Library.Machine.NewMachine(z.Library.Machine.Context, key.Sub("configurations", i))
		b := &block{
			m: m, estimator: z.Estimator(m), walker: design.NewWalker(m.Space), flat: m.Space.FlatShape(),
			designs: dynamics.Rows(p), trialDesigns: dynamics.Rows(p), trial: dynamics.Rows(m.Start), p: slices.Clone(p),
		}
		c.blocks[i] = b
		for _, source := range observables {
			observer, err := m.Observe(source)
			if err != nil {
				return err
			}
			b.observers = append(b.observers, observer)
		}
		b.starts, err = equilibrium.New(m, b.designs, b.trial)
		if err != nil {
			return err
		}
		return b.refresh()
	})
}

// Round implements mcmc.Subject.
func (c *Chains) Round() int64 {
	const moves = 256 // each takes from one energy to some tens
	return moves
}

// Move implements mcmc.Subject.
func (c *Chains) Move(i int, n int64) error { return c.move(i, n, false) }

func (c *Chains) move(i int, n int64, warming bool) error {
	b := c.blocks[i]
	move := b.alternate
	if c.Paper != nil && !warming {
		move = func() (verdicts, error) { return b.step(c.Paper) }
	}
	for range n {
		v, err := move()
		if err != nil {
			return err
		}
		if !warming {
			b.counts.Add(v[:c.team.Used(i)])
		}
	}
	return nil
}

// Gauges implements mcmc.Tunable.
func (c *Chains) Gauges() []mcmc.Gauge {
	b := c.blocks[0]
	return append(mcmc.DesignGauges(b.m.Space), make([]mcmc.Gauge, len(b.observers))...)
}

// Trace implements mcmc.Tunable.
func (c *Chains) Trace(i int, s mcmc.Schedule, end int64, into [][]simd.Row) error {
	move := func(n int64) error { return c.move(i, n, s.Warming) }
	return s.Walk(end, move, func(k int) error { return c.read(i, into[k]) })
}

func (c *Chains) read(i int, into []simd.Row) error {
	b := c.blocks[i]
	values := into[copy(into, b.designs):]
	for k, observe := range b.observers {
		values[k] = observe(b.starts.X, b.designs)
		for _, v := range values[k][:c.team.Used(i)] {
			if !system.Finite(v) {
				return fmt.Errorf("observable %d is %g at a sampled configuration", k+1, v)
			}
		}
	}
	return nil
}

// FirstStage implements mcmc.Tunable. A quarter of a round is enough for a first look.
func (c *Chains) FirstStage() int64 { return c.Round() / 4 }

// Adapt implements mcmc.Tunable. These moves have nothing to tune.
func (c *Chains) Adapt(*mcmc.Stage, bool) {}

// Forget implements mcmc.Designer.
func (c *Chains) Forget() bool { return false }

// Refresh implements mcmc.Designer.
func (c *Chains) Refresh() error {
	return c.team.Each(func(i int) error { return c.blocks[i].refresh() })
}

// Moves describes the trials since the warm-up.
func (c *Chains) Moves() []judge.Move {
	var all []judge.Move
	for _, b := range c.blocks {
		all = append(all, b.counts.Named("design and configuration")...)
	}
	return paths.SumMoves(all)
}
