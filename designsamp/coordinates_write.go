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

	"github.com/designsamp/designsamp/designsamp/internal/format/pdb"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// WritePath writes a path of model m as extended XYZ, with the particles' types
// and masses, the box, the time and the design. Coordinates beyond the model's
// dimensions are zero. A name that ends in .pdb gives a PDB file, with the model's
// Atoms, and its nm as ångströms. One that ends in .gz, after either, is compressed.
func WritePath(file string, m Model, path Path) error {
	if err := checkXYZPath(m, path); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	write := writeXYZ
	if namesPDB(file) {
		write = writePDB
		if err := write(io.Discard, m, path); err != nil { // before a file of that name is lost
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	out, err := os.Create(file)
	if err != nil {
		return err
	}
	if strings.HasSuffix(file, ".gz") {
		packed := gzip.NewWriter(out)
		return errors.Join(write(packed, m, path), packed.Close(), out.Close())
	}
	return errors.Join(write(out, m, path), out.Close())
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
	return xyz.WritePath(w, s, m.xyzPath(path))
}

func (m Model) xyzPath(path Path) xyz.Path {
	return xyz.Path{Dim: m.Dim, Dt: path.Dt, Frames: path.Frames, Design: path.Design}
}

// writePDB writes a path that has passed checkXYZPath.
func writePDB(w io.Writer, m Model, path Path) error {
	f := pdb.File{Elements: convert(m.Particles, func(p Particle) string { return p.Type }), Box: m.Box}
	f.Path, f.Atoms = m.xyzPath(path), pdb.Unnamed(f.Elements)
	copy(f.Atoms, m.atoms())
	return pdb.Write(w, f)
}
