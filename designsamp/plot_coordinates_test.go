package designsamp

import (
	"math"
	"testing"
)

func TestPlotsMeasureAsStatesDo(t *testing.T) {
	for _, c := range []struct {
		system, coordinates string
		sites               []string
		x                   []float64
		want                float64
	}{
		{"long/m.xml", "long/m.pdb", []string{"C1", "C3"}, []float64{0.7, 0, 0, 0, 0, 0, -0.7, 0, 0}, 1.4},
		{"box/right.xml", "box/s.pdb", []string{"HST1", "GST2"}, []float64{0, 0, 0, 2.6, 0, 0}, 0.4},
	} {
		m, err := ReadOpenMM("testdata/molecules/"+c.system, "testdata/molecules/"+c.coordinates)
		if err != nil {
			t.Fatal(err)
		}
		got := m.stateCoordinate(call{"dist", c.sites}).along(Path{Dim: 3, Frames: [][]float64{c.x}})
		if math.Abs(got[0]-c.want) > 1e-12 {
			t.Errorf("%s: the plot has %v, want %g", c.system, got, c.want)
		}
	}
}
