package gro

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

const (
	atoms = "    1SOL     OW    1   0.126   1.624  -1.679  0.1227 -0.0580  0.0434\n" +
		"10001SOL    HW110002-100.190   1.661   1.747  0.8085  0.3191 -0.7791\n"
	cell  = "   1.82060   2.00000   3.00000\n"
	frame = "water, t= 0.5\n    2\n" + atoms + cell
)

func TestRead(t *testing.T) {
	f, err := Read(strings.NewReader(frame + strings.Replace(frame, "0.5\n", "0.75\n", 1)))
	if err != nil {
		t.Fatal(err)
	}
	if len(f.Frames) != 2 || f.Dt != 0.25 || !floats.Equal(f.Frames[1], []float64{0.126, 1.624, -1.679, -100.19, 1.661, 1.747}) {
		t.Errorf("the path is %+v", f.Path)
	}
	if f.Records[1].String() != "HW1 of SOL10001" || len(f.Cells) != 1 || !f.Cells[0].Is([]float64{1.8206, 2, 3}) {
		t.Errorf("got %v in %v", f.Records, f.Cells)
	}
	f, err = Read(strings.NewReader("\n1\n    1SOL     OW    1   0.12600   1.62400   1.67901\n2 2 2 0 0 1 0 1 1\n"))
	if err != nil || f.Frames[0][2] != 1.67901 || f.Cells[0].Rectangular() {
		t.Errorf("with no title, more decimals and a triclinic cell: %+v, %v", f, err)
	}
	f, err = Read(strings.NewReader("t\n2\n" + atoms + "1000.000002000.000003000.00000\n"))
	if err != nil || !f.Cells[0].Is([]float64{1000, 2000, 3000}) {
		t.Errorf("with edges that touch: %v, %v", f.Cells, err)
	}
}

func TestErrorsGiveTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "line 1: the file has no atoms",
		"title\ntwo\n":                   "line 2: expected the number of atoms",
		"t\n1\n" + atoms + cell:          "line 4: expected the box",
		"t\n3\n" + atoms + cell:          "line 5: expected an atom",
		"t\n2\n" + atoms:                 "line 4: the file is cut short",
		"t\n1\n1 SOL OW 1 0.1 0.2 0.3\n": "line 3: expected an atom",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(frame)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read(strings.NewReader(text)); err == nil && len(file.Frames[0]) != 3*len(file.Records) {
			t.Errorf("got %+v", file)
		}
	})
}
