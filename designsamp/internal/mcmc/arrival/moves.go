package arrival

import (
	"errors"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Outcome records one trial.
type Outcome struct {
	Verdict chain.Verdict
	// Jump is as in chain.Outcome, and Steps the time steps that the trial took.
	Jump  float64
	Steps int
}

// Director gives the chains of a block their trials.
type Director interface {
	// Next is the settings of a chain's next trial.
	Next(lane int) Trial
	// Done follows it. Each chain counts its moves from 1.
	Done(lane int, move int64, o Outcome)
}

// Run makes n moves in every chain, with design steps in the given shape. After an error the chains are torn.
func (b *Block) Run(n int64, shape *design.Shape, d Director) error {
	return b.race(func(s *shooter) error {
		for move := int64(1); move <= n; move++ {
			o, err := s.try(d.Next(s.lane), shape)
			if err != nil {
				return err
			}
			d.Done(s.lane, move, o)
		}
		return nil
	})
}

// proposal is a design step, with its part of the acceptance ratio.
type proposal struct{ logRatio, jump, prior, reciprocal float64 }

func (s *shooter) propose(shape *design.Shape) (p proposal, v chain.Verdict, err error) {
	b := s.b
	step := chain.DesignStep{Size: s.trial.Size, Shape: shape, Walker: b.walker}
	p.logRatio, p.jump, err = b.target.Propose(b.m.Rand, s.chain.Design, s.design, step)
	if err == nil {
		p.prior, err = b.logPrior(s.design)
	}
	if err != nil || math.IsInf(p.prior, -1) {
		return p, chain.Forbidden, err
	}
	p.reciprocal, err = b.reciprocal(s.design)
	if err != nil || !system.Finite(p.reciprocal) {
		return p, chain.NoOverlap, err
	}
	p.logRatio += p.prior - s.prior + p.reciprocal - s.chain.Reciprocal
	return p, chain.Accepted, nil
}

func (s *shooter) try(t Trial, shape *design.Shape) (o Outcome, err error) {
	s.trial, s.steps = t, 0
	copy(s.design, s.chain.Design)
	step := proposal{prior: s.prior, reciprocal: s.chain.Reciprocal}
	paths := s.chain.Paths
	if t.Kind == chain.JointCrossing || t.Kind == chain.Fixed {
		step, o.Verdict, err = s.propose(shape)
	} else {
		paths = paths[s.b.m.Rand.IntN(len(paths)):][:1]
	}
	switch {
	case o.Verdict != chain.Accepted:
	case t.Kind == chain.Fixed:
		o.Verdict = s.reweigh(step.logRatio)
	default:
		o.Verdict, err = s.shoot(paths, step.logRatio)
	}
	if o.Verdict == chain.Accepted {
		for l := range paths {
			s.install(&s.shots[l])
		}
		copy(s.chain.Design, s.design)
		s.prior, s.chain.Reciprocal = step.prior, step.reciprocal
	}
	o.Jump, o.Steps = step.jump, s.steps
	return o, err
}

// lengthPower is that of the factor n/n′ for the choice among a path's n frames. Only a test changes it.
var lengthPower = 1.0

// shoot is the Metropolis test, in two stages that each obey detailed balance.
// The first needs only the transitions, and its threshold is drawn before them,
// so a doomed trial stops early. The second needs their pasts, and nearly always passes.
func (s *shooter) shoot(paths []Path, logRatio float64) (chain.Verdict, error) {
	rng, window, shots := s.b.m.Rand, s.trial.Window, s.shots[:len(paths)]
	// The first stage passes if the logs of the new paths' numbers of choices add up to less than slack.
	slack := logRatio + rng.ExpFloat64()
	for l := range shots {
		slack += lengthPower * math.Log(float64(s.aim(&shots[l], &paths[l])))
	}
	for l := 0; l < len(shots) && s.trial.Leap != nil; l++ {
		slack += s.leap(&shots[l])
	}
	guess := 0.0
	if s.trial.Kind == chain.JointCrossing || s.trial.Leap != nil {
		guess = s.guess(shots)
	}
	slack += guess
	longest := math.Inf(1)
	if s.b.passing(s.design) {
		longest = float64(s.b.target.Patience)
	}
	for l := 0; l < len(shots) && slack > 0; l++ {
		sh := &shots[l]
		v, err := s.cross(sh, min(math.Exp(slack/lengthPower)/(1-window.Early-window.Late), longest))
		if v != chain.Accepted {
			return v, err
		}
		steps := sh.transit + sh.ahead
		if float64(steps) > longest {
			return chain.TooLong, nil
		}
		// The reverse move must be able to choose the same frame.
		first, choices := window.Frames(0, steps)
		if sh.transit < first || sh.transit >= first+choices {
			return chain.Irreversible, nil
		}
		slack -= lengthPower * math.Log(float64(choices))
	}
	if !(slack > 0) {
		return chain.Metropolis, nil
	}
	if s.trial.Kind == chain.Forward {
		return chain.Accepted, nil
	}
	slack = rng.ExpFloat64() - guess
	for l := range shots {
		v, err := s.settle(&shots[l])
		if v != chain.Accepted {
			return v, err
		}
		slack += s.gain(&shots[l])
	}
	return decide(slack), nil
}

// decide is the verdict of a log acceptance ratio, less the log of a uniform number.
func decide(slack float64) chain.Verdict {
	switch {
	case !system.Finite(slack):
		return chain.NotFinite
	case slack <= 0:
		return chain.Metropolis
	}
	return chain.Accepted
}

// ErrUnsettled means that every transition that was tried came straight from B.
var ErrUnsettled = errors.New("no transition was found that had settled in A: all came from B, and flew through. " +
	"Make A a state that the system stays in, or set Model.TObs")

// Resettle gives every path a past of that many frames in A, by shooting until one has it.
// Chains that find none begin as copies of others, so this belongs to the warm-up.
func (b *Block) Resettle(frames int) error {
	// Each path gets tries, and the block gives up when no path has succeeded in as many rounds.
	const tries, rounds = 16, 64
	b.Settle = frames
	for lane := range b.Chains {
		for l := range b.Chains[lane].Paths {
			b.Chains[lane].Paths[l].Stale = true
		}
	}
	for range rounds {
		if err := b.race(func(s *shooter) error { return s.renew(tries) }); err != nil {
			return err
		}
		var good []*Chain
		for lane := range b.Chains {
			if c := &b.Chains[lane]; !c.Paths[0].Stale {
				good = append(good, c)
			}
		}
		if good == nil {
			continue
		}
		for lane := range b.Chains {
			if c := &b.Chains[lane]; c.Paths[0].Stale {
				c.Copy(good[lane%len(good)])
			}
		}
		return b.findPriors()
	}
	if b.meetsRival(0, &b.Chains[0].Paths[0]) {
		return chain.ErrDiverted
	}
	return ErrUnsettled
}

// meetsRival reports whether the transition of a chain's path does, as one that was adopted may.
func (b *Block) meetsRival(lane int, p *Path) bool {
	if !b.m.HasRivals() {
		return false
	}
	simd.Broadcast(b.pointDesigns, b.Chains[lane].Design)
	for first := p.Leave; first <= b.Last(p); first += lanes {
		for k := range lanes {
			simd.Scatter(b.points, k, b.Positions(p, min(first+k, b.Last(p))))
		}
		states := b.m.Inspect(b.points, b.pointDesigns).State
		if slices.Contains(states[:], dynamics.InRival) {
			return true
		}
	}
	return false
}

// renew replaces a chain's stale paths by any that are valid. If some are left, they become copies of one that is.
func (s *shooter) renew(tries int) error {
	copy(s.design, s.chain.Design)
	paths, sh := s.chain.Paths, &s.shots[0]
	for l := range paths {
		for try := 0; try < tries && paths[l].Stale; try++ {
			s.trial = Trial{Kind: [...]chain.Kind{chain.Backward, chain.TwoWayCrossing}[try%2]}
			s.aim(sh, &paths[l])
			if s.trial.Kind == chain.Backward && s.b.meetsRival(s.lane, sh.path) { // it would keep that part
				continue
			}
			if try == 0 { // the transition as it is
				sh.kept = paths[l].Leave
			}
			const growth = 16 // a longer trial has most likely fallen into a trap
			v, err := s.cross(sh, growth*float64(s.b.Last(sh.path)))
			if v == chain.Accepted {
				v, err = s.settle(sh)
			}
			if err != nil {
				return err
			}
			if v != chain.Accepted {
				continue
			}
			gain := s.gain(sh)
			if system.Finite(gain) {
				s.install(sh)
			}
		}
	}
	good := slices.IndexFunc(paths, func(p Path) bool { return !p.Stale })
	for l := range paths {
		if good >= 0 && paths[l].Stale {
			paths[l] = paths[good].clone()
		}
	}
	return nil
}
