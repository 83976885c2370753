package paths

import (
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/arrival"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
)

// Leap tries n times in each chain of a block to displace a frame of a transition, and to shoot afresh from there.
func (s *Chains) Leap(block int, n int64, leap chain.Leap) (accepted int64, err error) {
	return s.ensemble.leap(block, n, leap)
}

// leapKind chooses whether a leap also draws a design afresh, since another route may need another design.
// That would have all L paths leap at once, which is hopeless for more than one.
func (s *Chains) leapKind(rng *rand.Rand) chain.Kind {
	free := len(s.Tuning.Plan.Shape.Mean) > 0
	if s.Config.Target.L == 1 && free && rng.IntN(2) == 0 {
		return chain.JointCrossing
	}
	return chain.TwoWayCrossing
}

// leapWindow is the tuned one, where the barrier is, or the whole transition, as another route may have it elsewhere.
func (s *Chains) leapWindow(rng *rand.Rand) chain.Window {
	if rng.IntN(2) == 0 {
		return chain.Window{}
	}
	return s.Tuning.Plan.Choose(chain.TwoWayCrossing, rng).Window()
}

func (f *fixed) leap(block int, n int64, leap chain.Leap) (accepted int64, err error) {
	s, b := f.chains, f.blocks[block]
	rng := b.Machine.Rand
	mv := chain.Move{To: 1, Size: simd.Fill(1), Shape: b.Machine.Space.FlatShape(), Leap: leap}
	// Lanes in step pay for a whole shot even if its energy dooms it, so they try fewer.
	const thrift = 4
	for range (n + thrift - 1) / thrift {
		mv.Kind = s.leapKind(rng)
		for lane := range simd.Lanes {
			mv.Window[lane] = s.leapWindow(rng)
		}
		o, err := b.Do(&mv)
		if err != nil {
			return 0, err
		}
		accepted += int64(o.Count(chain.Accepted))
	}
	return accepted, nil
}

// leaper is the arrival.Director of leaps.
type leaper struct {
	chains   *Chains
	rng      *rand.Rand
	leap     chain.Leap
	accepted int64
}

func (l *leaper) Next(int) arrival.Trial {
	return arrival.Trial{Kind: l.chains.leapKind(l.rng), Size: 1, Window: l.chains.leapWindow(l.rng), Leap: l.leap}
}

func (l *leaper) Done(_ int, _ int64, o arrival.Outcome) {
	if o.Verdict == chain.Accepted {
		l.accepted++
	}
}

func (a *arriving) leap(block int, n int64, leap chain.Leap) (accepted int64, err error) {
	b := a.blocks[block]
	m := b.Worker()
	l := &leaper{chains: a.chains, rng: m.Rand, leap: leap}
	err = b.Run(n, new(m.Space.FlatShape()), l)
	return l.accepted, err
}
