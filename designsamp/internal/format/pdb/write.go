package pdb

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// Molecule is what a written file says of the atoms, apart from where they are.
type Molecule struct {
	Atoms []topology.Atom
	// Elements has an entry for each atom. Those that are no chemical symbol are left out.
	Elements []string
	Box      []float64
	Bonds    [][2]int
}

// Write writes each frame as a MODEL, and then the bonds. Coordinates beyond the path's dimensions are zero.
func Write(w io.Writer, m Molecule, path xyz.Path) error {
	out := bufio.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(path.Design)) {
		fmt.Fprintln(out, remark, "DESIGN", name, path.Design[name])
	}
	for t, x := range path.Frames {
		const modelNumbers = 10000 // that the columns hold
		if len(m.Box) == 3 {
			const scale = topology.AngstromsPerNm
			fmt.Fprintf(out, "CRYST1%9.3f%9.3f%9.3f  90.00  90.00  90.00 P 1           1\n", scale*m.Box[0], scale*m.Box[1], scale*m.Box[2])
		}
		fmt.Fprintf(out, "MODEL     %4d\n%s TIME %.15g\n", (t+1)%modelNumbers, remark, float64(t)*path.Dt)
		for i, a := range m.Atoms {
			if i > 0 && twins(m.Atoms[i-1], a) {
				fmt.Fprintln(out, "TER")
			}
			var position [3]float64
			copy(position[:], x[i*path.Dim:][:path.Dim])
			line, err := atomLine(i+1, a, topology.Symbol(m.Elements[i]), position)
			if err != nil {
				return err
			}
			fmt.Fprint(out, line)
		}
		fmt.Fprintln(out, "ENDMDL")
	}
	writeBonds(out, m)
	fmt.Fprintln(out, "END")
	return out.Flush()
}

// twins reports whether two atoms are of different residues, which a reader that ignores segments would merge.
func twins(a, b topology.Atom) bool {
	return a.Chain != b.Chain && a.Number == b.Number && clip(a.Chain, 1) == clip(b.Chain, 1)
}

func writeBonds(out io.Writer, m Molecule) {
	const perLine = 4
	partners := make([][]int, len(m.Atoms))
	for _, pair := range m.Bonds {
		partners[pair[0]] = append(partners[pair[0]], pair[1])
		partners[pair[1]] = append(partners[pair[1]], pair[0])
	}
	for i := range partners {
		for some := range slices.Chunk(partners[i], perLine) {
			fmt.Fprintf(out, "CONECT%5d", i+1)
			for _, j := range some {
				fmt.Fprintf(out, "%5d", j+1)
			}
			fmt.Fprintln(out)
		}
	}
}

func clip(name string, width int) string { return name[:min(len(name), width)] }

// atomLine cuts names to their columns. A chain's longer name is kept as the segment.
func atomLine(serial int, a topology.Atom, element string, position [3]float64) (string, error) {
	name := clip(a.Name, 4)
	if len(name) < 4 && len(element) < 2 { // the first two columns of a name hold its element
		name = " " + name
	}
	segment := ""
	if len(a.Chain) > 1 {
		segment = a.Chain
	}
	line := fmt.Sprintf("ATOM  %5d %-4s %-4s%1s%s   ",
		serial, name, fmt.Sprintf("%3s", clip(a.Residue, 4)), clip(a.Chain, 1), residueNumber(a.Number))
	if len(line) != firstCoordinate || strings.ContainsAny(line+segment, "\t\r\n") {
		return "", fmt.Errorf("the names of atom %q do not fit the columns of a PDB file; write XYZ", a)
	}
	for _, x := range position {
		line += fmt.Sprintf("%8.3f", topology.AngstromsPerNm*x)
	}
	if len(line) != coordinatesEnd {
		return "", fmt.Errorf("atom %s is at %.4g nm, too far out for the columns of a PDB file; write XYZ", a, position)
	}
	return fmt.Sprintf("%s  1.00  0.00      %-4s%2s\n", line, clip(segment, 4), strings.ToUpper(element)), nil
}

// residueNumber fills the four columns of the number, and that of the insertion code. From 10000 it counts on
// from A000 in base 16, as OpenMM does, and where that ends it keeps the last four digits, as GROMACS does.
func residueNumber(text string) string {
	const width, limit, firstHex, lastHex = 4, 10000, 0xA000, 0xFFFF
	digits := strings.TrimRight(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")
	n, err := strconv.Atoi(digits)
	code := text[len(digits):]
	hex := n - limit + firstHex
	switch {
	case err != nil || len(code) > 1: // as the file had it, such as A001
		return fmt.Sprintf("%*s%1s", width, clip(text, width), text[min(len(text), width):])
	case n >= limit && hex <= lastHex:
		return fmt.Sprintf("%X%1s", hex, code)
	}
	return fmt.Sprintf("%*d%1s", width, n%limit, code)
}
