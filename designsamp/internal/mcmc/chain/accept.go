package chain

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Verdict is how a trial ended.
type Verdict uint8

// The verdicts. A trial keeps the first reason against it, and is never retried.
const (
	Accepted Verdict = iota
	Forbidden
	NotFinite
	OutsideA
	OutsideB
	Irreversible
	NoOverlap
	Metropolis
	TooLong
	Unsettled
	Diverted
	Verdicts
)

func (v Verdict) String() string {
	return [...]string{
		"accepted", "design not allowed", "not finite", "starts outside A", "ends outside B",
		"transition moved", "no 1/Z", "Metropolis", "too long", "came from B", "meets a rival",
	}[v]
}

// Outcome records one move in every lane.
type Outcome struct {
	Verdict [Lanes]Verdict
	// Chance is the probability that the trial had of being accepted.
	Chance Row
	// Jump is the mean squared design step that was proposed, in standard deviations.
	Jump Row

	logRatio, mask Row
	err            error
}

func (o *Outcome) reject(lane int, why Verdict) {
	if o.Verdict[lane] == Accepted {
		o.Verdict[lane] = why
	}
}

// Count is the number of lanes with the given verdict.
func (o *Outcome) Count(v Verdict) (n int) {
	for _, w := range o.Verdict {
		if w == v {
			n++
		}
	}
	return n
}

// open reports whether any lane may yet be accepted.
func (o *Outcome) open() bool { return o.err == nil && o.Count(Accepted) > 0 }

func (o *Outcome) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

// weigh multiplies the acceptance ratio by exp(gain − loss).
func (o *Outcome) weigh(gain, loss Row) {
	for lane := range gain {
		o.logRatio[lane] += gain[lane] - loss[lane]
	}
}

// require rejects the lanes where x is not in the wanted state.
func (b *Block) require(want dynamics.State, x, designs []Row) {
	o := &b.outcome
	r := b.Machine.Inspect(x, designs)
	for lane, state := range r.State {
		switch {
		case state == want || o.Verdict[lane] != Accepted:
		case state == dynamics.Lost:
			o.reject(lane, NotFinite)
			b.witness(x, lane, designs)
		case state == dynamics.Both:
			o.fail(b.Machine.Overlap(x, designs, lane))
		case want == dynamics.InA:
			o.reject(lane, OutsideA)
		case !(r.Score[lane] > b.level):
			o.reject(lane, OutsideB)
		}
	}
}

// witness shows the machine the path whose end x is lost.
func (b *Block) witness(x []Row, lane int, designs []Row) {
	for _, paths := range [2][]dynamics.Path{b.trial.Paths, b.Paths} {
		for _, p := range paths {
			for _, end := range [2]int{0, b.Machine.Steps} {
				if &p.X(end)[0] == &x[0] {
					b.Machine.Witness(p, end, lane, designs)
				}
			}
		}
	}
}

// decide is the one Metropolis test. With newDesign it first estimates 1/Z
// where that can still matter, and afterwards installs the accepted designs.
// The outcome stays open if any lane was accepted.
func (b *Block) decide(newDesign bool, prior Row) {
	o := &b.outcome
	for lane := range Lanes {
		if ratio := o.logRatio[lane]; math.IsNaN(ratio) || math.IsInf(ratio, 1) {
			o.reject(lane, NotFinite)
		}
		if o.Verdict[lane] != Accepted || o.err != nil {
			continue
		}
		if newDesign {
			estimate, err := b.reciprocal(simd.Gather(b.to, b.trial.Design, lane))
			o.fail(err)
			if !system.Finite(estimate) {
				o.reject(lane, NoOverlap)
				continue
			}
			b.trial.Reciprocal[lane] = estimate
			o.logRatio[lane] += estimate - b.Reciprocal[lane]
		}
		o.Chance[lane] = math.Exp(min(o.logRatio[lane], 0))
		accepted := b.Machine.Rand.Float64() < o.Chance[lane] // false for NaN
		if !accepted {
			o.reject(lane, Metropolis)
		}
	}
	o.fail(b.Machine.Context.Err())
	if !o.open() {
		return
	}
	for lane, v := range o.Verdict {
		o.mask[lane] = simd.Mask(v == Accepted)
		if v == Accepted && newDesign {
			simd.CopyLane(b.Design, lane, b.trial.Design, lane)
			b.Reciprocal[lane], b.prior[lane] = b.trial.Reciprocal[lane], prior[lane]
		}
	}
}

// settle decides a move that renewed the head and the first n frames of path l.
func (b *Block) settle(l, n int) {
	b.decide(false, Row{})
	if b.outcome.open() {
		b.keepFrames(l, 0, n)
		b.keepHead(l)
	}
}

// keepFrames installs n frames of the trial path l in the accepted lanes.
func (b *Block) keepFrames(l, first, n int) {
	b.Machine.BlendFrames(b.Paths[l], first, b.trial.Paths[l], first, n, &b.outcome.mask)
}

// keepHead installs the trial's head of path l in the accepted lanes.
func (b *Block) keepHead(l int) {
	for lane, v := range b.outcome.Verdict {
		if v == Accepted {
			b.Heads[l][lane] = b.trial.Heads[l][lane]
		}
	}
}
