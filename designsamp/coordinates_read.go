package designsamp

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/format/coordinates"
	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/internal/lists"
)

// ReadStructure reads the first frame of an XYZ, PDB, mmCIF or .gro file, or of OpenMM's State, as the
// Particles and Box of a model in dim dimensions. The box is nil unless an XYZ file
// has a periodic Lattice. Coordinates beyond dim must be the same for all atoms.
// Lengths whose unit is known become nm, and elements the types.
func ReadStructure(file string, dim int) (particles []Particle, box []float64, err error) {
	f, err := readFrames(anyFile{}, file, dim, false)
	if err != nil {
		return nil, nil, err
	}
	for i, kind := range f.Types {
		position := slices.Clone(f.Frames[0][i*dim:][:dim])
		particles = append(particles, Particle{Type: kind, Mass: f.Masses[i], Position: position})
	}
	return particles, f.Box, nil
}

// ReadPath reads the frames of a file, in any format of ReadStructure, as a path in dim
// dimensions, for Options.FirstPath. If the file has a periodic Lattice, jumps
// across the box are undone. Dt and Design are set if the file gives them.
func ReadPath(file string, dim int) (Path, error) {
	f, err := readFrames(anyFile{}, file, dim, true)
	if err != nil {
		return Path{}, err
	}
	return Path{f.Dim, f.Dt, f.Frames, f.Design}.from(originOf(f)), nil
}

// ReadPath is the function of that name for a file of the model's particles. It refuses one that seems to
// be of others, or of another box. For a molecule it tells ångströms from nm, and mends what a box has cut.
func (m Model) ReadPath(file string) (Path, error) {
	f, err := m.readOwn(file, true)
	if err != nil {
		return Path{}, err
	}
	if m.molecular() && m.Box != nil {
		whole := m.completed()
		whole.A, whole.B, whole.InA, whole.InB, whole.Rivals, whole.Guide = nowhere, nowhere, nil, nil, nil, ""
		e, err := whole.compile("")
		if err != nil {
			return Path{}, err
		}
		f.Frames = e.CutAsAtStart(f.Frames)
	}
	return Path{f.Dim, f.Dt, f.Frames, f.Design}.from(origin{model: m}), nil
}

// StartFrom moves the particles to the first frame of a file, read as by Model.ReadPath.
func (m *Model) StartFrom(file string) error {
	f, err := m.readOwn(file, false)
	if err != nil {
		return err
	}
	m.Particles = slices.Clone(m.Particles)
	for i := range m.Particles {
		m.Particles[i].Position = slices.Clone(f.Frames[0][i*m.Dim:][:m.Dim])
	}
	return nil
}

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
func readFrames(files fs.FS, file string, dim int, all bool) (*coordinates.File, error) {
	return readFile(files, file, func(r io.Reader) (*coordinates.File, error) { return coordinates.Read(r, file, dim, all) })
}

func (m Model) readOwn(file string, all bool) (*coordinates.File, error) {
	f, err := readFrames(anyFile{}, file, m.Dim, all)
	if err != nil {
		return nil, err
	}
	return f, settle(m.forFiles(), file, f)
}

// settle fits a file to a model, and tells the user what that took.
func settle(m coordinates.Model, file string, f *coordinates.File) error {
	notices, err := m.Settle(f)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	for _, text := range notices {
		notify(file, text)
	}
	return nil
}

// forFiles is what files of coordinates need to know of the model.
func (m Model) forFiles() coordinates.Model {
	return coordinates.Model{
		Dim: m.Dim, Box: m.Box, Atoms: m.atoms(),
		Types:   lists.Map(m.Particles, func(p Particle) string { return p.Type }),
		Masses:  lists.Map(m.Particles, func(p Particle) float64 { return p.Mass }),
		Springs: openmm.Springs(m.termSpecs(), len(m.Particles), m.Box),
	}
}
