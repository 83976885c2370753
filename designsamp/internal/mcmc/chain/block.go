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
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Row holds one quantity for every lane.
type Row = simd.Row

// Lanes is the number of chains in a block.
const Lanes = simd.Lanes

// Reciprocal returns the log of an estimate of Z^−L at a design.
type Reciprocal func(p []float64) (float64, error)

// Proposal is the user's design step, as designsamp.Proposal describes it.
type Proposal = func(rng *rand.Rand, from, to []float64) (logRatio float64)

// Target is the distribution that a block samples, and how designs are proposed.
type Target struct {
	// Space is the model's, or a part of it.
	Space design.Space
	L     int
	// Bias, if set, is added to the log prior.
	Bias func(p []float64) float64
	// Proposal, if set, replaces the built-in steps.
	Proposal Proposal
	// Step, if set, replaces them with a symmetric step in place, whose size is
	// tuned. It returns what Walker.Step does as the jump.
	Step func(p []float64, size float64, rng *rand.Rand) (jump float64)
}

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
		p := simd.Gather(b.to, designs, lane)
		if !b.Space.Contains(p) {
			prior[lane] = math.Inf(-1)
		} else if b.Bias != nil {
			prior[lane] += b.Bias(p)
		}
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

// CopyLane makes one chain a copy of a chain of src.
func (b *Block) CopyLane(to int, src *Block, from int) {
	simd.CopyLane(b.Design, to, src.Design, from)
	simd.CopyLane(b.Heads, to, src.Heads, from)
	b.Reciprocal[to], b.prior[to] = src.Reciprocal[from], src.prior[from]
	for l, p := range b.Paths {
		simd.CopyLane(p.Rows, to, src.Paths[l].Rows, from)
	}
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
