package pdb

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// Atom is what a PDB file calls an atom.
type Atom struct {
	Name    string
	Residue string
	// Number is the residue's number, with any insertion code.
	Number string
	Chain  string
}

func (a Atom) String() string {
	return strings.Join(strings.Fields(fmt.Sprintf("%s of %s%s %s", a.Name, a.Residue, a.Number, a.Chain)), " ")
}

// record is an ATOM or HETATM line.
type record struct {
	Atom
	element string
	// place is the letter of an alternate location, or empty.
	place    string
	position [3]float64 // Å
	// fixed is set if the line keeps to the format's columns.
	fixed bool
}

// The first coordinate follows firstCoordinate columns, and each is coordinateWidth wide.
const (
	firstCoordinate, coordinateWidth = 30, 8
	coordinatesEnd                   = firstCoordinate + 3*coordinateWidth
)

// columns returns the trimmed text from one column to another, which count from 1 as in the format's description.
func columns(line string, first, last int) string {
	return strings.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
}

func parseRecord(line string) (r record, err error) {
	numbers := fixedCoordinates(line)
	if numbers != nil {
		r.Atom = Atom{columns(line, 13, 16), columns(line, 18, 21), columns(line, 23, 27), columns(line, 22, 22)}
		r.place, r.element, r.fixed = columns(line, 17, 17), symbol(columns(line, 77, 78)), true
	} else if r, numbers, err = splitRecord(line); err != nil {
		return r, err
	}
	for d, text := range numbers {
		r.position[d], err = xyz.Number(text)
		if err != nil {
			return r, err
		}
	}
	return r, nil
}

// fixedCoordinates returns the three coordinates, or nil unless they fill their columns. Those of a
// line that has slipped sideways would often read as other numbers.
func fixedCoordinates(line string) (numbers []string) {
	if len(line) < coordinatesEnd || strings.Contains(line[:coordinatesEnd], "\t") {
		return nil
	}
	const usualPoint = 4 // the place of the decimal point in a field with three decimals
	usual := true
	for start := firstCoordinate; start < coordinatesEnd; start += coordinateWidth {
		field := line[start:][:coordinateWidth]
		number := strings.TrimLeft(field, " ")
		if !strings.Contains(number, ".") || strings.Contains(number, " ") {
			return nil
		}
		usual = usual && field[usualPoint] == '.'
		numbers = append(numbers, number)
	}
	spills := line[firstCoordinate-1] != ' ' || !usual && columns(line, coordinatesEnd+1, coordinatesEnd+1) != ""
	if spills {
		return nil
	}
	return numbers
}

// looseRecord matches a line whose fields are apart but not in their columns: the serial number, name,
// residue, an optional chain, the residue's number, the coordinates, and the rest.
var looseRecord = regexp.MustCompile(`^(?i:ATOM|HETATM)\s*\S+\s+(\S{1,4})\s+(\S{1,4})\s+(?:([A-Za-z])\s*|(\d)\s+)?` +
	`(-?\d+[A-Za-z]?)\s+(\S*\.\S*)\s+(\S*\.\S*)\s+(\S*\.\S*)(?:\s.*?)??(?:\s+([A-Za-z]{1,2}))?\s*$`)

var decimalComma = regexp.MustCompile(`\d,\d`)

func splitRecord(line string) (r record, numbers []string, err error) {
	field := looseRecord.FindStringSubmatch(line)
	switch {
	case field != nil:
		r.Atom, r.element = Atom{field[1], field[2], field[5], field[3] + field[4]}, symbol(field[9])
		return r, field[6:9], nil
	case decimalComma.MatchString(line):
		return r, nil, errors.New("the coordinates need decimal points, not commas")
	}
	return r, nil, fmt.Errorf("expected an atom's coordinates in columns 31 to 54, found %q",
		columns(line, firstCoordinate+1, coordinatesEnd))
}

// symbol spells an element as chemists do. It is empty for any other text, which old files keep in those columns.
func symbol(text string) string {
	if text == "" {
		return ""
	}
	text = strings.ToUpper(text[:1]) + strings.ToLower(text[1:])
	if !xyz.IsElement(text) {
		return ""
	}
	return text
}

// format is the ATOM line of the atom with that serial number. Each coordinate must fit its columns.
func (r record) format(serial int) (string, error) {
	name := r.Name
	if len(name) < 4 && len(r.element) < 2 { // the first two columns of a name hold its element
		name = " " + name
	}
	number, code := r.Number, " "
	if _, err := strconv.Atoi(number); err != nil && number != "" {
		number, code = number[:len(number)-1], number[len(number)-1:]
	}
	line := fmt.Sprintf("ATOM  %5d %-4s %-4s%1s%4s%s   ", serial, name, fmt.Sprintf("%3s", r.Residue), r.Chain, number, code)
	if len(line) != firstCoordinate || strings.ContainsAny(line, "\t\r\n") {
		return "", fmt.Errorf("the names of atom %q do not fit the columns of a PDB file; write XYZ", r.Atom)
	}
	line += fmt.Sprintf("%8.3f%8.3f%8.3f", r.position[0], r.position[1], r.position[2])
	if len(line) != coordinatesEnd {
		return "", fmt.Errorf("atom %s is at %.4g Å, too far out for the columns of a PDB file; write XYZ", r.Atom, r.position)
	}
	return fmt.Sprintf("%s  1.00  0.00          %2s\n", line, strings.ToUpper(r.element)), nil
}
