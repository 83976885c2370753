package topology

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// weights are the standard atomic weights, in amu, by atomic number less one.
var weights = []float64{
	1.008, 4.0026, 6.94, 9.0122, 10.81, 12.011, 14.007, 15.999, 18.998, 20.18, 22.99, 24.305, 26.982, 28.085, 30.974,
	32.06, 35.45, 39.948, 39.098, 40.078, 44.956, 47.867, 50.941, 51.996, 54.938, 55.845, 58.933, 58.693, 63.546,
	65.38, 69.723, 72.63, 74.922, 78.971, 79.904, 83.798, 85.468, 87.62, 88.906, 91.224, 92.906, 95.95, 97.907, 101.07,
	102.91, 106.42, 107.87, 112.41, 114.82, 118.71, 121.76, 127.60, 126.90, 131.29, 132.91, 137.33, 138.91, 140.12,
	140.91, 144.24, 144.91, 150.36, 151.96, 157.25, 158.93, 162.50, 164.93, 167.26, 168.93, 173.05, 174.97, 178.49,
	180.95, 183.84, 186.21, 190.23, 192.22, 195.08, 196.97, 200.59, 204.38, 207.20, 208.98, 208.98, 209.99, 222.02,
	223.02, 226.03, 227.03, 232.04, 231.04, 238.03, 237.05, 244.06, 243.06, 247.07,
}

// weight is an element's mass, or zero.
func weight(element string) float64 {
	if n := xyz.AtomicNumber(element); n > 0 && n <= len(weights) {
		return weights[n-1]
	}
	return 0
}

// Symbol spells an element as chemists do. It is empty for any other text.
func Symbol(text string) string {
	if text == "" {
		return ""
	}
	text = strings.ToUpper(text[:1]) + strings.ToLower(text[1:])
	if xyz.AtomicNumber(text) == 0 {
		return ""
	}
	return text
}

func letters(name string) string {
	return strings.TrimFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
}

var (
	// loners are the elements that force fields have as single ions or atoms.
	loners = strings.Fields("Li Na K Rb Cs Mg Ca Sr Ba Mn Fe Co Ni Cu Zn Cd F Cl Br I He Ne Ar Kr Xe")
	// charmmIons are CHARMM's names for some of them.
	charmmIons = map[string]string{"LIT": "Li", "SOD": "Na", "POT": "K", "RUB": "Rb", "CES": "Cs", "CAL": "Ca", "CLA": "Cl"}
	// initials are the elements that begin the names of atoms within molecules, longest first.
	initials = strings.Fields("Cl Br Fe Zn Mg Mn Cu Se Si H C N O S P F I")
)

// Elements returns each atom's stated element or, with none, the one that its name suggests, if any.
func Elements(atoms []Atom, stated []string, masses []float64) []string {
	elements := make([]string, len(atoms))
	for _, r := range residuesOf(atoms) {
		for i := r.first; i < r.end; i++ {
			elements[i] = cmp.Or(Symbol(stated[i]), suggested(atoms[i], masses[i], r.end-r.first == 1))
		}
	}
	return elements
}

// suggested lets the mass say whether the second letter of a name such as CL1 or FE is part of the element.
func suggested(a Atom, mass float64, alone bool) string {
	name := strings.ToUpper(letters(a.Name))
	if !alone {
		k := slices.IndexFunc(initials, func(e string) bool {
			plausible := len(e) == 1 || mass == 0 || math.Abs(mass-weight(e)) <= typed
			return plausible && strings.HasPrefix(name, strings.ToUpper(e))
		})
		if k < 0 {
			return ""
		}
		return initials[k]
	}
	element := cmp.Or(charmmIons[name], Symbol(name))
	alphaCarbon := name == "CA" && !strings.HasPrefix(strings.ToUpper(a.Residue), "CA")
	if alphaCarbon || !slices.Contains(loners, element) {
		return ""
	}
	return element
}

const (
	// typed is how far, in amu, a mass may be from an element's if it was typed with few digits: 39 for potassium.
	typed = 0.11
	// tabulated is the same for a mass from a table. It tells CH₂, 14.027, from nitrogen, 14.007.
	tabulated = 0.012
	// heaviestHydrogen is the most that repartitioning gives one, in amu.
	heaviestHydrogen = 5
	// mostHydrogens is the valence of carbon.
	mostHydrogens = 4
)

// Scale judges the masses of a system's particles against elements.
type Scale struct {
	elements []string
	masses   []float64
	// transfers are the masses that repartitioning may have moved from an atom to each of its hydrogens.
	transfers []float64
}

// NewScale takes each particle's supposed element, or "", and its mass, which is zero if it is frozen.
func NewScale(elements []string, masses []float64) Scale {
	s := Scale{elements, masses, []float64{0}}
	for i, element := range elements {
		transfer := masses[i] - weight("H")
		if element == "H" && transfer > typed && masses[i] <= heaviestHydrogen && !slices.Contains(s.transfers, transfer) {
			s.transfers = append(s.transfers, transfer)
		}
	}
	return s
}

func bindsHydrogen(element string) bool {
	return slices.Contains([]string{"B", "C", "N", "O", "Si", "P", "S", "Se"}, element)
}

// isAtom reports whether a mass is that of one atom of an element, before or after repartitioning.
func (s Scale) isAtom(mass float64, element string) bool {
	if element == "H" {
		return mass > weight("H")-typed && mass <= heaviestHydrogen
	}
	if weight(element) == 0 || !bindsHydrogen(element) {
		return weight(element) > 0 && math.Abs(mass-weight(element)) <= typed
	}
	for _, transfer := range s.transfers {
		for hydrogens := range mostHydrogens + 1 {
			if math.Abs(mass+float64(hydrogens)*transfer-weight(element)) <= typed {
				return true
			}
		}
	}
	return false
}

// isUnited reports whether a mass is that of an element with some hydrogens.
func isUnited(mass float64, element string) bool {
	tolerance := tabulated
	if mass == math.Round(mass) {
		tolerance = typed
	}
	hydrogens := math.Round((mass - weight(element)) / weight("H"))
	left := mass - weight(element) - hydrogens*weight("H")
	return bindsHydrogen(element) && hydrogens >= 1 && hydrogens <= mostHydrogens && math.Abs(left) <= tolerance
}

// Fits reports whether particle i has a mass that its element can have.
func (s Scale) Fits(i int) bool {
	return s.isAtom(s.masses[i], s.elements[i]) || isUnited(s.masses[i], s.elements[i])
}

// misfit reports whether particle i has an element and a mass, and they disagree, as they do for a bead.
func (s Scale) misfit(i int) bool { return s.elements[i] != "" && s.masses[i] > 0 && !s.Fits(i) }

// Contradiction finds a particle whose mass shows it to be of another element than the supposed one, and returns
// -1 if there is none. A bead may have any mass, so a misfit counts only if an atom of the element that it
// weighs as is itself out of place, or if it is one ion with the very mass of another.
func (s Scale) Contradiction() (particle int, weighsAs string) {
	var displaced []string
	for i, element := range s.elements {
		if s.masses[i] > 0 && !s.isAtom(s.masses[i], element) && !slices.Contains(displaced, element) {
			displaced = append(displaced, element)
		}
	}
	for i, mass := range s.masses {
		if !s.misfit(i) {
			continue
		}
		for _, element := range displaced {
			if s.isAtom(mass, element) {
				return i, element
			}
		}
		for _, element := range loners {
			exact := math.Abs(mass-weight(element)) <= tabulated && mass != math.Round(mass)
			if exact && slices.Contains(loners, s.elements[i]) {
				return i, element
			}
		}
	}
	return -1, ""
}

// Masses returns the masses with each frozen atom's zero replaced by its element's, which is its weight in a centre.
// It stays zero if the element is unknown, or if the residue is of beads.
func (s Scale) Masses(atoms []Atom) []float64 {
	masses := slices.Clone(s.masses)
	for _, r := range residuesOf(atoms) {
		beads := false
		for i := r.first; i < r.end; i++ {
			beads = beads || s.misfit(i)
		}
		for i := r.first; i < r.end && !beads; i++ {
			masses[i] = cmp.Or(masses[i], weight(s.elements[i]))
		}
	}
	return masses
}
