package state

import (
	"slices"
	"strings"
	"testing"
)

const sample = `<?xml version="1.0" ?>
<State time="0" type="State" version="1">
	<PeriodicBoxVectors><A x="2" y="0" z="0"/><B x="0" y="3" z="0"/><C x="0" y="0" z="4"/></PeriodicBoxVectors>
	<Positions><Position x=".1" y="-2e-1" z="3"/></Positions>
	<Velocities><Velocity x="9" y="9" z="9"/></Velocities>
</State>
`

func TestRead(t *testing.T) {
	f, err := Read(strings.NewReader(sample))
	if err != nil || !slices.Equal(f.Frames[0], []float64{0.1, -0.2, 3}) || !f.Cells[0].Is([]float64{2, 3, 4}) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		sample[:len(sample)-20]:                         "cut short",
		sample + sample:                                 "one State",
		strings.ReplaceAll(sample, "State", "System"):   "not a State",
		strings.ReplaceAll(sample, "Position", "Force"): "no positions",
		strings.Replace(sample, ".1", "nan", 1):         "line 4: <Position>: x",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
