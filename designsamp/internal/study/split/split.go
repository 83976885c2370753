package split

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

const (
	// roundWork is some tens of milliseconds, in the units of Engine.StepWork, and at least leastRound trees.
	roundWork, leastRound = 1e8, lanes
	// The scatter of the tallies is trusted once the share leastFruitful of them have reached B.
	leastFruitful = 0.75
	// With more than mostStray of the arrivals' weight stranded or lost, there is no rate.
	mostStray = 0.02
)

// ErrStranded means that trajectories fall into a third state about as often as they react, or more.
var ErrStranded = fmt.Errorf("trajectories leave A for a place where they stay over %d steps, without reaching B; "+
	"check that B can be reached, add that trap or deep intermediate to A or B, or put up a wall", longest)

// Splitter is an mcmc.Subject whose move is one tree in a block.
// Its results depend on the number of blocks, never on threads.
type Splitter struct {
	engine  *dynamics.Engine
	forests []*forest
	levels  *levels
	driver  mcmc.Driver
}

// New places the thresholds at a design. It fails with ErrUnreached after so much work, or at the deadline.
func New(ctx context.Context, c sampler.Config, p []float64, work float64, b mcmc.Budget) (*Splitter, error) {
	s := &Splitter{engine: c.Engine, forests: make([]*forest, c.Team.Blocks())}
	s.driver = mcmc.Driver{Team: c.Team, Subject: s, Context: ctx}
	err := c.Team.Each(func(i int) (err error) {
		s.forests[i] = &forest{}
		s.forests[i].flight, err = newFlight(c.Engine.NewMachine(ctx, c.Key.Sub("splitting", i)), p)
		return err
	})
	if err != nil {
		return nil, err
	}
	first := s.forests[0]
	if err := first.findHome(); err != nil {
		return nil, err
	}
	horizon := 0
	if !c.Engine.Arriving() {
		horizon = c.Engine.Steps
	}
	s.levels, err = first.findLevels(horizon, func() bool { return first.m.Work > work || b.Late() })
	if err != nil {
		return nil, err
	}
	for _, f := range s.forests {
		f.home, f.chunk, f.levels = first.home, first.chunk, s.levels
		f.steps, f.crossed = make([]float64, s.levels.count()+1), make([]float64, s.levels.count())
		for i := range f.tallies {
			f.tallies[i].reached = make([]float64, s.levels.count())
		}
	}
	return s, nil
}

// Brief reports whether TObs leaves too little time to climb from home. The
// probability then rests on rare starts high in A, which splitting does not make more common.
func (s *Splitter) Brief() bool {
	const branches = 16 // a climb takes about as long as one branch's fall, and must be a small part of the time
	return !s.engine.Arriving() && float64(s.engine.Steps) < branches*s.levels.steps
}

// Round implements mcmc.Subject.
func (s *Splitter) Round() int64 {
	f := s.forests[0]
	visits := s.engine.Steps / (2 * f.chunk)
	if s.engine.Arriving() {
		visits = windows * f.settleVisits()
	}
	work := s.engine.StepWork() * s.levels.cost * float64(visits+1) / lanes
	return max(int64(roundWork/work), leastRound)
}

// Move implements mcmc.Subject.
func (s *Splitter) Move(block int, n int64) error { return s.forests[block].grow(n) }

// over estimates some weight over the exposure: a rate or, with TObs, a probability.
func (s *Splitter) over(weight func(*tally) float64) estimate.Number {
	unit := 1.0
	if s.engine.Arriving() {
		unit = s.engine.Dt
	}
	return estimate.Ratio(batches*len(s.forests), func(i int) (a, b float64) {
		t := &s.forests[i/batches].tallies[i%batches]
		return weight(t), unit * t.exposure
	})
}

func (s *Splitter) found() estimate.Number {
	return s.over(func(t *tally) float64 { return t.arrived })
}

func (s *Splitter) fruitful() (share float64) {
	for _, f := range s.forests {
		for _, t := range f.tallies {
			if t.arrived > 0 {
				share++
			}
		}
	}
	return share / float64(batches*len(s.forests))
}

// trim lowers the top level to where the variance times the work is least. Trajectories that have passed
// the barrier go on to pass thresholds, and to split them is waste, above all if they linger in an intermediate.
// Trees are unbiased for any top, so those before and after count alike.
func (s *Splitter) trim() {
	arrived, steps := 0.0, make([]float64, len(s.forests[0].steps))
	for _, f := range s.forests {
		floats.Add(steps, f.steps)
		for _, t := range f.tallies {
			arrived += t.arrived
		}
	}
	variance, now := estimate.Square(s.found().Relative()), s.levels.top
	least := math.Inf(1)
	for top := now; top >= 0; top-- {
		work := 0.0
		for level, n := range steps {
			work += math.Ldexp(n, min(level, top))
		}
		// At worst, each arrival is then an independent event of the top level's weight.
		added := (math.Ldexp(1, -top) - math.Ldexp(1, -now)) / arrived
		if cost := work * (variance + added); cost < least {
			least, s.levels.top = cost, top
		}
	}
}

// check fails if the weight that is not accounted for could matter.
func (s *Splitter) check() error {
	limit := mostStray * s.found().Value
	if s.over(func(t *tally) float64 { return t.stranded }).Value > limit {
		return ErrStranded
	}
	if s.over(func(t *tally) float64 { return t.lost }).Value <= limit {
		return nil
	}
	fault := ""
	for _, f := range s.forests {
		fault = cmp.Or(fault, f.m.Fault)
	}
	return fmt.Errorf("too many trajectories reached a position or energy that is not finite: %s", dynamics.Reason(fault))
}

// Measure returns the rate constant or, with TObs, the reaction probability.
func (s *Splitter) Measure(b mcmc.Budget) (estimate.Number, error) {
	const hopeless = 1 << 12 // rounds with no arrival, where the thresholds promised several in each
	const trimEvery = 0.3    // of the tallies becoming fruitful; the first trim then rests on some twenty arrivals
	rounds, nextTrim := 0, trimEvery
	err := s.driver.Measure(b, mcmc.Measurement{
		Least: 2 * batches,
		Error: func() float64 {
			if s.fruitful() < leastFruitful {
				return math.NaN()
			}
			return s.found().Relative()
		},
		Usable: func() (bool, error) {
			rounds++
			if s.fruitful() >= nextTrim {
				s.trim()
				nextTrim += trimEvery
			}
			switch {
			case s.fruitful() >= leastFruitful/2:
				return true, s.check()
			case rounds > hopeless && s.fruitful() == 0:
				return false, cmp.Or(s.check(), ErrUnreached)
			}
			return false, nil
		},
	}, 0)
	return s.found(), err
}

// Levels is the same measure of reaching each level, and at last of B.
func (s *Splitter) Levels() (all []estimate.Number) {
	for level := range s.levels.count() {
		all = append(all, s.over(func(t *tally) float64 { return t.reached[level] }))
	}
	return append(all, s.found())
}

// Judge adds the warnings that the trajectories so far call for.
func (s *Splitter) Judge(w *judge.Warnings) {
	w.Equilibrium(!slices.ContainsFunc(s.forests, func(f *forest) bool { return !f.starts.Settled }))
}
