package explore

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// scouts is a paths.Escort that does simulated tempering in the softness. At the true
// energy a scout has the distribution of its chain, so the two can trade with no test.
type scouts struct {
	Ladder
	chains, home *paths.Chains
	// evenness is what the last change of the bias found.
	evenness float64
}

const (
	// designShare of the scouts' design moves change the design, and the rest the softness.
	designShare = 0.25
	// Learning has stages that start at firstStage moves of the chains, and grow by a quarter, up to mostStages.
	firstStage, mostStages = 16, 18
	// It gives up from earlyStages on, if a scout takes over slowestTrip moves of its chain for each round trip.
	earlyStages, slowestTrip = 10, 2048
	// The scouts are spread evenly if no rung has this many times its share of another's visits.
	unevenness = 3
	// After so many round trips of each scout, under 1% is left of where it and its chain began.
	tripsEach = 8
	// Scouts that are short of that when learning ends still serve, with leastTripsEach.
	leastTripsEach = 2
)

// newScouts makes scouts that have no paths yet the escort of the chains.
func newScouts(ctx context.Context, home *paths.Chains, softest float64) (s *scouts, err error) {
	s = &scouts{Ladder: Ladder{Softest: softest, Blocks: make([]Travels, len(home.Blocks))}, home: home}
	c := home.Config
	c.Target = chain.Target{Space: c.Target.Space, L: c.Target.L, Bias: s.logWeight, Step: s.propose, Patience: patience}
	c.Target.Passing = func(p []float64) bool { return p[len(p)-1] < 1 }
	// Z and the chains' bias mostly offset energies, so they soften with them.
	c.Estimator = func(block int) chain.Reciprocal {
		reciprocal := home.Config.Reciprocal(block, home.Blocks[block].Worker())
		return func(p []float64) (float64, error) {
			value, err := reciprocal(p[:len(p)-1])
			return p[len(p)-1] * value, err
		}
	}
	s.chains, err = softened(ctx, c, "scouts", c.Engine.Softened(softest))
	home.Escorts = append(home.Escorts, s)
	return s, err
}

func (s *scouts) logWeight(p []float64) float64 {
	last := len(p) - 1
	return s.bias(p[last]) + p[last]*s.home.Config.Target.Biased(p[:last], 0)
}

// propose steps either in the softness, which is what the moves are tuned for, or in the design as the chains do.
func (s *scouts) propose(
	rng *rand.Rand, from, to []float64, step chain.DesignStep,
) (logRatio, jump float64, err error) {
	last, target, plan := len(from)-1, &s.home.Config.Target, &s.home.Tuning.Plan
	inDesign := len(plan.Shape.Mean) > 0 && rng.Float64() < designShare
	if !inDesign {
		to[last], jump = s.step(rng, from[last], step.Size)
		return 0, jump, nil
	}
	step = chain.DesignStep{
		Size: plan.Choose(chain.JointCrossing, rng).Size(), Shape: &plan.Shape, Walker: design.NewWalker(target.Space),
	}
	logRatio, _, err = target.Propose(rng, from[:last], to[:last], step)
	return logRatio, 0, err
}

// Follow implements paths.Escort.
func (s *scouts) Follow(block int, n int64, warming bool) error {
	width := len(s.chains.Config.Target.Space)
	looks := slices.Collect(slices.Chunk(make([]simd.Row, int(n)*width), width))
	if err := s.chains.Trace(block, mcmc.Schedule{Every: 1, Warming: warming}, n, looks); err != nil {
		return err
	}
	for _, designs := range looks {
		s.record(block, &designs[width-1])
	}
	for lane, softness := range looks[n-1][width-1] {
		if softness < 1 {
			continue
		}
		if err := s.home.Exchange(paths.Place{Block: block, Lane: lane}, s.chains); err != nil {
			return err
		}
	}
	return nil
}

// Retune implements paths.Escort.
func (s *scouts) Retune(final bool) {
	s.chains.Retune(0, final)
}

// Refresh implements paths.Escort. A change of the chains' target tilts the ladder, so its bias follows.
func (s *scouts) Refresh() error {
	s.evenness = s.flatten()
	return s.chains.Refresh()
}

// Resettle implements paths.Escort.
func (s *scouts) Resettle(settling basin.Settling) error { return s.chains.Resettle(settling) }

// learn tunes the moves and the bias until the scouts have made enough round trips, and reports whether they did.
func (s *scouts) learn(
	ctx context.Context, bias func(softness float64) float64, deadline time.Time, report Report,
) (mixed bool, err error) {
	offset, err := s.offset()
	if err != nil {
		return false, err
	}
	for rung := range s.Bias {
		softness := s.softness(float64(rung) / (rungs - 1))
		s.Bias[rung] = bias(softness) + (1-softness)*offset
	}
	if err := s.chains.Inherit(s.home); err != nil {
		return false, err
	}
	count := float64(len(s.Blocks) * simd.Lanes)
	budget := mcmc.Budget{Deadline: deadline}
	length, stages := int64(firstStage), 0
	revise := func(schedule *mcmc.Schedule) error {
		if schedule.Done < schedule.Due && !budget.Late() {
			return nil
		}
		s.home.Retune(0, false)
		err := s.Refresh()
		progress := float64(s.trips()) / (tripsEach * count)
		report("tempering", min(progress, 1))
		stages++
		length += length / 4
		schedule.Due = schedule.Done + length
		ready := progress >= 1 && unevenness*s.evenness > 1
		hopeless := stages >= earlyStages && slowestTrip*float64(s.trips()) < count*float64(schedule.Done)
		if ready || hopeless || stages == mostStages || budget.Late() {
			schedule.Due = schedule.Done
		}
		return err
	}
	err = warm(ctx, s.home, mcmc.Stretch{Schedule: mcmc.Schedule{Due: length}, Revise: revise})
	return float64(s.trips()) >= leastTripsEach*count, err
}

// offset is the mean of what the chains' Z and bias add to their log weight.
func (s *scouts) offset() (mean float64, err error) {
	b := s.home.Blocks[0]
	reciprocal, designs := s.home.Config.Reciprocal(0, b.Worker()), b.Designs()
	for lane := range simd.Lanes {
		p := simd.Gather(make([]float64, len(designs)), designs, lane)
		value, err := reciprocal(p)
		if err != nil {
			return 0, err
		}
		mean += s.home.Config.Target.Biased(p, value) / simd.Lanes
	}
	return mean, nil
}
