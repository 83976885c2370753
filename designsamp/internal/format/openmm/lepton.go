package openmm

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Our formulas are a superset of Lepton, OpenMM's language, so only names need translating.

// word matches a number, or a name and any bracket that makes it a call.
var word = regexp.MustCompile(`[\d.]+(?:[eE][-+]?\d+)?|[\pL_][\pL\d_]*\(?`)

// renamed replaces names in a formula. That of a function ends in its bracket.
func renamed(source string, names map[string]string) string {
	return word.ReplaceAllStringFunc(source, func(name string) string {
		if other, ok := names[name]; ok {
			return other
		}
		return name
	})
}

// scaled multiplies a formula by a factor.
func scaled(source, factor string) string {
	value, definitions, defines := strings.Cut(source, ";")
	product := fmt.Sprintf("(%s)*%s", value, factor)
	if defines {
		return product + ";" + definitions
	}
	return product
}

// expression reads a formula, and gives the force's global parameters their names here.
func expression(e *element, attribute string, globals map[string]string) string {
	source := strings.TrimRight(e.text(attribute), "; \t\n")
	if _, err := formula.Parse(source); err != nil {
		e.failf("%s: %w", attribute, err)
	}
	return renamed(source, globals)
}

func name(e *element) string {
	text := e.text("name")
	if !formula.IsName(text) {
		e.failf("a formula cannot refer to %.30q; use letters, digits and _", text)
	}
	return text
}

// geometry holds the names that some kind of term gives a meaning.
var geometry = []string{"r", "theta", "x", "y", "z", "energy"}

// globals reads a force's global parameters, and returns the name here of each.
func (r *reader) globals(force *element) map[string]string {
	names := map[string]string{}
	for _, e := range force.optional("GlobalParameters") {
		given, value := name(e), e.number("default")
		names[given] = given
		if slices.Contains(geometry, given) {
			names[given] = "global_" + given
			r.noticef("the global parameter %s is called %s, since formulas have another use for its name", given, names[given])
		}
		if earlier, seen := r.Globals[names[given]]; seen && earlier != value {
			e.failf("%s has the default %g here, and %g in an earlier force; make them agree", given, value, earlier)
		}
		r.Globals[names[given]] = value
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

var geometryCall = regexp.MustCompile(`\b(distance|angle|dihedral)\(([^()]*)\)`)

// onSites translates the formula of a compound or centroid bond, whose sites are prefix1, prefix2 and so on.
func onSites(source, prefix string, sites []string) string {
	arguments := map[string]string{"distance(": "dist("}
	for k, site := range sites {
		arguments[prefix+strconv.Itoa(k+1)] = site
	}
	source = geometryCall.ReplaceAllStringFunc(source, func(call string) string { return renamed(call, arguments) })
	// Coordinates are defined last, so that any definition of the same name in the formula still comes first.
	used := word.FindAllString(source, -1)
	for k, site := range sites {
		for _, axis := range []string{"x", "y", "z"} {
			if coordinate := axis + strconv.Itoa(k+1); slices.Contains(used, coordinate) {
				source += fmt.Sprintf("; %s = %s(%s)", coordinate, axis, site)
			}
		}
	}
	return source
}

// functionKind matches a kind of tabulated function, whether it is continuous, and its dimensions.
var functionKind = regexp.MustCompile(`^(Continuous|Discrete)([123])DFunction$`)

// functions reads a force's tabulated functions.
func functions(force *element) (tables map[string]system.Tabulated) {
	for _, e := range force.optional("Functions") {
		if tables == nil {
			tables = map[string]system.Tabulated{}
		}
		tables[name(e)] = function(e)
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
