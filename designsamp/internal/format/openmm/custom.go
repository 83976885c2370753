package openmm

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// customListed reads a custom force on tuples of n particles, each of which the file calls a noun.
func customListed(kind system.Kind, noun string, n int) func(*reader, *element) {
	return func(r *reader, e *element) {
		items := e.list(noun + "s")
		r.add(system.Term{
			Kind: kind, Formula: expression(e, "energy", r.names(e)), Tuples: r.tuples(items, n),
			Columns: parameters(e, "Per"+noun+"Parameters", items),
		}, e.flag("usesPeriodic"))
	}
}

// customBonds reads a CustomBondForce. A bond from a particle to itself,
// as martini_openmm writes for the reaction field, is the constant at r = 0.
func (r *reader) customBonds(e *element) {
	items, periodic := e.list("Bonds"), e.flag("usesPeriodic")
	t := system.Term{
		Kind: system.Bond, Formula: expression(e, "energy", r.names(e)), Columns: parameters(e, "PerBondParameters", items),
	}
	selves := map[int]float64{}
	for k, item := range items {
		t.Tuples = append(t.Tuples, []int{r.particle(item, "p1"), r.particle(item, "p2")})
		if selfBond(t.Tuples[k]) {
			selves[k] = 0
		}
	}
	if e.failed() {
		return
	}
	free, constant := holdAt(t, selves)
	constant.Kind = system.Compound // the one kind that may list a particle twice
	if p, err := newProbe(constant, r.Globals, nil); err == nil {
		for k, pair := range constant.Tuples {
			if !system.Finite(p.curve(p.tuple(k))(0)) {
				e.failf("%s bonds particle %d to itself, and its energy at r = 0 is not finite; remove that bond", r.force, pair[0])
			}
		}
	}
	r.add(free, periodic)
	r.add(constant, periodic)
}

func selfBond(pair []int) bool { return pair[0] == pair[1] }

// external is an External term, where a parameter cannot be called r.
func external(source string, columns []system.Column) system.Term {
	t := system.Term{Kind: system.External, Formula: source, Columns: slices.Clone(columns)}
	for k, c := range columns {
		if c.Name == "r" {
			t.Columns[k].Name, t.Formula = "r_", renamed(source, map[string]string{"r": "r_"})
		}
	}
	return t
}

// customExternal makes one term, and another for each further time that a particle is listed.
func (r *reader) customExternal(e *element) {
	items, source := e.list("Particles"), expression(e, "energy", r.names(e))
	columns := parameters(e, "PerParticleParameters", items)
	var terms []system.Term
	listings := map[int]int{}
	for place, item := range items {
		const mostListings = 100
		i := r.particle(item, "index")
		if listings[i] == mostListings {
			item.failf("particle %d is listed over %d times", i, mostListings)
		}
		if e.failed() {
			return
		}
		if listings[i] == len(terms) {
			t := external(source, columns)
			for k, c := range columns { // the other particles' values are never used
				t.Columns[k].Values = slices.Repeat(c.Values[place:place+1], len(r.Masses))
			}
			terms = append(terms, t)
		}
		t := &terms[listings[i]]
		t.Only = append(t.Only, i)
		for k, c := range columns {
			t.Columns[k].Values[i] = c.Values[place]
		}
		listings[i]++
	}
	for _, t := range terms {
		r.add(t, strings.Contains(source, "periodicdistance("))
	}
}

func (r *reader) exclusions(force *element) (pairs [][2]int) {
	for _, pair := range r.tuples(force.list("Exclusions"), 2) {
		pairs = append(pairs, [2]int(pair))
	}
	return pairs
}

func (r *reader) customNonbonded(e *element) {
	to, names := r.reach(e), r.names(e)
	r.correction(e.flag("useLongRangeCorrection"), to)
	t := system.Term{
		Formula: switched(e, expression(e, "energy", names), to), Excluded: r.exclusions(e), Tables: functions(e),
		Columns: parameters(e, "PerParticleParameters", r.eachParticle(e)),
	}
	// A computed value depends on no position, so each side of a pair can define it.
	for _, value := range e.optional("ComputedValues") {
		computed, source := name(value), expression(value, "expression", names)
		for _, side := range []string{"1", "2"} {
			t.Formula += "; " + computed + side + " = " + ofSide(source, computed, side, t.Columns)
		}
	}
	groups := e.optional("InteractionGroups")
	for _, group := range groups {
		t.Sides = [][]int{r.set(group.list("Set1")), r.set(group.list("Set2"))}
		if !e.failed() {
			r.addPair(t, to)
		}
	}
	if len(groups) == 0 {
		r.addPair(t, to)
	}
}

// ofSide rewrites the formula of one particle's value for one side of a pair, and keeps its definitions to itself.
func ofSide(source, value, side string, columns []system.Column) string {
	names := map[string]string{}
	for _, c := range columns {
		names[c.Name] = c.Name + side
	}
	parts := strings.Split(source, ";")
	for k, part := range slices.Backward(parts) {
		defined, body, defines := strings.Cut(part, "=")
		if !defines {
			parts[k] = renamed(part, names)
			continue
		}
		defined, body = strings.TrimSpace(defined), renamed(body, names)
		names[defined] = defined + "_of_" + value + side
		parts[k] = " " + names[defined] + " =" + body
	}
	return strings.Join(parts, ";")
}

func (r *reader) set(items []*element) (set []int) {
	for _, e := range items {
		set = append(set, r.particle(e, "index"))
	}
	slices.Sort(set)
	return slices.Compact(set)
}

func (r *reader) customGB(e *element) {
	const single, pairs, allPairs = 0, 1, 2 // how a value or an energy is computed
	to, names, excluded, tables := r.reach(e), r.names(e), r.exclusions(e), functions(e)
	columns := parameters(e, "PerParticleParameters", r.eachParticle(e))
	r.bornCutoff(to)
	computed := e.list("ComputedValues")
	for k, item := range slices.Concat(computed, e.list("EnergyTerms")) {
		t := system.Term{Formula: expression(item, "expression", names), Columns: columns}
		how := item.between("type", single, allPairs)
		if how == single {
			t = external(t.Formula, columns)
		}
		if k < len(computed) {
			t.Computes = name(item)
		}
		if how == pairs {
			t.Excluded = excluded
		}
		t.Tables = called(tables, t.Formula)
		if how == single {
			r.add(t, false)
		} else {
			r.addPair(t, to)
		}
	}
}

// called returns the tables that a formula calls.
func called(tables map[string]system.Tabulated, source string) map[string]system.Tabulated {
	tables = maps.Clone(tables)
	maps.DeleteFunc(tables, func(name string, _ system.Tabulated) bool { return !strings.Contains(source, name) })
	if len(tables) == 0 {
		return nil
	}
	return tables
}

// mostSites is far more particles or groups than a bond has.
const mostSites = 100

func (r *reader) customCompound(e *element) {
	items := e.list("Bonds")
	sites := make([]string, e.between("particles", 1, mostSites))
	for k := range sites {
		sites[k] = strconv.Itoa(k)
	}
	t := system.Term{
		Kind: system.Compound, Formula: onSites(expression(e, "energy", r.names(e)), "p", sites),
		Columns: parameters(e, "PerBondParameters", items), Tables: siteFunctions(e),
	}
	for _, item := range items {
		tuple := make([]int, len(sites))
		for k := range tuple {
			tuple[k] = r.particle(item, fmt.Sprint("p", k+1))
		}
		if e.failed() {
			return
		}
		t.Tuples = append(t.Tuples, tuple)
	}
	r.add(t, e.flag("usesPeriodic"))
}

// customCentroid makes a term of each bond.
func (r *reader) customCentroid(e *element) {
	const mostBonds = 1000
	items, periodic := e.list("Bonds"), e.flag("usesPeriodic")
	source, sites := expression(e, "energy", r.names(e)), make([]string, e.between("groups", 1, mostSites))
	columns, tables := parameters(e, "PerBondParameters", items), siteFunctions(e)
	var groups []string
	for _, group := range e.list("Groups") {
		groups = append(groups, r.centroid(group))
	}
	if len(items) > mostBonds {
		e.failf("%s has over %d bonds; use CustomCompoundBondForce", r.force, mostBonds)
	}
	for place, item := range items {
		for k := range sites {
			i := item.between(fmt.Sprint("g", k+1), 0, len(groups)-1)
			if e.failed() {
				return
			}
			sites[k] = groups[i]
		}
		t := system.Term{Kind: system.Global, Formula: onSites(source, "g", sites), Tables: tables}
		for _, c := range columns {
			t.Columns = append(t.Columns, system.Column{Name: c.Name, Values: c.Values[place : place+1]})
		}
		r.add(t, periodic)
	}
}

// centroid reads a group, and returns the name that it gets.
func (r *reader) centroid(e *element) string {
	weights := map[int]float64{}
	for _, item := range e.items() {
		i := r.particle(item, "p")
		weight := r.Masses[i]
		if item.has("weight") {
			weight = item.number("weight")
		}
		if weight != 0 {
			weights[i] += weight
		}
	}
	if len(weights) == 0 {
		e.failf("the group has no weight; give it particles with mass, or weights")
	}
	if r.Groups == nil {
		r.Groups, r.Weights = map[string][]int{}, map[string][]float64{}
	}
	name := fmt.Sprint("centroid", len(r.Groups))
	r.Groups[name] = slices.Sorted(maps.Keys(weights))
	for _, i := range r.Groups[name] {
		r.Weights[name] = append(r.Weights[name], weights[i])
	}
	return name
}
