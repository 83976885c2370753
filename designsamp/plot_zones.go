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
	"github.com/designsamp/designsamp/internal/lists"
)

// zone is a range of a coordinate that a state allows.
type zone struct {
	state
	extent.Range
}

// atlas knows where the states lie, in the calls that their formulas make. It treats each call as a free
// variable, and so needs no configuration that is in a state. It knows nothing of a state in Go.
type atlas struct {
	variables []string
	states    []state
	extents   []extent.State
}

// variable returns the index of a formula that is one of the calls, or a name for one, and else −1.
func (a atlas) variable(formula string) int {
	c, isCall := plainCall(formula)
	if !isCall {
		return -1
	}
	return slices.Index(a.variables, c.String())
}

// zones returns those of each formula.
func (a atlas) zones(formulas ...string) [][]zone {
	indices := lists.Map(formulas, a.variable)
	wanted := slices.DeleteFunc(slices.Clone(indices), func(k int) bool { return k < 0 })
	found := make([][]zone, len(formulas))
	for i, s := range a.states {
		ranges := a.extents[i].Along(wanted)
		for j, k := range indices {
			found[j] = append(found[j], lists.Map(ranges[k], func(r extent.Range) zone { return zone{s, r} })...)
		}
	}
	return found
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

// atlasAround finds the states near some paths, at the first one's design. It only
// adorns a plot, so it leaves out whatever cannot be evaluated.
func (m Model) atlasAround(paths ...Path) (a atlas) {
	calls := callsIn(strings.Join(lists.Map(m.states(), func(s state) string { return s.formula }), " "))
	variables := append(lists.Map(calls, call.String), "energy")
	const samples = 100 // frames of each path
	near := Path{Design: paths[0].Design}
	for _, path := range paths {
		near.Frames = append(near.Frames, thinned(path, samples).Frames...)
	}
	values, _, err := m.follow(near, variables...)
	if err != nil || near.Frames == nil {
		return a
	}
	known, box := make([][]float64, len(near.Frames)), make([]extent.Range, len(variables))
	for k, along := range values {
		box[k] = append(calls, call{})[k].around(along)
		for t, v := range along {
			known[t] = append(known[t], v)
		}
	}
	a.variables = variables
	m.withVariables(variables, near.Design, func(s state, in extent.Test) {
		a.states, a.extents = append(a.states, s), append(a.extents, extent.Find(in, box, known))
	})
	return a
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

// withVariables calls f with a test of each state that is a formula, as a function of the variables. The tests stay usable.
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
				return lists.Map(holds, func(v float64) bool { return v > 0 })
			})
		}
		return nil
	})
}

// nearestEdges returns, for each state, the edge of its zones that is nearest to a value.
func nearestEdges(zones []zone, value float64) (edges []float64) {
	for _, own := range grouped(zones, func(z zone) string { return z.name }) {
		points := slices.Concat(lists.Map(own, func(z zone) []float64 { return []float64{z.Lo, z.Hi} })...)
		edges = append(edges, points[floats.NearestIdx(points, value)])
	}
	return edges
}

// asPositions writes x(k) for variable k in a formula.
func asPositions(formula string, variables []string) string {
	position := func(variable string) string { return fmt.Sprintf("x(%d)", slices.Index(variables, variable)) }
	formula = coordinateCall.ReplaceAllStringFunc(formula, func(text string) string {
		return position(callsIn(text)[0].String())
	})
	return energyName.ReplaceAllString(formula, position("energy"))
}
