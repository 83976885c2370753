package chain

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// weighHead counts a new start of path l, at the given frame of p, in the ratio.
func (b *Block) weighHead(l int, p dynamics.Path, frame int, designs []Row) {
	b.trial.Heads[l] = b.Machine.Head(p, frame, designs)
	b.outcome.weigh(b.trial.Heads[l], b.Heads[l])
}

// seed starts the trial path l from two frames of the present one.
func (b *Block) seed(l, to, from int) (trial, old dynamics.Path) {
	trial, old = b.trial.Paths[l], b.Paths[l]
	copy(trial.Frames(to, 2), old.Frames(from, 2))
	return trial, old
}

func everyLane(k int) (frames dynamics.Frames) {
	for lane := range frames {
		frames[lane] = k
	}
	return frames
}

// Window is a part of a path's transition, less the shares Early and Late at its ends.
type Window struct{ Early, Late float64 }

// Frames returns the first frame in the window of a transition, and their number, at least 1.
func (w Window) Frames(leave, arrive int) (first, n int) {
	n = arrive - leave
	early, late := int(w.Early*float64(n)), int(w.Late*float64(n))
	return leave + early, n - early - late
}

// shoot keeps two neighbouring frames, which fix a position and a momentum, and
// regrows both ends from them.
func (b *Block) shoot(l int, mv *Move, designs []Row) {
	m, o := b.Machine, &b.outcome
	inTransit := mv.Kind == JointCrossing || mv.Kind == TwoWayCrossing
	kept := everyLane(b.pick(mv, 0, m.Steps-1))
	if inTransit {
		c := m.Crossing(b.Paths[l], b.Design)
		for lane := range kept {
			first, choices := mv.Window[lane].Frames(c.Leave[lane], c.Arrive[lane])
			kept[lane] = first + m.Rand.IntN(choices)
			o.logRatio[lane] += math.Log(float64(choices))
		}
	}
	if mv.Leap != nil {
		defer b.displace(b.Paths[l], kept, mv.Leap)()
	}
	first := slices.Min(kept[:])
	trial, old := b.seed(l, first, first)
	m.Regrow(trial, old, &kept, 1, designs, &mv.Alpha)
	b.require(dynamics.InB, trial.X(m.Steps), designs)
	if !o.open() {
		return
	}
	b.regrowStart(l, &kept, designs, &mv.Alpha)
	if !o.open() || !inTransit {
		return
	}
	// The reverse move must be able to choose the same frame.
	c := m.Crossing(trial, designs)
	for lane, k := range kept {
		first, choices := mv.Window[lane].Frames(c.Leave[lane], c.Arrive[lane])
		o.logRatio[lane] -= math.Log(float64(choices))
		if k < first || k >= first+choices {
			o.reject(lane, Irreversible)
		}
	}
}

// displace adds an offset to the two frames that each lane keeps, and returns what undoes that.
// The heat of the old path is taken meanwhile, so the ratio gets back what the offset adds to it.
func (b *Block) displace(p dynamics.Path, kept dynamics.Frames, leap Leap) (undo func()) {
	m := b.Machine
	saved := [2][]Row{make([]Row, m.Coordinates), make([]Row, m.Coordinates)}
	from := make([]float64, m.Coordinates)
	for lane, k := range kept {
		for i := range from {
			from[i] = (p.X(k)[i][lane] + p.X(k + 1)[i][lane]) / 2
		}
		offset, logRatio := leap(m.Rand, from)
		b.outcome.logRatio[lane] += logRatio
		for side := range saved {
			simd.CopyLane(saved[side], lane, p.X(k+side), lane)
			for i, c := range m.Coefficients {
				p.X(k + side)[i][lane] += offset[i]
				if behind := k + side - 1; behind >= 1 {
					b.outcome.logRatio[lane] += p.G(behind)[i][lane] * offset[i] / (2 * m.KT * c.Gain)
				}
			}
		}
	}
	return func() {
		for lane, k := range kept {
			for side := range saved {
				simd.CopyLane(p.X(k+side), lane, saved[side], lane)
			}
		}
	}
}

// regrowStart runs the trial path l backward.
func (b *Block) regrowStart(l int, kept *dynamics.Frames, designs []Row, alpha *Row) {
	trial := b.trial.Paths[l]
	heat := b.Machine.Regrow(trial, b.Paths[l], kept, -1, designs, alpha)
	b.require(dynamics.InA, trial.X(0), designs)
	if b.outcome.open() {
		b.outcome.weigh(heat, Row{})
		b.weighHead(l, trial, 0, designs)
	}
}

func (b *Block) forward(l, k int) {
	m := b.Machine
	trial, _ := b.seed(l, k, k)
	m.Grow(trial, k+1, 1, m.Steps-k-1, b.Design)
	b.require(dynamics.InB, trial.X(m.Steps), b.Design)
	b.decide(false, Row{})
	if b.outcome.open() {
		b.keepFrames(l, k+1, m.Steps-k)
	}
}

func (b *Block) backward(l, k int) {
	b.seed(l, k, k)
	kept := everyLane(k)
	b.regrowStart(l, &kept, b.Design, &Row{})
	b.settle(l, k+1)
}

// shiftLater drops the first k frames. Its reverse is shiftEarlier.
func (b *Block) shiftLater(l, k int) {
	m, last := b.Machine, b.Machine.Steps
	trial, old := b.seed(l, last-k-1, last-1)
	b.require(dynamics.InA, old.X(k), b.Design)
	if b.outcome.open() {
		m.Grow(trial, last-k, 1, k, b.Design)
		b.require(dynamics.InB, trial.X(last), b.Design)
		b.outcome.weigh(Row{}, m.Heat(old, k))
		b.weighHead(l, old, k, b.Design)
	}
	b.decide(false, Row{})
	if b.outcome.open() {
		m.BlendFrames(old, 0, old, k, last-k, &b.outcome.mask)
		b.keepFrames(l, last-k, k+1)
		b.keepHead(l)
	}
}

// shiftEarlier drops the last k frames.
func (b *Block) shiftEarlier(l, k int) {
	m, last := b.Machine, b.Machine.Steps
	trial, old := b.seed(l, k, 0)
	b.require(dynamics.InB, old.X(last-k), b.Design)
	if b.outcome.open() {
		m.Grow(trial, k, -1, k, b.Design)
		b.require(dynamics.InA, trial.X(0), b.Design)
		b.outcome.weigh(m.Heat(trial, k), Row{})
		b.weighHead(l, trial, 0, b.Design)
	}
	b.decide(false, Row{})
	if b.outcome.open() {
		m.BlendFrames(old, k+1, old, 1, last-k, &b.outcome.mask)
		b.keepFrames(l, 0, k+1)
		b.keepHead(l)
	}
}
