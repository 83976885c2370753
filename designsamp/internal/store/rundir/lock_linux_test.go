package rundir

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"
)

// NFS refuses an exclusive lock on a file that is open only for reading.
func TestLockFileIsOpenForWriting(t *testing.T) {
	dir := t.TempDir()
	for _, file := range []string{"a new", "an existing"} {
		w, _, err := Lock(dir)
		if err != nil {
			t.Fatal(err)
		}
		if mode := accessMode(t, filepath.Join(dir, lockFile)); mode != unix.O_RDWR {
			t.Errorf("%s lock file is open in mode %d, want O_RDWR", file, mode)
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

// accessMode returns the mode in which this process has the named file open.
func accessMode(t *testing.T, name string) int {
	t.Helper()
	const descriptors = "/proc/self/fd"
	want, err := os.Stat(name)
	if err != nil {
		t.Fatal(err)
	}
	entries, err := os.ReadDir(descriptors)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		info, err := os.Stat(filepath.Join(descriptors, e.Name()))
		if err != nil || !os.SameFile(info, want) {
			continue
		}
		fd, err := strconv.Atoi(e.Name())
		if err != nil {
			t.Fatal(err)
		}
		flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
		if err != nil {
			t.Fatal(err)
		}
		return flags & unix.O_ACCMODE
	}
	t.Fatalf("%s is not open", name)
	return 0
}
