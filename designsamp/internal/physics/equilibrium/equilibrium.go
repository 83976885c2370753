// Package equilibrium samples the Boltzmann distribution in A, by Hamiltonian
// Monte Carlo. The Metropolis test makes it exact for any step, and random
// lengths and steps keep it from resonating with a stiff mode.
//
// A stored run samples its library again from a recipe. So the random sequence
// here, and every constant that steers it, is part of the stored format.
package equilibrium

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// Burn-in has up to windows windows. The first shortWindows have firstWindow updates each, which
	// settles most models. Each later one is twice as long as the one before.
	windows, shortWindows, firstWindow = 7, 4, 64
	// A window must span settledTimes correlation times for its estimate of that time to be trusted.
	settledTimes = 10
	// Samples are thinShare of a correlation time apart, as wider gaps gain little. mostThin bounds their cost.
	thinShare, mostThin = 0.7, 16
	// The longest trajectory starts cheap, at firstLongest steps, and doubles with each window that fails.
	firstLongest, mostLongest = 8, 64
	// A molecule's step is set by its bonds, and its conformers take thousands to exchange. One of up to
	// smallMolecule coordinates can afford to wait for that, if with longer trials and fewer correlation times.
	smallMolecule, molecularLongest, molecularTimes = 300, 256, 5
	// firstStep is in units of Reach, which is cautious: dynamics has no Metropolis test to correct it.
	firstStep = 4
	// Each trial scales its step by leastJitter plus a uniform number, against resonance.
	leastJitter = 0.3
	// targetAcceptance is near the optimum of Hamiltonian Monte Carlo, 0.65.
	targetAcceptance = 0.7
	// The gain of the tuning halves over the first gainUpdates updates, and falls on so that the step settles.
	gainUpdates = 6
	// A large model's one trajectory starts no further window after this much work, about half a second.
	// To settle a protein would take longer than most trajectories do.
	mostSoloWork = 2e9
	// rounding is the relative spread up to which a quantity counts as constant.
	rounding = 1e-9
)

// Sampler runs an independent chain in each lane, each at its own design.
type Sampler struct {
	// X is the present configuration.
	X []simd.Row
	// Settled is false if burn-in ended while the chains still disagreed.
	Settled bool

	m                *dynamics.Machine
	design, trial, v []simd.Row
	energy, score    simd.Row
	step             simd.Row
	// longest is the most leapfrog steps in an update, and thin the updates between samples.
	longest, thin int
	// hops is the number between basins for each sample, and owed those that are due.
	hops, owed float64
}

func newSampler(m *dynamics.Machine, design, start []simd.Row) *Sampler {
	s := &Sampler{
		X: slices.Clone(start), m: m, design: slices.Clone(design),
		step: simd.Fill(firstStep * m.Reach()), longest: firstLongest,
		trial: make([]simd.Row, len(start)), v: make([]simd.Row, len(start)),
	}
	m.Ease(s.X, design)
	s.Reset(design)
	return s
}

// New burns in from start, which must be in A under design in every lane.
func New(m *dynamics.Machine, design, start []simd.Row) (*Sampler, error) {
	s := newSampler(m, design, start)
	mostSteps, times := mostLongest, float64(settledTimes)
	if m.Molecular && m.Coordinates <= smallMolecule && m.Lanes() > 1 {
		mostSteps, times = molecularLongest, molecularTimes
	}
	began := m.Work
	for window := range windows {
		n := firstWindow << max(0, window+1-shortWindows)
		tau, err := s.burn(n)
		if err != nil {
			return nil, err
		}
		s.thin = min(int(math.Ceil(tau*thinShare)), mostThin)
		s.Settled = tau < float64(n)/times
		if s.Settled || m.Lanes() == 1 && m.Work-began > mostSoloWork {
			break
		}
		s.longest = min(2*s.longest, mostSteps)
	}
	if m.Heating > 0 {
		return s, s.spreadOverBasins()
	}
	return s, m.Context.Err()
}

// Machine is the one that the sampler runs on.
func (s *Sampler) Machine() *dynamics.Machine { return s.m }

// Reset carries on from X, which the caller may have changed, under other designs.
func (s *Sampler) Reset(design []simd.Row) {
	copy(s.design, design)
	r := s.m.Inspect(s.X, design)
	s.energy, s.score = r.Energy, r.Score
}

// tune adapts the steps over n updates.
func (s *Sampler) tune(n int) error {
	for i := range n {
		accepted, err := s.update()
		if err != nil {
			return err
		}
		for lane, a := range accepted {
			s.step[lane] *= math.Exp((a - targetAcceptance) * gainUpdates / float64(i+gainUpdates))
		}
	}
	return nil
}

// burn tunes the steps over n updates, and returns the correlation time in n more.
func (s *Sampler) burn(n int) (tau float64, err error) {
	if err := s.tune(n); err != nil {
		return 0, err
	}
	return s.correlationTime(n, func() error {
		_, err := s.update()
		return err
	})
}

// correlationTime advances n times, and returns the longest
// among the energy, its change with the design, and the way to B.
func (s *Sampler) correlationTime(n int, advance func() error) (tau float64, err error) {
	other := dynamics.Rows(s.m.Space.Corner(s.m.Rand))
	var traces [3][simd.Lanes][]float64
	for range n {
		if err := advance(); err != nil {
			return 0, err
		}
		change := s.m.Inspect(s.X, other).Energy
		for lane := range simd.Lanes {
			for k, v := range [3]float64{s.energy[lane], change[lane] - s.energy[lane], s.score[lane]} {
				traces[k][lane] = append(traces[k][lane], v)
			}
		}
	}
	watched := traces[:]
	if s.m.InB != nil { // the score may then drift for ever
		watched = watched[:2]
	}
	for _, all := range watched {
		chains := all[:s.m.Lanes()]
		s.removeDesignEffect(chains)
		ess := stats.MeanESS(chains)
		if system.Finite(ess) && spread(chains) > rounding*math.Abs(chains[0][0]) {
			tau = max(tau, float64(n*len(chains))/ess)
		}
	}
	return max(tau, 1), s.m.Context.Err()
}

// spread tells a quantity that varies from one that is constant but for rounding.
func spread(chains [][]float64) (most float64) {
	for _, c := range chains {
		most = max(most, slices.Max(c)-slices.Min(c))
	}
	return most
}

// removeDesignEffect centres each chain if the lanes have different designs,
// and so different means by right.
func (s *Sampler) removeDesignEffect(chains [][]float64) {
	if !slices.ContainsFunc(s.design, func(r simd.Row) bool { return r != simd.Fill(r[0]) }) {
		return
	}
	for _, c := range chains {
		mean := 0.0
		for _, v := range c {
			mean += v / float64(len(c))
		}
		for i := range c {
			c[i] -= mean
		}
	}
}

// Next moves X on to a nearly independent configuration.
func (s *Sampler) Next() error {
	if err := s.hopIfDue(); err != nil {
		return err
	}
	for range s.thin {
		if _, err := s.update(); err != nil {
			return err
		}
	}
	return s.m.Context.Err()
}

func kinetic(v []simd.Row) (k simd.Row) {
	for i := range v {
		for lane, w := range &v[i] {
			k[lane] += w * w / 2
		}
	}
	return k
}

// update makes one trial in each lane, and returns 1 where it was accepted.
func (s *Sampler) update() (accepted simd.Row, err error) { return s.updateAt(1, false) }

// updateAt is update with the whole energy scaled by softness. A free chain may leave A, but not for B.
func (s *Sampler) updateAt(softness float64, free bool) (accepted simd.Row, err error) {
	m := s.m
	// Hamiltonian dynamics on the scaled energy is that on the true one, with faster velocities.
	speed := 1 / math.Sqrt(softness)
	for i, row := range m.Noise.Rows(len(s.v)) {
		for lane, w := range row {
			s.v[i][lane] = speed * float64(w)
		}
	}
	for _, i := range m.Pinned {
		s.v[i] = simd.Row{}
	}
	var step, mask simd.Row
	for lane := range step {
		step[lane] = s.step[lane] * (leastJitter + m.Rand.Float64())
		if m.Heating > 0 { // the step was tuned in one basin, and another may be narrower
			step[lane] *= min(1, leastShrink+narrowShare*m.Rand.Float64())
		}
	}
	before := kinetic(s.v)
	copy(s.trial, s.X)
	steps := 1 + m.Rand.IntN(s.longest)
	m.Leapfrog(s.trial, s.v, s.design, steps, &step)
	after := kinetic(s.v)
	r := m.Inspect(s.trial, s.design)
	for lane, state := range r.State[:m.Lanes()] {
		rise := (r.Energy[lane]-s.energy[lane])/m.KT + after[lane] - before[lane]
		passed := m.Rand.ExpFloat64() > softness*rise // false for NaN
		switch {
		case passed && state == dynamics.Both && softness == 1:
			return accepted, m.Overlap(s.trial, s.design, lane)
		case passed && (state == dynamics.InA || free && state == dynamics.Between):
			accepted[lane], mask[lane] = 1, simd.Mask(true)
			s.energy[lane], s.score[lane] = r.Energy[lane], r.Score[lane]
		}
	}
	m.Blend(simd.Stream{Rows: s.X}, simd.Stream{Rows: s.trial}, 1, &mask)
	return accepted, nil
}
