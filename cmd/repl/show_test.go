package main

import (
	"io"
	"os"
	"testing"
)

func TestShowPrintsWhatWasStored(t *testing.T) {
	const released = "../../designsamp/"
	expectLine(t, true, "show "+released+"testdata/answers-v2/maximize", "the design with the highest B + C")
	expectLine(t, true, "show "+released+"testdata/answers-v2/rate --json", `"quantity": "first passage"`)
	expectLine(t, true, "show "+released+"testdata/answers-v2", "(superseded)")
	expectLine(t, false, "show "+released+"testdata/answers-v2 --json", "name one of these")

	out := t.TempDir()
	expectLine(t, false, "show "+out, "holds no run or answer")
	printed, err := runLine(t.Context(), io.Discard, "rate doublewell h=1 --precision 0.1 --json --out "+out)
	if err != nil {
		t.Fatal(err)
	}
	expectLine(t, true, "show --json "+out, printed)
}

func TestShowAddsNoFileToARun(t *testing.T) {
	const released = "../../designsamp/internal/store/rundir/testdata/v1"
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(released)); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadDir(dir)
	expectLine(t, true, "show "+dir, "effective size")
	if after, err := os.ReadDir(dir); err != nil || len(after) != len(before) {
		t.Errorf("the directory held %v, and now %v (%v)", before, after, err)
	}
}
