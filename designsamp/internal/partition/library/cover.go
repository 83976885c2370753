package library

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/internal/memory"
)

// Shares of one reference's configurations. A design is covered if it has that
// many effective ones, and can become a reference if it has a bridge's worth.
const (
	covered = 0.25
	bridge  = 0.04
)

const (
	// A new reference is placed to the share approachPrecision of its distance, since a bridge's worth is itself
	// rough. One nearer than the share leastApproach of the way would gain nothing.
	approachPrecision, leastApproach = 0.1, 1e-4
	// A visit samples visitRows rows. If A is tunable, a sliver of it that no reference has is easy to miss.
	visitRows, tunableVisitRows = 48, 512
	// Grow stops at mostConfigurations, to bound the time of sampling, and at a share of the room, to leave
	// the rest for references.
	mostConfigurations, grownShare = 1 << 19, 0.25
	// Without a table, 1/Z may take up to mostWork times the work of the paths.
	mostWork = 32
)

// room is the bytes that a library may take of its own accord. A large model needs the rest for its paths.
func (l *Library) room() float64 {
	room := min(maxBytes, memory.Limit()/overhead/2) // half is for the paths
	if l.Machine.Staged {
		return min(room, maxBytes/4)
	}
	return room
}

// Cover adds references until the design of every site is covered, or there are most of them.
func (l *Library) Cover(sites [][]float64, most int) error {
	each, before := float64(l.Rows*simd.Lanes), len(l.References)
	var visitors *set
	for len(l.References) < min(most, MaxReferences) {
		effective := make([]float64, len(sites))
		for i, p := range sites {
			_, effective[i] = l.own.LogZ(p)
		}
		if floats.Min(effective) >= covered*each {
			if visitors == nil {
				var err error
				visitors, err = l.visit(sites)
				if err != nil {
					return err
				}
			}
			effective = l.reverse(visitors, sites)
		}
		worst := floats.MinIdx(effective)
		if effective[worst] >= covered*each || l.Machine.Cancelled() {
			break
		}
		p := l.approach(sites[worst])
		start := l.StartAt(p)
		grown := Recipe{append(slices.Clone(l.References), Reference{p, start}), l.Rows}
		if start == nil || l.isReference(p) || l.bytes(grown) > l.room() {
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
	for t := 1.0; far-near > approachPrecision*far && far > leastApproach; t = (near + far) / 2 {
		q := space.Between(from, p, t)
		_, effective := l.own.LogZ(q)
		if effective < bridge*float64(l.Rows*simd.Lanes) {
			far = t
			continue
		}
		near = t
		if t < 1 && !l.isReference(q) {
			best = q
		}
	}
	return best
}

// StartAt returns a configuration in A under p, or nil if none is known.
func (l *Library) StartAt(p []float64) []float64 {
	m := l.Machine
	if m.Inspect(dynamics.Rows(m.Start), dynamics.Rows(p)).State[0] == dynamics.InA {
		return m.Start
	}
	top := l.own.exponents(p, l.sets)
	if l.whole && !math.IsInf(top, -1) {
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
		x := l.StartAt(p)
		if x == nil {
			return nil, nil, nil
		}
		simd.Scatter(rows, lane, p)
		simd.Scatter(start, lane, x)
	}
	s, err := equilibrium.New(m, rows, start)
	return s, rows, err
}

// visit samples the first sites directly, one in each lane.
func (l *Library) visit(sites [][]float64) (*set, error) {
	m := l.Machine.NewMachine(l.Machine.Context, l.key.Sub("visit", len(l.References)))
	sampler, _, err := l.Sampler(m, sites)
	s := &set{sampler: sampler}
	if sampler == nil || err != nil {
		return s, err
	}
	rows := visitRows
	if m.TunableA {
		rows = tunableVisitRows
	}
	return s, l.collect(s, rows)
}

// reverse measures the effective number of configurations from the sites'
// side. Unlike the library's own weights, that shows a region of A that the
// library has never seen.
func (l *Library) reverse(visitors *set, sites [][]float64) []float64 {
	n, e := len(visitors.rows)/l.width, l.own
	density := slices.Repeat([]simd.Row{simd.Fill(math.Inf(-1))}, n)
	for k, ref := range l.References {
		e.exponents(ref.Design, []*set{visitors})
		for i := range density {
			for lane, v := range e.rows[i] {
				share := v + l.free[k] - math.Log(float64(len(l.free)))
				density[i][lane] = floats.LogSumExp([]float64{density[i][lane], share})
			}
		}
	}
	effective := make([]float64, min(len(sites), simd.Lanes))
	for lane := range effective {
		logZ, _ := e.LogZ(sites[lane])
		e.exponents(sites[lane], []*set{visitors})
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
	factor = min(factor, mostWork*l.Machine.StepWork()*float64(l.Machine.Steps)/(simd.Lanes*l.Work()))
	factor = min(factor, mostConfigurations/float64(l.Size()), grownShare*l.room()/l.bytes(l.Recipe))
	grown := Recipe{l.References, int(float64(l.Rows) * factor)}
	if grown.Rows <= l.Rows {
		return false, nil
	}
	return true, l.Extend(grown)
}
