package main

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/tier"
)

func TestFigureCommand(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	figure := func(args ...string) (string, error) {
		var out strings.Builder
		root := newRootCommand()
		root.SetArgs(append([]string{"figure", "--out", dir}, args...))
		root.SetOut(&out)
		root.SetErr(io.Discard)
		err := root.ExecuteContext(t.Context())
		return out.String(), err
	}
	for args, want := range map[string]string{"7": `no figure "7"`, "two": `no figure "two"`, "3 --scale big": `no scale "big"`} {
		if _, err := figure(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("figure %s: got %v, want %q", args, err, want)
		}
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("a refused command made its directory")
	}
	if !tier.RunsSlow() {
		return
	}
	if out, err := figure("3"); err != nil || !strings.Contains(out, "R = 0.75") {
		t.Fatalf("got %v after\n%s", err, out)
	}
	entries, err := os.ReadDir(dir)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if want := []string{"fig3-summary.csv", "fig3-work.csv", "fig3.csv", "fig3.png", "fig3.svg"}; err != nil || !slices.Equal(names, want) {
		t.Errorf("wrote %v (%v), want %v", names, err, want)
	}
}
