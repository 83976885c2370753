package topology

import (
	"fmt"
	"slices"
	"strings"
)

// residue is the part of an atom's name that all of its residue share.
func (a Atom) residue() Atom {
	a.Name = ""
	return a
}

// span is the atoms from first up to, but without, end.
type span struct{ first, end int }

// runs splits n atoms before each that starts a run.
func runs(n int, starts func(i int) bool) (spans []span) {
	for i := range n {
		if i == 0 || starts(i) {
			spans = append(spans, span{first: i})
		}
		spans[len(spans)-1].end = i + 1
	}
	return spans
}

func residuesOf(atoms []Atom) []span {
	return runs(len(atoms), func(i int) bool { return atoms[i].residue() != atoms[i-1].residue() })
}

// Atoms names the file's atoms so that no two residues have the same name. A residue that its name, number and chain
// do not single out gets another chain: its segment if those differ, and otherwise S1, S2 and so on.
// bonds are the pairs that are known to be bonded.
func (f File) Atoms(bonds [][2]int) []Atom {
	atoms := make([]Atom, len(f.Records))
	for i, r := range f.Records {
		atoms[i] = r.Atom
	}
	starts := func(i int) bool {
		r, last := f.Records[i], f.Records[i-1]
		return r.Break || r.Segment != last.Segment || r.residue() != last.residue()
	}
	namesakes := map[Atom][]span{}
	for _, run := range runs(len(atoms), starts) {
		key := Atom{Residue: atoms[run.first].Residue, Number: atoms[run.first].Number}
		namesakes[key] = append(namesakes[key], copies(atoms, run, bonds)...)
	}
	for _, residues := range namesakes {
		chains, segments := map[string]int{}, map[string]int{}
		for _, r := range residues {
			chains[f.Records[r.first].Chain]++
			segments[f.Records[r.first].Segment]++
		}
		for k, r := range residues {
			first := f.Records[r.first]
			chain := first.Segment
			switch {
			case len(residues) == 1, first.Chain != "" && chains[first.Chain] == 1:
				chain = first.Chain
			case len(segments) < len(residues), segments[""] > 0, chains[first.Segment] > 0:
				chain = fmt.Sprint("S", k+1)
			}
			for i := r.first; i < r.end; i++ {
				atoms[i].Chain = chain
			}
		}
	}
	return atoms
}

// copies splits a run of atoms that lists one molecule several times, as joining files leaves it: the names
// repeat, and no bond joins the copies. Atoms of one name are a cluster, unless they are named as ions are.
func copies(atoms []Atom, run span, bonds [][2]int) []span {
	listed := atoms[run.first:run.end]
	size := 1 + slices.Index(listed[1:], listed[0])
	isIon := strings.EqualFold(letters(listed[0].Name), letters(listed[0].Residue))
	if size == 0 || len(listed)%size != 0 || !slices.Equal(listed[size:], listed[:len(listed)-size]) || size == 1 && !isIon {
		return []span{run}
	}
	for _, pair := range bonds {
		within := min(pair[0], pair[1]) >= run.first && max(pair[0], pair[1]) < run.end
		if within && (pair[0]-run.first)/size != (pair[1]-run.first)/size {
			return []span{run}
		}
	}
	var spans []span
	for first := run.first; first < run.end; first += size {
		spans = append(spans, span{first, first + size})
	}
	return spans
}
