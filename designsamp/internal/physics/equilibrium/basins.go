package equilibrium

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

const (
	// The search quenches each lane so many times, through so many temperatures, which is too fast to be exact.
	quenches, quenchTemperatures = 6, 16
	// A glance of so many updates picks out the lanes that seem to be elsewhere, and a long look decides.
	glance, longLook = 24, 256
	// A lane is in another basin if its mean of some trait is apart from the start's by so many standard deviations.
	apart = 2.5
	// A basin that lies so many kT above the start's has no weight.
	weightless = 12
	// faint is a difference of energy, in kT, that changes no result.
	faint = 0.05
)

// FindHeating looks for basins of A that sampling from the model's start does not
// reach, at a few designs. It returns the Spec.Heating that is needed, or zero.
func FindHeating(m *dynamics.Machine) (int, error) {
	if m.Molecular { // such heat would find its mirror image and other isomers, which are other molecules
		return 0, nil
	}
	designs, err := searchSites(m)
	if err != nil {
		return 0, err
	}
	for i, p := range designs {
		found, err := hasOtherBasin(m, p, designs[(i+1)%len(designs)])
		if err != nil {
			return 0, err
		}
		if found {
			return min(max(temperaturesPerCoordinate*m.Coordinates, leastTemperatures), mostTemperatures), nil
		}
	}
	return 0, nil
}

// searchSites lists the centre and a few corners of the design space, or other designs where those are not allowed.
// One at which the model's start is at fault is left out, and whatever uses it will say why.
func searchSites(m *dynamics.Machine) (sites [][]float64, err error) {
	const most, corners, tries = 4, 16, 256
	drawn := 0
	draw := func() []float64 {
		drawn++
		switch {
		case drawn == 1:
			return m.Space.Centre()
		case drawn <= corners:
			return m.Space.Corner(m.Rand)
		}
		return m.Space.Uniform(m.Rand)
	}
	allowed, err := m.AllowedDesigns(corners, tries, draw)
	for _, p := range allowed {
		known := slices.ContainsFunc(sites, func(q []float64) bool { return slices.Equal(p, q) })
		if len(sites) < most && !known && m.CheckStart(p) == nil {
			sites = append(sites, p)
		}
	}
	return sites, err
}

// hasOtherBasin quenches chains at p from a high temperature, and sees whether they all come home.
func hasOtherBasin(m *dynamics.Machine, p, other []float64) (bool, error) {
	s, err := New(m, dynamics.Rows(p), dynamics.Rows(m.Start))
	if err != nil {
		return false, err
	}
	otherRows := dynamics.Rows(other)
	home, err := s.look(otherRows, 4*glance)
	if err != nil {
		return false, err
	}
	start := slices.Clone(s.X)
	for quench := range quenches {
		if _, err := s.anneal(quenchTemperatures, quench%2 == 1); err != nil {
			return false, err
		}
		for lane, state := range m.Inspect(s.X, s.design).State {
			if state != dynamics.InA {
				simd.CopyLane(s.X, lane, start, lane)
			}
		}
		s.Reset(s.design)
		away, err := s.staysAway(home, otherRows)
		if away || err != nil {
			return away, err
		}
		copy(s.X, start)
		s.Reset(s.design)
	}
	return false, nil
}

// staysAway reports whether some lane is not at home, even after it has had time to relax.
func (s *Sampler) staysAway(home []trait, other []simd.Row) (bool, error) {
	for _, updates := range []int{glance, longLook, longLook} {
		seen, err := s.look(other, updates)
		if err != nil || !anyAway(home, seen) {
			return false, err
		}
	}
	return true, nil
}

// trait is the mean of some quantity in each lane, and its variance within the lanes.
type trait struct {
	means    simd.Row
	variance float64
}

// look measures what tells basins apart: the energy, its change under another design, the way to B, and the
// place of a lone particle. Basins that differ only by a symmetry weigh and react alike, and must not count.
func (s *Sampler) look(other []simd.Row, updates int) ([]trait, error) {
	m := s.m
	var series [][simd.Lanes][]float64
	for range updates {
		if _, err := s.update(); err != nil {
			return nil, err
		}
		energy, change := s.energy, m.Inspect(s.X, other).Energy
		floats.Sub(change[:], energy[:])
		floats.Scale(1/m.KT, energy[:])
		floats.Scale(1/m.KT, change[:])
		rows := []simd.Row{energy, change}
		if m.InB == nil { // otherwise the score may drift for ever
			rows = append(rows, s.score)
		}
		if len(m.Particles) == 1 && m.Box == nil {
			rows = append(rows, s.X...)
		}
		if series == nil {
			series = make([][simd.Lanes][]float64, len(rows))
		}
		for k, row := range rows {
			for lane, v := range row {
				series[k][lane] = append(series[k][lane], v)
			}
		}
	}
	traits := make([]trait, len(series))
	for k := range series {
		for lane, values := range series[k] {
			mean, variance := stat.MeanVariance(values, nil)
			traits[k].means[lane] = mean
			traits[k].variance += variance / simd.Lanes
		}
	}
	traits[1].variance += faint * faint
	return traits, m.Context.Err()
}

// anyAway compares each lane with all those at home. The first trait is the energy.
func anyAway(home, seen []trait) bool {
	for k, t := range home {
		mean, between := stat.MeanVariance(t.means[:], nil)
		if !(between < t.variance) { // it does not mix even at home, as along a free direction
			continue
		}
		for lane, v := range seen[k].means {
			weighs := seen[0].means[lane] < stat.Mean(home[0].means[:], nil)+weightless
			if weighs && math.Abs(v-mean) > apart*math.Sqrt(t.variance+between) {
				return true
			}
		}
	}
	return false
}
