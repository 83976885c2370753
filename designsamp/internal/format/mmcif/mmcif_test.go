package mmcif

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

const sample = `data_test
_struct.title
;A title with
loop_ and _atom_site.id in it
;
_cell.length_a 20.00(1) _cell.length_b 30.00 _cell.length_c 40.00
_cell.angle_alpha 90 _cell.angle_beta 90 _cell.angle_gamma 90
loop_
_atom_site.type_symbol
_atom_site.label_atom_id
_atom_site.label_alt_id
_atom_site.label_comp_id
_atom_site.label_asym_id
_atom_site.label_seq_id
_atom_site.Cartn_x
_atom_site.Cartn_y
_atom_site.Cartn_z
_atom_site.auth_seq_id
_atom_site.pdbx_PDB_model_num
O "O5'" A DG A 1 1 2 3 7 1 # a comment
O "O5'" B DG A 1 9 9 9 7 1
ZN ZN . ZN B .
4 5 6 101 1
O "O5'" . DG A 1 2 2 3 7 2
ZN ZN . ZN B . 4 5 7 101 2
`

func TestRead(t *testing.T) {
	f, err := Read(strings.NewReader(sample))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(f.Atoms(nil)); got != "[O5' of DG7 A ZN of ZN101 B]" || f.Records[1].Element != "Zn" {
		t.Errorf("the atoms are %s", got)
	}
	if len(f.Frames) != 2 || !floats.Equal(f.Frames[0], []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}) || !f.Cells[0].Is([]float64{2, 3, 4}) {
		t.Errorf("got %v in %v", f.Frames, f.Cells)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		sample[:len(sample)-5]:                       "cut short",
		sample + sample:                              "a second data block",
		strings.Replace(sample, "4 5 6", "4 ? 6", 1): "line 23: _atom_site.Cartn_y",
		"data_empty\n":                               "no _atom_site.Cartn_x",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read(strings.NewReader(text)); err == nil && len(file.Frames[0]) != 3*len(file.Records) {
			t.Errorf("got %+v", file)
		}
	})
}
