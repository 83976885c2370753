package topology

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Spell writes a name as formulas can: a prime becomes p, any other sign _, and a leading digit gets _ before it.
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

// meaning is what a name can stand for: one atom, or the centre of a residue.
type meaning struct {
	span
	centre bool
}

// Names gives the atoms that each name of a formula stands for. A residue is ALA2, and its atom ALA2_CA or CA.
// A chain may go first, as in A_ALA2 and A_ALA2_CA. A name that fits several atoms or residues is
// not among sites, and ambiguous says what to write in its place.
func Names(atoms []Atom) (sites map[string][]int, ambiguous map[string]string) {
	meanings, spellings := map[string][]meaning{}, map[meaning][]string{}
	add := func(name string, m meaning) {
		name = Spell(name)
		if !slices.Contains(spellings[m], name) {
			meanings[name] = append(meanings[name], m)
			spellings[m] = append(spellings[m], name)
		}
	}
	for _, r := range residuesOf(atoms) {
		residues := residueNames(atoms[r.first])
		for _, residue := range residues {
			add(residue, meaning{r, true})
		}
		for i := r.first; i < r.end; i++ {
			atom := meaning{span: span{i, i + 1}}
			for _, residue := range residues {
				add(residue+"_"+atoms[i].Name, atom)
			}
			add(atoms[i].Name, atom)
		}
	}
	own := func(m meaning) string {
		k := slices.IndexFunc(spellings[m], func(name string) bool { return len(meanings[name]) == 1 })
		if k < 0 {
			return fmt.Sprint("particle number ", m.first)
		}
		return spellings[m][k]
	}
	sites, ambiguous = map[string][]int{}, map[string]string{}
	for name, all := range meanings {
		if len(all) == 1 {
			for i := all[0].first; i < all[0].end; i++ {
				sites[name] = append(sites[name], i)
			}
			continue
		}
		ambiguous[name] = fmt.Sprintf("%s is ambiguous, as it fits %d atoms or residues; write %s for the first, and %s for the second",
			name, len(all), own(all[0]), own(all[1]))
	}
	return sites, ambiguous
}

// residueNames are the names of an atom's residue, shortest first.
func residueNames(a Atom) (names []string) {
	numbers := []string{a.Number}
	if n, ok := decode(a.Number); ok {
		numbers = append(numbers, strconv.Itoa(n))
	}
	for _, number := range numbers {
		names = append(names, a.Residue+number)
		if a.Chain != "" {
			names = append(names, a.Chain+"_"+a.Residue+number)
		}
	}
	return names
}

// decode reads a residue number over 9999 from the four columns of a PDB file. OpenMM counts on from A000 in base
// 16 and hybrid-36 in base 36, so a number that both can write is known only if they agree on it.
func decode(number string) (n int, ok bool) {
	const first, width = 10000, 4
	if len(number) != width || number[0] < 'A' || number[0] > 'Z' {
		return 0, false
	}
	offset := func(base int) (int, bool) {
		value, err := strconv.ParseInt(number, base, 0)
		return int(value) - 10*base*base*base, err == nil
	}
	hybrid, isHybrid := offset(36)
	hex, isHex := offset(16)
	return first + hybrid, isHybrid && (!isHex || hex == hybrid)
}

// Unnamed makes up names for atoms of some types: C1, C2, H1 and so on, in residues MOL of up to 99 atoms.
func Unnamed(types []string) (atoms []Atom) {
	const residueSize = 99 // leaves two columns for the element
	counts := map[string]int{}
	for i, kind := range types {
		if i%residueSize == 0 {
			clear(counts)
		}
		element := cmp.Or(Symbol(kind), "X")
		counts[element]++
		atoms = append(atoms, Atom{Name: fmt.Sprint(element, counts[element]), Residue: "MOL", Number: fmt.Sprint(i/residueSize + 1)})
	}
	return atoms
}
