package xyz

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// typeColumn keeps the types that the species column, which ASE limits to
// chemical symbols, cannot. They are percent-encoded, and noType is the empty one.
const (
	typeColumn = "particle_type"
	noType     = "-"
)

var keyValue = regexp.MustCompile(`"?([^\s=",]+)"?\s*=\s*` +
	`("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:\[[^\]]*\]|[^\[\]])*\]|\S*)`)

// parseComment takes what it can from a comment line, which may be free text.
// The columns are zero unless the line declares them.
//
// The standard's keys are Properties, Lattice and pbc. In other capitals they may
// be prose, so they count only if they can be read and the standard's is absent.
func (f *Frame) parseComment(comment string) (cols columns, err error) {
	f.Info = map[string]string{}
	for _, m := range keyValue.FindAllStringSubmatch(comment, -1) {
		f.Info[m[1]] = strings.Trim(m[2], `"',`)
	}
	properties, standard := f.take("Properties")
	if strings.Contains(properties, ":") {
		declared, err := parseProperties(properties)
		if err == nil {
			cols = declared
		} else if standard || strings.Contains(strings.ToLower(properties), "pos:r:") {
			return cols, err
		}
	}
	if time, _ := f.take("time"); time != "" {
		f.Info["time"] = time
	}
	pbc, _ := f.take("pbc")
	value, standard := f.take("Lattice")
	lattice := list(value)
	switch {
	case !strings.ContainsAny(value, "0123456789"): // absent, or prose such as Lattice=fcc
	case len(lattice) == matrixSize, standard && (cols.declared || pbc != "" || cellNumbers.MatchString(comment)):
		return cols, f.parseCell(lattice, list(pbc))
	}
	return cols, nil
}

// matrixSize is the count of numbers in three cell vectors.
const matrixSize = 9

// cellNumbers tells an attempt at a cell, which opens with two numbers, from prose such as "Lattice = 5.26 A".
var cellNumbers = regexp.MustCompile(`Lattice"?\s*=[\s"'\[{(]*[-+.\d][-+.\deEdD]*[\s,;]+[-+.]*\d`)

// take removes a key from Info and returns its value. Failing that key, it takes
// one that differs in capitals, and exact is false.
func (f *Frame) take(key string) (value string, exact bool) {
	_, exact = f.Info[key]
	if !exact {
		for _, other := range slices.Sorted(maps.Keys(f.Info)) {
			if strings.EqualFold(other, key) {
				key = other
			}
		}
	}
	value = f.Info[key]
	delete(f.Info, key)
	return value, exact
}

func list(value string) []string {
	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",[]{}", r) }
	return strings.FieldsFunc(value, separates)
}

func (f *Frame) parseCell(lattice, pbc []string) (err error) {
	if len(lattice) == len(f.Lattice) { // the edges of a rectangular box
		lattice = []string{lattice[0], "0", "0", "0", lattice[1], "0", "0", "0", lattice[2]}
	}
	if len(lattice) != matrixSize {
		return fmt.Errorf("the Lattice needs 9 numbers or 3, in quotes or brackets, and has %d", len(lattice))
	}
	for i, s := range lattice {
		f.Lattice[i/3][i%3], err = Number(s)
		if err != nil {
			return fmt.Errorf("in the Lattice, %w", err)
		}
	}
	for d := range f.Periodic {
		f.Periodic[d] = f.Lattice[d] != [3]float64{}
		if len(pbc) == 0 {
			continue
		}
		on, err := strconv.ParseBool(pbc[d%len(pbc)])
		if err != nil || len(pbc) != 1 && len(pbc) != 3 {
			return errors.New(`pbc needs three flags, as in pbc="T T F"`)
		}
		f.Periodic[d] = f.Periodic[d] && on
	}
	return nil
}

// columns says where an atom's line holds what; -1 is nowhere.
type columns struct {
	species, encodedType, pos, mass int
	dim, total                      int
	declared                        bool
}

func plain(dim int) columns {
	return columns{encodedType: -1, pos: 1, mass: -1, dim: dim, total: 1 + dim}
}

func parseProperties(value string) (columns, error) {
	c := columns{species: -1, encodedType: -1, pos: -1, mass: -1, declared: true}
	parts := strings.Split(value, ":")
	if len(parts)%3 != 0 {
		return c, fmt.Errorf("the Properties %.60q are not triples of name:type:columns", value)
	}
	for ; len(parts) > 0; parts = parts[3:] {
		width, err := strconv.Atoi(parts[2])
		if err != nil || width < 1 || width > maxLine-c.total {
			return c, fmt.Errorf("the property %.30q cannot have %.30q columns", parts[0], parts[2])
		}
		switch strings.ToLower(parts[0]) {
		case "species":
			c.species = c.total
		case "z", "type", "element":
			if c.species < 0 {
				c.species = c.total
			}
		case typeColumn:
			c.encodedType = c.total
		case "pos", "positions":
			c.pos, c.dim = c.total, width
		case "mass", "masses":
			c.mass = c.total
		}
		c.total += width
	}
	if c.pos < 0 || c.dim > 3 {
		return c, errors.New("the Properties lack pos:R:3")
	}
	return c, nil
}

// kind returns an atom's type. ASE copies the type column unchanged when it changes
// an atom's element, so an element that Write would not have given that type wins.
func (c columns) kind(fields []string) string {
	var species string
	if c.species >= 0 {
		species = strings.Trim(fields[c.species], `"`)
	}
	if c.encodedType < 0 {
		return species
	}
	encoded := fields[c.encodedType]
	kind, err := url.QueryUnescape(encoded)
	if err != nil {
		kind = encoded
	} else if encoded == noType {
		kind = ""
	}
	isSymbol := species == speciesOf(species)
	if isSymbol && species != speciesOf(kind) {
		return species
	}
	return kind
}

func (c columns) atom(fields []string) (a Atom, err error) {
	if len(fields) < c.total {
		return a, fmt.Errorf("expected %d columns separated by spaces or tabs, found %d in %.60q",
			c.total, len(fields), strings.Join(fields, " "))
	}
	for d := range c.dim {
		a.Position[d], err = Number(fields[c.pos+d])
		if err != nil {
			return a, err
		}
	}
	if c.mass >= 0 {
		a.Mass, err = Number(fields[c.mass])
		if err != nil || a.Mass <= 0 {
			return a, fmt.Errorf("the mass %.30q is not a positive number", fields[c.mass])
		}
	}
	a.Type = strings.Clone(c.kind(fields))
	if !utf8.ValidString(a.Type) {
		return a, fmt.Errorf("the name %.30q is not UTF-8; save the file as UTF-8", a.Type)
	}
	if _, err := Number(a.Type); err == nil && !c.declared && strings.Contains(a.Type, ".") {
		return a, fmt.Errorf("expected the atom's name before its coordinates, found %.30q", a.Type)
	}
	return a, nil
}
