package notebooktest

import (
	"encoding/json"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/notebooks"
)

type notebook struct {
	Metadata struct{ Kernelspec struct{ Name string } }
	Cells    []cell
}

type cell struct {
	Type    string `json:"cell_type"`
	Source  []string
	Count   int `json:"execution_count"`
	Outputs []struct {
		Type string `json:"output_type"`
		Data map[string]json.RawMessage
	}
}

func (c cell) code() string { return strings.Join(c.Source, "") }

// load returns a notebook with its code cells alone, and the size of its file.
func load(t *testing.T, name string) (notebook, int) {
	t.Helper()
	data, err := notebooks.Files.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	var nb notebook
	if err := json.Unmarshal(data, &nb); err != nil {
		t.Fatal(err)
	}
	all := nb.Cells
	nb.Cells = nil
	for _, c := range all {
		if c.Type == "code" {
			nb.Cells = append(nb.Cells, c)
		}
	}
	if len(nb.Cells) == 0 {
		t.Fatalf("%s has no code", name)
	}
	return nb, len(data)
}

func forEachNotebook(t *testing.T, test func(t *testing.T, name string)) {
	entries, err := fs.ReadDir(notebooks.Files, ".")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) { test(t, entry.Name()) })
	}
}

func TestNotebooksCanBeReadWithoutRunning(t *testing.T) {
	tour, _ := load(t, "00-tour.ipynb")
	forEachNotebook(t, func(t *testing.T, name string) {
		nb, size := load(t, name)
		if size >= 1e6 {
			t.Errorf("the file has %d bytes; the limit is 1 MB", size)
		}
		if kernel := nb.Metadata.Kernelspec.Name; kernel != "gonb" {
			t.Errorf("the kernel is %q, want gonb", kernel)
		}
		if nb.Cells[0].code() != tour.Cells[0].code() {
			t.Error("the first code cell is not the tour's set-up cell")
		}
		if !slices.ContainsFunc(nb.Cells, func(c cell) bool { return strings.Contains(c.code(), `Cache: "runs/cache"`) }) {
			t.Error("no cell uses the cache")
		}
		pictures := 0
		for i, c := range nb.Cells {
			if c.Count != i+1 {
				t.Fatalf("code cell %d was not run in order; use .ci/notebooks refresh notebooks/%s", i+1, name)
			}
			for _, output := range c.Outputs {
				if output.Type == "error" {
					t.Errorf("code cell %d is saved with an error", i+1)
				}
				if output.Data["image/png"] != nil || output.Data["image/svg+xml"] != nil {
					pictures++
				}
			}
		}
		if pictures == 0 {
			t.Error("no plot is saved")
		}
	})
}
