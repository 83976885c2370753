package coordinates

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/format/dcd"
	"github.com/designsamp/designsamp/designsamp/internal/format/pdb"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
	"github.com/designsamp/designsamp/internal/atomicfile"
)

const anyone = 0o666 // less the umask

// Check fails unless a path is of the model, and can be written. The writers assume that it has passed.
func (m Model) Check(path xyz.Path) error {
	if m.Dim < 1 || m.Dim > 3 || len(m.Types) == 0 || len(m.Box) != 0 && len(m.Box) != m.Dim {
		return errors.New("the model needs particles, 1 to 3 dimensions, and no box or an edge for each dimension")
	}
	if len(path.Frames) == 0 {
		return errors.New("the path has no frames")
	}
	for t, x := range path.Frames {
		if len(x) != m.Dim*len(m.Types) {
			return fmt.Errorf("frame %d has %d coordinates, and the model has %d", t, len(x), m.Dim*len(m.Types))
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

// WriteFile writes a path in the format that the file's name asks for. It calls bonds if that format has any.
func (m Model) WriteFile(name string, path xyz.Path, bonds func() [][2]int) error {
	plain, zipped := strings.CutSuffix(strings.ToLower(name), ".gz")
	var write func(io.Writer) error
	switch ext := filepath.Ext(plain); {
	case ext == ".xyz", ext == ".extxyz", ext == ".txt", ext == "":
		write = func(w io.Writer) error { return m.WriteXYZ(w, path) }
	case ext == ".pdb":
		write = func(w io.Writer) error { return m.WritePDB(w, path, bonds()) }
	case ext == ".dcd" && !zipped:
		return m.writeDCD(name, path, bonds())
	default:
		return errors.New("a path cannot be written in that format; end the name in .xyz, .pdb or .dcd, or in .xyz.gz or .pdb.gz")
	}
	if !zipped {
		return atomicfile.Write(name, anyone, write)
	}
	return atomicfile.Write(name, anyone, func(w io.Writer) error {
		packed := gzip.NewWriter(w)
		return errors.Join(write(packed), packed.Close())
	})
}

// WriteXYZ writes extended XYZ. A molecule's is in ångströms, as other programs assume, and says so.
func (m Model) WriteXYZ(w io.Writer, path xyz.Path) error {
	s := xyz.Structure{Box: m.Box}
	for i, kind := range m.Types {
		s.Atoms = append(s.Atoms, xyz.Atom{Type: kind, Mass: m.Masses[i]})
	}
	if m.molecular() {
		s.Unit = xyz.Angstrom
		s.Box = scaled(topology.AngstromsPerNm, m.Box)
		path.Frames = slices.Clone(path.Frames)
		for t, x := range path.Frames {
			path.Frames[t] = scaled(topology.AngstromsPerNm, x)
		}
	}
	return xyz.WritePath(w, s, path)
}

// WritePDB writes a PDB file, with the bonds among some pairs that are held together.
func (m Model) WritePDB(w io.Writer, path xyz.Path, held [][2]int) error {
	atoms := topology.Unnamed(m.Types)
	copy(atoms, m.Atoms)
	molecule := pdb.Molecule{Atoms: atoms, Elements: m.Types, Box: m.Box, Bonds: m.withoutBraces(held, path.Frames[0])}
	return pdb.Write(w, molecule, path)
}

// withoutBraces leaves out the pairs that only span an angle, as Urey-Bradley terms and water's third constraint do.
func (m Model) withoutBraces(pairs [][2]int, x []float64) [][2]int {
	const longer = 1.3 // than both other sides; the sides of a ring of three differ by less
	length := func(i, j int) float64 { return floats.Distance(x[i*m.Dim:][:m.Dim], x[j*m.Dim:][:m.Dim], 2) }
	partners := make([][]int, len(m.Types))
	for _, p := range pairs {
		partners[p[0]] = append(partners[p[0]], p[1])
		partners[p[1]] = append(partners[p[1]], p[0])
	}
	return slices.DeleteFunc(slices.Clone(pairs), func(p [2]int) bool {
		return slices.ContainsFunc(partners[p[0]], func(k int) bool {
			// Two sides at a right angle or wider make the third a brace too, however unequal they are.
			a, b, c := length(p[0], k), length(p[1], k), length(p[0], p[1])
			return slices.Contains(partners[p[1]], k) && (c > longer*max(a, b) || c > math.Hypot(a, b))
		})
	})
}

// writeDCD also writes the PDB file that names the atoms, unless there is one already: that may be the user's own.
func (m Model) writeDCD(name string, path xyz.Path, bonds [][2]int) error {
	beside := strings.TrimSuffix(name, filepath.Ext(name)) + ".pdb"
	first := path
	first.Frames = path.Frames[:1]
	var names strings.Builder
	if err := m.WritePDB(&names, first, bonds); err != nil {
		return err
	}
	frames, err := atomicfile.Prepare(name, anyone, func(w io.Writer) error { return dcd.Write(w, m.Box, path) })
	if err != nil {
		return err
	}
	defer frames.Discard()
	err = atomicfile.Create(beside, anyone, []byte(names.String()))
	if errors.Is(err, fs.ErrExist) {
		err = checkSameAtoms(beside, names.String())
	}
	if err != nil {
		return err
	}
	return frames.Commit()
}

// checkSameAtoms fails unless a PDB file names the atoms as a text in that format does.
func checkSameAtoms(file, text string) error {
	want, err := pdb.Read(strings.NewReader(text))
	if err != nil {
		return err
	}
	in, err := os.Open(file)
	if err != nil {
		return err
	}
	defer in.Close()
	have, err := Read(in, file, 3, false)
	if err != nil || !slices.Equal(have.Atoms(nil), want.Atoms(nil)) {
		return fmt.Errorf("its atoms' names belong in %s, which holds something else; move that, or choose another name", file)
	}
	return nil
}
