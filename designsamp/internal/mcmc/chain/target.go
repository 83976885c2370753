package chain

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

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
	// Step, if set, replaces them with one whose size is tuned. It changes to, which holds a copy of from.
	Step func(rng *rand.Rand, from, to []float64, s DesignStep) (logRatio, jump float64, err error)
	// Passing, if set, marks the designs that chains only pass through. A path that
	// ends on arrival needs no past there, and its transition takes at most Patience steps.
	Passing  func(p []float64) bool
	Patience int
}

// Biased turns the model's log prior at p into the target's, which is −Inf outside Space.
func (t *Target) Biased(p []float64, prior float64) float64 {
	if !t.Space.Contains(p) {
		return math.Inf(-1)
	}
	if t.Bias != nil {
		prior += t.Bias(p)
	}
	return prior
}

// DesignStep is the settings of the built-in step, as Move describes them.
type DesignStep struct {
	Size     float64
	Shape    *design.Shape
	Gaussian []float64
	Walker   *design.Walker
}

// uniformPrecision is 1 over the variance of a uniform variable on a unit range.
// It turns a squared distance in ranges into one in standard deviations.
const uniformPrecision = 12

// Propose draws a design into to. It returns ln q(back)/q(forth), and the jump as Outcome has it.
func (t *Target) Propose(rng *rand.Rand, from, to []float64, s DesignStep) (logRatio, jump float64, err error) {
	copy(to, from)
	switch {
	case t.Step != nil:
		return t.Step(rng, from, to, s)
	case t.Proposal != nil:
		logRatio = t.Proposal(rng, from, to)
		if math.IsNaN(logRatio + t.Space.Distance(to, to)) {
			err = fmt.Errorf("Options.Proposal went from %s to %s with the log ratio %g; return finite values",
				t.Space.Format(from), t.Space.Format(to), logRatio)
		}
		jump = uniformPrecision * t.Space.Distance(from, to) / float64(len(to))
	case s.Gaussian != nil:
		for i, sd := range s.Gaussian {
			to[i] += s.Size * sd * rng.NormFloat64()
		}
	default:
		logRatio, jump = s.Walker.Step(to, *s.Shape, s.Size, rng)
	}
	return logRatio, jump, err
}
