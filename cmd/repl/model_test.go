package main

import (
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

func TestTObsOnEveryCommandWithAModel(t *testing.T) {
	const own = 0.5 // the TObs of doublewell
	for flag, want := range map[string]float64{"": own, "--t-obs 0.25": 0.25, "--t-obs 0": 0} {
		for _, cmd := range newRootCommand().Commands() {
			if !strings.Contains(cmd.Use, "MODEL") {
				continue
			}
			if err := cmd.ParseFlags(strings.Fields(flag)); err != nil {
				t.Fatalf("%s %s: %v", cmd.Name(), flag, err)
			}
			if m, err := loadModel(cmd, "doublewell"); err != nil || m.TObs != want {
				t.Errorf("%s %s: TObs is %v, with the error %v; want %v", cmd.Name(), flag, m.TObs, err, want)
			}
		}
	}
	for _, bad := range []string{"-1", "NaN", "Inf", "1e999", "2s", ""} {
		expectLine(t, false, "rate doublewell --t-obs="+bad, "give a finite, positive time")
	}
}

func TestTObsReachesTheRunAndTheJob(t *testing.T) {
	t.Chdir(t.TempDir())
	const sample = "sample doublewell --moves 1600 --chains 16 --out out"
	expectLine(t, true, sample+" --t-obs 0.25", "at t = 0.25")
	if run, err := ds.Open("out"); err != nil || run.Model.TObs != 0.25 {
		t.Errorf("the run did not keep the flag's TObs: %v, %v", run, err)
	}
	expectLine(t, false, sample, "TObs")
	expectLine(t, true, "submit doublewell --tasks 2 --out job --print --t-obs 0.25", "--t-obs=0.25 doublewell")
}
