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
	// A chain that may leave A for another basin returns from about one hop in ten, so
	// this many forget the start. Under leastAccepted of them, the basins are not weighed rightly.
	burnInHops, leastAccepted = 48, 0.1
)

// hopIfDue hops before every sample or, where a hop is dear, before every few.
func (s *Sampler) hopIfDue() error {
	if s.m.Heating == 0 {
		return nil
	}
	s.owed += leastTemperatures
	if s.owed < s.m.Heating {
		return nil
	}
	s.owed = 0
	_, err := s.hop()
	return err
}

func (s *Sampler) spreadOverBasins() error {
	accepted := 0.0
	for range burnInHops {
		share, err := s.hop()
		if err != nil {
			return err
		}
		accepted += share / burnInHops
	}
	s.Settled = accepted >= leastAccepted
	return s.m.Context.Err()
}

// hop is a tempered transition (Neal, 1996): it heats and cools each chain, and accepts by the work done.
// That is exact with no bias to learn, whatever each lane's design. It returns the share that was accepted.
func (s *Sampler) hop() (share float64, err error) {
	m := s.m
	before := slices.Clone(s.X)
	free := m.Rand.IntN(2) == 0 // A may be in pieces, or the way between its basins may lead outside it
	work, err := s.anneal(m.Heating, free)
	if err != nil {
		return 0, err
	}
	for lane, state := range m.Inspect(s.X, s.design).State {
		passed := m.Rand.ExpFloat64() > work[lane] // false for NaN
		if passed && state == dynamics.InA {
			share += 1.0 / simd.Lanes
		} else {
			simd.CopyLane(s.X, lane, before, lane)
		}
	}
	s.Reset(s.design)
	return share, nil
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
