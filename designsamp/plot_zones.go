package designsamp

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/chart/extent"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// zone is a range of a coordinate that a state allows.
type zone struct {
	state
	extent.Range
}

// zones holds the states' zones by the call that they limit. Those of a state in Go are not known.
type zones map[string][]zone

// of returns the zones of a formula that is one call, or a name for one.
func (z zones) of(formula string) []zone {
	call, isCall := plainCall(formula)
	if !isCall {
		return nil
	}
	return z[call.String()]
}

// plainCall returns the call that is the whole of a formula, as in "dist(0, 1)" or "d; d = dist(0, 1)".
func plainCall(formula string) (call, bool) {
	calls := callsIn(formula)
	if len(calls) != 1 {
		return call{}, false
	}
	packed := strings.Join(strings.Fields(formula), "")
	name := heading(packed)
	return calls[0], packed == calls[0].String() || packed == fmt.Sprintf("%s;%[1]s=%s", name, calls[0])
}

var energyName = regexp.MustCompile(`\benergy\b`)

// zonesAround finds the states' zones in those of the formulas that are calls in a state: near some paths, at the first
// one's design. It treats each call as a free variable, and so needs no configuration that is in the state.
// Zones only adorn a plot, so there are none where the model or a state cannot be evaluated.
func (m Model) zonesAround(formulas []string, paths ...Path) zones {
	calls := callsIn(strings.Join(convert(m.states(), func(s state) string { return s.formula }), " "))
	variables := append(convert(calls, call.String), "energy")
	var wanted []int
	for _, formula := range formulas {
		if c, isCall := plainCall(formula); isCall && slices.Contains(variables, c.String()) {
			wanted = append(wanted, slices.Index(variables, c.String()))
		}
	}
	const samples = 100 // frames of each path
	near := Path{Design: paths[0].Design}
	for _, path := range paths {
		near.Frames = append(near.Frames, thinned(path, samples).Frames...)
	}
	if wanted == nil || near.Frames == nil {
		return nil
	}
	values, _, err := m.follow(near, variables...)
	if err != nil {
		return nil
	}
	known, box := make([][]float64, len(near.Frames)), make([]extent.Range, len(variables))
	for k, along := range values {
		box[k] = append(calls, call{})[k].around(along)
		for t, v := range along {
			known[t] = append(known[t], v)
		}
	}
	found := zones{}
	m.withVariables(variables, near.Design, func(s state, in extent.Test) {
		for k, ranges := range extent.Allowed(in, box, known, wanted) {
			for _, r := range ranges {
				if r != box[k] {
					found[variables[k]] = append(found[variables[k]], zone{s, r})
				}
			}
		}
	})
	return found
}

// around is the range in which to look for states: all of an angle's, and otherwise some way beyond the values.
func (c call) around(values []float64) extent.Range {
	const reach = 2 // times the values' own range
	beyond := reach * cmp.Or(slices.Max(values)-slices.Min(values), 1)
	r := extent.Range{Lo: slices.Min(values) - beyond, Hi: slices.Max(values) + beyond}
	switch c.function {
	case "angle":
		return extent.Range{Lo: 0, Hi: math.Pi}
	case "dihedral":
		return extent.Range{Lo: -math.Pi, Hi: math.Pi}
	case "dist", "radius":
		r.Lo = max(r.Lo, 0)
	}
	return r
}

// withVariables calls f with a test of each state that is a formula, as a function of the variables.
func (m Model) withVariables(variables []string, d Design, f func(state, extent.Test)) {
	free := Model{Dim: 1, Design: m.Design, Constants: maps.Clone(m.Constants), Energy: []Term{Global("0")}}
	for _, p := range m.Design {
		delete(free.Constants, p.Name)
	}
	free.Particles = slices.Repeat([]Particle{{Position: []float64{0}}}, len(variables))
	_ = free.completed().withMachine(d, nil, false, func(machine *dynamics.Machine, design []simd.Row) error {
		for _, s := range m.states() {
			observe, err := machine.Observe(asPositions(s.formula, variables))
			if err != nil {
				continue
			}
			f(s, func(points [][]float64) []bool {
				holds := mapFrames(machine, points, func(x []simd.Row) [simd.Lanes]float64 { return observe(x, design) })
				return convert(holds, func(v float64) bool { return v > 0 })
			})
		}
		return nil
	})
}

// nearestEdges returns, for each state, the point of its zones that is nearest to a value.
func nearestEdges(zones []zone, value float64) (edges []float64) {
	for _, own := range grouped(zones, func(z zone) string { return z.name }) {
		points := convert(own, func(z zone) float64 { return max(z.Lo, min(z.Hi, value)) })
		edges = append(edges, points[floats.NearestIdx(points, value)])
	}
	return edges
}

// asPositions writes x(k) for variable k in a formula.
func asPositions(formula string, variables []string) string {
	position := func(variable string) string { return fmt.Sprintf("x(%d)", slices.Index(variables, variable)) }
	formula = coordinateCall.ReplaceAllStringFunc(formula, func(text string) string { return position(callsIn(text)[0].String()) })
	return energyName.ReplaceAllString(formula, position("energy"))
}
