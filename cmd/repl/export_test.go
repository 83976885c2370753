package main

import (
	"context"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/outdir"
	"github.com/designsamp/designsamp/internal/tier"
)

// contents reads the files under dir, but for the hidden ones.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func putFile(t *testing.T, name, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestUsersFilesAreRefusedBeforeTheWork(t *testing.T) {
	for name, line := range map[string]string{
		"rate.csv": "rate doublewell", "landscape.png": "landscape doublewell", "optimize.json": "optimize doublewell",
		"sensitivity.csv": "sensitivity doublewell", "route-7.xyz": "mechanism doublewell", "routes.csv": "mechanism doublewell",
		"marginals.png": "sample doublewell", "summary.json": "sample doublewell", "fig3-work.csv": "figure all",
	} {
		dir := t.TempDir()
		putFile(t, filepath.Join(dir, name), "mine")
		expectLine(t, false, line+" --out "+dir, name)
		if got := contents(t, dir); !maps.Equal(got, map[string]string{name: "mine"}) {
			t.Errorf("%s left %.60q", line, got)
		}
	}
}

const smallLandscape = "landscape doublewell h --t-obs 0 --chains 16 --one-route --out out "

func TestRougherLandscapesLeaveAFinishedOne(t *testing.T) {
	tier.Long(t)
	t.Chdir(t.TempDir())
	expectLine(t, true, smallLandscape+"--points 3 --precision 0.1", "rate")
	finished := contents(t, "out")
	unchanged := func(after string) {
		t.Helper()
		now := contents(t, "out")
		for _, name := range []string{"landscape.csv", "landscape.json", "landscape.png"} {
			if now[name] != finished[name] || now["rough/"+name] == "" {
				t.Errorf("after %s, %s has changed or has no twin in rough", after, name)
			}
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	usual := showProgress
	showProgress = func(_ *cobra.Command, o *ds.Options, _ string) func() {
		o.Progress = func(p ds.Progress) {
			if strings.Contains(p.Stage, "counting visits") {
				cancel()
			}
		}
		return func() {}
	}
	_, err := runLine(ctx, io.Discard, smallLandscape+"--points 7 --precision 0.03")
	if showProgress = usual; err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("the interrupted command gave the error %v", err)
	}
	unchanged("an interrupt")
	expectLine(t, true, smallLandscape+"--points 3 --precision 0.25 --seed 1", "rate") // with the same seed, the finer result answers it
	unchanged("a rougher landscape")

	expectLine(t, true, smallLandscape+"--points 3 --precision 0.05", "rate")
	if contents(t, "out")["landscape.csv"] == finished["landscape.csv"] {
		t.Error("a finer landscape was not written")
	}
}

func TestStaleRoutesGo(t *testing.T) {
	t.Chdir(t.TempDir())
	two := outdir.Files{"route-1.xyz": []byte("first"), "route-2.xyz": []byte("second")}
	if err := outdir.Answer("out", "mechanism").Publish(two, outdir.Standing{End: outdir.Finished, Precision: 0.25}, io.Discard); err != nil {
		t.Fatal(err)
	}
	expectLine(t, true, "mechanism doublewell --t-obs 0 --chains 16 --one-route --precision 0.25 --out out", "committor")
	if got := contents(t, "out"); got["route-2.xyz"] != "" || !strings.Contains(got["route-1.xyz"], "Properties") {
		t.Errorf("the routes are %.20q and %.20q", got["route-1.xyz"], got["route-2.xyz"])
	}
}

func TestEqualCommandsAtOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			out, err := runLine(t.Context(), io.Discard, "rate doublewell --t-obs 0 --chains 16 --one-route --precision 0.2 --out out")
			if err != nil || strings.Contains(out, "Warning") {
				t.Errorf("got the error %v and\n%s", err, out)
			}
		})
	}
	all.Wait()
	if got := contents(t, "out"); !strings.Contains(got["rate.json"], `"warnings": []`) || got["rough/rate.json"] != "" {
		t.Errorf("rate.json is %s", got["rate.json"])
	}
}

func TestRunExportsAreMendedAndEditsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	const sample = "sample doublewell --chains 16 --one-route --out out --moves "
	expectLine(t, true, sample+"1600", "R-hat")
	whole := contents(t, "out")
	putFile(t, "out/marginals.png", whole["marginals.png"][:4096])
	expectLine(t, true, sample+"1600", "R-hat")
	if !maps.Equal(contents(t, "out"), whole) {
		t.Error("the plot that was cut was not drawn again")
	}
	putFile(t, "out/paths/path-0.xyz", "edited")
	expectLine(t, false, sample+"3200", "path-0.xyz has been changed")
	if got := contents(t, "out"); got["paths/path-0.xyz"] != "edited" || got["draws.csv"] != whole["draws.csv"] {
		t.Error("the refused extension changed the run")
	}
}

func TestInterruptSaysWhatWasSaved(t *testing.T) {
	t.Chdir(t.TempDir())
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, line := range []string{"sample doublewell --moves 1600", "rate doublewell --t-obs 0 --precision 0.2"} {
		dir := strings.Fields(line)[0]
		says := func(before savings, want string) {
			t.Helper()
			if err := before.orInterrupted(ended, context.Canceled); !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %q, want %q", dir, err, want)
			}
		}
		putFile(t, filepath.Join(dir, "notes.json"), "mine")
		empty := savingsIn(dir)
		says(savingsIn(""), "takes --out")
		says(empty, "starts afresh")
		expectLine(t, true, line+" --chains 16 --one-route --out "+dir, "error")
		says(empty, "to resume")
		says(savingsIn(dir), "before anything new")
	}
}
