// Package coordinates reads and writes positions in every format, and settles what a file
// means for a model: its unit, its box, and the order of its atoms.
package coordinates

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/format/gro"
	"github.com/designsamp/designsamp/designsamp/internal/format/mmcif"
	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
	"github.com/designsamp/designsamp/designsamp/internal/format/pdb"
	"github.com/designsamp/designsamp/designsamp/internal/format/state"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// File is the content of a file of any format.
type File struct {
	topology.File
	// Types has each atom's type or element, or "", and Masses its mass, or zero.
	Types  []string
	Masses []float64
	// Box is the Lattice of an XYZ file. The cell of another format is no proof that there is a box.
	Box []float64

	isXYZ bool
	// unitless is set unless the lengths are known to be in nm.
	unitless bool
	// ours is set for an XYZ file of this program's, whose lengths are the model's unless it states a unit.
	ours bool
}

// Named reports whether the file names its atoms and residues.
func (f *File) Named() bool {
	return slices.ContainsFunc(f.Records, func(r topology.Record) bool { return r.Name != "" })
}

// extension is that of a file's name, in small letters, and before any for compression.
func extension(name string) string {
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".bz2"))
}

// Read reads at least the first frame or, with all, every one. The name or the first line tells the format.
func Read(r io.Reader, name string, dim int, all bool) (*File, error) {
	if dim < 1 || dim > 3 {
		return nil, fmt.Errorf("cannot read it in %d dimensions; a model has 1 to 3", dim)
	}
	r, err := packed.Text(r)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReader(r)
	peeked, _ := text.Peek(text.Size()) // the reader meets any error again
	head := strings.TrimSpace(string(peeked))
	var read func(io.Reader) (topology.File, error)
	switch ext := extension(name); {
	case ext == ".gro":
		read = gro.Read
	case strings.HasPrefix(head, "data_"):
		read = mmcif.Read
	case strings.HasPrefix(head, "<?xml"), strings.HasPrefix(head, "<State"):
		read = state.Read
	case ext == ".pdb", pdb.IsRecord(head):
		read = pdb.Read
	case ext == ".cif", ext == ".mmcif", ext == ".pdbx":
		read = mmcif.Read
	case ext == ".xml":
		read = state.Read
	case slices.Contains(strings.Fields(".dcd .xtc .trr .nc .chk .inpcrd .rst7 .crd .mol2 .sdf"), ext):
		return nil, fmt.Errorf("%s files are not read; convert it to PDB, mmCIF, .gro, XYZ or OpenMM's State", ext)
	default:
		return readXYZ(text, dim, all)
	}
	if dim != 3 {
		return nil, errors.New("this format is for a model in three dimensions; use XYZ")
	}
	content, err := read(text)
	if err != nil {
		return nil, err
	}
	f := &File{File: content, Masses: make([]float64, len(content.Records))}
	for _, record := range f.Records {
		f.Types = append(f.Types, record.Element)
	}
	if !all {
		f.Frames = f.Frames[:1]
	}
	return f, nil
}

func readXYZ(r io.Reader, dim int, all bool) (f *File, err error) {
	f = &File{isXYZ: true}
	f.Continuous = true // the reader unwraps
	var s xyz.Structure
	if all {
		s, f.Path, err = xyz.ReadPath(r, dim)
	} else {
		s, err = xyz.ReadStructure(r, dim)
		f.Path = xyz.Path{Dim: dim, Frames: make([][]float64, 1)}
	}
	if err != nil {
		return nil, err
	}
	for _, a := range s.Atoms {
		f.Types = append(f.Types, a.Type)
		f.Masses = append(f.Masses, a.Mass)
		if !all {
			f.Frames[0] = append(f.Frames[0], a.Position[:dim]...)
		}
	}
	f.Box = s.Box
	f.ours = s.Ours
	f.unitless = s.Unit == ""
	if s.Unit == xyz.Angstrom {
		f.fromAngstroms()
	}
	return f, nil
}

func (f *File) fromAngstroms() {
	for _, x := range append([][]float64{f.Box}, f.Frames...) {
		for i := range x {
			x[i] /= topology.AngstromsPerNm
		}
	}
}

// cells are the file's periodic cells.
func (f *File) cells() []topology.Cell {
	if f.Box != nil {
		return []topology.Cell{topology.Box(f.Box)}
	}
	return f.Cells
}

func scaled(factor float64, x []float64) []float64 {
	x = slices.Clone(x)
	floats.Scale(factor, x)
	return x
}
