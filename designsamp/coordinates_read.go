package designsamp

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
	"github.com/designsamp/designsamp/designsamp/internal/format/pdb"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// ReadStructure reads the first frame of an XYZ, extended XYZ or PDB file as the
// Particles and Box of a model in dim dimensions. The box is nil unless the file
// has a periodic Lattice. Coordinates beyond dim must be the same for all atoms.
// A PDB file's ångströms become nm, and its elements the types.
func ReadStructure(file string, dim int) (particles []Particle, box []float64, err error) {
	c, err := readFrames(anyFile{}, file, dim, false)
	if err != nil {
		return nil, nil, err
	}
	for i, kind := range c.types {
		position := slices.Clone(c.Frames[0][i*dim:][:dim])
		particles = append(particles, Particle{Type: kind, Mass: c.masses[i], Position: position})
	}
	return particles, c.box, nil
}

// ReadPath reads the frames of an XYZ, extended XYZ or PDB file as a path in dim
// dimensions, for Options.FirstPath. If the file has a periodic Lattice, jumps
// across the box are undone. Dt and Design are set if the file gives them.
func ReadPath(file string, dim int) (Path, error) {
	c, err := readFrames(anyFile{}, file, dim, true)
	return c.path().from(c.origin()), err
}

// ReadPath is the function of that name for a file of the model's particles. It refuses
// one that seems to be of others, and for a molecule it tells ångströms from nm.
func (m Model) ReadPath(file string) (Path, error) {
	c, err := m.readOwn(file, true)
	return c.path().from(origin{model: m}), err
}

// StartFrom moves the particles to the first frame of a file, read as by Model.ReadPath.
func (m *Model) StartFrom(file string) error {
	c, err := m.readOwn(file, false)
	if err != nil {
		return err
	}
	m.Particles = slices.Clone(m.Particles)
	for i := range m.Particles {
		m.Particles[i].Position = slices.Clone(c.Frames[0][i*m.Dim:][:m.Dim])
	}
	return nil
}

// coordinates is the content of a file of either format.
type coordinates struct {
	xyz.Path
	types       []string
	masses, box []float64
	// pdb is nil for an XYZ file.
	pdb *pdb.File
}

func (c coordinates) path() Path { return Path{c.Dim, c.Dt, c.Frames, c.Design} }

// anyFile opens the computer's files, by whatever path.
type anyFile struct{}

func (anyFile) Open(name string) (fs.File, error) { return os.Open(name) }

func readFile[T any](files fs.FS, file string, read func(io.Reader) (T, error)) (content T, err error) {
	in, err := files.Open(file)
	if err != nil {
		return content, err
	}
	defer in.Close()
	content, err = read(in)
	if err != nil {
		return content, fmt.Errorf("%s: %w", file, err)
	}
	return content, nil
}

// readFrames reads at least the first frame or, with all, every one.
func readFrames(files fs.FS, file string, dim int, all bool) (coordinates, error) {
	if dim < 1 || dim > 3 {
		return coordinates{}, fmt.Errorf("%s: cannot read it in %d dimensions; a model has 1 to 3", file, dim)
	}
	return readFile(files, file, func(r io.Reader) (coordinates, error) {
		r, err := packed.Text(r)
		if err != nil {
			return coordinates{}, err
		}
		text := bufio.NewReader(r)
		head, _ := text.Peek(text.Size()) // the reader meets any error again
		if namesPDB(file) || pdb.IsRecord(string(bytes.TrimSpace(head))) {
			return readPDB(text, dim)
		}
		return readXYZ(text, dim, all)
	})
}

func namesPDB(file string) bool {
	file = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(file), ".gz"), ".bz2")
	return strings.HasSuffix(file, ".pdb")
}

func readXYZ(r io.Reader, dim int, all bool) (c coordinates, err error) {
	var s xyz.Structure
	if all {
		s, c.Path, err = xyz.ReadPath(r, dim)
	} else {
		s, err = xyz.ReadStructure(r, dim)
		c.Frames = make([][]float64, 1)
	}
	for _, a := range s.Atoms {
		c.types, c.masses = append(c.types, a.Type), append(c.masses, a.Mass)
		if !all {
			c.Frames[0] = append(c.Frames[0], a.Position[:dim]...)
		}
	}
	c.box = s.Box
	return c, err
}

func readPDB(r io.Reader, dim int) (coordinates, error) {
	if dim != 3 {
		return coordinates{}, errors.New("a PDB file is for a model in three dimensions; use XYZ")
	}
	f, err := pdb.Read(r)
	return coordinates{Path: f.Path, types: f.Elements, masses: make([]float64, len(f.Atoms)), pdb: &f}, err
}

// names are those of a PDB file, or else made up.
func (c coordinates) names() []pdb.Atom {
	if c.pdb != nil {
		return c.pdb.Atoms
	}
	return pdb.Unnamed(c.types)
}

func (m Model) readOwn(file string, all bool) (coordinates, error) {
	c, err := readFrames(anyFile{}, file, m.Dim, all)
	if err != nil {
		return c, err
	}
	if len(c.types) != len(m.Particles) {
		return c, fmt.Errorf("%s: line 1: the file has %d atoms, and the model %d", file, len(c.types), len(m.Particles))
	}
	if m.molecular() && m.Dim == 3 {
		m.toNanometres(file, &c)
	}
	if err := m.checkAtoms(c); err != nil {
		return c, fmt.Errorf("%s: %w", file, err)
	}
	if c.pdb != nil && len(m.Box) == 3 {
		c.pdb.Unwrap(m.Box)
	}
	return c, nil
}

// checkAtoms looks for signs that a file is of another system. Its names may
// be elements where the model has types, so only one of the model's can be wrong.
func (m Model) checkAtoms(c coordinates) error {
	box, rounding := c.box, 0.0
	if c.pdb != nil && m.Box != nil { // many programs write a cell where there is no box
		box, rounding = c.pdb.Box, pdb.Resolution
	}
	if m.molecular() && m.Box == nil {
		box = nil
	}
	if box != nil && !slices.EqualFunc(box, m.Box, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*b+rounding }) {
		return fmt.Errorf("the file's periodic box is %v, and Model.Box is %v; change one of them", box, m.Box)
	}
	if c.pdb != nil {
		if err := c.pdb.CheckOrder(m.atoms()); err != nil {
			return err
		}
	}
	for i, kind := range c.types {
		want := m.Particles[i].Type
		known := slices.ContainsFunc(m.Particles, func(p Particle) bool { return p.Type == kind })
		if kind == want || !known || c.pdb != nil && (kind == "" || want == "") {
			continue
		}
		err := fmt.Errorf("atom %d is %q, and the model's particle %d is %q; put the atoms in the model's order",
			i, kind, i, want)
		if c.pdb != nil {
			return fmt.Errorf("line %d: %w", c.pdb.Lines[i], err)
		}
		return err
	}
	return nil
}

// toNanometres converts an XYZ file that the molecule's bonds show to be in ångströms.
// It tells of any bond that is far from its length.
func (m Model) toNanometres(file string, c *coordinates) {
	const angstrom = 0.1
	terms := m.termSpecs()
	stretch, _ := openmm.Stretch(terms, c.Frames[0])
	switch {
	case c.pdb != nil:
	case stretch == 0:
		notify(file, "XYZ has no unit, and the system has no harmonic bonds to show it; it is read as nm")
	case stretch > math.Sqrt(1/angstrom): // halfway between the two, by ratio
		notify(file, "the lengths of the bonds show that it is in ångströms; it is converted to nm")
		floats.Scale(angstrom, c.box)
		for _, x := range c.Frames {
			floats.Scale(angstrom, x)
		}
	}
	if _, torn := openmm.Stretch(terms, c.Frames[0]); torn != nil {
		notify(file, fmt.Sprintf("the bond from %s to %s is far from its length; check that the atoms are in the system's "+
			"order, and that no box cuts a molecule", m.atomName(torn[0]), m.atomName(torn[1])))
	}
}
