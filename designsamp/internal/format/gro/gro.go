// Package gro reads GROMACS's .gro files, which are in nm and ps.
package gro

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// namesEnd is the number of columns before an atom's coordinates: five each for two numbers and two names.
const namesEnd = 20

var titleTime = regexp.MustCompile(`\bt=\s*(\S+)`)

// fixedEdge matches a number of a box in its ten columns or more. From 1000 nm, no space comes between two.
var fixedEdge = regexp.MustCompile(`-?\d+\.\d{5}`)

// part is what comes next in a frame.
type part int

const (
	title part = iota
	count
	atom
	box
)

type reader struct {
	topology.Builder
	next part
	// left counts the atoms still to come, and titled is set if the frame's title was not blank.
	left   int
	titled bool
}

// Read reads all frames, which must have the same atoms.
func Read(text io.Reader) (topology.File, error) {
	in := &reader{}
	return topology.Scan(text, in.take, in.finish)
}

func (in *reader) take(line topology.Line) (err error) {
	blank := strings.TrimSpace(line.Text) == ""
	switch {
	case in.next == title:
		in.title(line.Text)
	case blank:
	case in.next == count:
		in.left, err = strconv.Atoi(strings.TrimSpace(line.Text))
		if err != nil && !in.titled { // blank lines came before the title
			in.title(line.Text)
			return nil
		}
		if err != nil || in.left < 1 {
			return fmt.Errorf("expected the number of atoms after the title, found %.40q", line.Text)
		}
		in.next = atom
	case in.next == atom:
		return in.atom(line)
	default:
		return in.box(line.Text)
	}
	return nil
}

func (in *reader) title(line string) {
	in.next = count
	in.titled = strings.TrimSpace(line) != ""
	if match := titleTime.FindStringSubmatch(line); match != nil {
		if t, err := xyz.Number(match[1]); err == nil {
			in.AddTime(t)
		}
	}
}

// atom reads an atom's line. The coordinates may have any width, which is the distance between their decimal points.
func (in *reader) atom(line topology.Line) error {
	text := line.Text
	numbers := text[min(namesEnd, len(text)):]
	point := strings.Index(numbers, ".")
	width := strings.Index(numbers[point+1:], ".") + 1
	aligned := point >= 0 && width > point && len(numbers) >= 3*width && numbers[point+2*width] == '.'
	if !aligned || strings.ContainsAny(text[:namesEnd], ".\t") {
		return fmt.Errorf("expected an atom, with coordinates of equal width and decimal points from column 21, found %.50q", text)
	}
	r := topology.Record{Line: line.Number}
	r.Number = topology.Columns(text, 1, 5)
	r.Residue = topology.Columns(text, 6, 10)
	r.Name = topology.Columns(text, 11, 15)
	for d := range r.Position {
		x, err := xyz.Number(strings.TrimLeft(numbers[d*width:][:width], " "))
		if err != nil {
			return err
		}
		r.Position[d] = x
	}
	in.left--
	if in.left == 0 {
		in.next = box
	}
	return in.Add(r)
}

// box reads the three edges and, for a triclinic cell, the six other components.
func (in *reader) box(line string) error {
	const rounding = 0.00051 // nm; five decimals are written, but the box may have come from a PDB file with two in Å
	var v [9]float64
	fields := strings.Fields(line)
	if strings.Count(line, ".") > len(fields) {
		fields = fixedEdge.FindAllString(line, -1)
	}
	for k, field := range fields[:min(len(fields), len(v))] {
		x, err := xyz.Number(field)
		if err != nil {
			fields = nil
		}
		v[k] = x
	}
	if len(fields) != 3 && len(fields) != len(v) {
		return fmt.Errorf("expected the box's 3 or 9 numbers, found %.50q; is the number of atoms too small?", line)
	}
	if slices.Min(v[:3]) > 0 {
		vectors := [3]r3.Vec{{X: v[0], Y: v[3], Z: v[4]}, {X: v[5], Y: v[1], Z: v[6]}, {X: v[7], Y: v[8], Z: v[2]}}
		in.AddCell(topology.Cell{Vectors: vectors, Rounding: rounding})
	}
	in.next = title
	return in.EndFrame()
}

func (in *reader) finish() (topology.File, error) {
	if in.next == atom || in.next == box {
		return topology.File{}, errors.New("the file is cut short: a frame ends with the line of its box")
	}
	return in.Finish("the file has no atoms")
}
