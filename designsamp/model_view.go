package designsamp

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/lists"
)

// String is the model's definition, as a table. A long list of terms or parameters is summarised.
func (m Model) String() string { return viewOf(m).text() }

// mostListed is the number of terms, or of parameters, that get a row each.
const mostListed = 8

// view lists what defines the model, above its plot.
func (m Model) view() view {
	t := Table{Title: cmp.Or(m.Name, "model"), Columns: []string{"part", "definition"}}
	add := func(part string, definitions ...string) {
		for _, text := range definitions {
			if text != "" {
				t.Add(part, text)
				part = ""
			}
		}
	}
	add("particles", m.describeParticles())
	add("frozen", abridged(lists.Map(m.Frozen, strconv.Itoa)))
	add("periodic box", strings.Join(lists.Map(m.Box, brief), " × "))
	add("energy", m.describeEnergy()...)
	var constants []string
	for _, name := range slices.Sorted(maps.Keys(m.Constants)) {
		if !slices.ContainsFunc(m.Design, func(p Param) bool { return p.Name == name }) {
			constants = append(constants, name+" = "+brief(m.Constants[name]))
		}
	}
	if m.molecular() {
		add("global parameters", abridged(constants))
	} else {
		add("constants", abridged(constants))
	}
	add("state A", describeState(m.A, m.InA != nil, "InA"))
	add("state B", describeState(m.B, m.InB != nil, "InB"))
	for _, rival := range m.states()[2:] {
		add("rival "+rival.name, rival.formula)
	}
	add("dynamics", m.describeDynamics())
	add("design", m.describeDesign()...)
	add("constraint", m.Constraint)
	v := t.view()
	v.figure = func() *Figure { return m.Plot() }
	return v
}

// brief writes a number without the noise of its last bits.
func brief(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// abridged joins a list, or the ends of a long one.
func abridged(items []string) string {
	const kept = 3
	if n := len(items); n > mostListed {
		return fmt.Sprintf("%s, …, %s (%d in all)", strings.Join(items[:kept], ", "), items[n-1], n)
	}
	return strings.Join(items, ", ")
}

// firstRows returns the rows, or of very many the first few and a count of the rest.
func firstRows(rows []string, what string) []string {
	if n := len(rows); n > 2*mostListed {
		return append(rows[:mostListed], fmt.Sprintf("… and %d more %s", n-mostListed, what))
	}
	return rows
}

// grouped sorts items by a key, keeping the order in which the keys first appear.
func grouped[T any](items []T, key func(T) string) (groups [][]T) {
	index := map[string]int{}
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

func (m Model) describeParticles() string {
	text := fmt.Sprintf("%d, in %dD", len(m.Particles), m.Dim)
	if !slices.ContainsFunc(m.Particles, func(p Particle) bool { return p.Type != "" }) {
		return text
	}
	types := lists.Map(grouped(m.Particles, func(p Particle) string { return p.Type }), func(alike []Particle) string {
		return fmt.Sprintf("%d %s", len(alike), cmp.Or(alike[0].Type, "with no type"))
	})
	return text + ": " + abridged(types)
}

// describeEnergy gives each term of a few. Of many, or of a force field, it counts those of each name and kind.
func (m Model) describeEnergy() (rows []string) {
	terms := m.termSpecs()
	if len(terms) <= mostListed && !m.molecular() {
		return lists.Map(terms, func(t termSpec) string { return t.String() + describeReach(t) })
	}
	for _, alike := range grouped(terms, func(t termSpec) string { return t.Name + " " + string(t.Kind) }) {
		first := alike[0]
		switch {
		case m.molecular() && first.Name != "": // a force field's formulas are long, and its names say more
			first.Tuples = slices.Concat(lists.Map(alike, func(t termSpec) [][]int { return t.Tuples })...)
			rows = append(rows, first.Name+cmp.Or(describeReach(first), unlisted[first.Kind]))
		case len(alike) == 1:
			rows = append(rows, first.String()+describeReach(first))
		default:
			rows = append(rows, fmt.Sprintf("%d terms, such as %s%s", len(alike), first, describeReach(first)))
		}
	}
	return firstRows(rows, "kinds of term")
}

// What terms act on: those that list their particles, and those that do not.
var (
	listed = map[system.Kind]string{
		system.Bond: "pairs", system.Angle: "angles", system.Dihedral: "dihedrals", system.Compound: "tuples",
	}
	unlisted = map[system.Kind]string{system.Pair: " between pairs", system.External: " on each particle"}
)

// describeReach says which particles a term acts on, unless that is all of them.
func describeReach(t termSpec) (text string) {
	const mostTuples = 4
	switch {
	case len(t.Tuples) > mostTuples:
		text = fmt.Sprintf(" on %d %s", len(t.Tuples), listed[t.Kind])
	case len(t.Tuples) > 0:
		text = " on " + strings.Join(lists.Map(t.Tuples, func(tuple []int) string {
			return strings.Join(lists.Map(tuple, strconv.Itoa), "-")
		}), ", ")
	case len(t.Types) == 2:
		text = fmt.Sprintf(" between %s and %s", t.Types[0], t.Types[1])
	case len(t.Sides) == 2:
		text = fmt.Sprintf(" between lists of %d and %d particles", len(t.Sides[0]), len(t.Sides[1]))
	case len(t.Only) > 0:
		text = " on " + abridged(lists.Map(t.Only, strconv.Itoa))
	}
	if t.HasCutoff {
		text += ", cut off at " + brief(t.Cutoff)
	}
	return text
}

func describeState(formula string, inGo bool, field string) string {
	if formula == "" && inGo {
		return "the Go function " + field
	}
	return cmp.Or(formula, "not set")
}

func (m Model) describeDynamics() string {
	if m.Dynamics == nil {
		return "not set"
	}
	kT, friction, dt, inertial := m.Dynamics.settings()
	text := fmt.Sprintf("KT %s, Friction %s, Dt %s", brief(kT), brief(friction), brief(dt))
	switch t, isThermostat := m.thermostat(); {
	case isThermostat:
		text = fmt.Sprintf("Thermostat: %s K, CollisionRate %s per ps, Dt %s ps", brief(t.Kelvin), brief(friction), brief(dt))
	case inertial:
		text = "Langevin: " + text
	default:
		text = "Brownian: " + text
	}
	if m.timed() {
		text += "; TObs " + brief(m.TObs)
	}
	return text
}

// describeDesign gives each parameter of a few. Of many, those with the same range share a row.
func (m Model) describeDesign() (rows []string) {
	values := func(p Param) string {
		if p.Values != nil {
			return "one of " + abridged(lists.Map(p.Values, brief))
		}
		return fmt.Sprintf("from %s to %s", brief(p.Min), brief(p.Max))
	}
	if len(m.Design) <= mostListed {
		return lists.Map(m.Design, func(p Param) string { return p.Name + " " + values(p) })
	}
	for _, alike := range grouped(m.Design, values) {
		rows = append(rows, abridged(lists.Map(alike, func(p Param) string { return p.Name }))+" "+values(alike[0]))
	}
	return firstRows(rows, "ranges")
}
