package pdb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Spell writes a PDB name as formulas can: a prime becomes p, any other sign _, and a leading digit gets _ before it.
func Spell(name string) string {
	spelt := strings.Map(func(r rune) rune {
		switch {
		case r == '\'' || r == '*':
			return 'p'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		return '_'
	}, name)
	if !formula.IsName(spelt) {
		return "_" + spelt
	}
	return spelt
}

// Names gives the atoms that each name of a formula stands for. A residue is ALA2, and its atom ALA2_CA or CA.
// A chain's letter may go first, as in A_ALA2 and A_ALA2_CA. A name that fits several atoms or residues is left out.
func Names(atoms []Atom) map[string][]int {
	names := map[string][]int{}
	// A name's owner is the first atom of what it means.
	owners, ambiguous := map[string]int{}, map[string]bool{}
	add := func(name string, owner, atom int) {
		name = Spell(name)
		if _, taken := owners[name]; !taken {
			owners[name] = owner
		}
		ambiguous[name] = ambiguous[name] || owners[name] != owner
		names[name] = append(names[name], atom)
	}
	first := 0
	for i, a := range atoms {
		if a.Residue != atoms[first].Residue || a.Number != atoms[first].Number || a.Chain != atoms[first].Chain {
			first = i
		}
		residues := []string{a.Residue + a.Number}
		if a.Chain != "" {
			residues = append(residues, a.Chain+"_"+residues[0])
		}
		add(a.Name, i, i)
		for _, residue := range residues {
			add(residue, -1-first, i)
			add(residue+"_"+a.Name, i, i)
		}
	}
	for name := range names {
		if ambiguous[name] {
			delete(names, name)
		}
	}
	return names
}

// Unnamed makes up names for atoms of some types: C1, C2, H1 and so on, in residues MOL of up to 99 atoms.
func Unnamed(types []string) (atoms []Atom) {
	const residueSize = 99 // leaves two columns for the element
	counts := map[string]int{}
	for i, kind := range types {
		if i%residueSize == 0 {
			clear(counts)
		}
		element := cmp.Or(symbol(kind), "X")
		counts[element]++
		atoms = append(atoms, Atom{fmt.Sprint(element, counts[element]), "MOL", fmt.Sprint(i/residueSize + 1), ""})
	}
	return atoms
}

// CheckOrder looks for an atom of the file that has the name of another in the same residue of a model.
// Programs name hydrogens differently, so those may have each other's names.
func (f File) CheckOrder(model []Atom) error {
	hydrogen := func(a Atom) bool { return strings.HasPrefix(strings.TrimLeft(a.Name, "123"), "H") }
	for i, want := range model[:min(len(model), len(f.Atoms))] {
		namesake := want
		namesake.Name = f.Atoms[i].Name
		if namesake != want && slices.Contains(model, namesake) && (!hydrogen(want) || !hydrogen(namesake)) {
			return fmt.Errorf("line %d: this atom is %s, where the model has %s; put the atoms in the model's order",
				f.Lines[i], f.Atoms[i], want)
		}
	}
	return nil
}
