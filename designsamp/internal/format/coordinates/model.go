package coordinates

import (
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
)

// Model is what positions are read for, or written of.
type Model struct {
	Dim int
	// Types and Masses have an entry for each particle, which may be "" or zero.
	Types  []string
	Masses []float64
	Box    []float64
	// Atoms names the first particles of a molecule, whose lengths are in nm. It is empty for any other model.
	Atoms   []topology.Atom
	Springs []openmm.Spring
}

func (m Model) molecular() bool { return len(m.Atoms) > 0 }

// Of is the molecule that a system and a file of as many atoms make. It has the file's names, or made-up ones,
// and each frozen atom has its element's mass, if that is known.
func Of(s openmm.System, f *File) Model {
	m := Model{Dim: 3, Types: f.Types, Box: s.Box, Springs: openmm.Springs(s.Terms, len(s.Masses), s.Box)}
	m.Masses = s.Masses
	m.Atoms = topology.Unnamed(f.Types)
	if f.Named() {
		m.Atoms = f.Atoms(m.bonded())
	}
	m.Masses = topology.NewScale(m.elements(f), s.Masses).Masses(m.Atoms)
	return m
}

func (m Model) bonded() (pairs [][2]int) {
	for _, s := range m.Springs {
		pairs = append(pairs, s.Atoms)
	}
	return pairs
}

// elements are those that a file states or its names suggest.
func (m Model) elements(f *File) []string {
	atoms := make([]topology.Atom, len(f.Types))
	if f.Named() {
		atoms = f.Atoms(m.bonded())
	}
	return topology.Elements(atoms, f.Types, m.Masses)
}

// Settle checks that a file is of the model, and puts its frames in the model's unit, with no jump across a box
// and no molecule cut by one. The notices tell what was changed or assumed.
func (m Model) Settle(f *File) (notices []string, err error) {
	if len(f.Types) != len(m.Types) {
		return nil, fmt.Errorf("line 1: the file has %d atoms, and the model %d", len(f.Types), len(m.Types))
	}
	isMolecule := m.molecular() && m.Dim == 3
	if isMolecule && f.unitless {
		notices, err = m.settleUnit(f)
		if err != nil {
			return nil, err
		}
	}
	for _, check := range []func(*File) error{m.checkBox, m.checkNames, m.checkTypes, m.checkMasses} {
		if err := check(f); err != nil {
			return nil, err
		}
	}
	if !f.Continuous && len(m.Box) == 3 {
		unwrap(f.Frames, m.Box)
	}
	if !isMolecule {
		return nil, nil
	}
	if m.join(f) {
		notices = append(notices, "the periodic cell cuts a molecule; it is made whole")
	}
	strained, err := m.checkBonds(f)
	return append(notices, strained...), err
}

func (m Model) checkBox(f *File) error {
	if m.Box == nil && (m.molecular() || !f.isXYZ) { // many programs write a cell where there is no box
		return nil
	}
	fits := func(cell topology.Cell) bool { return len(m.Box) == m.Dim && cell.Is(m.Box) }
	if len(f.Frames) == 1 && slices.ContainsFunc(f.cells(), fits) { // of several cells, OpenMM gives the first frame the last
		return nil
	}
	for _, cell := range f.cells() {
		switch {
		case fits(cell):
		case m.molecular():
			return fmt.Errorf("the file's periodic box is %v, and the System's, which is Model.Box, is %v, in nm. If the file "+
				"is right, call system.setDefaultPeriodicBoxVectors before saving the System; if not, correct the file's cell",
				cell, m.Box)
		case f.isXYZ:
			return fmt.Errorf("the file's periodic box is %v, and Model.Box is %v; change one of them", f.Box, m.Box)
		default:
			return fmt.Errorf("the file's periodic box is %v, and Model.Box is %v; change one of them", cell, m.Box)
		}
	}
	return nil
}

// located adds the line of an atom to an error, if it is known.
func (f *File) located(atom int, err error) error {
	if f.isXYZ {
		return err
	}
	return fmt.Errorf("line %d: %w", f.Records[atom].Line, err)
}

func (m Model) checkNames(f *File) error {
	if !f.Named() || slices.Equal(m.Atoms, topology.Unnamed(m.Types)) {
		return nil
	}
	atoms := f.Atoms(m.bonded())
	i := topology.Misplaced(atoms, m.Atoms)
	if i < 0 {
		return nil
	}
	return f.located(i, fmt.Errorf("this atom is %s, where the model has %s; put the atoms in the model's order", atoms[i], m.Atoms[i]))
}

// checkTypes allows for a file with elements where the model has types, so only one of the model's can be wrong.
func (m Model) checkTypes(f *File) error {
	for i, kind := range f.Types {
		want := m.Types[i]
		if kind == want || !slices.Contains(m.Types, kind) || !f.isXYZ && (kind == "" || want == "") {
			continue
		}
		return f.located(i, fmt.Errorf("atom %d is %q, and the model's particle %d is %q; put the atoms in the model's order",
			i, kind, i, want))
	}
	return nil
}

func (m Model) checkMasses(f *File) error {
	if !m.molecular() {
		return nil
	}
	elements := m.elements(f)
	i, weighsAs := topology.NewScale(elements, m.Masses).Contradiction()
	if i < 0 {
		return nil
	}
	return f.located(i, fmt.Errorf("atom %d is %s, but the System's particle %d has the mass of %s, %g; "+
		"put the atoms in the System's order, or correct the element", i, elements[i], i, weighsAs, m.Masses[i]))
}

// unwrap moves each atom to the image in a periodic box that is nearest its last position.
func unwrap(frames [][]float64, box []float64) {
	for t := 1; t < len(frames); t++ {
		for i, last := range frames[t-1] {
			edge := box[i%3]
			frames[t][i] -= edge * math.Round((frames[t][i]-last)/edge)
		}
	}
}
