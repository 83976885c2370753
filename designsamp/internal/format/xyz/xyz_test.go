package xyz

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

func readAll(text string) (frames []Frame, err error) {
	err = Read(strings.NewReader(text), func(f Frame) error { frames = append(frames, f); return nil })
	return frames, err
}

const tidy = "2\nwater, less a hydrogen\nO 0 0.5 -1.25\nH 100 0.002 3\n"

var spellingsOfTidy = map[string]string{
	"tidy":          tidy,
	"CRLF and mark": "\ufeff" + strings.ReplaceAll(tidy, "\n", "\r\n"),
	"UTF-16":        "\xff\xfe" + strings.Join(strings.Split(tidy, ""), "\x00") + "\x00",
	"tabs":          strings.ReplaceAll(tidy, " ", "\t"),
	"no last end":   strings.TrimSpace(tidy),
	"blank lines":   "\n 2 atoms\n\n\nO 0 0.5 -1.25\n \nH 100 0.002 3\n\n\n\x1a",
	"Latin-1":       "2\nin \xc5, lattice=fcc\nO 0 0.5 -1.25\nH 100 0.002 3\n",
	"extra columns": "2\n\nO 0 0.5 -1.25 -0.8 core\nH 100 0.002 3 0.4\n",
	"exponents":     "2\n\nO 0.D0 +.5 −1.25\nH 1.0D+02 2d-3 0.3*^1\n",
	"reordered":     "2\nProperties=id:I:1:pos:R:3:species:S:1 note=\"pbc=x\"\n1 0 0.5 -1.25 O\n2 100 0.002 3 H\n",
}

func TestSpellings(t *testing.T) {
	want := []Atom{{"O", [3]float64{0, 0.5, -1.25}, 0}, {"H", [3]float64{100, 0.002, 3}, 0}}
	for name, text := range spellingsOfTidy {
		if frames, err := readAll(text); err != nil || len(frames) != 1 || !reflect.DeepEqual(frames[0].Atoms, want) {
			t.Errorf("%s: %v, %v", name, frames, err)
		}
	}
}

func TestCell(t *testing.T) {
	for comment, want := range map[string][3]bool{
		`Lattice="2 0 0 0 3 0 0 0 4"`:                                 {true, true, true},
		`pbc = [T, F, T] lattice = [[2, 0, 0], [0, 3, 0], [0, 0, 4]]`: {true, false, true},
		`Lattice=[2,3,4]`:                                             {true, true, true},
		`Lattice="2 3 4" pbc="T T F"`:                                 {true, true, false},
		`Lattice={2 3 4} lattice=5.26 pbc=T PBC=no`:                   {true, true, true},
		`Lattice='2D0 0 0 0 3 0 0 0 4' pbc=False`:                     {},
	} {
		frames, err := readAll("1\n" + comment + "\nH 0 0 0\n")
		if err != nil || frames[0].Periodic != want || frames[0].Lattice != [3][3]float64{{2}, {0, 3}, {0, 0, 4}} {
			t.Errorf("%s: %v, %v", comment, frames, err)
		}
	}
}

func TestProseIsNoCell(t *testing.T) {
	for _, comment := range []string{
		"lattice = 5.26", "fcc argon, Lattice = 5.26 A", "lattice=4x4x4", `lattice="fcc 111"`, "LATTICE=5.26, pbc=yes",
		`Properties=species:S:1:pos:R:3 lattice=5.26 pbc="F F F"`, "properties = energy:-3.2",
	} {
		frames, err := readAll("1\n" + comment + "\nH 0 0 3\n")
		if err != nil || frames[0].Periodic != [3]bool{} || frames[0].Atoms[0].Position[2] != 3 {
			t.Errorf("%s: %v, %v", comment, frames, err)
		}
	}
}

func TestChangedElementOutranksTheTypeColumn(t *testing.T) {
	for columns, want := range map[string]string{
		"X big+bead": "big bead", "X -": "", "Ar Ar": "Ar", "bead7 guest": "guest",
		"Kr Ar": "Kr", "Kr bead": "Kr", "Kr -": "Kr", "X Ar": "X", "He 0": "He",
	} {
		frames, err := readAll("1\nProperties=species:S:1:particle_type:S:1:pos:R:3\n" + columns + " 0 0 0\n")
		if err != nil || frames[0].Atoms[0].Type != want {
			t.Errorf("%s: got %v, %v; want %q", columns, frames, err, want)
		}
	}
}

var faults = map[string]string{
	"":                                        "line 1: the file is empty",
	"H 0 0 0\n":                               "line 1: expected the number of atoms",
	"99999999999999999999999\n\nH 0 0 0\n":    "line 1: the frame claims",
	"-1\n\n":                                  "line 1: the frame claims",
	"2\n\nH 0 0 0\n":                          "line 3: the frame ends after 1 of the 2",
	"2\n\nH 0 0 0\n2\n\nH 0 0 0\n":            "line 4: the frame ends after 1 of the 2",
	"2\nH 0 0 0\nH 0 0 1\n":                   "comment line after the count is missing",
	"1\n\nH 0 0 0\n1 0 0 1\n":                 "line 4: found \"1 0 0 1\" after the 1 atoms",
	"2\n\nH 0 0 0\nH 0 0":                     "line 4: expected 4 columns",
	"2\n\nH 0 0\nH 0 0 0\n":                   "line 4: more coordinates",
	"3\n\nH 0 0 .125\nH 0 0 .250\nH 0 0 .3":   "line 5: the file seems cut short",
	"1\n\nH 0 0,5 0\n":                        "line 3: \"0,5\" is not a number: use a decimal point",
	"1\n\nH 0 NaN 0\n":                        "line 3: \"NaN\" is not a finite",
	"1\n\n0.5 1.5 2.5\n":                      "line 3: expected the atom's name",
	"2\n\nO 8.0 0 0 0\nH 1.0 0 0 1\n":         "line 4: the second column holds atomic numbers",
	"1\nLattice=\"1 2 3 4\"\nH 0 0 0\n":       "line 2: the Lattice needs 9",
	"1\nLattice=4 0 0 0 4 0 0 0 4\nH 0 0 0\n": "line 2: the Lattice needs 9",
	"1\nLattice=4 pbc=T\nH 0 0 0\n":           "line 2: the Lattice needs 9",
	"1\nProperties=species:S:1\nH\n":          "line 2: the Properties lack pos",
	"1\nProperties=pos:R:3:f:R:9999999999\n":  "line 2: the property \"f\" cannot have",
	"1\n\nH 0 0 0\x00\n":                      "line 3: a zero byte",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		if _, err := readAll(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	if _, err := readAll("1\n" + strings.Repeat("x", maxLine+1)); err == nil || !strings.HasPrefix(err.Error(), "line 2: longer") {
		t.Errorf("long line: %v", err)
	}
}

func TestEveryCutOfAWrittenFrameIsAnError(t *testing.T) {
	var b bytes.Buffer
	if err := Write(&b, Frame{Atoms: []Atom{{Type: "H"}, {Type: "-"}, {Mass: 12.5}}}); err != nil {
		t.Fatal(err)
	}
	for n := range b.Len() - 1 {
		if _, err := readAll(b.String()[:n]); err == nil {
			t.Errorf("accepted %q", b.String()[:n])
		}
	}
}

// FuzzRead checks that errors name a line, and that what is read survives writing.
func FuzzRead(f *testing.F) {
	for _, text := range spellingsOfTidy {
		f.Add(text)
	}
	for text := range faults {
		f.Add(text)
	}
	f.Add("1\nLattice=\"2 0 0 0 3 0 0 0 4\" Properties=pos:R:2:particle_type:S:1:masses:R:1\n1 2 a+b 3\n")
	f.Fuzz(func(t *testing.T, text string) {
		frames, err := readAll(text)
		if err != nil && !strings.HasPrefix(err.Error(), "line ") && !strings.Contains(err.Error(), "compressed") {
			t.Fatalf("no line in %q", err)
		}
		for _, frame := range frames {
			frame.Info = nil
			for i, a := range frame.Atoms {
				if a.Mass == 0 {
					frame.Atoms[i].Mass = 1
				}
			}
			var b bytes.Buffer
			if err := Write(&b, frame); err != nil {
				t.Fatal(err)
			}
			again, err := readAll(b.String())
			if err != nil || !reflect.DeepEqual(again[0].Atoms, frame.Atoms) || again[0].Periodic != frame.Periodic {
				t.Fatalf("%v came back as %v, %v", frame, again, err)
			}
		}
	})
}
