package equilibrium

import (
	"cmp"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

const (
	// hottest is the least softness, at which a barrier of 30 kT is 1.5 kT.
	hottest = 0.05
	// With heating, a step is shrunk by min(1, leastShrink + narrowShare·u) for a uniform u: a third of them are.
	leastShrink, narrowShare = 0.05, 3
	// The work of a hop has a variance of about 10 for each coordinate, over the number of temperatures.
	temperaturesPerCoordinate, leastTemperatures, mostTemperatures = 16, 32, 1024
	// Burn-in hops in windows that double from firstHops to mostHops, until one spans settledTimes correlation times.
	firstHops, mostHops = 32, 1024
	// A sample costs at most so many hops of leastTemperatures.
	dearestSample = 4
)

// hopIfDue makes the hops that belong to a sample. Where they are dear, that is less than one.
func (s *Sampler) hopIfDue() (err error) {
	for s.owed += s.hops; s.owed >= 1 && err == nil; s.owed-- {
		err = s.hop()
	}
	return err
}

// spreadOverBasins hops until the start is forgotten. Most hops come back to their own basin, so that takes many.
func (s *Sampler) spreadOverBasins() error {
	s.Settled = false
	for n := firstHops; n <= mostHops && !s.Settled; n *= 2 {
		tau, err := s.correlationTime(n, s.hop)
		if err != nil {
			return err
		}
		s.Settled = tau < float64(n)/settledTimes
		s.hops = min(tau*thinShare, dearestSample*leastTemperatures/float64(s.m.Heating))
	}
	return nil
}

// hop is a tempered transition (Neal, 1996): it heats and cools each chain, and accepts by the work done.
// That is exact with no bias to learn, whatever each lane's design.
func (s *Sampler) hop() error {
	m := s.m
	before := slices.Clone(s.X)
	free := m.Rand.IntN(2) == 0 // A may be in pieces, or the way between its basins may lead outside it
	work, err := s.anneal(m.Heating, free)
	if err != nil {
		return err
	}
	for lane, state := range m.Inspect(s.X, s.design).State {
		passed := m.Rand.ExpFloat64() > work[lane] // false for NaN
		if !passed || state != dynamics.InA {
			simd.CopyLane(s.X, lane, before, lane)
		}
	}
	s.Reset(s.design)
	return nil
}

// anneal heats the chains through so many temperatures, and cools them again. It returns the work, in kT.
func (s *Sampler) anneal(temperatures int, free bool) (work simd.Row, err error) {
	softness := func(level int) float64 { return math.Pow(hottest, float64(level)/float64(temperatures)) }
	now := 1.0
	change := func(next float64) {
		for lane, u := range s.energy {
			work[lane] += (next - now) * u / s.m.KT
		}
		now = next
	}
	for i := 1; i < 2*temperatures && err == nil; i++ {
		change(softness(min(i, 2*temperatures-i)))
		_, err = s.updateAt(now, free)
	}
	change(1)
	return work, cmp.Or(err, s.m.Context.Err())
}
