// Package flux finds a rare rate from equilibrium on top of the barrier, and short trajectories from there.
//
// Every transition passes through a window w(x) on a coordinate that B bounds. So the transitions in a step are
//
//	⟨w⟩ × the mean, over configurations weighted by w, of [a shot from there is a transition] / Σ w along it,
//
// for any coordinate and window; a poor choice only costs time. Annealing a population of walkers gives ⟨w⟩, against
// a window at home whose own mean comes from natural trajectories. It moves the window while the energy
// is soft and then cools, so that each route gets its weight though none is known.
//
// Splitting fails for molecules, since at their low friction a trajectory's copies stay together until the
// barrier is past. Here the rare part is static, and so costs the same at any friction.
package flux

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// shotsEach is the shots from each annealed walker. They then cost a fraction of what it did.
	shotsEach = 2
	// wanderSteps of natural trajectories go with each of the annealing's stages.
	wanderSteps = 32
	// The source is burnt in for burnIn trials, and moves on by renewal of them for each population.
	burnIn, renewal = 128, 16
	// The scatter is trusted once the populations amount to leastEffective of equal weight,
	// and shown from a quarter of that.
	leastEffective = 12
	// With no crossing after hopeless moves, the window is not on the way to B.
	hopeless = 16
)

// worker is one block.
type worker struct {
	// starts samples A, under the true energy.
	starts         *equilibrium.Sampler
	shots, natural *flight
	annealer       annealer
	// source is at equilibrium in the window at home, under the soft energy.
	source *population
	// For each move, crossings is the annealed weight times the shots' counts, and home that of A in the window at home.
	crossings, home []float64
	// steps and dwell add up those of flight.wander.
	steps, dwell simd.Row
}

// Counter is an mcmc.Subject whose move anneals a population in each block, and shoots from it.
// Its results depend on the number of blocks, never on threads.
type Counter struct {
	dt      float64
	workers []*worker
	plan    plan
	driver  mcmc.Driver
}

// New chooses the coordinate and the window at a design. It fails with ErrUnsuited if there are none.
func New(ctx context.Context, c sampler.Config, p []float64, b mcmc.Budget) (*Counter, error) {
	e, design := c.Engine, dynamics.Rows(p)
	switch {
	case !e.Arriving():
		return nil, unsuited("it finds a rate, not a probability at TObs")
	case len(e.Funcs) > 0 || e.StatesReadEnergy || candidates(e.B) == nil:
		return nil, unsuited("the energy must be formulas, no state may read it, " +
			"and B must be comparisons with numbers, joined by &&")
	}
	s := &Counter{dt: e.Dt, workers: make([]*worker, c.Team.Blocks())}
	s.driver = mcmc.Driver{Team: c.Team, Subject: s, Context: ctx}
	machines := make([]*dynamics.Machine, len(s.workers))
	err := c.Team.Each(func(i int) (err error) {
		machines[i], s.workers[i] = e.NewMachine(ctx, c.Key.Sub("flux", i)), &worker{}
		s.workers[i].starts, err = equilibrium.New(machines[i], design, dynamics.Rows(e.Start))
		return err
	})
	if err != nil {
		return nil, err
	}
	way, err := choose(machines[0], s.workers[0].starts, design)
	if err != nil {
		return nil, err
	}
	biased, err := way.biased(e)
	if err != nil {
		return nil, err
	}
	err = c.Team.Each(func(i int) error {
		return s.workers[i].equip(machines[i], biased.NewMachine(ctx, c.Key.Sub("annealing", i)), way, p)
	})
	if err != nil {
		return nil, err
	}
	s.plan, err = s.workers[0].makePlan(!c.Explore.Enabled, b.Late)
	if err != nil {
		return nil, err
	}
	return s, c.Team.Each(func(i int) error { return s.workers[i].settle(s.plan) })
}

func (w *worker) equip(m, biased *dynamics.Machine, c coordinate, p []float64) (err error) {
	for _, f := range []**flight{&w.shots, &w.natural} {
		*f, err = newFlight(m, c, dynamics.Rows(p))
		if err != nil {
			return err
		}
	}
	copy(w.natural.path.Frames(0, 2), w.natural.launched(w.starts.X).Frames(0, 2))
	w.annealer.own = p
	w.annealer.Sampler, err = equilibrium.New(biased, w.annealer.design(bias{c.middle, 1}), w.starts.X)
	return err
}

// settle brings the source to equilibrium, unless the pilot has.
func (w *worker) settle(p plan) (err error) {
	if w.source != nil {
		return nil
	}
	w.source = &population{at: bias{w.shots.middle, p.softness}}
	for row := range w.source.x {
		w.source.x[row], err = w.nearHome()
		if err != nil {
			return err
		}
	}
	return w.annealer.carryAll(w.source, w.source.at, burnIn)
}

// nearHome returns a row from equilibrium in A that the window at home hardly strains. From farther
// away, its pull would heat the walkers enough to make other isomers, as by flipping a peptide bond.
func (w *worker) nearHome() ([]simd.Row, error) {
	const draws = 16 // the nearest of so many is within about a width
	nearest := slices.Clone(w.starts.X)
	gaps := slices.Repeat([]float64{math.Inf(1)}, lanes)
	for range draws {
		if err := w.starts.Next(); err != nil {
			return nil, err
		}
		for lane, value := range w.shots.observe(w.starts.X, w.shots.design) {
			gap := math.Abs(value - w.shots.middle)
			if gap < gaps[lane] {
				gaps[lane] = gap
				simd.CopyLane(nearest, lane, w.starts.X, lane)
			}
		}
	}
	return nearest, nil
}

// move anneals the source to the window at home and to each that is due, and takes some natural steps.
func (w *worker) move(p plan) error {
	if err := w.annealer.carryAll(w.source, w.source.at, renewal); err != nil {
		return err
	}
	home, err := w.weighHome(p)
	if err != nil {
		return err
	}
	crossings := 0.0
	for way, every := range p.every {
		if w.shots.m.Rand.IntN(every) > 0 {
			continue
		}
		found, err := w.cross(p, p.tops[way])
		if err != nil {
			return err
		}
		crossings += float64(every) * found
	}
	w.crossings, w.home = append(w.crossings, crossings), append(w.home, home)
	steps, dwell, err := w.natural.wander(w.starts, wanderSteps*p.stages)
	floats.Add(w.steps[:], steps[:])
	floats.Add(w.dwell[:], dwell[:])
	return err
}

// weighHome is the weight of A in the window at home.
func (w *worker) weighHome(p plan) (float64, error) {
	walkers := w.source.clone()
	if err := p.toWindow(walkers, w.shots.middle, w.annealer.anneal); err != nil {
		return 0, err
	}
	inA := make([]float64, len(walkers.work))
	for row, x := range walkers.x {
		for lane, state := range w.shots.m.Inspect(x, w.shots.design).State {
			if state == dynamics.InA {
				inA[row*lanes+lane] = 1
			}
		}
	}
	return math.Exp(p.offset-walkers.freeEnergy()) * stat.Mean(inA, walkers.weights()), nil
}

// cross is the weight of a window, times the mean count of the shots from it.
func (w *worker) cross(p plan, top float64) (float64, error) {
	walkers := w.source.clone()
	if err := p.toWindow(walkers, top, w.annealer.anneal); err != nil {
		return 0, err
	}
	shots, err := w.shots.shoot(slices.Repeat(walkers.x[:], shotsEach), p.tops, system.MaxSteps)
	if err != nil {
		return 0, err
	}
	stranded := func(s shot) bool { return s[0].end == dynamics.Between || s[1].end == dynamics.Between }
	if slices.ContainsFunc(shots, stranded) {
		return 0, unsuited("trajectories from the barrier stay in a third state")
	}
	counts, err := w.shots.crossings(shots)
	return math.Exp(p.offset-walkers.freeEnergy()) * stat.Mean(counts, slices.Repeat(walkers.weights(), shotsEach)), err
}

// Round implements mcmc.Subject.
func (s *Counter) Round() int64 { return 1 }

// Move implements mcmc.Subject.
func (s *Counter) Move(block int, n int64) error {
	for range n {
		if err := s.workers[block].move(s.plan); err != nil {
			return err
		}
	}
	return nil
}

// rate returns the rate so far, and the effective number of populations behind it.
func (s *Counter) rate() (rate estimate.Number, populations float64) {
	var crossings, home []float64
	for _, w := range s.workers {
		crossings, home = append(crossings, w.crossings...), append(home, w.home...)
	}
	overHome := estimate.Ratio(len(home), func(i int) (a, b float64) { return crossings[i], home[i] })
	atHome := estimate.Ratio(lanes*len(s.workers), func(i int) (a, b float64) {
		w := s.workers[i/lanes]
		return w.dwell[i%lanes], w.steps[i%lanes] * s.dt
	})
	return overHome.Times(atHome), effective(crossings)
}

// Measure returns the rate constant.
func (s *Counter) Measure(b mcmc.Budget) (estimate.Number, error) {
	err := s.driver.Measure(b, mcmc.Measurement{
		Least: int64(leastEffective/len(s.workers) + 1),
		Error: func() float64 {
			rate, populations := s.rate()
			// Too few populations count as the error that would take the work to see enough.
			return max(rate.Relative(), b.Precision*math.Sqrt(leastEffective/populations))
		},
		Usable: func() (bool, error) {
			_, populations := s.rate()
			if first := s.workers[0]; len(first.home) > hopeless && populations == 0 {
				return false, unsuited("no trajectory through the window on " + first.shots.value + " joins A and B")
			}
			return populations >= leastEffective/4, nil
		},
	}, 0)
	rate, _ := s.rate()
	return rate, err
}

// Judge adds the warnings that the sampling calls for.
func (s *Counter) Judge(w *judge.Warnings) {
	w.Equilibrium(!slices.ContainsFunc(s.workers, func(w *worker) bool { return !w.starts.Settled }))
}
