package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

// runLine runs a command line without quotes, and returns its standard output.
func runLine(ctx context.Context, stderr io.Writer, line string) (string, error) {
	var stdout bytes.Buffer
	root := newRootCommand()
	root.SetArgs(strings.Fields(line))
	root.SetOut(&stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	return stdout.String(), err
}

// expectLine checks that a line succeeds or fails, with the given words in its output or error.
func expectLine(t *testing.T, succeeds bool, line, words string) string {
	t.Helper()
	out, err := runLine(t.Context(), io.Discard, line)
	if err != nil {
		out += err.Error()
	}
	if (err == nil) != succeeds || !strings.Contains(out, words) {
		t.Fatalf("%s gave the error %v and\n%s\nwant %q", line, err, out, words)
	}
	return out
}

// untilSampling returns a context that ends when a command reports that sampling has begun.
func untilSampling(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	usual := showProgress
	t.Cleanup(func() { showProgress = usual })
	showProgress = func(_ *cobra.Command, o *ds.Options, _ string) func() {
		o.Progress = func(p ds.Progress) {
			if p.Stage == "sampling" {
				cancel()
			}
		}
		return func() {}
	}
	return ctx
}

func TestSampleSubmitAndMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	script := expectLine(t, true, "submit doublewell --tasks 3 --moves 24000 --chains 16 --thin 1 --out out --print -- -p long", "#SBATCH --array=0-2")
	if !strings.Contains(script, "--chains=16 --moves=8000 --thin=1 doublewell") || !strings.Contains(script, "#SBATCH -p long") {
		t.Errorf("the script lacks an option:\n%s", script)
	}
	expectLine(t, false, "submit doublewell --tasks 3 --out other --reciprocal exact", "Model.LogZ is not set")
	expectLine(t, false, "merge out", "none of the 3 shards")

	const shard = "sample doublewell --moves 8000 --chains 16 --thin 1 --out out/shard-"
	// Sampling is reported as it begins, so there may be no draws to print yet.
	if _, err := runLine(untilSampling(t), io.Discard, shard+"0"); err == nil || !strings.Contains(err.Error(), "run the same command to resume") {
		t.Errorf("an interrupted command gave the error %v", err)
	}
	first := expectLine(t, true, shard+"0", "R-hat")
	expectLine(t, true, shard+"0", first)
	expectLine(t, false, "sample well --out out/shard-0", "(doublewell, not well)")
	expectLine(t, false, "submit doublewell --tasks 3 --out out --L 2 --print", "Options.L is 1, not 2")
	expectLine(t, true, shard+"1 --shard 1", "R-hat")
	expectLine(t, false, "merge out", "missing shards: 2")

	text := expectLine(t, true, "merge out --partial --json", `"kind": "partial"`)
	var summary struct{ Chains int }
	if err := json.Unmarshal([]byte(text), &summary); err != nil || summary.Chains != 32 {
		t.Errorf("got %v from the JSON\n%s", err, text)
	}
	for name, start := range map[string]string{"summary.json": text, "draws.csv": "chain,draw,h\n0,0,", "marginals.png": "\x89PNG", "paths/path-0.xyz": "1\n"} {
		if data, err := os.ReadFile(filepath.Join("out", name)); !bytes.HasPrefix(data, []byte(start)) {
			t.Errorf("%s starts %.40q (%v); want %.40q", name, data, err, start)
		}
	}
}

func TestSampleFromXYZ(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"start.xyz": "1\r\n\r\nAr -9.0D-01 0 0\r\n",
		"path.xyz":  "1\n\nAr -1 0 0\n1\n\nAr 1 0 0\n",
		"back.xyz":  "1\n\nAr 1 0 0\n1\n\nAr -1 0 0\n",
		"two.xyz":   "2\n\nAr -1 0 0\nAr 1 0 0\n",
		"box.xyz":   "1\nLattice=\"5 0 0 0 5 0 0 0 5\"\nAr -1 0 0\n",
		"order.xyz": "5\n\nguest 0 0 0\n" + strings.Repeat("cage 1 1 1\n", 4),
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	const sample = "sample doublewell --moves 1600 --chains 16 "
	expectLine(t, true, sample+"--start start.xyz --first-path path.xyz --out out", "R-hat")
	if run, err := ds.Open("out"); err != nil || run.Model.Particles[0].Position[0] != -0.9 {
		t.Errorf("the run did not start from the file: %v, %v", run, err)
	}
	expectLine(t, false, sample+"--first-path back.xyz", "does not start in A")
	expectLine(t, false, sample+"--start two.xyz", "line 1: the file has 2 atoms, and the model 1")
	expectLine(t, false, sample+"--first-path two.xyz", "line 1: the file has 2 atoms, and the model 1")
	expectLine(t, false, sample+"--start box.xyz", "periodic box")
	expectLine(t, false, "sample cage --start order.xyz", "model's order")
}
