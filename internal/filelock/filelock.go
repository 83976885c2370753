// Package filelock takes the system's exclusive file lock, also on NFS.
package filelock

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/gofrs/flock"
)

// ErrHeld means that someone else has the lock.
var ErrHeld = errors.New("the lock is held")

// Try locks the named file, which it makes if need be, and does not wait. The
// lock ends when it is closed, or with the process.
func Try(name string) (io.Closer, error) {
	// NFS grants an exclusive lock only on a file that is open for writing: see flock(2).
	lock, err := try(name, os.O_CREATE|os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) {
		// The file may be a colleague's, which a local disk lets a reader lock.
		readersLock, readersErr := try(name, os.O_RDONLY)
		if readersErr == nil || errors.Is(readersErr, ErrHeld) {
			return readersLock, readersErr
		}
	}
	return lock, err
}

func try(name string, flag int) (io.Closer, error) {
	lock := flock.New(name, flock.SetFlag(flag), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	var opening *fs.PathError
	switch {
	case errors.As(err, &opening):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("flock: %w; use a file system that has file locks", err)
	case !locked:
		return nil, ErrHeld
	}
	return lock, nil
}

// Check reports whether files in dir can be made and locked, and leaves nothing there.
func Check(dir string) error {
	file, err := os.CreateTemp(dir, ".lock-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := file.Close(); err != nil {
		return err
	}
	lock, err := Try(file.Name())
	if err != nil {
		return err
	}
	return lock.Close()
}
