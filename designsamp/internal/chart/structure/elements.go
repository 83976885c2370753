package structure

import (
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

type element struct {
	// covalent is the radius of a single bond, to about 0.05 Å.
	covalent float64
	color    chart.Color
}

// elements have the hues that chemists expect.
var elements = map[string]element{
	"H": {0.3, 0xF4F4F4}, "B": {0.85, 0xF0B0A8}, "C": {0.75, 0x707070}, "N": {0.7, 0x3558E0}, "O": {0.65, 0xE3281E},
	"F": {0.6, 0x96DC5A}, "SI": {1.1, 0xE0C090}, "P": {1.05, 0xF58A1F}, "S": {1.05, 0xF0D22D}, "CL": {1, 0x35C040},
	"SE": {1.2, 0xF0A020}, "BR": {1.2, 0xA03028}, "I": {1.4, 0x8A2A96}, "HE": {0.3, 0xC8F4F4}, "NE": {0.6, 0xAADCEE},
	"AR": {1.05, 0x7CCCDE}, "KR": {1.15, 0x5AB0CC}, "XE": {1.4, 0x4298AC}, "LI": {1.3, 0xC488F4}, "NA": {1.65, 0xA560E6},
	"K": {2, 0x8A46CC}, "MG": {1.4, 0x84D82A}, "CA": {1.75, 0x48B848}, "FE": {1.3, 0xD86A38}, "CU": {1.3, 0xC47E3A},
	"ZN": {1.2, 0x7E82AE}, "PT": {1.35, 0xCCCCDA}, "AU": {1.35, 0xF2C832},
}

// IsElement reports whether a type is the symbol of an element that has a colour.
func IsElement(kind string) bool {
	_, ok := elements[strings.ToUpper(kind)]
	return ok
}

// elementOf takes what it does not know for a large atom, so that its bonds are not lost.
func elementOf(kind string) element {
	if !IsElement(kind) {
		return element{1.4, otherColor}
	}
	return elements[strings.ToUpper(kind)]
}

// ballRadius is in ångströms.
func ballRadius(kind string) float64 { return 0.14 + 0.34*elementOf(kind).covalent }

// Covalent keeps those pairs of atoms that start near enough to share a chemical bond.
func (s Structure) Covalent(pairs [][2]int) [][2]int {
	points := s.points(s.Start)
	return slices.DeleteFunc(slices.Clone(pairs), func(p [2]int) bool {
		return s.distance(points[p[0]], points[p[1]]) > s.reach(p[0])+s.reach(p[1])
	})
}

// GuessBonds finds the chemical bonds from the distances alone.
func (s Structure) GuessBonds() (bonds [][2]int) {
	points := s.points(s.Start)
	reaches := make([]float64, len(points))
	for i, a := range points {
		reaches[i] = s.reach(i)
		for j, b := range points[:i] {
			if s.distance(a, b) <= reaches[i]+reaches[j] {
				bonds = append(bonds, [2]int{j, i})
			}
		}
	}
	return bonds
}

// reach is an atom's share of the longest bond that it makes.
func (s Structure) reach(i int) float64 {
	const stretched = 1.3 // allows for vibration, and stops short of the atoms across an angle
	return stretched * elementOf(s.Particles[i].Type).covalent * s.Angstrom
}
