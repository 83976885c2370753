package chain

import (
	"math"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Kind is a kind of move. Each obeys detailed balance by itself.
type Kind uint8

// The moves. The first three change the design, and the others one path.
const (
	// Joint is the paper's move: a design step with two-way shooting of every path.
	Joint Kind = iota
	// JointCrossing is Joint with every path shot from within its transition.
	JointCrossing
	// Fixed is a design step that keeps every path's positions.
	Fixed
	TwoWay
	TwoWayCrossing
	// Forward and Backward renew one end of a path with fresh noise.
	Forward
	Backward
	// Shift drops frames at one end, and grows as many at the other.
	Shift
	Kinds
)

func (k Kind) String() string {
	return [...]string{
		"design, shooting anywhere", "design, shooting in transit", "design, paths fixed",
		"two-way shooting anywhere", "two-way shooting in transit", "forward shooting", "backward shooting", "shifting",
	}[k]
}

// Leap draws the displacement of a shooting point, and returns it with ln q(back)/q(forth).
type Leap func(rng *rand.Rand, from []float64) (offset []float64, logRatio float64)

// Move is one trial for every lane.
type Move struct {
	Kind Kind
	// The frame to shoot from, or the number to shift by, is uniform over this
	// part of its range, which runs from 0 to 1.
	From, To float64
	// Window is where in its transition a path is shot from.
	Window [Lanes]Window
	// Alpha is the noise correlation of two-way shooting.
	Alpha Row
	// Leap, if set, displaces the two frames that shooting in transit keeps. Alpha must then be zero.
	Leap Leap
	// Size scales the design step: a Walker's step in Shape or, if Gaussian is
	// set, a Gaussian step with those standard deviations.
	Size     Row
	Shape    design.Shape
	Gaussian []float64
}

// Do makes a move. The outcome is valid until the next one. After an error,
// cancellation included, the chains are as they were before.
func (b *Block) Do(mv *Move) (*Outcome, error) {
	b.outcome = Outcome{}
	steps := b.Machine.Steps
	l := b.Machine.Rand.IntN(b.L)
	if mv.Kind > Fixed { // one trial path serves them all, and stays in the cache
		trials := b.trial.Paths
		trials[0], trials[l] = trials[l], trials[0]
		defer func() { trials[0], trials[l] = trials[l], trials[0] }()
	}
	switch mv.Kind {
	case Joint, JointCrossing:
		b.joint(mv)
	case Fixed:
		b.fixed(mv)
	case TwoWay, TwoWayCrossing:
		b.shoot(l, mv, b.Design)
		b.settle(l, steps+1)
	case Forward:
		b.forward(l, b.pick(mv, 0, steps-2))
	case Backward:
		b.backward(l, b.pick(mv, 1, steps-1))
	case Shift:
		k := b.pick(mv, 1, steps-1)
		later := b.Machine.Rand.IntN(2) == 0
		if later {
			b.shiftLater(l, k)
		} else {
			b.shiftEarlier(l, k)
		}
	}
	return &b.outcome, b.outcome.err
}

func (b *Block) pick(mv *Move, first, last int) int {
	u := mv.From + (mv.To-mv.From)*b.Machine.Rand.Float64()
	return min(first+int(u*float64(last-first+1)), last)
}

// propose draws the trial designs, and returns their log prior. A forbidden
// lane gets its old design back, so that the user's energy never sees it.
func (b *Block) propose(mv *Move) Row {
	o := &b.outcome
	for lane := range Lanes {
		step := DesignStep{Size: mv.Size[lane], Shape: &mv.Shape, Gaussian: mv.Gaussian, Walker: b.walker}
		var err error
		o.logRatio[lane], o.Jump[lane], err = b.Propose(b.Machine.Rand, simd.Gather(b.from, b.Design, lane), b.to, step)
		o.fail(err)
		simd.Scatter(b.trial.Design, lane, b.to)
	}
	prior, err := b.logPrior(b.trial.Design)
	o.fail(err)
	o.weigh(prior, b.prior)
	for lane, v := range prior {
		if math.IsInf(v, -1) {
			o.reject(lane, Forbidden)
			simd.CopyLane(b.trial.Design, lane, b.Design, lane)
		}
	}
	return prior
}

func (b *Block) joint(mv *Move) {
	prior := b.propose(mv)
	for l := 0; l < b.L && b.outcome.open(); l++ {
		b.shoot(l, mv, b.trial.Design)
	}
	b.decide(true, prior)
	if b.outcome.open() {
		for l := range b.L {
			b.keepFrames(l, 0, b.Machine.Steps+1)
			b.keepHead(l)
		}
	}
}

func (b *Block) fixed(mv *Move) {
	m, designs := b.Machine, b.trial.Design
	prior := b.propose(mv)
	for l, p := range b.Paths {
		b.require(dynamics.InA, p.X(0), designs)
		if b.outcome.open() {
			b.require(dynamics.InB, p.X(m.Steps), designs)
		}
		if !b.outcome.open() {
			break
		}
		b.weighHead(l, p, 0, designs)
		b.outcome.weigh(m.Reweigh(b.trial.Paths[l], p, designs), Row{})
	}
	b.decide(true, prior)
	if b.outcome.open() {
		for l, p := range b.Paths {
			dst, src := p.Stream(1, 1), b.trial.Paths[l].Stream(1, 1)
			dst.At, src.At = dst.At+m.Coordinates, src.At+m.Coordinates
			m.Blend(dst, src, m.Steps-1, &b.outcome.mask)
			b.keepHead(l)
		}
	}
}
