package tune

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// The kinds compete for work within their group. A reward cannot compare
// groups: renewing a path's ends is cheap, but does not renew its transition.
var (
	designKinds   = []chain.Kind{chain.Joint, chain.JointCrossing, chain.Fixed}
	crossingKinds = []chain.Kind{chain.TwoWay, chain.TwoWayCrossing}
	endKinds      = []chain.Kind{chain.Forward, chain.Backward}
	shiftKinds    = []chain.Kind{chain.Shift}
)

// Excluded marks kinds of move.
type Excluded [chain.Kinds]bool

// Arriving excludes those that a path with no set length lacks: it is all transition, and cannot slide.
var Arriving = Excluded{chain.Joint: true, chain.TwoWay: true, chain.Shift: true}

// temper is how sharply a plan follows the scores.
type temper struct {
	// A setting's weight goes as its score to this power, and a kind's to half of it.
	power float64
	// floor is the weight that every option keeps, beside the best one's.
	floor float64
	// hope is the most that a kind is expected to gain from settings that it has not yet run with.
	hope float64
}

var (
	// While the warm-up lasts, everything keeps being tried, and a mistake costs one stage.
	exploring = temper{power: 4, floor: 0.05, hope: math.Inf(1)}
	// The final plan drops what does not pay, so it goes by little more than what was measured.
	committing = temper{power: 6, floor: 0, hope: 2}
)

const (
	// Each level of a setting starts with this many trials of average reward, or
	// with as many as earn priorSuccesses if that is more. Where few trials succeed,
	// one lucky trial would otherwise decide the level.
	priorTrials    = 20
	priorSuccesses = 2
	// A design move that draws all noise afresh also renews the paths, which is worth this much more.
	renewalBonus = 0.6
	// independentJump is the mean squared distance between independent designs, in standard deviations.
	independentJump = 2
)

// The shares of the work that go to the paths alone.
const (
	// firstPathShare serves until a correlation time is known.
	firstPathShare = 0.3
	// The share then nears pathShareLimit as the paths hold the design back, but stays within bounds,
	// since a noisy measurement must starve neither side.
	pathShareLimit, leastPathShare, mostPathShare = 0.6, 0.2, 0.5
	// The transition gets most of it, because the design depends on it most.
	crossingShare, endShare, shiftShare = 0.7, 0.15, 0.15
	// Both ends of a path need renewing, whichever earns more.
	endFloor = 0.5
)

// First is the plan that the warm-up starts with.
func First(space design.Space, without Excluded) Plan {
	p := Plan{Shape: space.FlatShape(), Without: without}
	p.Update(&Scores{}, 0, false)
	return p
}

// Update moves the plan toward the best scores. tau is the design's measured
// correlation time, in moves. Unless the plan is final, it keeps trying everything.
func (p *Plan) Update(s *Scores, tau float64, final bool) {
	t := exploring
	if final {
		t = committing
	}
	var expected [chain.Kinds]float64
	for k := range chain.Kinds {
		expected[k] = p.chooseSettings(k, s, t)
	}
	p.shareWork(s, expected, p.pathShare(expected, tau), t)
}

// chooseSettings weighs the levels of a kind's settings, and returns the reward of a trial with them.
func (p *Plan) chooseSettings(k chain.Kind, s *Scores, t temper) float64 {
	mean := ratio(s.Kind[k].Reward, s.trials(k))
	success := ratio(s.Kind[k].Squares, s.Kind[k].Reward)
	prior := max(priorTrials, priorSuccesses*ratio(success, mean))
	gain := 1.0 // the settings are taken to act independently
	for setting, applies := range settingsOf[k] {
		var rates, scores [levels]float64
		for i, tally := range s.Settings[k][setting] {
			rates[i] = (tally.Reward + prior*mean) / (tally.Cost + prior)
			scores[i] = rates[i]
			if setting == alphaSetting && slices.Contains(designKinds, k) {
				scores[i] *= 1 + renewalBonus*math.Pow(1-alphas[i], 0.25)
			}
		}
		weights := p.Settings[k][setting][:]
		favour(weights, scores[:], t.power, t.floor)
		if applies && mean > 0 {
			rate := 0.0
			for i, w := range weights {
				rate += w * rates[i]
			}
			gain *= rate / mean
		}
	}
	return mean * min(gain, t.hope)
}

// pathShare gives the paths more of the work if the design decorrelates more
// slowly than its jumps imply, because they are then holding it back.
func (p *Plan) pathShare(expected [chain.Kinds]float64, tau float64) float64 {
	if len(p.Shape.Mean) == 0 {
		return 1
	}
	jump := 0.0
	for _, k := range designKinds {
		jump += p.Kind[k] * expected[k]
	}
	if tau*jump <= 0 {
		return firstPathShare
	}
	// A random walk with this jump would have the correlation time 2·independentJump/jump.
	held := 1 - 2*independentJump/(tau*jump)
	return min(max(pathShareLimit*held, leastPathShare), mostPathShare)
}

// shareWork sets the probability of each kind of move.
func (p *Plan) shareWork(s *Scores, expected [chain.Kinds]float64, pathShare float64, t temper) {
	var work, value [chain.Kinds]float64
	for k := range chain.Kinds {
		work[k] = s.workPerMove(k)
		value[k] = expected[k] / work[k]
	}
	// With the paths fixed, a design returns to where they suit it, unless its
	// jumps are near those of independent draws.
	reach := expected[chain.Fixed] / independentJump
	value[chain.Fixed] *= min(1, reach*reach)
	// Nor may it ever have all the work: it is slow to reach the tails.
	value[chain.Fixed] = min(value[chain.Fixed], max(value[chain.Joint], value[chain.JointCrossing]))

	total := 0.0
	for _, group := range []struct {
		kinds        []chain.Kind
		share, floor float64
	}{
		{designKinds, 1 - pathShare, t.floor},
		{crossingKinds, crossingShare * pathShare, t.floor},
		{endKinds, endShare * pathShare, endFloor},
		{shiftKinds, shiftShare * pathShare, 1},
	} {
		group.kinds = slices.DeleteFunc(slices.Clone(group.kinds), func(k chain.Kind) bool { return p.Without[k] })
		if len(group.kinds) == 0 {
			continue
		}
		scores := make([]float64, len(group.kinds))
		for i, k := range group.kinds {
			scores[i] = value[k]
		}
		shares := make([]float64, len(group.kinds))
		favour(shares, scores, t.power/2, group.floor)
		for i, k := range group.kinds {
			p.Kind[k] = group.share * shares[i] / work[k]
			total += p.Kind[k]
		}
	}
	for k := range p.Kind {
		p.Kind[k] /= total
	}
}

func (s *Scores) trials(k chain.Kind) (n float64) {
	for _, t := range s.Settings[k][sizeSetting] {
		n += t.Cost
	}
	return n
}

// workPerMove is measured, or for a kind not yet tried that of the dearest kind.
func (s *Scores) workPerMove(k chain.Kind) float64 {
	var work [chain.Kinds]float64
	for j := range chain.Kinds {
		work[j] = ratio(s.Kind[j].Cost, s.trials(j))
	}
	if work[k] > 0 {
		return work[k]
	}
	return max(slices.Max(work[:]), 1)
}
