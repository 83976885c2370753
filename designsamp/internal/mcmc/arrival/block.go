// Package arrival is the Markov chain over a design and L paths that end when
// they arrive in B.
//
// A path starts in A, has Settle more frames there without touching B, and then
// goes to B without returning to A. Its weight is exp(−βU(x₀))·P(path)/Z.
//
// Paths differ in length, so the 16 chains of a block do not keep step. Each is a
// coroutine that asks for one stretch of trajectory after another, and the block
// integrates all lanes together, a few steps at a time. No lane waits for another.
package arrival

import (
	"errors"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/internal/memory"
)

const lanes = simd.Lanes

// Path is one chain's path.
type Path struct {
	// Frames holds the positions and then the scaled forces of each frame.
	Frames []float64
	// Leave is the last frame in A. The last of all is the first in B.
	Leave int
	// Energy is that of the first frame, and Heat that of the frames up to Leave.
	Energy, Heat float64
	// Stale marks a path that has not settled for long enough, and only serves to shoot from.
	Stale bool

	// room, if not nil, is memory that is the path's alone. A later trial is drawn in it.
	room []float64
}

// Chain is a design and its paths.
type Chain struct {
	Design []float64
	// Reciprocal is the log of the estimate of Z^−L that was accepted with the design.
	Reciprocal float64
	Paths      []Path
}

// Block is 16 chains, for one goroutine.
type Block struct {
	Chains [lanes]Chain
	// Settle is the frames that a path has in A before its last there.
	Settle int
	// Longest is the most frames that either side of a trial has room for.
	Longest int

	target     chain.Target
	m          *dynamics.Machine
	reciprocal chain.Reciprocal
	walker     *design.Walker
	// width is the values in a frame.
	width    int
	shooters [lanes]shooter
	track    track
	// designs and view are what Designs and View last gave. points and pointDesigns serve single evaluations.
	designs, points, pointDesigns []simd.Row
	view                          dynamics.Path
	// spread and spreadStates hold a part of one path, spread over the lanes.
	spread       dynamics.Path
	spreadStates []simd.Row
}

// NewBlock returns a block with no paths yet; Adopt or Restore gives it some.
func NewBlock(m *dynamics.Machine, t chain.Target, reciprocal chain.Reciprocal, longest int) *Block {
	centre := t.Space.Centre()
	b := &Block{
		Longest: longest, target: t, m: m, reciprocal: reciprocal, walker: design.NewWalker(t.Space),
		width: 2 * m.Coordinates, designs: dynamics.Rows(centre), view: m.NewPath(0),
		points: dynamics.Rows(m.Start), pointDesigns: dynamics.Rows(centre), track: newTrack(m, centre),
		spread: m.NewPath(segment + 1), spreadStates: make([]simd.Row, segment),
	}
	for lane := range b.Chains {
		b.Chains[lane] = Chain{Design: slices.Clone(centre), Paths: make([]Path, t.L)}
		b.shooters[lane] = shooter{
			b: b, lane: lane, chain: &b.Chains[lane], design: slices.Clone(centre), shots: make([]shot, t.L),
		}
	}
	return b
}

// Worker is the block's machine.
func (b *Block) Worker() *dynamics.Machine { return b.m }

// Aim changes the target. The block then needs a Refresh.
func (b *Block) Aim(t chain.Target) { b.target = t }

// Designs has a row for each parameter.
func (b *Block) Designs() []simd.Row {
	for lane, c := range b.Chains {
		simd.Scatter(b.designs, lane, c.Design)
	}
	return b.designs
}

// passing reports whether chains only pass through a design.
func (b *Block) passing(p []float64) bool { return b.target.Passing != nil && b.target.Passing(p) }

// past is Settle at a design.
func (b *Block) past(p []float64) int {
	if b.passing(p) {
		return 0
	}
	return b.Settle
}

// Last is the number of a path's last frame.
func (b *Block) Last(p *Path) int { return len(p.Frames)/b.width - 1 }

// frame is the positions and forces of frame j.
func (b *Block) frame(frames []float64, j int) []float64 { return frames[j*b.width:][:b.width] }

// Positions is those of frame j of a path.
func (b *Block) Positions(p *Path, j int) []float64 { return b.frame(p.Frames, j)[:b.m.Coordinates] }

// View returns path l of each chain, side by side.
func (b *Block) View(l int) (v chain.View) {
	for lane, c := range b.Chains {
		v.Leave[lane], v.Last[lane] = c.Paths[l].Leave, b.Last(&c.Paths[l])
	}
	v.Arrive = v.Last
	frames := slices.Max(v.Last[:]) + 1
	rows := frames * b.width
	if rows > cap(b.view.Rows) {
		b.view.Rows = memory.Make[simd.Row]("the paths", rows+rows/4) // with room to grow
	}
	b.view.Rows = b.view.Rows[:rows]
	for j := range frames {
		for lane := range b.Chains {
			simd.Scatter(b.view.Frames(j, 1), lane, b.frame(b.Chains[lane].Paths[l].Frames, min(j, v.Last[lane])))
		}
	}
	v.Path = b.view
	return v
}

// logPrior is the target's, at one design.
func (b *Block) logPrior(p []float64) (float64, error) {
	prior, err := b.m.LogPriorAt(p)
	return b.target.Biased(p, prior), err
}

// Refresh recomputes what depends on Z and the bias. It changes the chain's target, so it belongs to the warm-up.
func (b *Block) Refresh() (err error) {
	for lane := range b.Chains {
		c := &b.Chains[lane]
		c.Reciprocal, err = b.reciprocal(c.Design)
		if err != nil {
			return err
		}
	}
	return b.findPriors()
}

func (b *Block) findPriors() (err error) {
	for lane := 0; lane < lanes && err == nil; lane++ {
		b.shooters[lane].prior, err = b.logPrior(b.Chains[lane].Design)
	}
	return err
}

// Adopt makes path l of a chain the transition through the given positions, at the chain's design. It is stale.
func (b *Block) Adopt(lane, l int, positions [][]float64) {
	c := &b.Chains[lane]
	p := Path{Stale: true}
	simd.Broadcast(b.pointDesigns, c.Design)
	for some := range slices.Chunk(positions, lanes) {
		for k, x := range some {
			simd.Scatter(b.points, k, x)
		}
		forces := b.m.Force(b.points, b.pointDesigns)
		for k, x := range some {
			p.Frames = append(p.Frames, x...)
			for i, step := range b.m.Coefficients {
				p.Frames = append(p.Frames, step.Gain*forces[i][k])
			}
		}
	}
	c.Paths[l] = p
}

// Copy makes a chain a copy of another, whose paths it repeats if it has more.
func (c *Chain) Copy(from *Chain) {
	copy(c.Design, from.Design)
	c.Reciprocal = from.Reciprocal
	for l := range c.Paths {
		c.Paths[l] = from.Paths[l%len(from.Paths)].clone()
	}
}

// Exchange swaps a chain with that in the same lane of a block which has more parameters. Those stay as they are.
func (b *Block) Exchange(lane int, other *Block) (err error) {
	c, o := &b.Chains[lane], &other.Chains[lane]
	for k := range c.Design {
		c.Design[k], o.Design[k] = o.Design[k], c.Design[k]
	}
	c.Reciprocal, o.Reciprocal = o.Reciprocal, c.Reciprocal
	c.Paths, o.Paths = o.Paths, c.Paths
	b.shooters[lane].prior, err = b.logPrior(c.Design)
	if err == nil {
		other.shooters[lane].prior, err = other.logPrior(o.Design)
	}
	return err
}

func (p Path) clone() Path {
	p.Frames, p.room = slices.Clone(p.Frames), nil
	return p
}

// Snapshot is a block between moves, in plain data. It shares the block's memory.
type Snapshot struct {
	Chains [lanes]Chain
	Stream []byte
	Noise  noise.State
}

// Snapshot returns what Restore needs to carry on to the bit.
func (b *Block) Snapshot() (Snapshot, error) {
	stream, err := b.m.Stream.MarshalBinary()
	return Snapshot{b.Chains, stream, b.m.Noise.State}, err
}

// Restore copies a snapshot into the block. Of a stale path, it holds the positions of the transition alone.
func (b *Block) Restore(s Snapshot) error {
	for lane := range b.Chains {
		saved := &s.Chains[lane]
		if len(saved.Design) != len(b.designs) || len(saved.Paths) != b.target.L {
			return chain.ErrShape
		}
		b.Chains[lane].Copy(saved)
		for l, p := range saved.Paths {
			if p.Stale {
				b.Adopt(lane, l, slices.Collect(slices.Chunk(p.Frames, b.m.Coordinates)))
			}
			if p := &b.Chains[lane].Paths[l]; p.Leave < 0 || p.Leave >= b.Last(p) {
				return chain.ErrShape
			}
		}
	}
	b.m.Noise.State = s.Noise
	return errors.Join(b.m.Stream.UnmarshalBinary(s.Stream), b.findPriors())
}
