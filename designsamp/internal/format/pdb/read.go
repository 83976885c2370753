// Package pdb reads and writes PDB files. They hold ångströms, and everything here is in nanometres.
package pdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

const (
	angstromsPerNm = 10
	// Resolution is the last digit of a coordinate, in nm.
	Resolution = 0.001 / angstromsPerNm
	maxLine    = 1 << 16 // bytes; the format's own lines have 80
	// maxCoordinates, over all frames, take 800 MB.
	maxCoordinates = 1e8
	// remark begins the lines that hold a frame's time and the design.
	remark = "REMARK 999 DESIGNSAMP"
)

// File is the content of a PDB file.
type File struct {
	Atoms []Atom
	// Elements holds each atom's chemical symbol, or "".
	Elements []string
	// Lines holds the line of each atom in the first frame.
	Lines []int
	// Box is the edges of the unit cell, or nil unless there is a rectangular one.
	Box []float64
	xyz.Path
}

type reader struct {
	File
	line int
	// frame holds the coordinates of the frame so far, and places the alternate location that each residue keeps.
	frame  []float64
	places map[Atom]string
	times  []float64
	// fixed is set if the last atom kept to the format's columns.
	fixed bool
}

// Read reads all frames, which must have the same atoms. The text may be compressed with gzip or bzip2.
func Read(r io.Reader) (File, error) {
	text, err := packed.Text(r)
	if err != nil {
		return File{}, err
	}
	in := &reader{File: File{Path: xyz.Path{Dim: 3}}, places: map[Atom]string{}}
	lines := bufio.NewReaderSize(text, maxLine)
	for ended := false; !ended; {
		line, err := lines.ReadSlice('\n')
		ended = errors.Is(err, io.EOF)
		if len(line) > 0 {
			in.line++
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			err = fmt.Errorf("longer than %d bytes; is this a PDB file?", maxLine)
		case err != nil && !ended:
			return File{}, err
		default:
			err = in.take(string(line), ended)
		}
		if err == nil && ended {
			err = in.finish()
		}
		if err != nil {
			return File{}, fmt.Errorf("line %d: %w", max(in.line, 1), err)
		}
	}
	return in.File, nil
}

// tidy removes what copying from a web page, or joining files, leaves in a line.
var tidy = strings.NewReplacer("\u00a0", " ", "\u2212", "-", "\ufeff", "", "\x1a", "", "\n", "")

// recordName is the letters that begin a line, in capitals.
func recordName(line string) string {
	const longest = 6
	name := strings.ToUpper(line[:min(len(line), longest)])
	end := strings.IndexFunc(name, func(r rune) bool { return r < 'A' || r > 'Z' })
	if end < 0 {
		return name
	}
	return name[:end]
}

// IsRecord reports whether a line begins as those of a PDB file do.
func IsRecord(line string) bool {
	names := "ATOM HETATM MODEL HEADER TITLE REMARK CRYST COMPND AUTHOR"
	return slices.Contains(strings.Fields(names), recordName(strings.TrimSpace(line)))
}

// take reads a line, which is unended if the file stops in it.
func (in *reader) take(line string, unended bool) error {
	line = strings.TrimLeft(tidy.Replace(line), " \t")
	name := recordName(line)
	switch {
	case name == "HETATM" || strings.HasPrefix(name, "ATOM"): // a long serial number may run into the name
		if unended && in.fixed && len(line) < coordinatesEnd {
			return errors.New("the file is cut short in this atom")
		}
		return in.atom(line)
	case name == "MODEL" || name == "ENDMDL" || name == "END":
		return in.endFrame()
	case name == "CRYST" && in.Frames == nil:
		in.Box = cell(line)
	case strings.HasPrefix(line, remark):
		return in.note(strings.Fields(line[len(remark):]))
	case strings.HasPrefix(line, "_atom_site."):
		return errors.New("this is an mmCIF file; save it as PDB")
	}
	return nil
}

func (in *reader) atom(line string) error {
	r, err := parseRecord(line)
	if err != nil {
		return err
	}
	in.fixed = r.fixed
	residue := Atom{Number: r.Number, Chain: r.Chain}
	if r.place != "" && in.places[residue] == "" {
		in.places[residue] = r.place
	}
	if r.place != "" && r.place != in.places[residue] {
		return nil
	}
	i := len(in.frame) / 3
	switch {
	case in.Frames == nil && i == xyz.MaxAtoms:
		return fmt.Errorf("more than %d atoms, which is the limit of a model; leave out any solvent", xyz.MaxAtoms)
	case in.Frames == nil:
		in.Atoms, in.Elements, in.Lines = append(in.Atoms, r.Atom), append(in.Elements, r.element), append(in.Lines, in.line)
	case i == len(in.Atoms):
		return fmt.Errorf("this frame has more atoms than the first frame's %d", i)
	case r.Name != in.Atoms[i].Name:
		return fmt.Errorf("this atom is %s, where the first frame has %s", r.Atom, in.Atoms[i])
	}
	for _, x := range r.position {
		in.frame = append(in.frame, x/angstromsPerNm)
	}
	return nil
}

func (in *reader) endFrame() error {
	switch {
	case in.frame == nil:
		return nil
	case len(in.frame) < 3*len(in.Atoms):
		return fmt.Errorf("the frame ends after %d of the first frame's %d atoms", len(in.frame)/3, len(in.Atoms))
	case len(in.frame)*len(in.Frames) >= maxCoordinates:
		return fmt.Errorf("more than %g coordinates; keep fewer frames", maxCoordinates)
	}
	in.Frames = append(in.Frames, slices.Clone(in.frame))
	in.frame = nil
	clear(in.places)
	return nil
}

func (in *reader) finish() error {
	if err := in.endFrame(); err != nil {
		return err
	}
	if in.Frames == nil {
		return errors.New("the file has no ATOM or HETATM lines")
	}
	if len(in.times) > 1 && in.times[1] > in.times[0] {
		in.Dt = in.times[1] - in.times[0]
	}
	return nil
}

// note reads "TIME t" or "DESIGN name value".
func (in *reader) note(fields []string) error {
	isTime := len(fields) == 2 && fields[0] == "TIME"
	isDesign := len(fields) == 3 && fields[0] == "DESIGN"
	if !isTime && !isDesign {
		return nil
	}
	value, err := xyz.Number(fields[len(fields)-1])
	switch {
	case isTime && len(in.times) < 2:
		in.times = append(in.times, value)
	case isDesign && in.Design == nil:
		in.Design = map[string]float64{fields[1]: value}
	case isDesign:
		in.Design[fields[1]] = value
	}
	return err
}

// cell reads a CRYST1 line. A cube of 1 Å is the format's way to say that there is no cell.
func cell(line string) (box []float64) {
	const right, rounding = 90, 0.011 // degrees
	fields := strings.Fields(line)
	if len(fields) < 7 {
		return nil
	}
	for d := range 3 {
		edge, badEdge := xyz.Number(fields[1+d])
		angle, badAngle := xyz.Number(fields[4+d])
		if badEdge != nil || badAngle != nil || edge <= 1 || math.Abs(angle-right) > rounding {
			return nil
		}
		box = append(box, edge/angstromsPerNm)
	}
	return box
}

// Unwrap moves each atom to the image in a periodic box that is nearest its last position.
func (f File) Unwrap(box []float64) {
	for t := 1; t < len(f.Frames); t++ {
		for i, last := range f.Frames[t-1] {
			edge := box[i%3]
			f.Frames[t][i] -= edge * math.Round((f.Frames[t][i]-last)/edge)
		}
	}
}
