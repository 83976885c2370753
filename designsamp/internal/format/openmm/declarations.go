package openmm

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// name reads what a parameter or a computed value is called.
func name(e *element) string { return spelled(e.text("name")) }

// geometry holds the names that some kind of term gives a meaning.
var geometry = []string{"r", "theta", "x", "y", "z", "energy"}

// names reads a force's global parameters, and returns the name here of all that the force declares.
func (r *reader) names(force *element) map[string]string {
	names := map[string]string{}
	for _, list := range force.children {
		for _, e := range list.children {
			given := e.peek("name")
			switch {
			case given == "" || isNumber(given):
			case list.name == "Functions":
				names[given+"("] = tableName(given) + "("
			case spelled(given) != given:
				for _, side := range []string{"", "1", "2"} {
					names[given+side] = spelled(given) + side
				}
			}
		}
	}
	for _, e := range force.optional("GlobalParameters") {
		given, value := e.text("name"), e.number("default")
		ours := spelled(given)
		if slices.Contains(geometry, given) {
			ours = "global_" + given
		}
		if ours != given {
			r.noticef("the global parameter %s is called %s, since formulas cannot use its own name for it", given, ours)
		}
		if earlier, seen := r.Globals[ours]; seen && earlier != value {
			e.failf("%s has the default %g here, and %g in an earlier force; make them agree", given, value, earlier)
		}
		r.Globals[ours] = value
		if given != "" && !isNumber(given) {
			names[given] = ours
		}
	}
	for _, e := range force.optional("EnergyParameterDerivatives") { // these only ask for more output
		e.ignore("name")
	}
	return names
}

// parameters reads the values of each item, for the names that the force lists under a heading.
func parameters(force *element, heading string, items []*element) (columns []system.Column) {
	for k, e := range force.list(heading) {
		columns = append(columns, column(name(e), items, fmt.Sprint("param", k+1)))
	}
	return columns
}

// tableName is what a tabulated function is called here, where it must not hide one that the translation calls.
func tableName(given string) string {
	if slices.Contains([]string{"x", "y", "z", "radius", "dist", "max"}, given) {
		return given + "_table"
	}
	return spelled(given)
}

// siteFunctions is functions for a compound or centroid force, in which OpenMM's measures hide any table of their name.
func siteFunctions(force *element) map[string]system.Tabulated {
	tables := functions(force)
	for _, measure := range []string{"distance", "angle", "dihedral"} {
		delete(tables, measure)
	}
	return tables
}

// functionKind matches a kind of tabulated function, whether it is continuous, and its dimensions.
var functionKind = regexp.MustCompile(`^(Continuous|Discrete)([123])DFunction$`)

// functions reads a force's tabulated functions.
func functions(force *element) (tables map[string]system.Tabulated) {
	for _, e := range force.optional("Functions") {
		if tables == nil {
			tables = map[string]system.Tabulated{}
		}
		tables[tableName(e.text("name"))] = function(e)
	}
	return tables
}

func function(e *element) (t system.Tabulated) {
	continuous, axes := true, []string{""} // the oldest files know no other kind
	if e.has("type") {
		kind := e.text("type")
		match := functionKind.FindStringSubmatch(kind)
		if match == nil {
			e.failf("%.50s is not supported; use a continuous or discrete function of up to three variables", kind)
			return t
		}
		continuous = match[1] == "Continuous"
		axes = map[string][]string{"1": {""}, "2": {"x", "y"}, "3": {"x", "y", "z"}}[match[2]]
		e.version(kind, map[bool]int{true: 2, false: 1}[continuous])
	}
	t.Values = column("", e.list("Values"), "v").Values
	t.Periodic = continuous && e.flag("periodic")
	points := 1
	for _, axis := range axes {
		size := len(t.Values)
		if axis != "" {
			size = e.between(axis+"size", 1, maxElements)
		}
		t.Size, points = append(t.Size, size), points*size
		if continuous {
			t.Min, t.Max = append(t.Min, e.number(axis+"min")), append(t.Max, e.number(axis+"max"))
		}
	}
	if points != len(t.Values) || points == 0 {
		e.failf("a table of size %v has %d values", t.Size, len(t.Values))
	}
	return t
}
