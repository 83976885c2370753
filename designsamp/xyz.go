package designsamp

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// xyzDesignPrefix starts the keys of the design in the XYZ files that WritePath makes.
const xyzDesignPrefix = "design_"

// ReadStructure reads the first frame of an XYZ or extended XYZ file as the
// Particles and Box of a model in dim dimensions. The box is nil unless the file
// has a periodic Lattice. Coordinates beyond dim must be the same for all atoms.
func ReadStructure(file string, dim int) (particles []Particle, box []float64, err error) {
	err = readXYZ(file, dim, func(f xyz.Frame) error {
		if particles != nil {
			return nil // read on, since a wrong atom count shows only later
		}
		x, edges, err := projectXYZ(f, f.Atoms[0], dim)
		if err != nil {
			return err
		}
		box = edges
		for i, a := range f.Atoms {
			particles = append(particles, Particle{Type: a.Type, Mass: a.Mass, Position: slices.Clone(x[i*dim:][:dim])})
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return particles, box, nil
}

// ReadPath reads the frames of an XYZ or extended XYZ file as a path in dim
// dimensions, for Options.FirstPath. If the file has a periodic Lattice, jumps
// across the box are undone. Dt and Design are set if the file gives them.
func ReadPath(file string, dim int) (Path, error) {
	path := Path{Dim: dim}
	var first xyz.Frame
	var frames xyz.Trajectory
	err := readXYZ(file, dim, func(f xyz.Frame) error {
		if frames.Positions == nil {
			first, path.Design = f, xyzDesign(f)
		}
		if !slices.EqualFunc(f.Atoms, first.Atoms, func(a, b xyz.Atom) bool { return a.Type == b.Type }) {
			return fmt.Errorf("line %d: this frame's %d atoms differ in number or order from the first frame's %d", f.Line, len(f.Atoms), len(first.Atoms))
		}
		x, box, err := projectXYZ(f, first.Atoms[0], dim)
		if err != nil {
			return err
		}
		if len(frames.Positions) == 1 {
			t0, err0 := xyz.Number(first.Info["time"])
			t1, err1 := xyz.Number(f.Info["time"])
			if err0 == nil && err1 == nil && t1 > t0 {
				path.Dt = t1 - t0
			}
		}
		frames.Add(f, x, box)
		return nil
	})
	if err != nil {
		return Path{}, err
	}
	frames.Unwrap()
	path.Frames = frames.Positions
	return path, nil
}

func readXYZ(file string, dim int, visit func(xyz.Frame) error) error {
	if dim < 1 || dim > 3 {
		return fmt.Errorf("%s: cannot read it in %d dimensions; a model has 1 to 3", file, dim)
	}
	in, err := os.Open(file)
	if err != nil {
		return err
	}
	defer in.Close()
	if err := xyz.Read(in, visit); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return nil
}

func xyzDesign(f xyz.Frame) (design Design) {
	for key, value := range f.Info {
		name, ok := strings.CutPrefix(key, xyzDesignPrefix)
		if v, err := xyz.Number(value); ok && err == nil {
			if design == nil {
				design = Design{}
			}
			design[name] = v
		}
	}
	return design
}

// projectXYZ returns the first dim coordinates of each atom, and the box. The
// other coordinates must be those of anchor, so that dropping them loses nothing.
func projectXYZ(f xyz.Frame, anchor xyz.Atom, dim int) (x, box []float64, err error) {
	if f.Dim < dim {
		return nil, nil, fmt.Errorf("line %d: this frame's atoms have %d coordinates, not %d", f.Line, f.Dim, dim)
	}
	for i, a := range f.Atoms {
		for d := dim; d < 3; d++ {
			if math.Abs(a.Position[d]-anchor.Position[d]) > 1e-6 {
				return nil, nil, fmt.Errorf("line %d: this frame is not %d-dimensional: atom %d has %c = %g, and the file's first has %g",
					f.Line, dim, i, "xyz"[d], a.Position[d], anchor.Position[d])
			}
		}
		x = append(x, a.Position[:dim]...)
	}
	if !slices.Contains(f.Periodic[:dim], true) {
		return x, nil, nil
	}
	for d, v := range f.Lattice[:dim] {
		if !f.Periodic[d] {
			return nil, nil, fmt.Errorf("line %d: the box is not periodic in %c; it must be in all directions or none", f.Line+1, "xyz"[d])
		}
		if v[d] <= 0 || math.Hypot(v[(d+1)%3], v[(d+2)%3]) > 1e-6*v[d] {
			return nil, nil, fmt.Errorf(`line %d: the Lattice is not a rectangular box along the axes; to do without a box, set pbc="F F F"`, f.Line+1)
		}
		box = append(box, v[d])
	}
	return x, box, nil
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
	f := xyz.Frame{Info: map[string]string{}}
	for _, p := range m.Particles {
		f.Atoms = append(f.Atoms, xyz.Atom{Type: p.Type, Mass: p.Mass})
	}
	for d, edge := range m.Box {
		f.Lattice[d][d], f.Periodic[d] = edge, true
	}
	for name, v := range path.Design {
		f.Info[xyzDesignPrefix+name] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	buffered := bufio.NewWriter(w)
	for t, x := range path.Frames {
		f.Info["time"] = strconv.FormatFloat(float64(t)*path.Dt, 'g', 15, 64)
		for i := range f.Atoms {
			copy(f.Atoms[i].Position[:m.Dim], x[i*m.Dim:])
		}
		if len(m.Box) > 0 {
			f.MarkUnwrapped()
		}
		if err := xyz.Write(buffered, f); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
