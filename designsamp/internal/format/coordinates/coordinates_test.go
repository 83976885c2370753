package coordinates

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
)

// chain is four carbons in a row, 0.15 nm apart, in vacuum.
func chain() Model {
	types := []string{"C", "C", "C", "C"}
	m := Model{Dim: 3, Types: types, Masses: []float64{12, 12, 12, 12}, Atoms: topology.Unnamed(types)}
	for i := range 3 {
		m.Springs = append(m.Springs, openmm.Spring{Atoms: [2]int{i, i + 1}, Length: 0.15, Stiff: true})
	}
	return m
}

func row(comment, xs string) string {
	return "4\n" + comment + "\nC " + strings.ReplaceAll(xs, " ", " 0 0\nC ") + " 0 0\n"
}

func settled(t *testing.T, name, text string) (*File, error) {
	t.Helper()
	f, err := Read(strings.NewReader(text), name, 3, true)
	if err != nil {
		t.Fatal(err)
	}
	_, err = chain().Settle(f)
	return f, err
}

func TestUnitsAndCutsAreSettled(t *testing.T) {
	for text, name := range map[string]string{
		row("", "0 .15 .3 .45"):                      "a.xyz",
		row("", "0 1.5 3 4.5"):                       "a.xyz",
		row("length_unit=Angstrom", "0 1.5 3 4.5"):   "a.xyz",
		row(`Lattice="20 20 20"`, "0 1.5 -17 -15.5"): "a.xyz",
		"\n4\n" +
			"    1MOL     C1    1   0.000   0.000   0.000\n    1MOL     C2    2   2.150   0.000   0.000\n" +
			"    1MOL     C3    3   1.300   1.000   1.500\n    1MOL     C4    4   0.450   0.000   0.000\n" +
			"2 2 1.5 0 0 0 0 1 1\n": "triclinic.gro",
	} {
		f, err := settled(t, name, text)
		if err != nil || !floats.EqualApprox(f.Frames[0], []float64{0, 0, 0, 0.15, 0, 0, 0.3, 0, 0, 0.45, 0, 0}, 1e-12) {
			t.Errorf("%s gave %v, %v", text, f.Frames, err)
		}
	}
}

func TestBondsRefuseAWrongUnitOrOrder(t *testing.T) {
	for text, want := range map[string]string{
		row("", "0 2.83 5.67 8.5"):           "check the unit", // bohr
		row("length_unit=nm", "0 1.5 3 4.5"): "check the unit",
		row("", "0 .47 .94 1.41"):            "do not show whether",
		row("", "0 .15 .45 .3"):              "in each other's places",
	} {
		if _, err := settled(t, "a.xyz", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", text, err, want)
		}
	}
}

func TestABraceIsNoBond(t *testing.T) {
	water := []float64{0, 0, 0, 0.096, 0, 0, -0.024, 0.093, 0}
	ring := []float64{0, 0, 0, 0.15, 0, 0, 0.075, 0.12, 0}
	pairs := [][2]int{{0, 1}, {0, 2}, {1, 2}}
	if got := chain().withoutBraces(pairs, water); !slices.Equal(got, pairs[:2]) {
		t.Errorf("water has the bonds %v", got)
	}
	if got := chain().withoutBraces(pairs, ring); !slices.Equal(got, pairs) {
		t.Errorf("a ring has the bonds %v", got)
	}
}
