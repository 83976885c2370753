// Package atomicfile is the one way in which the program writes a whole file. A reader, or
// the next run after a kill or a full disk, sees the old content or the new, and never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// bufferSize, in bytes, makes the cost of system calls small beside that of formatting numbers.
const bufferSize = 1 << 16

// Write replaces the named file with what write produces, or else leaves it as it was.
// A new file gets the permissions perm, less the umask.
func Write(name string, perm fs.FileMode, write func(io.Writer) error) error {
	temporary := filepath.Join(filepath.Dir(name), ".designsamp-"+rand.Text()+".tmp")
	err := fill(temporary, perm, write)
	if err == nil {
		err = os.Rename(temporary, name)
	}
	if err != nil {
		_ = os.Remove(temporary)
		return fmt.Errorf("cannot write %s: %w", name, err)
	}
	syncDirectory(filepath.Dir(name))
	return nil
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(name string, perm fs.FileMode, data []byte) error {
	return Write(name, perm, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// fill creates a file, and returns when its content is on the disk.
func fill(name string, perm fs.FileMode, write func(io.Writer) error) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, bufferSize)
	err = write(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// syncDirectory makes a rename durable where that is possible. On Windows and some network file systems it is not.
func syncDirectory(name string) {
	if dir, err := os.Open(name); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}
