package designsamp

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// ReadStructure reads the first frame of an XYZ or extended XYZ file as the
// Particles and Box of a model in dim dimensions. The box is nil unless the file
// has a periodic Lattice. Coordinates beyond dim must be the same for all atoms.
func ReadStructure(file string, dim int) (particles []Particle, box []float64, err error) {
	s, err := readXYZ(file, dim, xyz.ReadStructure)
	for _, a := range s.Atoms {
		particles = append(particles, Particle{Type: a.Type, Mass: a.Mass, Position: slices.Clone(a.Position[:dim])})
	}
	return particles, s.Box, err
}

// ReadPath reads the frames of an XYZ or extended XYZ file as a path in dim
// dimensions, for Options.FirstPath. If the file has a periodic Lattice, jumps
// across the box are undone. Dt and Design are set if the file gives them.
func ReadPath(file string, dim int) (Path, error) {
	path, err := readXYZ(file, dim, xyz.ReadPath)
	return Path{Dim: path.Dim, Dt: path.Dt, Frames: path.Frames, Design: path.Design}, err
}

func readXYZ[T any](file string, dim int, read func(io.Reader, int) (T, error)) (content T, err error) {
	if dim < 1 || dim > 3 {
		return content, fmt.Errorf("%s: cannot read it in %d dimensions; a model has 1 to 3", file, dim)
	}
	in, err := os.Open(file)
	if err != nil {
		return content, err
	}
	defer in.Close()
	content, err = read(in, dim)
	if err != nil {
		return content, fmt.Errorf("%s: %w", file, err)
	}
	return content, nil
}

// WritePath writes a path of model m as extended XYZ, with the particles' types
// and masses, the box, the time and the design. Coordinates beyond the model's
// dimensions are zero. A file whose name ends in .gz is compressed.
func WritePath(file string, m Model, path Path) error {
	if err := checkXYZPath(m, path); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	out, err := os.Create(file)
	if err != nil {
		return err
	}
	if strings.HasSuffix(file, ".gz") {
		packed := gzip.NewWriter(out)
		return errors.Join(writeXYZ(packed, m, path), packed.Close(), out.Close())
	}
	return errors.Join(writeXYZ(out, m, path), out.Close())
}

func checkXYZPath(m Model, path Path) error {
	if m.Dim < 1 || m.Dim > 3 || len(m.Particles) == 0 || len(m.Box) != 0 && len(m.Box) != m.Dim {
		return errors.New("the model needs particles, 1 to 3 dimensions, and no box or an edge for each dimension")
	}
	if len(path.Frames) == 0 {
		return errors.New("the path has no frames")
	}
	for t, x := range path.Frames {
		if len(x) != m.Dim*len(m.Particles) {
			return fmt.Errorf("frame %d has %d coordinates, and the model has %d", t, len(x), m.Dim*len(m.Particles))
		}
		if slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			return fmt.Errorf("frame %d has a coordinate that is not finite", t)
		}
	}
	for name := range path.Design {
		if strings.ContainsAny(name, " \t\r\n=\"',") {
			return fmt.Errorf("%q is not a parameter's name", name)
		}
	}
	return nil
}

// writeXYZ writes a path that has passed checkXYZPath.
func writeXYZ(w io.Writer, m Model, path Path) error {
	s := xyz.Structure{Box: m.Box}
	for _, p := range m.Particles {
		s.Atoms = append(s.Atoms, xyz.Atom{Type: p.Type, Mass: p.Mass})
	}
	return xyz.WritePath(w, s, xyz.Path{Dim: m.Dim, Dt: path.Dt, Frames: path.Frames, Design: path.Design})
}
