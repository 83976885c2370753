package models

import (
	"math"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

func TestEachModelCompiles(t *testing.T) {
	for _, name := range Names() {
		m, err := Named(name)
		if err != nil || m.Name != name {
			t.Fatalf("%s: got the model %q, %v", name, m.Name, err)
		}
		var start []float64
		for _, p := range m.Particles {
			start = append(start, p.Position...)
		}
		if _, _, err := ds.Forces(m, nil, start); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestWellLogZMatchesTheMidpointRule(t *testing.T) {
	const eps, n = 9, 10000
	bottom := math.Pow(2, 1.0/6)
	dr := (1.4 - 0.85) * bottom / n
	z := 0.0
	for i := range n {
		r := 0.85*bottom + (float64(i)+0.5)*dr
		z += 4 * math.Pi * r * r * dr * math.Exp(-4*eps*(math.Pow(r, -12)-math.Pow(r, -6)))
	}
	if got := Well().LogZ([]float64{eps}); !(math.Abs(got-math.Log(z)) < 1e-8) {
		t.Errorf("got %v, want %v", got, math.Log(z))
	}
}
