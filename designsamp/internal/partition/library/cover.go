package library

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
)

// Shares of one reference's configurations. A design is covered if it has that
// many effective ones, and can become a reference if it has a bridge's worth.
const (
	covered = 0.25
	bridge  = 0.04
)

// Cover adds references until every probe is covered, or there are most of them.
func (l *Library) Cover(probes [][]float64, most int) error {
	each, before := float64(l.Rows*simd.Lanes), len(l.References)
	var visitors *set
	for len(l.References) < min(most, MaxReferences) {
		effective := make([]float64, len(probes))
		for i, p := range probes {
			_, effective[i] = l.own.LogZ(p)
		}
		if floats.Min(effective) >= covered*each {
			var err error
			if visitors == nil {
				if visitors, err = l.visit(probes); err != nil {
					return err
				}
			}
			effective = l.reverse(visitors, probes)
		}
		worst := floats.MinIdx(effective)
		if effective[worst] >= covered*each || l.Machine.Cancelled() {
			break
		}
		p := l.approach(probes[worst])
		start := l.startAt(p)
		grown := Recipe{append(slices.Clone(l.References), Reference{p, start}), l.Rows}
		if start == nil || l.isReference(p) || l.bytes(grown) > maxBytes {
			break
		}
		if err := l.extend(grown); err != nil {
			return err
		}
	}
	if len(l.References) > before {
		return l.tabulate()
	}
	return l.Machine.Context.Err()
}

func (l *Library) isReference(p []float64) bool {
	return slices.ContainsFunc(l.References, func(r Reference) bool { return slices.Equal(r.Design, p) })
}

// approach returns the design nearest to p, on the line from the closest
// reference, that MBAR could still join to the others.
func (l *Library) approach(p []float64) []float64 {
	space := l.Machine.Space
	from := slices.MinFunc(l.References, func(a, b Reference) int {
		return int(math.Copysign(1, space.Distance(a.Design, p)-space.Distance(b.Design, p)))
	}).Design
	best, near, far := p, 0.0, 1.0
	for t := 1.0; far-near > 0.1*far && far > 1e-4; t = (near + far) / 2 {
		q := space.Between(from, p, t)
		if _, effective := l.own.LogZ(q); effective < bridge*float64(l.Rows*simd.Lanes) {
			far = t
		} else if near = t; t < 1 && !l.isReference(q) {
			best = q
		}
	}
	return best
}

// startAt returns a configuration in A under p, or nil if none is known.
func (l *Library) startAt(p []float64) []float64 {
	m := l.Machine
	if m.Inspect(dynamics.Rows(m.Start), dynamics.Rows(p)).State[0] == dynamics.InA {
		return m.Start
	}
	if top := l.own.exponents(p, l.sets); l.whole && !math.IsInf(top, -1) {
		for i, row := range l.own.rows {
			if lane := slices.Index(row[:], top); lane >= 0 {
				return simd.Gather(make([]float64, m.Coordinates), l.sets[i/l.Rows].rows[i%l.Rows*l.width:], lane)
			}
		}
	}
	return nil
}

// Sampler returns an equilibrium sampler with the given designs, repeated to
// fill the lanes. It is nil if some design has no known configuration in A.
func (l *Library) Sampler(m *dynamics.Machine, designs [][]float64) (*equilibrium.Sampler, []simd.Row, error) {
	rows, start := make([]simd.Row, len(m.Space)), make([]simd.Row, m.Coordinates)
	for lane := range simd.Lanes {
		p := designs[lane%len(designs)]
		x := l.startAt(p)
		if x == nil {
			return nil, nil, nil
		}
		simd.Scatter(rows, lane, p)
		simd.Scatter(start, lane, x)
	}
	s, err := equilibrium.New(m, rows, start)
	return s, rows, err
}

// visit samples the first probes directly, one in each lane.
func (l *Library) visit(probes [][]float64) (*set, error) {
	m := l.Machine.NewMachine(l.Machine.Context, l.key.Sub("visit", len(l.References)))
	sampler, _, err := l.Sampler(m, probes)
	s := &set{sampler: sampler}
	if sampler == nil || err != nil {
		return s, err
	}
	rows := 48
	if m.TunableA { // a sliver of A that no reference has is easy to miss
		rows = 512
	}
	return s, l.collect(s, rows)
}

// reverse measures the effective number of configurations from the probes'
// side. Unlike the library's own weights, that shows a region of A that the
// library has never seen.
func (l *Library) reverse(visitors *set, probes [][]float64) []float64 {
	n, e := len(visitors.rows)/l.width, l.own
	density := slices.Repeat([]simd.Row{simd.Fill(math.Inf(-1))}, n)
	for k, ref := range l.References {
		e.exponents(ref.Design, []*set{visitors})
		for i := range density {
			for lane, v := range e.rows[i] {
				density[i][lane] = floats.LogSumExp([]float64{density[i][lane], v + l.free[k] - math.Log(float64(len(l.free)))})
			}
		}
	}
	effective := make([]float64, min(len(probes), simd.Lanes))
	for lane := range effective {
		logZ, _ := e.LogZ(probes[lane])
		e.exponents(probes[lane], []*set{visitors})
		weight := 0.0
		for i := range density {
			weight += math.Exp(e.rows[i][lane]-density[i][lane]-logZ) / float64(n)
		}
		if n > 0 {
			effective[lane] = float64(l.Size()) / weight
		}
	}
	return effective
}

// Reverse returns the effective number of configurations at up to 16 designs,
// measured by sampling at those designs.
func (l *Library) Reverse(designs [][]float64) ([]float64, error) {
	visitors, err := l.visit(designs)
	if err != nil {
		return nil, err
	}
	return l.reverse(visitors, designs), nil
}

// Grow multiplies the rows by about the given factor, as far as the limits of
// time and memory let it. It reports whether they grew.
func (l *Library) Grow(factor float64) (bool, error) {
	const mostConfigurations = 1 << 19
	// Without a table, 1/Z may take up to 32 times the work of the paths.
	factor = min(factor, 32*l.Machine.StepWork()*float64(l.Machine.Steps)/(simd.Lanes*l.Work()))
	grown := l.Recipe
	grown.Rows = int(float64(l.Rows) * min(factor, mostConfigurations/float64(l.Size()), maxBytes/4/l.bytes(l.Recipe)))
	if grown.Rows <= l.Rows {
		return false, nil
	}
	return true, l.Extend(grown)
}
