package paths

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/arrival"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// arriving is the ensemble of paths that settle in A, and end when they arrive in B.
type arriving struct {
	chains *Chains
	blocks []*arrival.Block
}

func newArriving(ctx context.Context, s *Chains) *arriving {
	a, c := &arriving{chains: s}, &s.Config
	// Seldom is more than one path of a block at its longest, so each may take a block's share of the
	// memory, once as itself, once as a trial, and side by side with the others in a view.
	const valueBytes, copies = 8, 2 + simd.Lanes
	longest := min(MaxBytes/(c.Team.Blocks()*copies*2*c.Engine.Coordinates*valueBytes)/c.Target.L, system.MaxSteps)
	for i := range c.Team.Blocks() {
		m := c.Engine.NewMachine(ctx, c.Key.Sub("block", i))
		b := arrival.NewBlock(m, c.Target, c.Reciprocal(i, m), longest)
		a.blocks, s.Blocks = append(a.blocks, b), append(s.Blocks, b)
	}
	return a
}

func (a *arriving) steps() float64 {
	return cmp.Or(a.chains.Tuning.Settling.Steps, float64(a.chains.Config.Engine.Steps))
}

func (a *arriving) start(first judge.Path) error {
	clone := func(to, from int) {
		for lane := range simd.Lanes {
			a.blocks[to].Chains[lane].Copy(&a.blocks[from].Chains[lane])
		}
	}
	if err := a.chains.startEach(func(i int) error { return a.search(i, first) }, clone); err != nil {
		return err
	}
	return a.chains.Settle()
}

// search takes a block's first transitions from paths of a fixed length, which grows until they fit into it.
func (a *arriving) search(i int, first judge.Path) (err error) {
	// A transition that takes more than crowded of a path was forced to hurry.
	const growth, crowded, longestSearch, searchBytes = 4, 0.7, 1 << 15, 1 << 28
	c, b := &a.chains.Config, a.blocks[i]
	target := c.Target
	target.L = 1
	found := false
	for steps := c.Engine.Steps; steps <= longestSearch; steps *= growth {
		e := c.Engine.WithSteps(steps)
		if steps > c.Engine.Steps && Bytes(e, simd.Lanes, 1) > searchBytes {
			break
		}
		m := e.NewMachine(b.Worker().Context, c.Key.Sub("search", i).Sub("steps", steps))
		seeker := chain.NewBlock(m, target, c.Reciprocal(i, m))
		err = firstPaths(seeker, first)
		// Paths of the first length may press on a rival only because they must hurry.
		if failure, ok := errors.AsType[*chain.NotFound](err); ok && failure.Diverted && steps > c.Engine.Steps {
			break
		}
		if notFound(err) {
			continue
		}
		if err != nil {
			return err
		}
		found = true
		transit := a.adoptAll(i, seeker)
		if transit < crowded*float64(steps) {
			break
		}
	}
	if found {
		return nil
	}
	return err
}

// adoptAll gives a block the transitions of another, and returns their mean duration.
func (a *arriving) adoptAll(block int, from *chain.Block) (transit float64) {
	v := from.View(0)
	for lane := range simd.Lanes {
		p := PathOf(from, v, lane, v.Leave[lane], v.Arrive[lane])
		a.chains.Adopt(Place{block, lane}, p)
		transit += float64(len(p.Frames)-1) / simd.Lanes
	}
	return transit
}

// director has a block follow the plan, and traces its gauges.
type director struct {
	*arriving
	block   int
	from    mcmc.Schedule
	into    [][]simd.Row
	choices [simd.Lanes]tune.Choice
}

func (d *director) Next(lane int) arrival.Trial {
	plan, rng := &d.chains.Tuning.Plan, d.blocks[d.block].Worker().Rand
	c := plan.Choose(plan.Pick(rng), rng)
	d.choices[lane] = c
	return arrival.Trial{Kind: c.Kind, Size: c.Size(), Alpha: c.Alpha(), Window: c.Window()}
}

func (d *director) Done(lane int, move int64, o arrival.Outcome) {
	const overhead = 32 // what a trial costs besides its steps, in steps
	s, b, choice := d.chains, d.blocks[d.block], d.choices[lane]
	switch {
	case d.from.Warming && o.Verdict == chain.Accepted:
		s.Tuning.Recent[d.block].Credit(choice, 1, o.Jump, float64(o.Steps+overhead))
	case d.from.Warming:
		s.Tuning.Recent[d.block].Credit(choice, 0, o.Jump, float64(o.Steps+overhead))
	case lane < s.Config.Team.Used(d.block):
		s.counts[d.block][choice.Kind][o.Verdict]++
	}
	done := d.from.Done + move
	if d.from.Every == 0 || done%d.from.Every != 0 {
		return
	}
	gauges, c := d.into[d.from.Looks(done)-1], &b.Chains[lane]
	simd.Scatter(gauges, lane, c.Design)
	for k := len(c.Design); k < len(gauges); k++ { // the log, because durations have a long tail
		gauges[k][lane] = math.Log(float64(b.Last(&c.Paths[0]) - c.Paths[0].Leave))
	}
}

func (a *arriving) trace(block int, s mcmc.Schedule, end int64, into [][]simd.Row) error {
	d := &director{arriving: a, block: block, from: s, into: into}
	return a.blocks[block].Run(end-s.Done, &a.chains.Tuning.Plan.Shape, d)
}

func (a *arriving) take(to Place, others *Chains, from Place) {
	b := a.blocks[to.Block]
	c := &b.Chains[to.Lane]
	for k := range c.Design {
		c.Design[k] = 1
	}
	old, same := others.Blocks[from.Block].(*arrival.Block)
	if same && old.Worker().Friction == b.Worker().Friction {
		b.Settle = old.Settle
		c.Copy(&old.Chains[from.Lane])
		return
	}
	v := others.Blocks[from.Block].View(0)
	a.chains.Adopt(to, PathOf(others.Blocks[from.Block], v, from.Lane, v.Leave[from.Lane], v.Arrive[from.Lane]))
}

// Adopt gives a chain whose paths end on arrival a design, and a transition for every path. It then needs a Resettle.
func (s *Chains) Adopt(to Place, p judge.Path) {
	b := s.ensemble.(*arriving).blocks[to.Block]
	c := &b.Chains[to.Lane]
	copy(c.Design, p.Design)
	for l := range c.Paths {
		b.Adopt(to.Lane, l, p.Frames)
	}
}

func (a *arriving) exchange(at Place, others *Chains) error {
	return a.blocks[at.Block].Exchange(at.Lane, others.ensemble.(*arriving).blocks[at.Block])
}

func (a *arriving) snapshot() (snap Snapshot, err error) {
	snap.Arriving = make([]arrival.Snapshot, len(a.blocks))
	for i := 0; i < len(a.blocks) && err == nil; i++ {
		snap.Arriving[i], err = a.blocks[i].Snapshot()
	}
	return snap, err
}

func (a *arriving) restore(snap Snapshot, whole bool) error {
	if len(snap.Arriving) != len(a.blocks) {
		return chain.ErrShape
	}
	err := a.chains.Config.Team.Each(func(i int) error {
		a.blocks[i].Settle = a.chains.Tuning.Settling.Frames
		return a.blocks[i].Restore(snap.Arriving[i])
	})
	if whole || err != nil {
		return err
	}
	return a.chains.Settle()
}
