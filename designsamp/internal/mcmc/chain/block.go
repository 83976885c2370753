// Package chain is the Markov chain over a design and its L reactive paths. A
// Block runs 16 chains, one in each lane.
//
// The lanes of a block make the same kind of move from the same frame. Those
// choices never depend on any chain's state, so each chain keeps its
// distribution, and at equilibrium the chains are uncorrelated.
package chain

import (
	"errors"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Row holds one quantity for every lane.
type Row = simd.Row

// Lanes is the number of chains in a block.
const Lanes = simd.Lanes

// State is all that a block needs to carry on, besides its random numbers.
type State struct {
	Design []Row
	// Reciprocal is the log of the estimate of Z^−L that was accepted with the
	// design. It is never drawn again: that would bias the chain.
	Reciprocal Row
	Paths      []dynamics.Path
	// Heads holds Machine.Head of each path.
	Heads []Row
}

// Block is 16 chains, for one goroutine.
type Block struct {
	State
	Target
	Machine *dynamics.Machine

	reciprocal Reciprocal
	prior      Row
	walker     *design.Walker
	// level is the score that counts as B during the search for a first path.
	level float64

	trial    State
	outcome  Outcome
	from, to []float64
}

// NewBlock returns a block with no paths yet; Search, Follow or Restore gives it some.
func NewBlock(m *dynamics.Machine, t Target, reciprocal Reciprocal) *Block {
	b := &Block{
		Target: t, Machine: m, reciprocal: reciprocal, walker: design.NewWalker(t.Space), level: math.Inf(1),
		from: make([]float64, len(t.Space)), to: make([]float64, len(t.Space)),
	}
	for _, s := range []*State{&b.State, &b.trial} {
		s.Design, s.Heads = make([]Row, len(t.Space)), make([]Row, t.L)
		for range t.L {
			s.Paths = append(s.Paths, m.NewPath(m.Steps))
		}
	}
	return b
}

// logPrior is the model's log prior plus the bias, and −Inf outside Space.
func (b *Block) logPrior(designs []Row) (Row, error) {
	prior, err := b.Machine.LogPrior(designs)
	for lane := range prior {
		prior[lane] = b.Biased(simd.Gather(b.to, designs, lane), prior[lane])
	}
	return prior, err
}

// Estimate draws the log of Z^−L at a lane's design.
func (b *Block) Estimate(lane int) (float64, error) {
	return b.reciprocal(simd.Gather(b.to, b.Design, lane))
}

// Refresh recomputes what depends on the library and the bias. It changes the
// chain's target, so it belongs to the warm-up.
func (b *Block) Refresh() (err error) {
	for lane := range b.Reciprocal {
		b.Reciprocal[lane], err = b.Estimate(lane)
		if err != nil {
			return err
		}
	}
	b.prior, err = b.logPrior(b.Design)
	return err
}

// View is one path of each chain of a block. It is valid until the block next moves, or gives another.
type View struct {
	Path dynamics.Path
	dynamics.Crossing
	// Last is the last frame of each path. Beyond it, a path stands still.
	Last dynamics.Frames
}

// View returns path l of each chain.
func (b *Block) View(l int) View {
	return View{b.Paths[l], b.Machine.Crossing(b.Paths[l], b.Design), everyLane(b.Machine.Steps)}
}

// Worker is the block's machine.
func (b *Block) Worker() *dynamics.Machine { return b.Machine }

// Designs has a row for each parameter.
func (b *Block) Designs() []Row { return b.Design }

// Aim changes the target. The block then needs a Refresh.
func (b *Block) Aim(t Target) { b.Target = t }

// CopyLane makes one chain a copy of a chain of src.
func (b *Block) CopyLane(to int, src *Block, from int) {
	simd.CopyLane(b.Design, to, src.Design, from)
	simd.CopyLane(b.Heads, to, src.Heads, from)
	b.Reciprocal[to], b.prior[to] = src.Reciprocal[from], src.prior[from]
	for l, p := range b.Paths {
		simd.CopyLane(p.Rows, to, src.Paths[l].Rows, from)
	}
}

// Exchange swaps a chain with that in the same lane of a block which has more parameters. Those stay as they are.
func (b *Block) Exchange(lane int, other *Block) (err error) {
	swap := func(own, others []Row) {
		for i := range own {
			own[i][lane], others[i][lane] = others[i][lane], own[i][lane]
		}
	}
	swap(b.Design, other.Design)
	swap(b.Heads, other.Heads)
	for l, p := range b.Paths {
		swap(p.Rows, other.Paths[l].Rows)
	}
	b.Reciprocal[lane], other.Reciprocal[lane] = other.Reciprocal[lane], b.Reciprocal[lane]
	b.prior, err = b.logPrior(b.Design)
	if err == nil {
		other.prior, err = other.logPrior(other.Design)
	}
	return err
}

// Snapshot is a block between moves, in plain data. It shares the block's memory.
type Snapshot struct {
	Design, Heads []Row
	Reciprocal    Row
	Paths         [][]Row
	Stream        []byte
	Noise         noise.State
}

// Snapshot returns what Restore needs to carry on to the bit.
func (b *Block) Snapshot() (Snapshot, error) {
	stream, err := b.Machine.Stream.MarshalBinary()
	s := Snapshot{Design: b.Design, Heads: b.Heads, Reciprocal: b.Reciprocal, Stream: stream}
	s.Noise = b.Machine.Noise.State
	for _, p := range b.Paths {
		s.Paths = append(s.Paths, p.Rows)
	}
	return s, err
}

// ErrShape means that a snapshot is of another model or L.
var ErrShape = errors.New("the saved chains do not have the shape of this model")

// Restore copies a snapshot into the block.
func (b *Block) Restore(s Snapshot) (err error) {
	if len(s.Design) != len(b.Design) || len(s.Heads) != b.L || len(s.Paths) != b.L {
		return ErrShape
	}
	for l, rows := range s.Paths {
		if len(rows) != len(b.Paths[l].Rows) {
			return ErrShape
		}
		copy(b.Paths[l].Rows, rows)
	}
	copy(b.Design, s.Design)
	copy(b.Heads, s.Heads)
	b.Reciprocal = s.Reciprocal
	b.Machine.Noise.State = s.Noise
	b.prior, err = b.logPrior(b.Design)
	if err != nil {
		return err
	}
	return b.Machine.Stream.UnmarshalBinary(s.Stream)
}
