package topology

import (
	"maps"
	"slices"
	"strings"
)

// Misplaced finds an atom of a file whose names show that it belongs elsewhere in a model, or returns -1.
// Programs rename atoms and renumber residues, so a name that merely differs shows nothing.
func Misplaced(file, model []Atom) int {
	file = file[:min(len(file), len(model))]
	model = model[:len(file)]
	kind := func(a Atom) Atom { return Atom{Name: a.Name, Residue: a.Residue} }
	file = slices.Clone(file)
	residues := count(model, func(a Atom) Atom { return Atom{Residue: a.Residue} })
	for i, a := range file {
		if residues[Atom{Residue: a.Residue}] == 0 { // renamed, as HIS is to HIE
			file[i].Residue = model[i].Residue
		}
	}
	inFile, inModel := count(file, kind), count(model, kind)
	for i, a := range file {
		want := model[i]
		// Programs number the hydrogens of a residue differently, so those may have each other's names.
		hydrogens := a.Residue == want.Residue && isHydrogen(a) && isHydrogen(want)
		if kind(a) != kind(want) && inModel[kind(a)] > 0 && inFile[kind(want)] > 0 && !hydrogens {
			return i
		}
	}
	// Residues of one kind are out of order if the file has all the model's labels, at other places.
	for _, label := range []func(Atom) Atom{
		func(a Atom) Atom { return Atom{Residue: a.Residue, Number: a.Number} },
		Atom.residue,
	} {
		if !maps.Equal(count(file, label), count(model, label)) {
			continue
		}
		for i, a := range file {
			if label(a) != label(model[i]) {
				return i
			}
		}
	}
	return -1
}

func count(atoms []Atom, key func(Atom) Atom) map[Atom]int {
	counts := map[Atom]int{}
	for _, a := range atoms {
		counts[key(a)]++
	}
	return counts
}

func isHydrogen(a Atom) bool { return strings.HasPrefix(letters(a.Name), "H") }
