package paths

import (
	"context"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
)

// fixed is the ensemble of paths that start in A, and are in B at TObs. The lanes of a block move in step.
type fixed struct {
	chains *Chains
	blocks []*chain.Block
}

func newFixed(ctx context.Context, s *Chains) *fixed {
	f, c := &fixed{chains: s}, &s.Config
	for i := range c.Team.Blocks() {
		m := c.Engine.NewMachine(ctx, c.Key.Sub("block", i))
		b := chain.NewBlock(m, c.Target, c.Reciprocal(i, m))
		f.blocks, s.Blocks = append(f.blocks, b), append(s.Blocks, b)
	}
	return f
}

func (f *fixed) steps() float64 { return float64(f.chains.Config.Engine.Steps) }

func (f *fixed) start(first judge.Path) error {
	return f.chains.startEach(func(i int) error { return firstPaths(f.blocks[i], first) }, f.clone)
}

func (f *fixed) clone(to, from int) {
	for lane := range simd.Lanes {
		f.blocks[to].CopyLane(lane, f.blocks[from], lane)
	}
}

func (f *fixed) trace(block int, s mcmc.Schedule, end int64, into [][]simd.Row) error {
	move := func(n int64) error {
		for range n {
			kind, outcome, err := f.play(block, s.Warming)
			if err != nil {
				return err
			}
			if !s.Warming {
				f.chains.counts[block][kind].Add(outcome.Verdict[:f.chains.Config.Team.Used(block)])
			}
		}
		return nil
	}
	return s.Walk(end, move, func(k int) error {
		read(f.blocks[block], into[k])
		return nil
	})
}

func (f *fixed) play(block int, warming bool) (chain.Kind, *chain.Outcome, error) {
	b, t := f.blocks[block], &f.chains.Tuning
	b.Machine.Work = 0
	if paper := f.chains.Config.Paper; paper != nil && !warming {
		outcome, err := b.Do(paper)
		return paper.Kind, outcome, err
	}
	return t.Recent[block].Play(&t.Plan, b)
}

func read(b *chain.Block, gauges []simd.Row) {
	copy(gauges, b.Design)
	if len(gauges) == len(b.Design) {
		return
	}
	var leave, duration simd.Row
	v := b.View(0)
	for lane := range leave {
		leave[lane] = float64(v.Leave[lane])
		duration[lane] = float64(v.Arrive[lane] - v.Leave[lane])
	}
	copy(gauges[len(b.Design):], []simd.Row{leave, duration})
}

func (f *fixed) take(to Place, others *Chains, from Place) {
	b, old := f.blocks[to.Block], others.ensemble.(*fixed).blocks[from.Block]
	for k := range b.Design {
		value := 1.0
		if k < len(old.Design) {
			value = old.Design[k][from.Lane]
		}
		b.Design[k][to.Lane] = value
	}
	for l, path := range b.Paths {
		simd.CopyLane(path.Rows, to.Lane, old.Paths[l%old.L].Rows, from.Lane)
		b.Heads[l][to.Lane] = old.Heads[l%old.L][from.Lane]
	}
}

func (f *fixed) exchange(at Place, others *Chains) error {
	return f.blocks[at.Block].Exchange(at.Lane, others.ensemble.(*fixed).blocks[at.Block])
}

func (f *fixed) snapshot() (snap Snapshot, err error) {
	snap.Fixed = make([]chain.Snapshot, len(f.blocks))
	for i := 0; i < len(f.blocks) && err == nil; i++ {
		snap.Fixed[i], err = f.blocks[i].Snapshot()
	}
	return snap, err
}

func (f *fixed) restore(snap Snapshot, whole bool) error {
	if len(snap.Fixed) != len(f.blocks) {
		return chain.ErrShape
	}
	return f.chains.Config.Team.Each(func(i int) error {
		b, saved := f.blocks[i], snap.Fixed[i]
		if whole {
			return b.Restore(saved)
		}
		saved.Heads = slices.Clone(b.Heads)
		if err := b.Restore(saved); err != nil {
			return err
		}
		for l, p := range b.Paths {
			b.Machine.Reweigh(p, p, b.Design)
			b.Heads[l] = b.Machine.Head(p, 0, b.Design)
		}
		return b.Refresh()
	})
}

// examine measures the time scales that TObs must lie between.
func (f *fixed) examine(m *dynamics.Machine, at [][]float64, jumps *jump.Detector, e *judge.Evidence) error {
	transit := 0.0
	for _, b := range f.blocks {
		c := m.Crossing(b.Paths[0], b.Design)
		for lane := range simd.Lanes {
			transit += float64(c.Arrive[lane]-c.Leave[lane]) / float64(m.Steps*simd.Lanes*len(f.blocks))
		}
	}
	if !m.Cancelled() {
		e.Transit = transit
	}
	return f.examineNatural(m, at, jumps, e)
}

const (
	// naturalRows of trajectories start in A, and productRows go on from B: enough for shares to 2% and 4%.
	naturalRows, productRows = 32, 8
	// chunk is the length of the buffer that natural trajectories use over and over.
	chunk = 32
)

func (f *fixed) examineNatural(m *dynamics.Machine, at [][]float64, jumps *jump.Detector, e *judge.Evidence) error {
	starts, rows, err := f.chains.starts(m, at)
	if starts == nil || err != nil {
		return err
	}
	p := m.NewPath(chunk + 1)
	share := func(want dynamics.State, steps int, designs []simd.Row) (n float64) {
		for ; steps > 0; steps -= chunk {
			m.Grow(p, 1, 1, min(steps, chunk), designs)
			if want == dynamics.InB { // the others go on beyond TObs
				jumps.Scan(p, min(steps, chunk)+1, designs)
			}
			copy(p.Frames(0, 2), p.Frames(min(steps, chunk), 2))
		}
		for _, state := range m.Inspect(p.X(1), designs).State {
			if state == want {
				n += 1.0 / simd.Lanes
			}
		}
		return n
	}
	var reacted, returned float64
	for i := range naturalRows {
		if err := starts.Next(); err != nil {
			return err
		}
		copy(p.X(0), starts.X)
		m.Launch(p, rows)
		reacted += share(dynamics.InB, m.Steps-1, rows) / naturalRows
		if i < productRows {
			b := f.blocks[i%len(f.blocks)]
			copy(p.Frames(0, 2), b.Paths[0].Frames(m.Steps-1, 2))
			returned += share(dynamics.InA, m.Steps, b.Design) / productRows
		}
	}
	if !m.Cancelled() {
		e.Reacted, e.Returned = reacted, returned
	}
	return nil
}
