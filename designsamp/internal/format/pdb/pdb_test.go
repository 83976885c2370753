package pdb

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/floats"
)

const (
	first  = "ATOM      1  N   ALA A   2       2.135  -1.180  -0.030  1.00  0.00           N  \n"
	second = "ATOM      2  CA  ALA A   2     -13.583 101.420  10.011  1.00  0.00           C  \n"
	third  = "HETATM    3 CL1  LIG B 100A      0.000   0.500   1.000  1.00  0.00          CL  \n"
	sample = first + second + third
)

var (
	sampleAtoms = []Atom{{"N", "ALA", "2", "A"}, {"CA", "ALA", "2", "A"}, {"CL1", "LIG", "100A", "B"}}
	sampleFrame = []float64{0.2135, -0.118, -0.003, -1.3583, 10.142, 1.0011, 0, 0.05, 0.1}
)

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
		f, err := Read(strings.NewReader(text))
		if err != nil || len(f.Frames) != 1 || !slices.Equal(f.Atoms, sampleAtoms) ||
			!floats.EqualApprox(f.Frames[0], sampleFrame, 1e-14) {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
		if name != "coordinates last" && !slices.Equal(f.Elements, []string{"N", "C", "Cl"}) {
			t.Errorf("%s: the elements are %q", name, f.Elements)
		}
	}
}

func TestFieldsThatTouch(t *testing.T) {
	f, err := Read(strings.NewReader("ATOM  99999 HD11 TIP3W1234    -100.125-200.2501000.500100.00100.00\n"))
	if err != nil || f.Atoms[0] != (Atom{"HD11", "TIP3", "1234", "W"}) ||
		!floats.EqualApprox(f.Frames[0], []float64{-10.0125, -20.025, 100.05}, 1e-14) {
		t.Errorf("%+v, %v", f, err)
	}
}

func TestFramesAndCells(t *testing.T) {
	for _, end := range []string{"END\n", "ENDMDL\nMODEL 2\n", "MODEL\n"} {
		if f, err := Read(strings.NewReader(sample + end + sample)); err != nil || len(f.Frames) != 2 {
			t.Errorf("%q gave %d frames, %v", end, len(f.Frames), err)
		}
	}
	for line, want := range map[string][]float64{
		"CRYST1   20.000   30.000   40.000  90.00  90.00  90.00 P 1           1\n": {2, 3, 4},
		"CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1\n": nil,
		"CRYST1   20.000   20.000   20.000  60.00  60.00  90.00 P 1           1\n": nil,
	} {
		if f, err := Read(strings.NewReader(line + sample)); err != nil || !slices.Equal(f.Box, want) {
			t.Errorf("%q gave %v, %v", line, f.Box, err)
		}
	}
}

var faults = map[string]string{
	"":                                      "line 1: the file has no ATOM",
	first + second[:50]:                     "line 2: the file is cut short",
	first + second[:40] + "\n":              "line 2: expected an atom's coordinates",
	replaced(`\.`, ","):                     "line 1: the coordinates need decimal points",
	replaced("101.420", "    nan"):          "line 2: expected an atom's coordinates",
	replaced("101.420", "1O1.420"):          `line 2: "1O1.420" is not`,
	sample + "END\n" + first + "END\n":      "line 6: the frame ends after 1 of",
	sample + "END\n" + sample + first:       "line 8: this frame has more atoms",
	sample + "END\n" + second:               "line 5: this atom is CA of ALA2 A, where the first frame has N",
	strings.Repeat(first, 1001):             "line 1001: more than 1000 atoms",
	first + strings.Repeat("x", maxLine):    "line 2: longer than",
	"data_1\nloop_\n_atom_site.group_PDB\n": "line 3: this is an mmCIF file",
}

func TestErrorsGiveTheLine(t *testing.T) {
	for text, want := range faults {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWriteKeepsTheColumnsAndReadsBack(t *testing.T) {
	f, err := Read(strings.NewReader(sample + "END\n" + sample))
	if err != nil {
		t.Fatal(err)
	}
	f.Dt, f.Design, f.Box = 0.002, map[string]float64{"q": 1.0 / 3}, []float64{2, 3, 4}
	var text bytes.Buffer
	if err := Write(&text, f); err != nil {
		t.Fatal(err)
	}
	if want := replaced(" +\n", "\n"); !strings.Contains(text.String(), strings.Replace(want, "HETATM", "ATOM  ", 1)) {
		t.Errorf("wrote\n%s", &text)
	}
	back, err := Read(&text)
	back.Lines = f.Lines
	if err != nil || !reflect.DeepEqual(back, f) {
		t.Errorf("got %+v, %v; want %+v", back, err, f)
	}
	f.Frames[1][0] = -100
	if err := Write(&text, f); err == nil || !strings.Contains(err.Error(), "too far out") {
		t.Errorf("a coordinate that does not fit gave %v", err)
	}
}

func TestNames(t *testing.T) {
	got := Names([]Atom{{"CA", "GLY", "1", "A"}, {"O5'", "GLY", "1", "A"}, {"CA", "GLY", "1", "B"}, {"1HB", "4GA", "2", ""}})
	want := map[string][]int{
		"A_GLY1": {0, 1}, "A_GLY1_CA": {0}, "A_GLY1_O5p": {1}, "GLY1_O5p": {1}, "O5p": {1},
		"B_GLY1": {2}, "B_GLY1_CA": {2}, "_4GA2": {3}, "_4GA2_1HB": {3}, "_1HB": {3},
	}
	if !maps.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Add(fmt.Sprintln(remark, "TIME 1") + sample + "END\n" + sample)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		for _, x := range file.Frames {
			if len(x) == 0 || len(x) != 3*len(file.Atoms) || floats.HasNaN(x) {
				t.Fatalf("%d atoms have the frame %v", len(file.Atoms), x)
			}
		}
		Names(file.Atoms)
		var written bytes.Buffer
		if Write(&written, file) != nil {
			return
		}
		back, err := Read(&written)
		if err != nil || len(back.Atoms) != len(file.Atoms) || len(back.Frames) != len(file.Frames) {
			t.Fatalf("what was written reads as %+v, %v", back, err)
		}
	})
}
