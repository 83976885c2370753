package openmm

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Our formulas have the operators and functions of Lepton, OpenMM's language. But Lepton allows almost any
// character in a name, never looks at a definition that is not used, and lets a definition stand for a particle.

// word matches a number, or one of Lepton's names and any bracket that makes it a call.
var word = regexp.MustCompile(`[\d.]+(?:[eE][-+]?\d+)?|[^-+*/^,()\s;=]+\(?`)

// renamed replaces names in a formula. That of a function ends in its bracket.
func renamed(source string, names map[string]string) string {
	return word.ReplaceAllStringFunc(source, func(name string) string {
		if other, ok := names[name]; ok {
			return other
		}
		return name
	})
}

// spelled is a name of Lepton's as our formulas can have it: k' is k_prime, and k.a is k_dot_a.
func spelled(name string) string {
	var ours strings.Builder
	for _, r := range name {
		switch {
		case formula.IsName("_" + string(r)):
			ours.WriteRune(r)
		case r == '\'':
			ours.WriteString("_prime")
		case r == '.':
			ours.WriteString("_dot_")
		default:
			fmt.Fprintf(&ours, "_u%x_", r)
		}
	}
	if !formula.IsName(ours.String()) { // it starts with a digit
		return "_" + ours.String()
	}
	return ours.String()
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

// expression reads a formula, and translates it. names holds what the force declares.
func expression(e *element, attribute string, names map[string]string) string {
	source := withoutUnused(strings.TrimRight(e.text(attribute), "; \t\n"))
	names = maps.Clone(names)
	for _, p := range split(source) {
		if p.name != "" && names[p.name] == "" && word.FindString(p.name) == p.name && !isNumber(p.name) {
			names[p.name] = spelled(p.name)
		}
	}
	words := word.FindAllString(source, -1)
	for _, given := range slices.Sorted(maps.Keys(names)) {
		if ours := names[given]; ours != given && slices.Contains(words, given) && slices.Contains(words, ours) {
			e.failf("%s: %.30s would be called %.50s here, and that name is taken; rename one", attribute, given, ours)
		}
	}
	source = renamed(source, names)
	if _, err := formula.Parse(source); err != nil {
		e.failf("%s: %w", attribute, err)
	}
	return source
}

func isNumber(word string) bool { return strings.ContainsAny(word[:1], "0123456789.") }

// part is the text between a formula's semicolons. The first has no name, and the others are definitions.
type part struct{ text, name, body string }

func split(source string) (parts []part) {
	for text := range strings.SplitSeq(source, ";") {
		name, body, defines := strings.Cut(text, "=")
		if parts == nil || !defines {
			name, body = "", text
		}
		parts = append(parts, part{text, strings.TrimSpace(name), body})
	}
	return parts
}

// variables lists the names in a part's body that are not calls.
func (p part) variables() []string {
	return slices.DeleteFunc(word.FindAllString(p.body, -1), func(w string) bool {
		return isNumber(w) || strings.HasSuffix(w, "(")
	})
}

// withoutUnused drops the definitions that nothing uses, since they may name
// what does not exist. Those that are constants can do no harm, and stay.
func withoutUnused(source string) string {
	var kept []string
	wanted := map[string]bool{}
	for _, p := range split(source) { // a name means the next definition of it
		variables := p.variables()
		if p.name != "" && !wanted[p.name] && len(variables) > 0 {
			continue
		}
		delete(wanted, p.name)
		for _, name := range variables {
			wanted[name] = true
		}
		kept = append(kept, p.text)
	}
	return strings.Join(kept, ";")
}

// meaning follows a name through any of the later definitions that only give it another name.
func meaning(name string, later []part) string {
	for _, p := range later {
		if p.name != name {
			continue
		}
		other := strings.Trim(p.body, "() \t\n")
		if !formula.IsName(other) {
			break
		}
		name = other
	}
	return name
}

// geometryCall matches a measure of sites, whose arguments may be in brackets of their own.
var geometryCall = regexp.MustCompile(`\b(distance|angle|dihedral)\((?:[^()]|\([^()]*\))*\)`)

// onSites translates the formula of a compound or centroid bond, whose sites are prefix1, prefix2 and so on.
func onSites(source, prefix string, sites []string) string {
	arguments := map[string]string{"distance(": "dist("}
	for k, site := range sites {
		arguments[prefix+strconv.Itoa(k+1)] = site
	}
	parts := split(source)
	texts := make([]string, len(parts))
	for k, p := range parts {
		texts[k] = geometryCall.ReplaceAllStringFunc(p.text, func(call string) string {
			call = word.ReplaceAllStringFunc(call, func(name string) string { return meaning(name, parts[k+1:]) })
			return renamed(call, arguments)
		})
	}
	source = withoutUnused(strings.Join(texts, ";"))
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
