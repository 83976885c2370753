package main

import (
	"encoding/json"
	"math"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

func TestModelFromJSON(t *testing.T) {
	var m model
	text := `{"Ready": "doublewell", "Terms": [{"Kind": "External", "Formula": "h*x^2"}]}`
	if err := json.Unmarshal([]byte(text), &m); err != nil {
		t.Fatal(err)
	}
	energy, _, err := ds.Forces(m.Model, ds.Design{"h": 2}, []float64{3})
	if err != nil || math.Abs(energy-18) > 1e-12 {
		t.Errorf("got %g, %v, want 18", energy, err)
	}
	for _, bad := range []string{`{"Ready": "wel"}`, `{"Dims": 2}`, `{"Terms": [{"Kind": "Spring"}]}`} {
		if json.Unmarshal([]byte(bad), new(model)) == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}
