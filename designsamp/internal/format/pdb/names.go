package pdb

import (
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
