package designsamp

import (
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/lists"
)

// pairsOf lists the pairs that a term acts on, if it is a function of their distances and they are few enough to draw.
func (m Model) pairsOf(t termSpec) (pairs [][2]int) {
	const mostNeighbours = 6 // for each particle
	n := len(m.Particles)
	switch t.Kind {
	case system.Bond:
		pairs = lists.Map(t.Tuples, func(pair []int) [2]int { return [2]int(pair) })
	case system.Global:
		if calls := callsIn(t.Formula); len(calls) == 1 && calls[0].function == "dist" {
			if sites := m.siteMembers(calls[0]); len(sites) == 2 && len(sites[0]) == 1 && len(sites[1]) == 1 {
				pairs = [][2]int{{sites[0][0], sites[1][0]}}
			}
		}
	case system.Pair:
		if t.HasCutoff || t.Computes != "" || len(t.Only) == 0 && t.Types == nil && t.Sides == nil && n > 2*mostNeighbours {
			return nil
		}
		e, err := m.only(t).compile("")
		if err != nil {
			return nil
		}
		rule := e.NewPairs(t)
		for k := range n * n {
			if _, _, acts := rule.Order(k/n, k%n); acts && k/n < k%n {
				pairs = append(pairs, [2]int{k / n, k % n})
			}
		}
		if len(pairs) > mostNeighbours*len(rule.Members) {
			return nil
		}
	}
	return slices.DeleteFunc(pairs, func(p [2]int) bool { return min(p[0], p[1]) < 0 || max(p[0], p[1]) >= n })
}

func distinctPairs(pairs [][2]int) [][2]int {
	pairs = lists.Map(pairs, func(p [2]int) [2]int { return [2]int{min(p[0], p[1]), max(p[0], p[1])} })
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// tethers lists the pairs that some term holds together. A mere attraction, which heat can break, is no bond.
func (m Model) tethers(start []float64) (bonds [][2]int) {
	holding := map[string]bool{} // by formula, as a long chain may have a term for each link
	for _, t := range m.termSpecs() {
		pairs := m.pairsOf(t)
		if len(pairs) == 0 {
			continue
		}
		if _, known := holding[t.Formula]; !known {
			holding[t.Formula] = m.holds(t, len(pairs), start)
		}
		if holding[t.Formula] {
			bonds = append(bonds, pairs...)
		}
	}
	return distinctPairs(bonds)
}

// holds blows the system up, and reports whether the term's energy then rises without end, or by more than heat gives.
func (m Model) holds(t termSpec, pairs int, start []float64) bool {
	const far, unbreakable = 10, 30 // times the starting distances; and kT for each pair
	alone := m.only(t)
	var frames [][]float64
	for _, factor := range []float64{1, far, 2 * far} {
		frames = append(frames, floats.ScaleTo(make([]float64, len(start)), factor, start))
	}
	energy, err := evaluate(alone, Path{Frames: frames}, "energy")
	if err != nil {
		return t.Kind == system.Bond
	}
	kT, _, _, _ := alone.Dynamics.settings()
	heat := kT * float64(pairs)
	const coulombTail = 1.0 / 8 // a pull that fades as 1/r gains under this share of its depth on the last stretch
	first, last := energy[1]-energy[0], energy[2]-energy[1]
	endless := !system.Finite(energy[2]) || last > max(heat, coulombTail*first)
	return endless || first > unbreakable*heat
}

// only is the model in open space, with one term and no states.
func (m Model) only(t termSpec) Model {
	return Model{
		Dim: m.Dim, Particles: m.Particles, Atoms: m.Atoms, Design: m.Design, Constants: m.Constants,
		Groups: m.Groups, Weights: m.Weights, Energy: []Term{{t}}, Dynamics: m.Dynamics,
	}.completed()
}

// completed fills in the states and dynamics that a model may still lack, so that its formulas can be evaluated.
func (m Model) completed() Model {
	if m.A == "" && m.InA == nil {
		m.A = nowhere
	}
	if m.B == "" && m.InB == nil {
		m.B = nowhere
	}
	switch {
	case m.Dynamics != nil:
	case m.molecular():
		m.Dynamics, m.TObs = anyThermostat, 0
	default:
		m.Dynamics, m.TObs = Langevin{KT: 1, Friction: 1, Dt: 0.01}, 0
	}
	return m
}

var positionName = regexp.MustCompile(`\b[xyzr]\b`)

// free reports whether neither the energy nor the states depend on where the whole system is, or which way it faces.
func (m Model) free(start []float64) bool {
	fixes := func(formula string) bool {
		return slices.ContainsFunc(callsIn(formula), func(c call) bool { return len(c.args) == 1 })
	}
	statesFix := slices.ContainsFunc(m.states(), func(s state) bool { return fixes(s.formula) })
	if len(m.Particles) == 1 || len(m.Frozen) > 0 || statesFix {
		return false
	}
	return !slices.ContainsFunc(m.termSpecs(), func(t termSpec) bool {
		switch t.Kind {
		case system.External:
			return positionName.MatchString(t.Formula)
		case system.Func:
			return m.feelsPlace(t, start)
		}
		return fixes(t.Formula)
	})
}

// feelsPlace reports whether a term in Go changes as the system is shifted and, in open space, turned.
func (m Model) feelsPlace(t termSpec, start []float64) bool {
	const shift, cos, sin, rounding = 0.37, 0.8, 0.6, 1e-7 // any will do
	moved := slices.Clone(start)
	for x := range slices.Chunk(moved, m.Dim) {
		for d := 1; d < m.Dim && m.Box == nil; d++ {
			x[d-1], x[d] = cos*x[d-1]-sin*x[d], sin*x[d-1]+cos*x[d]
		}
		floats.AddConst(shift, x)
	}
	energy, err := evaluate(m.only(t), Path{Frames: [][]float64{start, moved}}, "energy")
	return err != nil || !scalar.EqualWithinAbsOrRel(energy[0], energy[1], rounding, rounding)
}
