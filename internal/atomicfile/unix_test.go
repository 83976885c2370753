//go:build unix

package atomicfile

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestPermissionsAreKept(t *testing.T) {
	for _, perm := range []os.FileMode{0o600, 0o666, 0o755} {
		name := filepath.Join(t.TempDir(), "a")
		check(t, os.WriteFile(name, nil, perm))
		check(t, os.Chmod(name, perm))
		check(t, WriteBytes(name, 0o644, []byte("new")))
		if info, err := os.Stat(name); err != nil || info.Mode() != perm {
			t.Errorf("%v became %v (%v)", perm, info.Mode(), err)
		}
	}
}

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("far/inner", 0o777))
	check(t, os.Symlink("far/inner", "near"))
	check(t, os.Symlink("../target", "near/link"))
	for _, content := range []string{"made", "replaced"} {
		check(t, WriteBytes("near/link", 0o666, []byte(content)))
		wantContent(t, "far/target", content)
	}
	check(t, os.Symlink("loop", "loop"))
	if WriteBytes("loop", 0o666, nil) == nil {
		t.Error("a loop of links was written")
	}
}

func TestPipeIsWrittenTo(t *testing.T) {
	name := filepath.Join(t.TempDir(), "pipe")
	check(t, unix.Mkfifo(name, 0o666))
	written := make(chan error)
	go func() { written <- WriteBytes(name, 0o666, []byte("through")) }()
	wantContent(t, name, "through")
	check(t, <-written)
}

func TestRedirectedOutputIsNotReplaced(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	check(t, err)
	defer log.Close()
	defer func(old *os.File) { os.Stderr = old }(os.Stderr)
	os.Stderr = log
	for range 2 {
		check(t, WriteBytes(log.Name(), 0o666, []byte("table ")))
		_, err = log.WriteString("text ")
		check(t, err)
	}
	wantContent(t, log.Name(), "table text table text ")
}
