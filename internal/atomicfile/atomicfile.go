// Package atomicfile is the one way in which the program writes a whole file. A reader, or
// the next run after a kill or a full disk, sees the old content or the new, and never a part.
//
// The content goes to a temporary file beside the target, which is synced and then renamed.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// bufferSize, in bytes, makes the cost of system calls small beside that of formatting numbers.
const bufferSize = 1 << 16

// Write replaces the named file with what write produces, or else leaves it as it was.
// A new file gets the permissions perm, less the umask. An old one keeps its own, and is refused if it is read-only.
// A symbolic link is followed. A pipe or a device, such as /dev/stdout, cannot be replaced and is written to.
func Write(name string, perm fs.FileMode, write func(io.Writer) error) error {
	if info, err := os.Stat(name); err == nil && isStream(info) {
		return failure(name, stream(name, write))
	}
	draft, err := Prepare(name, perm, write)
	if err != nil {
		return err
	}
	return draft.Commit()
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(name string, perm fs.FileMode, data []byte) error {
	return Write(name, perm, Bytes(data))
}

// Bytes returns a function that writes data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Create is WriteBytes for a file that must be new. If the name is taken, the error is [fs.ErrExist].
func Create(name string, perm fs.FileMode, data []byte) error {
	if _, err := os.Lstat(name); err == nil {
		return failure(name, fs.ErrExist)
	}
	draft, err := Prepare(name, perm, Bytes(data))
	if err != nil {
		return err
	}
	defer draft.Discard()
	// Of two processes only one can make the link, and the file is whole when it appears.
	switch err := os.Link(draft.temporary, name); {
	case err == nil:
		syncDir(name)
		return nil
	case errors.Is(err, fs.ErrExist):
		return failure(name, fs.ErrExist)
	}
	// FAT and some mounts have no hard links. There, an empty file holds the name for a moment.
	empty, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return failure(name, err)
	}
	_ = empty.Close() // nothing was written
	return draft.Commit()
}

// Draft is content that is on the disk, and has yet to take its name. With drafts, several
// files can be replaced only once there has proved to be room for them all.
type Draft struct {
	name      string // as the caller gave it
	target    string // with symbolic links followed
	temporary string
}

// Prepare is the first half of Write. Commit or Discard must follow.
func Prepare(name string, perm fs.FileMode, write func(io.Writer) error) (*Draft, error) {
	old, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, failure(name, err)
	case old.IsDir():
		return nil, failure(name, errors.New("it is a directory"))
	case !old.Mode().IsRegular():
		return nil, failure(name, errors.New("it is not a plain file"))
	case old.Mode().Perm()&0o222 == 0:
		return nil, failure(name, errors.New("it is read-only"))
	default:
		perm = old.Mode().Perm()
	}
	d := &Draft{name: name, target: followLinks(name)}
	d.temporary = temporaryBeside(d.target)
	file, err := os.OpenFile(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return nil, failure(name, err)
	}
	if old != nil {
		_ = file.Chmod(perm) // undoes the umask, on file systems that have permissions
	}
	err = buffered(file, write)
	if err == nil {
		err = file.Sync()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	if err != nil {
		d.Discard()
		return nil, d.failure(err)
	}
	return d, nil
}

// Commit gives the content its name.
func (d *Draft) Commit() error {
	if err := rename(d.temporary, d.target); err != nil {
		d.Discard()
		return failure(d.name, errors.Unwrap(err))
	}
	syncDir(d.target)
	return nil
}

// syncDir makes a file's new name durable where that is possible. On Windows and some network file systems it is not.
func syncDir(file string) {
	if dir, err := os.Open(filepath.Dir(file)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// Discard drops the content. After Commit it does nothing.
func (d *Draft) Discard() { _ = os.Remove(d.temporary) }

// failure keeps the path in an error that is about another file, such as one that the content is read from.
func (d *Draft) failure(err error) error {
	if about, ok := errors.AsType[*fs.PathError](err); ok && about.Path != d.temporary {
		return fmt.Errorf("cannot write %s: %w", d.name, err)
	}
	return failure(d.name, err)
}

// failure words an error, if there is one, with the caller's name for the file in place of the system's.
func failure(name string, err error) error {
	if err == nil {
		return nil
	}
	if about, ok := errors.AsType[*fs.PathError](err); ok {
		err = about.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

// rename is patient on Windows, which refuses while a reader, a virus scanner or another writer has the target open.
func rename(from, to string) error {
	const patience, pause = 2 * time.Second, 10 * time.Millisecond
	start := time.Now()
	for {
		err := os.Rename(from, to)
		if err == nil || runtime.GOOS != "windows" || time.Since(start) > patience {
			return err
		}
		time.Sleep(pause)
	}
}

func buffered(file io.Writer, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(file, bufferSize)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// followLinks returns the file that a name stands for, which need not exist. The links must not form a loop.
func followLinks(name string) string {
	for {
		target, err := os.Readlink(name)
		if err != nil {
			return name
		}
		if !filepath.IsAbs(target) {
			dir, _ := filepath.Split(name)
			target = dir + target // Join would cancel a ".." against a folder that is itself a link
		}
		name = target
	}
}

// isStream reports whether a file is a pipe or a device, or is where our own output was redirected.
// To replace that would lose all that is printed afterwards.
func isStream(info fs.FileInfo) bool {
	return !info.Mode().IsRegular() && !info.IsDir() || ownOutput(info) != nil
}

// ownOutput returns standard output or standard error if it is the given file, and otherwise nil.
func ownOutput(info fs.FileInfo) *os.File {
	for _, output := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := output.Stat(); err == nil && os.SameFile(info, own) {
			return output
		}
	}
	return nil
}

func stream(name string, write func(io.Writer) error) error {
	if info, err := os.Stat(name); err == nil && ownOutput(info) != nil {
		return buffered(ownOutput(info), write)
	}
	file, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, write), file.Close())
}
