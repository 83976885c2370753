package pdb

import (
	"bytes"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
)

const (
	first  = "ATOM      1  N   ALA A   2       2.135  -1.180  -0.030  1.00  0.00           N  \n"
	second = "ATOM      2  CA  ALA A   2     -13.583 101.420  10.011  1.00  0.00           C  \n"
	third  = "HETATM    3 CL1  LIG B 100A      0.000   0.500   1.000  1.00  0.00          CL  \n"
	sample = first + second + third
)

var (
	sampleAtoms = []topology.Atom{atom("N", "ALA", "2", "A"), atom("CA", "ALA", "2", "A"), atom("CL1", "LIG", "100A", "B")}
	sampleFrame = []float64{0.2135, -0.118, -0.003, -1.3583, 10.142, 1.0011, 0, 0.05, 0.1}
)

func atom(name, residue, number, chain string) topology.Atom {
	return topology.Atom{Name: name, Residue: residue, Number: number, Chain: chain}
}

func read(text string) (topology.File, error) {
	r, err := packed.Text(strings.NewReader(text))
	if err != nil {
		return topology.File{}, err
	}
	return Read(r)
}

func moleculeOf(f topology.File) Molecule {
	m := Molecule{Atoms: f.Atoms(nil)}
	for _, r := range f.Records {
		m.Elements = append(m.Elements, r.Element)
	}
	return m
}

func wide(text string) string {
	b := []byte{0xff, 0xfe}
	for _, u := range utf16.Encode([]rune(text)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return string(b)
}

func replaced(pattern, with string) string {
	return regexp.MustCompile(pattern).ReplaceAllString(sample, with)
}

var spellings = map[string]string{
	"plain":               sample,
	"Windows":             "\ufeff" + replaced("\n", "\r\n") + "\x1a",
	"UTF-16":              wide(sample),
	"no last line end":    strings.TrimSpace(sample),
	"coordinates last":    replaced(`  1\.00  0\.00.*`, ""),
	"single spaces":       replaced(" +", " "),
	"tabs":                replaced(" +", "\t"),
	"no-break spaces":     replaced(" ", "\u00a0"),
	"indented":            replaced("(?m)^([AH])", "    $1"),
	"slipped right":       strings.Replace(sample, "   2     -13", "   2      -13", 1),
	"slipped left":        strings.Replace(sample, "   2     -13", "   2   -13", 1),
	"more decimals":       strings.Replace(sample, "10.011 ", "10.0110", 1),
	"long serial numbers": strings.Replace(sample, "ATOM      2", "ATOM  *****", 1),
	"other records": "HEADER    caf\xe9\nREMARK ATOM\n\n" + first + "ANISOU    1  N   ALA A   2     2406   1892\n" +
		second + "TER\n" + third + "CONECT    1    2\nEND\n",
	"alternate locations": first + strings.Replace(second, "CA  ALA", "CA BALA", 1) +
		strings.Replace(first, "N   ALA", "CA CALA", 1) + third,
	"a model": "MODEL        1\n" + sample + "ENDMDL\nEND\n",
}

func TestSpellings(t *testing.T) {
	for name, text := range spellings {
		f, err := read(text)
		if err != nil || len(f.Frames) != 1 || !slices.Equal(f.Atoms(nil), sampleAtoms) ||
			!floats.EqualApprox(f.Frames[0], sampleFrame, 1e-14) {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
		if name != "coordinates last" && !slices.Equal(moleculeOf(f).Elements, []string{"N", "C", "Cl"}) {
			t.Errorf("%s: the elements are %q", name, moleculeOf(f).Elements)
		}
	}
}

func TestFieldsThatTouch(t *testing.T) {
	f, err := read("ATOM  99999 HD11 TIP3W1234    -100.125-200.2501000.500100.00100.00\n")
	if err != nil || f.Records[0].Atom != atom("HD11", "TIP3", "1234", "W") ||
		!floats.EqualApprox(f.Frames[0], []float64{-10.0125, -20.025, 100.05}, 1e-14) {
		t.Errorf("%+v, %v", f, err)
	}
}

func TestFramesAndCells(t *testing.T) {
	for _, end := range []string{"END\n", "ENDMDL\nMODEL 2\n", "MODEL\n"} {
		if f, err := read(sample + end + sample); err != nil || len(f.Frames) != 2 {
			t.Errorf("%q gave %d frames, %v", end, len(f.Frames), err)
		}
	}
	for line, want := range map[string][]float64{
		"CRYST1   20.000   30.000   40.000  90.00  90.00  90.00 P 1           1\n": {2, 3, 4},
		"CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1\n": nil,
	} {
		if f, err := read(line + sample); err != nil || (f.Cells == nil) != (want == nil) || want != nil && !f.Cells[0].Is(want) {
			t.Errorf("%q gave %v, %v", line, f.Cells, err)
		}
	}
}

var faults = map[string]string{
	"\x1b[31m" + sample:                           "line 1: this line has a terminal's colour codes",
	"":                                            "line 1: the file has no ATOM",
	first + second[:50]:                           "line 2: the file is cut short",
	first + second[:40] + "\n":                    "line 2: expected an atom's coordinates",
	replaced(`\.`, ","):                           "line 1: the coordinates need decimal points",
	replaced("101.420", "    nan"):                "line 2: expected an atom's coordinates",
	replaced("101.420", "1O1.420"):                `line 2: "1O1.420" is not`,
	sample + "END\n" + first + "END\n":            "line 6: the frame ends after 1 of",
	sample + "END\n" + sample + first:             "line 8: this frame has more atoms",
	sample + "END\n" + second:                     "line 5: this atom is CA of ALA2 A, where the first frame has N",
	strings.Repeat(first, 1001):                   "line 1001: more than 1000 atoms",
	first + strings.Repeat("x", topology.MaxLine): "line 2: longer than",
	"data_1\nloop_\n_atom_site.group_PDB\n":       "line 3: this is an mmCIF file",
}

func TestErrorsGiveTheLine(t *testing.T) {
	for text, want := range faults {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWriteKeepsTheColumnsAndReadsBack(t *testing.T) {
	f, err := read(sample + "END\n" + sample)
	if err != nil {
		t.Fatal(err)
	}
	f.Dt, f.Design = 0.002, map[string]float64{"q": 1.0 / 3}
	m := moleculeOf(f)
	m.Box, m.Bonds = []float64{2, 3, 4}, [][2]int{{0, 1}}
	var text bytes.Buffer
	if err := Write(&text, m, f.Path); err != nil {
		t.Fatal(err)
	}
	if want := replaced(" +\n", "\n"); !strings.Contains(text.String(), strings.Replace(want, "HETATM", "ATOM  ", 1)) {
		t.Errorf("wrote\n%s", &text)
	}
	if !strings.HasSuffix(text.String(), "CONECT    1    2\nCONECT    2    1\nEND\n") {
		t.Errorf("the bonds are missing from\n%s", &text)
	}
	back, err := Read(&text)
	if err != nil || !reflect.DeepEqual(back.Path, f.Path) || !slices.Equal(back.Atoms(nil), m.Atoms) || !back.Cells[0].Is(m.Box) {
		t.Errorf("got %+v, %v; want %+v", back, err, f)
	}
	f.Frames[1][0] = -100
	if err := Write(&text, m, f.Path); err == nil || !strings.Contains(err.Error(), "too far out") {
		t.Errorf("a coordinate that does not fit gave %v", err)
	}
}

func TestNoAtomIsLostToColumn17(t *testing.T) {
	for text, want := range map[string]string{
		first + strings.Replace(second, "CA  ALA", "CA AALA", 1) + strings.Replace(second, "CA  ALA", "CA BALA", 1) +
			strings.Replace(second, "CA  ALA", "OG BALA", 1): "N CA OG",
		strings.Replace(first, " N   ALA", " HD11ALA", 1) + strings.Replace(first, " N   ALA", " HD12ALA", 1): "HD11 HD12",
		strings.Replace(first, "N   ALA", "N  AALA", 1) + strings.Replace(second, "CA  ALA", "OG BSER", 1):    "N",
	} {
		f, err := read(text)
		var names []string
		for _, r := range f.Records {
			names = append(names, r.Name)
		}
		if err != nil || strings.Join(names, " ") != want {
			t.Errorf("got %q, %v; want %s", names, err, want)
		}
	}
}

// OpenMM reads A001 as 10001.
func TestResidueNumbersKeepTheirColumns(t *testing.T) {
	for number, want := range map[string]string{
		"7": "   7 ", "-12": " -12 ", "100A": " 100A", "A001": "A001 ", "A00F": "A00F ", "10001": "A001 ", "99999": "9999 ",
	} {
		if got := residueNumber(number); got != want {
			t.Errorf("%s is written %q, not %q", number, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Add(fmt.Sprintln(remark, "TIME 1") + sample + "END\n" + sample)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := read(text)
		if err != nil {
			return
		}
		for _, x := range file.Frames {
			if len(x) == 0 || len(x) != 3*len(file.Records) || floats.HasNaN(x) {
				t.Fatalf("%d atoms have the frame %v", len(file.Records), x)
			}
		}
		topology.Names(file.Atoms(nil))
		var written bytes.Buffer
		if Write(&written, moleculeOf(file), file.Path) != nil {
			return
		}
		back, err := Read(&written)
		if err != nil || len(back.Records) != len(file.Records) || len(back.Frames) != len(file.Frames) {
			t.Fatalf("what was written reads as %+v, %v", back, err)
		}
	})
}
