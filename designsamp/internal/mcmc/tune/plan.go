// Package tune chooses the moves and their settings. A Plan is a fixed random
// mixture of them; between stages of the warm-up, Update shifts it toward what
// earned the most for its work. Work is counted, never timed, so the same seed
// gives the same plan on any machine.
package tune

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// The settings of a move.
const (
	sizeSetting = iota
	alphaSetting
	windowSetting
	settings
)

// settingsOf says which settings each kind of move reads.
var settingsOf = [chain.Kinds][settings]bool{
	chain.Joint: {true, true, true}, chain.JointCrossing: {true, true, true}, chain.Fixed: {true, false, false},
	chain.TwoWay: {false, true, true}, chain.TwoWayCrossing: {false, true, true}, chain.Shift: {true, false, false},
}

// levels is the number of options for each setting.
const levels = 7

var (
	// sizes scales a design step, or the number of frames in a shift.
	sizes = [levels]float64{1, 0.6, 0.3, 0.14, 0.06, 0.02, 0.005}
	// alphas runs from fresh noise to the same noise; long paths need values near 1.
	alphas = [levels]float64{0, 0.7, 0.9, 0.97, 0.99, 0.999, 1}
	// windows offers parts of a transition, since the barrier may lie anywhere in it.
	windows = [levels]chain.Window{
		{}, {Late: 0.5}, {Late: 0.75}, {Late: 0.9}, {Early: 0.15, Late: 0.6}, {Early: 0.35, Late: 0.35}, {Early: 0.5},
	}
	// spans takes the place of windows where the lanes shoot from one frame.
	spans = [levels][2]float64{{0, 1}, {0.2, 1}, {0.4, 1}, {0.6, 1}, {0.2, 0.8}, {0, 0.7}, {0, 0.4}}
)

// Plan is a distribution over moves.
type Plan struct {
	Shape design.Shape
	// Without marks the kinds of move that the plan leaves out.
	Without Excluded
	// Kind holds the probability of each kind of move, and Settings those of
	// each level of its settings.
	Kind     [chain.Kinds]float64
	Settings [chain.Kinds][settings][levels]float64
}

// Scores is what the moves of a plan earned.
type Scores struct {
	// Kind counts work as cost, and Settings counts trials.
	Kind     [chain.Kinds]Tally
	Settings [chain.Kinds][settings][levels]Tally
}

// Add adds other to s, after multiplying s by keep.
func (s *Scores) Add(keep float64, other *Scores) {
	for k := range s.Kind {
		s.Kind[k].blend(keep, other.Kind[k])
		for setting := range settings {
			for i := range levels {
				s.Settings[k][setting][i].blend(keep, other.Settings[k][setting][i])
			}
		}
	}
}

// RenewalWork is the work for each renewal of a path at a fixed design. One more is assumed, so that it is finite.
func (s *Scores) RenewalWork() float64 {
	work, renewals := 0.0, 1.0
	for _, k := range slices.Concat(crossingKinds, endKinds) {
		work += s.Kind[k].Cost
		renewals += s.Kind[k].Reward
	}
	return work / renewals
}

// Player makes the moves of a plan on one block, and scores them.
type Player struct {
	Scores
	move chain.Move
}

// Choice is a kind of move, and the level of each of its settings.
type Choice struct {
	Kind   chain.Kind
	levels [settings]int
}

// Size is that of the design step, or of the shift.
func (c Choice) Size() float64 { return sizes[c.levels[sizeSetting]] }

// Alpha is the noise correlation.
func (c Choice) Alpha() float64 { return alphas[c.levels[alphaSetting]] }

// Window is where in its transition a path is shot from.
func (c Choice) Window() chain.Window { return windows[c.levels[windowSetting]] }

// Pick draws a kind of move.
func (p *Plan) Pick(rng *rand.Rand) chain.Kind { return chain.Kind(pick(p.Kind[:], rng)) }

// Choose draws the settings of a move.
func (p *Plan) Choose(k chain.Kind, rng *rand.Rand) Choice {
	c := Choice{Kind: k}
	for setting, applies := range settingsOf[k] {
		if applies {
			c.levels[setting] = pick(p.Settings[k][setting][:], rng)
		}
	}
	return c
}

// Credit scores one trial, by its chance of acceptance, its design's jump and its work.
func (s *Scores) Credit(c Choice, chance, jump, work float64) {
	reward := chance
	switch c.Kind {
	case chain.Joint, chain.JointCrossing, chain.Fixed:
		reward *= jump
	case chain.TwoWay, chain.TwoWayCrossing:
		// Friction forgets a small change of noise quickly, so the root, not the variance.
		reward *= math.Sqrt(1 - c.Alpha()*c.Alpha())
	case chain.Shift:
		reward *= c.Size() * c.Size()
	}
	s.Kind[c.Kind].add(reward, work)
	for setting, level := range c.levels {
		s.Settings[c.Kind][setting][level].add(reward, 1)
	}
}

// Play makes one move in all lanes of a block.
func (pl *Player) Play(p *Plan, b *chain.Block) (chain.Kind, *chain.Outcome, error) {
	rng, mv := b.Machine.Rand, &pl.move
	k := p.Pick(rng)
	*mv = chain.Move{Kind: k, Shape: p.Shape, To: 1}
	var chosen [chain.Lanes]Choice
	for lane := range chosen {
		c := &chosen[lane]
		*c = p.Choose(k, rng)
		switch k { // some settings hold for all lanes
		case chain.Shift:
			*c = chosen[0]
			mv.To = c.Size()
		case chain.Joint, chain.TwoWay:
			span := chosen[0].levels[windowSetting]
			c.levels[windowSetting] = span
			mv.From, mv.To = spans[span][0], spans[span][1]
		}
		mv.Size[lane], mv.Alpha[lane], mv.Window[lane] = c.Size(), c.Alpha(), c.Window()
	}
	before := b.Machine.Work
	o, err := b.Do(mv)
	for lane, c := range chosen {
		pl.Credit(c, o.Chance[lane], o.Jump[lane], (b.Machine.Work-before)/chain.Lanes)
	}
	return k, o, err
}
