package spelling

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"Sample", "Simulate", "x"}
	for name, want := range map[string]string{"sample": "Sample", "Smaple": "Sample", "simulat": "Simulate", "X": "x", "y": "", "rate": ""} {
		if got := Nearest(name, known); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
