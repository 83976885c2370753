// Package pdb reads and writes PDB files. They hold ångströms, and everything here is in nanometres.
package pdb

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// remark begins the lines that hold a frame's time and the design.
const remark = "REMARK 999 DESIGNSAMP"

type reader struct {
	topology.Builder
	design map[string]float64
	// timed counts the frames that have our remark of their time.
	timed int
	// fixed is set if the last atom kept to the format's columns.
	fixed bool
}

// Read reads all frames, which must have the same atoms.
func Read(text io.Reader) (topology.File, error) {
	in := &reader{}
	return topology.Scan(text, in.take, in.finish)
}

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

func (in *reader) take(l topology.Line) error {
	line := strings.TrimLeft(l.Text, " \t")
	name := recordName(line)
	switch {
	case name == "HETATM" || strings.HasPrefix(name, "ATOM"): // a long serial number may run into the name
		if l.Unended && in.fixed && len(line) < coordinatesEnd {
			return errors.New("the file is cut short in this atom")
		}
		r, fixed, err := parseRecord(line)
		if err != nil {
			return err
		}
		in.fixed = fixed
		r.Line = l.Number
		return in.Add(r)
	case name == "TER":
		in.Break()
	case name == "MODEL" || name == "ENDMDL" || name == "END":
		return in.EndFrame()
	case name == "CRYST":
		if fields := strings.Fields(line); len(fields) > 6 {
			in.AddCell(topology.Crystal(fields[1:]))
		}
	case strings.HasPrefix(line, remark):
		return in.note(strings.Fields(line[len(remark):]))
	case strings.HasPrefix(line, "_atom_site."):
		return errors.New("this is an mmCIF file; give it a name that ends in .cif")
	}
	return nil
}

func (in *reader) finish() (topology.File, error) {
	f, err := in.Finish("the file has no ATOM or HETATM lines")
	f.Design = in.design
	f.Continuous = in.timed == len(f.Frames)
	return f, err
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
	case isTime:
		in.AddTime(value)
		in.timed++
	case in.design == nil:
		in.design = map[string]float64{fields[1]: value}
	default:
		in.design[fields[1]] = value
	}
	return err
}
