package topology

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestNames(t *testing.T) {
	got, ambiguous := Names([]Atom{{"CA", "GLY", "1", "A"}, {"O5'", "GLY", "1", "A"}, {"CA", "GLY", "1", "B"}, {"1HB", "4GA", "2", ""}})
	want := map[string][]int{
		"A_GLY1": {0, 1}, "A_GLY1_CA": {0}, "A_GLY1_O5p": {1}, "GLY1_O5p": {1}, "O5p": {1},
		"B_GLY1": {2}, "B_GLY1_CA": {2}, "_4GA2": {3}, "_4GA2_1HB": {3}, "_1HB": {3},
	}
	if !maps.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
	if why := ambiguous["CA"]; !strings.Contains(why, "A_GLY1_CA for the first, and B_GLY1_CA for the second") {
		t.Errorf("of CA it says %q", why)
	}
}

func TestMassesAgainstElements(t *testing.T) {
	for name, c := range map[string]struct {
		elements string
		masses   []float64
		wrong    int
	}{
		"repartitioned":           {"C H H H N H O", []float64{3.035, 4, 4, 4, 11.015, 4, 16}, -1},
		"united atoms":            {"C C C N O", []float64{15.035, 14.027, 13.019, 14.007, 15.999}, -1},
		"heavy water":             {"O H H", []float64{15.999, 2.014, 2.014}, -1},
		"beads":                   {"C S N Na", []float64{72, 54, 36, 72}, -1},
		"frozen":                  {"C N", []float64{0, 0}, -1},
		"one element for all":     {"C C C", []float64{16, 1, 1}, -1},
		"exchanged":               {"C O N", []float64{12.01, 14.007, 16}, 1},
		"exchanged with hydrogen": {"H O H", []float64{16, 1.008, 1.008}, 0},
		"nitrogen and carbon":     {"N C", []float64{12.01, 14.01}, 0},
		"another ion":             {"K Cl", []float64{22.99, 35.45}, 0},
	} {
		if i, _ := NewScale(strings.Fields(c.elements), c.masses).Contradiction(); i != c.wrong {
			t.Errorf("%s: got particle %d, want %d", name, i, c.wrong)
		}
	}
}

func TestNamesSuggestElements(t *testing.T) {
	atoms := []Atom{{"CL1", "LIG", "1", ""}, {"CL2", "LIG", "1", ""}, {"CA", "LIG", "1", ""}, {"CA", "CA", "2", ""}, {"CA", "ALA", "3", ""}}
	got := Elements(atoms, make([]string, len(atoms)), []float64{35.45, 12.01, 0, 0, 0})
	if !slices.Equal(got, []string{"Cl", "C", "C", "Ca", ""}) {
		t.Errorf("got %q", got)
	}
}

func TestMisplaced(t *testing.T) {
	atoms := func(text string) (atoms []Atom) {
		for _, name := range strings.Fields(text) {
			part := strings.Split(name, ":")
			atoms = append(atoms, Atom{Residue: part[0], Number: part[1], Name: part[2]})
		}
		return atoms
	}
	model := atoms("HIS:1:CA HIS:1:HB2 HIS:1:HB3 HIS:1:CB NA:2:NA NA:3:NA")
	for file, want := range map[string]int{
		"HIE:5:CA HIE:5:HB1 HIE:5:HB2 HIE:5:CB SOD:6:SOD SOD:7:SOD": -1,
		"HIE:1:CB HIE:1:HB2 HIE:1:HB3 HIE:1:CA NA:2:NA NA:3:NA":     0,
		"HIS:1:CA HIS:1:HB2 HIS:1:HB3 HIS:1:CB NA:3:NA NA:2:NA":     4,
	} {
		if got := Misplaced(atoms(file), model); got != want {
			t.Errorf("%s: got %d, want %d", file, got, want)
		}
	}
}
