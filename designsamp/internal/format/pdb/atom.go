package pdb

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// The first coordinate follows firstCoordinate columns, and each is coordinateWidth wide.
const (
	firstCoordinate, coordinateWidth = 30, 8
	coordinatesEnd                   = firstCoordinate + 3*coordinateWidth
)

// parseRecord reads an ATOM or HETATM line, and reports whether it keeps to the format's columns.
func parseRecord(line string) (r topology.Record, fixed bool, err error) {
	numbers := fixedCoordinates(line)
	fixed = numbers != nil
	if fixed {
		r = fixedNames(line)
	} else if r, numbers, err = splitRecord(line); err != nil {
		return r, fixed, err
	}
	for d, text := range numbers {
		x, err := xyz.Number(text)
		if err != nil {
			return r, fixed, err
		}
		r.Position[d] = x / topology.AngstromsPerNm
	}
	return r, fixed, nil
}

func fixedNames(line string) (r topology.Record) {
	columns := func(first, last int) string { return topology.Columns(line, first, last) }
	r.Name = columns(13, 16)
	r.Location = columns(17, 17)
	r.Residue = columns(18, 21)
	r.Chain = columns(22, 22)
	r.Number = columns(23, 27)
	r.Segment = columns(73, 76)
	r.Element = topology.Symbol(columns(77, 78))

	// An alternate location is a capital letter, or has a share of the occupancy. Anything else there ends a long name.
	occupancy, _ := xyz.Number(columns(55, 60))
	isLocation := r.Location >= "A" && r.Location <= "Z" || occupancy > 0 && occupancy < 1
	if columns(16, 16) != "" && !isLocation {
		r.Name += r.Location
		r.Location = ""
	}
	// Some programs put a charge, or the element, in the segment's columns.
	if strings.Contains(r.Segment, ".") || r.Element == "" && columns(73, 74) == "" && topology.Symbol(r.Segment) != "" {
		r.Segment = ""
	}
	return r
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
	spills := line[firstCoordinate-1] != ' ' || !usual && topology.Columns(line, coordinatesEnd+1, coordinatesEnd+1) != ""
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

func splitRecord(line string) (r topology.Record, numbers []string, err error) {
	field := looseRecord.FindStringSubmatch(line)
	switch {
	case field != nil:
		r.Atom = topology.Atom{Name: field[1], Residue: field[2], Number: field[5], Chain: field[3] + field[4]}
		r.Element = topology.Symbol(field[9])
		return r, field[6:9], nil
	case decimalComma.MatchString(line):
		return r, nil, errors.New("the coordinates need decimal points, not commas")
	}
	return r, nil, fmt.Errorf("expected an atom's coordinates in columns 31 to 54, found %q",
		topology.Columns(line, firstCoordinate+1, coordinatesEnd))
}
