package xyz

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// designPrefix starts the keys of the design in the comment line.
const designPrefix = "design_"

// Structure is some atoms, and the edges of their periodic box if they have one.
type Structure struct {
	Atoms []Atom
	Box   []float64
	// Unit is that of all lengths: Angstrom, Nanometre, or empty if the file does not say.
	Unit string
	// Ours is set if the file that was read has the columns that WritePath gives one.
	Ours bool
}

// The values of unitKey in the comment line.
const (
	Angstrom  = "angstrom"
	Nanometre = "nm"
	unitKey   = "length_unit"
)

func (f *Frame) unit() string {
	switch value, _ := f.take(unitKey); strings.TrimSuffix(strings.ToLower(value), "s") {
	case Angstrom, "ångström", "å", "ang", "a":
		return Angstrom
	case Nanometre, "nanometer", "nanometre":
		return Nanometre
	}
	return ""
}

// Path mirrors the public type of that name, which documents it.
type Path struct {
	Dim    int
	Dt     float64
	Frames [][]float64
	Design map[string]float64
}

// ReadStructure reads the first frame, which must lie in dim dimensions, from 1 to 3.
func ReadStructure(r io.Reader, dim int) (Structure, error) {
	var s Structure
	err := Read(r, func(f Frame) (err error) {
		if s.Atoms == nil { // later frames are read too, since a wrong atom count shows only there
			s = Structure{Atoms: f.Atoms, Unit: f.unit(), Ours: f.typed}
			_, s.Box, err = f.project(f.Atoms[0], dim)
		}
		return err
	})
	if err != nil {
		return Structure{}, err
	}
	return s, nil
}

// ReadPath reads all frames in dim dimensions, from 1 to 3, and undoes their jumps across a periodic box.
// It also returns the structure of the first.
func ReadPath(r io.Reader, dim int) (Structure, Path, error) {
	path := Path{Dim: dim}
	var s Structure
	var first Frame
	var frames trajectory
	err := Read(r, func(f Frame) error {
		if frames.positions == nil {
			first = f
			path.Design = f.design()
		}
		if !slices.EqualFunc(f.Atoms, first.Atoms, func(a, b Atom) bool { return a.Type == b.Type }) {
			return fmt.Errorf("line %d: this frame's %d atoms differ in number or order from the first frame's %d",
				f.Line, len(f.Atoms), len(first.Atoms))
		}
		x, box, err := f.project(first.Atoms[0], dim)
		if err != nil {
			return err
		}
		if frames.positions == nil {
			s = Structure{f.Atoms, box, f.unit(), f.typed}
		}
		if len(frames.positions) == 1 {
			t0, err0 := Number(first.Info["time"])
			t1, err1 := Number(f.Info["time"])
			if err0 == nil && err1 == nil && t1 > t0 {
				path.Dt = t1 - t0
			}
		}
		frames.add(f, x, box)
		return nil
	})
	if err != nil {
		return Structure{}, Path{}, err
	}
	frames.unwrap()
	path.Frames = frames.positions
	return s, path, nil
}

func (f *Frame) design() (design map[string]float64) {
	for key, value := range f.Info {
		name, ok := strings.CutPrefix(key, designPrefix)
		if v, err := Number(value); ok && err == nil {
			if design == nil {
				design = map[string]float64{}
			}
			design[name] = v
		}
	}
	return design
}

// project returns the first dim coordinates of each atom, and the box. The
// other coordinates must be those of anchor, so that dropping them loses nothing.
func (f *Frame) project(anchor Atom, dim int) (x, box []float64, err error) {
	const rounding = 1e-6 // what a file with six decimals may make of equal numbers
	if f.Dim < dim {
		return nil, nil, fmt.Errorf("line %d: this frame's atoms have %d coordinates, not %d", f.Line, f.Dim, dim)
	}
	for i, a := range f.Atoms {
		for d := dim; d < 3; d++ {
			if math.Abs(a.Position[d]-anchor.Position[d]) > rounding {
				return nil, nil, fmt.Errorf("line %d: this frame is not %d-dimensional: atom %d has %c = %g, "+
					"and the file's first has %g", f.Line, dim, i, "xyz"[d], a.Position[d], anchor.Position[d])
			}
		}
		x = append(x, a.Position[:dim]...)
	}
	if !slices.Contains(f.Periodic[:dim], true) {
		return x, nil, nil
	}
	for d, v := range f.Lattice[:dim] {
		if !f.Periodic[d] {
			return nil, nil, fmt.Errorf("line %d: the box is not periodic in %c; it must be in all directions or none",
				f.Line+1, "xyz"[d])
		}
		if v[d] <= 0 || math.Hypot(v[(d+1)%3], v[(d+2)%3]) > rounding*v[d] {
			return nil, nil, fmt.Errorf(`line %d: the Lattice is not a rectangular box along the axes; `+
				`to do without a box, set pbc="F F F"`, f.Line+1)
		}
		box = append(box, v[d])
	}
	return x, box, nil
}

// WritePath writes the atoms of s at each frame of a path, whose sizes must fit them.
func WritePath(w io.Writer, s Structure, path Path) error {
	f := Frame{Atoms: slices.Clone(s.Atoms), Info: map[string]string{}}
	for d, edge := range s.Box {
		f.Lattice[d][d], f.Periodic[d] = edge, true
	}
	if s.Unit != "" {
		f.Info[unitKey] = s.Unit
	}
	for name, v := range path.Design {
		f.Info[designPrefix+name] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	const timeDigits = 15 // few enough to hide the rounding of t·Dt
	buffered := bufio.NewWriter(w)
	for t, x := range path.Frames {
		f.Info["time"] = strconv.FormatFloat(float64(t)*path.Dt, 'g', timeDigits, 64)
		for i := range f.Atoms {
			copy(f.Atoms[i].Position[:path.Dim], x[i*path.Dim:])
		}
		if len(s.Box) > 0 {
			f.markUnwrapped()
		}
		if err := Write(buffered, f); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
