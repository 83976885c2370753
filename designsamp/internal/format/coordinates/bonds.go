package coordinates

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
)

// mostStrain is the share of its length by which a bond may be off before it counts as torn.
const mostStrain = 0.5

const sayUnit = "put length_unit=nm or length_unit=angstrom in its comment line"

func position(x []float64, atom int) r3.Vec {
	return r3.Vec{X: x[3*atom], Y: x[3*atom+1], Z: x[3*atom+2]}
}

func place(x []float64, atom int, at r3.Vec) { copy(x[3*atom:], []float64{at.X, at.Y, at.Z}) }

func span(x []float64, s openmm.Spring) r3.Vec {
	return r3.Sub(position(x, s.Atoms[1]), position(x, s.Atoms[0]))
}

// stretch is a spring's length, to the nearest image in a cell, over its length at rest.
func stretch(x []float64, s openmm.Spring, cell topology.Cell) float64 {
	d := span(x, s)
	return r3.Norm(r3.Sub(d, cell.Image(d))) / s.Length
}

func torn(stretch float64) bool { return math.Abs(stretch-1) > mostStrain }

// misfit is the median factor, as a logarithm, by which the springs are off their lengths if a unit is some nm.
func (m Model) misfit(f *File, unit float64) float64 {
	x := scaled(unit, f.Frames[0])
	cell := topology.Box(m.Box)
	if f.Box != nil {
		cell = topology.Box(scaled(unit, f.Box))
	}
	var misfits []float64
	for _, s := range m.Springs {
		asWritten := math.Abs(math.Log(stretch(x, s, topology.Cell{})))
		misfits = append(misfits, min(asWritten, math.Abs(math.Log(stretch(x, s, cell)))))
	}
	slices.Sort(misfits)
	return misfits[len(misfits)/2]
}

// couldBeAngstroms is false for one atom, for atoms that would then overlap, and for those that in nm lie within the box.
func (m Model) couldBeAngstroms(x []float64) bool {
	const shortestBond = 0.9 // Å; that from oxygen to hydrogen is 0.96
	overflows := m.Box == nil && len(m.Types) > 1
	for i := range m.Types {
		for j := range i {
			d := r3.Sub(position(x, i), position(x, j))
			if r3.Norm(d) < shortestBond {
				return false
			}
			for axis, edge := range m.Box {
				overflows = overflows || math.Abs(x[3*i+axis]-x[3*j+axis]) > edge
			}
		}
	}
	return overflows
}

// settleUnit converts a file that states no unit, if its box or its bonds show it to be in ångströms.
func (m Model) settleUnit(f *File) (notices []string, err error) {
	const (
		angstrom = 1.0 / topology.AngstromsPerNm
		// clear is the least by which one unit must fit better: a tenth of a length, which is more than heat stretches a bond.
		clear = 0.1
	)
	evidence := "the lengths of the bonds show"
	switch hasBoxes := f.Box != nil && m.Box != nil; {
	case hasBoxes && topology.Box(f.Box).Is(m.Box):
		return nil, nil
	case hasBoxes && topology.Box(scaled(angstrom, f.Box)).Is(m.Box):
		evidence = "its box shows"
	case m.Springs == nil && !f.ours && m.couldBeAngstroms(f.Frames[0]):
		return nil, errors.New("the file may be in nm or ångströms, and the system has no harmonic bonds to show which; " + sayUnit)
	case m.Springs == nil:
		return []string{"it states no unit, and is read as nm; to settle that, " + sayUnit}, nil
	default:
		gain := m.misfit(f, 1) - m.misfit(f, angstrom)
		if !(math.Abs(gain) > clear) {
			return nil, errors.New("the lengths of the bonds do not show whether the file is in nm or ångströms; " + sayUnit)
		}
		if gain < 0 {
			return nil, nil
		}
	}
	f.fromAngstroms()
	return []string{evidence + " that it is in ångströms; it is converted to nm"}, nil
}

// join mends the bonds that a cell cuts, and reports whether there were any. A periodic bond needs no mending.
func (m Model) join(f *File) (joined bool) {
	cell := topology.Box(m.Box)
	if cells := f.cells(); m.Box == nil && len(cells) > 0 {
		cell = cells[0]
	}
	springs := slices.DeleteFunc(slices.Clone(m.Springs), func(s openmm.Spring) bool { return s.Periodic })
	tree := spanningTree(springs, len(m.Types))
	for _, x := range f.Frames {
		written := slices.Clone(x)
		moves := make([]r3.Vec, len(m.Types))
		for _, s := range tree {
			from, to := s.Atoms[0], s.Atoms[1]
			moves[to] = moves[from]
			if torn(stretch(written, s, topology.Cell{})) && !torn(stretch(written, s, cell)) {
				moves[to] = r3.Sub(moves[to], cell.Image(span(written, s)))
				joined = true
			}
			place(x, to, r3.Add(position(written, to), moves[to]))
		}
	}
	return joined
}

// spanningTree picks and turns springs so that each leads from an atom already reached to a new one.
func spanningTree(springs []openmm.Spring, atoms int) (tree []openmm.Spring) {
	leaving := make([][]openmm.Spring, atoms)
	for _, s := range springs {
		for range s.Atoms {
			leaving[s.Atoms[0]] = append(leaving[s.Atoms[0]], s)
			slices.Reverse(s.Atoms[:])
		}
	}
	reached := make([]bool, atoms)
	var visit func(atom int)
	visit = func(atom int) {
		reached[atom] = true
		for _, s := range leaving[atom] {
			if !reached[s.Atoms[1]] {
				tree = append(tree, s)
				visit(s.Atoms[1])
			}
		}
	}
	for atom := range reached {
		visit(atom)
	}
	return tree
}

// checkBonds refuses a first frame whose covalent bonds show a wrong order or unit.
// A structure may well have a few that are torn, as at a gap in a chain, and those get a notice.
func (m Model) checkBonds(f *File) (notices []string, err error) {
	x := slices.Clone(f.Frames[0])
	isTorn := func(s openmm.Spring) bool {
		if s.Periodic {
			return torn(stretch(x, s, topology.Box(m.Box)))
		}
		return torn(stretch(x, s, topology.Cell{}))
	}
	var stiff, tears []openmm.Spring
	on := map[int][]openmm.Spring{}
	var suspects []int
	for _, s := range m.Springs {
		if !s.Stiff {
			continue
		}
		stiff = append(stiff, s)
		for _, atom := range s.Atoms {
			on[atom] = append(on[atom], s)
		}
		if isTorn(s) {
			tears = append(tears, s)
			suspects = append(suspects, s.Atoms[:]...)
		}
	}
	if tears == nil {
		return nil, nil
	}
	first := fmt.Sprintf("the bond from %s to %s is far from its length", m.name(tears[0].Atoms[0]), m.name(tears[0].Atoms[1]))
	const few, mostShare = 2, 0.25
	if len(tears) > few && float64(len(tears)) > mostShare*float64(len(stiff)) {
		return nil, fmt.Errorf("%s, as are %d of all %d; check the unit, and put the atoms in the System's order", first, len(tears), len(stiff))
	}
	exchange := func(i, j int) {
		was := position(x, i)
		place(x, i, position(x, j))
		place(x, j, was)
	}
	slices.Sort(suspects)
	suspects = slices.Compact(suspects)
	for _, i := range suspects {
		for j := range m.Types {
			exchange(i, j)
			if on[j] != nil && !slices.ContainsFunc(on[i], isTorn) && !slices.ContainsFunc(on[j], isTorn) {
				return nil, f.located(i, fmt.Errorf("the bonds show that %s and %s are in each other's places; "+
					"put the atoms in the System's order", m.name(i), m.name(j)))
			}
			exchange(i, j)
		}
	}
	return []string{first + "; minimise the energy first"}, nil
}

func (m Model) name(atom int) string { return topology.Describe(m.Atoms, atom) }
