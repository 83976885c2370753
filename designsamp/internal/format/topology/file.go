// Package topology is what a file of named atoms means, whatever its format: its atoms,
// residues, elements and cell, and the names that formulas know them by. Lengths are in nm.
package topology

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// AngstromsPerNm converts the lengths of PDB, mmCIF and DCD files.
const AngstromsPerNm = 10

// maxCoordinates, over all frames, take 800 MB.
const maxCoordinates = 1e8

// Atom mirrors the public type of that name, which documents it.
type Atom struct {
	Name    string
	Residue string
	Number  string
	Chain   string
}

func (a Atom) String() string {
	text := fmt.Sprintf("%s of %s%s %s", a.Name, a.Residue, a.Number, a.Chain)
	return strings.Join(strings.Fields(text), " ")
}

// Describe names a particle for a message: as an atom if there is one for it, and otherwise by its number.
func Describe(atoms []Atom, particle int) string {
	if particle < len(atoms) {
		return atoms[particle].String()
	}
	return fmt.Sprint("particle ", particle)
}

// Record is an atom as a file lists it.
type Record struct {
	Atom
	Segment string
	// Element is a chemical symbol, or empty.
	Element string
	// Location is the letter of an alternate location, or empty.
	Location string
	// Break is set if the file ends a molecule before this atom, as TER does.
	Break    bool
	Line     int
	Position [3]float64
}

// File is the content of a file of coordinates.
type File struct {
	// Records are the atoms of the first frame.
	Records []Record
	// Cells holds each periodic cell that differs from the one before it.
	Cells []Cell
	// Continuous is set if the frames are known not to be wrapped into the cell.
	Continuous bool
	xyz.Path
}

// Builder gathers a File, one atom at a time.
type Builder struct {
	file  File
	frame []float64
	times []float64
	// broken is set between a break and the next atom.
	broken bool
	// segment is that of the last atom.
	segment string
	// locations holds the location kept for each atom since the last break.
	locations map[Atom]string
	// variants holds the first atom with an alternate location at each place in a chain.
	variants map[Atom]Record
}

// Break ends a molecule.
func (b *Builder) Break() {
	b.broken = true
	b.locations = nil
	b.variants = nil
}

// Add adds an atom to the present frame, unless it is another location of one that is there.
func (b *Builder) Add(r Record) error {
	if r.Segment != b.segment {
		b.segment = r.Segment
		b.locations = nil
	}
	if b.isAlternative(r) {
		return nil
	}
	r.Break = b.broken
	b.broken = false
	i := len(b.frame) / 3
	first := b.file.Frames == nil
	switch {
	case first && i == xyz.MaxAtoms:
		return fmt.Errorf("more than %d atoms, which is the limit of a model; leave out any solvent", xyz.MaxAtoms)
	case first:
		b.file.Records = append(b.file.Records, r)
	case i == len(b.file.Records):
		return fmt.Errorf("this frame has more atoms than the first frame's %d", i)
	case r.Name != b.file.Records[i].Name:
		return fmt.Errorf("this atom is %s, where the first frame has %s", r.Atom, b.file.Records[i].Atom)
	}
	b.frame = append(b.frame, r.Position[:]...)
	return nil
}

// isAlternative reports whether r is a further location of an atom, or belongs to a further
// kind of residue that is modelled at the same place in the chain.
func (b *Builder) isAlternative(r Record) bool {
	if b.locations == nil {
		b.locations = map[Atom]string{}
		b.variants = map[Atom]Record{}
	}
	kept, seen := b.locations[r.Atom]
	if r.Location != "" {
		place := Atom{Number: r.Number, Chain: r.Chain}
		if _, known := b.variants[place]; !known {
			b.variants[place] = r
		}
		variant := b.variants[place]
		otherResidue := r.Residue != variant.Residue && r.Location != variant.Location
		if otherResidue || seen && r.Location != kept {
			return true
		}
	}
	b.locations[r.Atom] = r.Location
	return false
}

// AddCell notes a frame's periodic cell. The zero Cell is none.
func (b *Builder) AddCell(c Cell) {
	cells := b.file.Cells
	if c.Vectors != (Cell{}).Vectors && (cells == nil || c != cells[len(cells)-1]) {
		b.file.Cells = append(cells, c)
	}
}

// AddTime notes a frame's time, in ps.
func (b *Builder) AddTime(t float64) { b.times = append(b.times, t) }

// EndFrame ends the present frame, if it has any atoms.
func (b *Builder) EndFrame() error {
	switch {
	case b.frame == nil:
		return nil
	case len(b.frame) < 3*len(b.file.Records):
		return fmt.Errorf("the frame ends after %d of the first frame's %d atoms", len(b.frame)/3, len(b.file.Records))
	case len(b.frame)*len(b.file.Frames) >= maxCoordinates:
		return fmt.Errorf("more than %g coordinates; keep fewer frames", maxCoordinates)
	}
	b.file.Frames = append(b.file.Frames, slices.Clone(b.frame))
	b.frame = nil
	b.Break()
	return nil
}

// Finish ends the last frame. missing is the error's text if there was no atom.
func (b *Builder) Finish(missing string) (File, error) {
	if err := b.EndFrame(); err != nil {
		return File{}, err
	}
	if b.file.Frames == nil {
		return File{}, errors.New(missing)
	}
	b.file.Dim = 3
	if len(b.times) > 1 && b.times[1] > b.times[0] {
		b.file.Dt = b.times[1] - b.times[0]
	}
	return b.file, nil
}
