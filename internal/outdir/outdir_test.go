package outdir

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type texts = map[string]string

func filesOf(content texts) Files {
	files := Files{}
	for name, text := range content {
		files[name] = []byte(text)
	}
	return files
}

func put(t *testing.T, dir string, content texts) {
	t.Helper()
	for name, text := range content {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
}

// wantDir compares all of a directory but the ledger and its lock.
func wantDir(t *testing.T, dir string, want texts) {
	t.Helper()
	got := texts{}
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() || name == ledgerFile || name == lockFile {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		got[name] = string(data)
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("the directory has\n%q\nwant\n%q", got, want)
	}
}

var done = Standing{Question: "q", End: Finished, Precision: 0.02, Error: 0.02, Points: 5}

func TestOnlyOurOwnFilesAreReplaced(t *testing.T) {
	dir := t.TempDir()
	set := Answer(dir, "mechanism")
	refused := func(want string) {
		t.Helper()
		for _, err := range []error{set.Check(), set.Publish(filesOf(texts{"mechanism.csv": "new"}), done, io.Discard)} {
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("got the error %v, want %q", err, want)
			}
		}
	}
	put(t, dir, texts{"mechanism.csv": "mine", "notes.txt": "mine"})
	refused("mechanism.csv was not written by designsamp")
	wantDir(t, dir, texts{"mechanism.csv": "mine", "notes.txt": "mine"})

	put(t, dir, texts{"mechanism.csv": "", "mechanism.png": "\x89PNG\r\n\x1a\ncut"})
	two := texts{"mechanism.csv": "2", "mechanism.png": "2", "route-1.xyz": "a", "route-2.xyz": "b"}
	check(t, set.Publish(filesOf(two), done, io.Discard))
	put(t, dir, texts{"route-2.xyz": "edited"})
	refused("route-2.xyz has been changed")

	put(t, dir, texts{"route-2.xyz": "b"})
	check(t, set.Publish(filesOf(texts{"mechanism.csv": "1", "route-1.xyz": "c"}), done, io.Discard))
	wantDir(t, dir, texts{"mechanism.csv": "1", "route-1.xyz": "c", "notes.txt": "mine"})
}

func TestWhichResultKeepsTheNames(t *testing.T) {
	cut := Standing{Question: "q", End: CutShort, Precision: 0.001, Error: 0.01, Points: 5}
	for name, c := range map[string]struct {
		old, next Standing
		kept      bool
	}{
		"the same again":             {done, done, false},
		"finer":                      {done, Standing{"q", Finished, 0.01, 0.01, 5}, false},
		"rougher":                    {done, Standing{"q", Finished, 0.1, 0.1, 5}, true},
		"fewer points":               {done, Standing{"q", Finished, 0.02, 0.02, 3}, true},
		"more points":                {done, Standing{"q", Finished, 0.1, 0.1, 9}, false},
		"rougher, of another":        {done, Standing{"other", Finished, 0.1, 0.1, 5}, false},
		"cut short":                  {done, Standing{"q", CutShort, 0.01, 0.01, 9}, true},
		"cut short, of another":      {done, Standing{"other", CutShort, 0.1, 0.1, 5}, false},
		"interrupted, of another":    {done, Standing{"other", Interrupted, 0.01, 0.01, 9}, true},
		"brief after long":           {cut, Standing{"q", CutShort, 0.001, 0.1, 5}, true},
		"longer after long":          {cut, Standing{"q", CutShort, 0.001, 0.005, 5}, false},
		"rough and whole after long": {cut, Standing{"q", Finished, 0.1, 0.1, 5}, true},
		"whole after cut short":      {cut, Standing{"q", Finished, 0.001, 0.02, 5}, false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			var log strings.Builder
			check(t, Answer(dir, "rate").Publish(filesOf(texts{"rate.csv": "old"}), c.old, &log))
			check(t, Answer(dir, "rate").Publish(filesOf(texts{"rate.csv": "new"}), c.next, &log))
			want := texts{"rate.csv": "new"}
			if strings.HasSuffix(name, "of another") {
				want["earlier/rate.csv"] = "old"
			}
			if c.kept {
				want = texts{"rate.csv": "old", "rough/rate.csv": "new"}
			}
			wantDir(t, dir, want)
			if strings.Contains(log.String(), filepath.Join(dir, roughFolder)) != c.kept {
				t.Errorf("the log is %q", log.String())
			}
		})
	}
}

func TestInterruptedResultGoesOnceFinished(t *testing.T) {
	dir := t.TempDir()
	check(t, Answer(dir, "rate").Publish(filesOf(texts{"rate.csv": "part"}), Standing{End: Interrupted}, io.Discard))
	wantDir(t, dir, texts{"rough/rate.csv": "part"})
	check(t, Answer(dir, "rate").Publish(filesOf(texts{"rate.csv": "whole"}), done, io.Discard))
	wantDir(t, dir, texts{"rate.csv": "whole"})
}

func TestExportsWithNoLedgerAreKept(t *testing.T) {
	const result = `{"rate": 1, "warnings": []}`
	dir := t.TempDir()
	set := Answer(dir, "rate")
	put(t, dir, texts{"rate.json": result, "rate.csv": "perhaps edited", "rate.png": "plot"})
	check(t, set.Check())
	check(t, set.Publish(filesOf(texts{"rate.json": "part"}), Standing{Question: "q", End: CutShort}, io.Discard))
	wantDir(t, dir, texts{"rate.json": result, "rate.csv": "perhaps edited", "rate.png": "plot", "rough/rate.json": "part"})
	check(t, set.Publish(filesOf(texts{"rate.json": result, "rate.csv": "new", "rate.png": "plot"}), done, io.Discard))
	wantDir(t, dir, texts{"rate.json": result, "rate.csv": "new", "rate.png": "plot", "earlier/rate.csv": "perhaps edited"})
}

func TestPublishersAtOnce(t *testing.T) {
	dir := t.TempDir()
	var all sync.WaitGroup
	for _, text := range []string{"a", "b", "c", "d"} {
		all.Go(func() {
			for range 3 {
				set := Answer(dir, "rate")
				for _, err := range []error{set.Check(), set.Publish(filesOf(texts{"rate.csv": text, "rate.json": text}), done, io.Discard)} {
					if err != nil {
						t.Error(err)
					}
				}
			}
		})
	}
	all.Wait()
	last, err := os.ReadFile(filepath.Join(dir, "rate.csv"))
	check(t, err)
	wantDir(t, dir, texts{"rate.csv": string(last), "rate.json": string(last)})
}
