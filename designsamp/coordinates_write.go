package designsamp

import (
	"fmt"
	"io"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// WritePath writes a path of model m in the format that the file's name asks for.
//
// A name that ends in .xyz gives extended XYZ, with the particles' types and masses, the box, the time and the
// design; a molecule's is in ångströms. One that ends in .pdb gives a PDB file, with the model's Atoms and bonds,
// and its nm as ångströms. Either may be followed by .gz. One that ends in .dcd gives a DCD file, and beside it
// a PDB file of the first frame, unless there is one of the same atoms. Coordinates beyond the model's dimensions are zero.
func WritePath(file string, m Model, path Path) error {
	err := checkXYZPath(m, path)
	if err == nil {
		err = m.forFiles().WriteFile(file, m.xyzPath(path), func() [][2]int { return m.tethers(path.Frames[0]) })
	}
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return nil
}

func checkXYZPath(m Model, path Path) error { return m.forFiles().Check(m.xyzPath(path)) }

// writeXYZ writes a path that has passed checkXYZPath.
func writeXYZ(w io.Writer, m Model, path Path) error {
	return m.forFiles().WriteXYZ(w, m.xyzPath(path))
}

// writePDB writes a path that has passed checkXYZPath.
func writePDB(w io.Writer, m Model, path Path) error {
	return m.forFiles().WritePDB(w, m.xyzPath(path), m.tethers(path.Frames[0]))
}

func (m Model) xyzPath(path Path) xyz.Path {
	return xyz.Path{Dim: m.Dim, Dt: path.Dt, Frames: path.Frames, Design: path.Design}
}
