package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); string(got) != want || err != nil {
		t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
	}
}

func wantFiles(t *testing.T, dir string, want int) {
	t.Helper()
	if entries, err := os.ReadDir(dir); len(entries) != want {
		t.Errorf("the directory holds %v (%v), want %d files", entries, err, want)
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a")
	check(t, WriteBytes(name, 0o666, []byte("old")))
	broken := errors.New("broken")
	err := Write(name, 0o666, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 3*bufferSize))
		return broken
	})
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	wantContent(t, name, "old")
	wantFiles(t, filepath.Dir(name), 1)
}

func TestRefusalsNameTheTarget(t *testing.T) {
	dir := t.TempDir()
	readOnly := filepath.Join(dir, "kept")
	check(t, os.WriteFile(readOnly, []byte("old"), 0o444))
	for name, cause := range map[string]string{readOnly: "read-only", dir: "a directory", filepath.Join(dir, "no", "a"): ""} {
		text := fmt.Sprint(WriteBytes(name, 0o666, nil))
		if !strings.HasPrefix(text, "cannot write "+name+": ") || !strings.Contains(text, cause) || strings.Contains(text, temporaryPrefix) {
			t.Errorf("%s: got %s", name, text)
		}
	}
	wantContent(t, readOnly, "old")
}

func TestWritersAtOnce(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a")
	var writers sync.WaitGroup
	for _, letter := range []string{"a", "b", "c", "d"} {
		writers.Go(func() {
			for range 5 {
				if err := WriteBytes(name, 0o666, []byte(strings.Repeat(letter, 2*bufferSize))); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	data, err := os.ReadFile(name)
	check(t, err)
	if strings.Count(string(data), string(data[:1])) != 2*bufferSize {
		t.Error("the file is not one writer's, whole")
	}
	wantFiles(t, filepath.Dir(name), 1)
}

func TestCreateReplacesNothing(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a")
	check(t, Create(name, 0o666, []byte("first")))
	if err := Create(name, 0o666, []byte("second")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	wantContent(t, name, "first")
	wantFiles(t, filepath.Dir(name), 1)
}

func TestOnlyAbandonedFilesAreSwept(t *testing.T) {
	dir := t.TempDir()
	long := time.Now().Add(-2 * abandonedAfter)
	for name, touched := range map[string]time.Time{".designsamp-dead.tmp": long, ".designsamp-live.tmp": time.Now(), "mine.tmp": long} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("x"), 0o666))
		check(t, os.Chtimes(filepath.Join(dir, name), touched, touched))
	}
	check(t, WriteBytes(filepath.Join(dir, "a"), 0o666, nil))
	wantFiles(t, dir, 3)
	wantContent(t, filepath.Join(dir, ".designsamp-live.tmp"), "x")
	wantContent(t, filepath.Join(dir, "mine.tmp"), "x")
}
