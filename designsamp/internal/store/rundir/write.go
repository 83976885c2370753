package rundir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/filelock"
	"github.com/designsamp/designsamp/internal/outdir"
)

// Writer is the one writer of a directory. Its lock ends with its process.
type Writer struct {
	Dir string

	lock     io.Closer
	manifest *Manifest
	// manifestCRC and kept are those of the checkpoint with the given number,
	// which is zero before the first.
	manifestCRC uint32
	kept        Extent
	number      int
	draws       *drawsWriter
}

// Lock makes the directory if need be, and becomes its writer. Saved is nil if
// there is no run in it yet. Call Begin before writing.
func Lock(dir string) (*Writer, *Saved, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, nil, err
	}
	lock, err := filelock.Try(filepath.Join(dir, lockFile))
	if errors.Is(err, filelock.ErrHeld) {
		return nil, nil, fmt.Errorf("another run is writing to %s; wait for it, stop it, or use another directory", dir)
	} else if err != nil {
		return nil, nil, fmt.Errorf("cannot lock %s for writing: %w", dir, err)
	}
	w := &Writer{Dir: dir, lock: lock}
	s, err := Read(dir)
	if errors.Is(err, ErrNoRun) {
		err = checkVacant(dir)
	}
	if err == nil {
		err = outdir.Run(dir).Check()
	}
	if err != nil {
		return nil, nil, errors.Join(err, w.Close())
	}
	if s != nil {
		w.manifestCRC, w.kept, w.number = s.Checkpoint.Manifest, s.Checkpoint.Draws, s.number
	}
	return w, s, nil
}

func checkVacant(dir string) error {
	if exists(filepath.Join(dir, AnswerFile)) {
		return fmt.Errorf("%s holds the work of a rate or another answer; use another directory", dir)
	}
	for _, name := range []string{DrawsFile, SummaryFile, PathsDir} {
		if exists(filepath.Join(dir, name)) {
			return fmt.Errorf("%s is not a run directory, and a run would overwrite its %s; "+
				"move that away, or use another directory", dir, name)
		}
	}
	return nil
}

// Begin says what the run is of. A new run's manifest is written with its first
// checkpoint, so a model that fails to start does not claim the directory.
func (w *Writer) Begin(m *Manifest) { w.manifest = m }

// Append adds a draw after those of the last checkpoint, of which there must be one.
func (w *Writer) Append(d Draw) (err error) {
	if w.draws == nil {
		w.draws, err = openDraws(filepath.Join(w.Dir, DrawsFile), w.kept, w.manifest.Model.Names())
		if err != nil {
			return w.Failed(err)
		}
	}
	return w.Failed(w.draws.add(d))
}

// Flush hands the appended draws to the system, for other programs to see.
func (w *Writer) Flush() error {
	if w.draws == nil {
		return nil
	}
	return w.Failed(w.draws.flush())
}

// Failed adds to an error of writing, if there is one, what to do about it.
func (w *Writer) Failed(err error) error {
	if err == nil {
		return nil
	}
	if w.number == 0 {
		return fmt.Errorf("cannot save the run: %w", err)
	}
	return fmt.Errorf("cannot save the run: %w. The last checkpoint in %s is good: "+
		"put that right, and run again to resume", err, w.Dir)
}

// Commit makes the draws so far durable, then writes a checkpoint that counts
// them. It keeps the checkpoint before, and removes older ones.
func (w *Writer) Commit(c *Checkpoint) error {
	c.Draws = w.kept
	if w.draws != nil {
		if err := w.draws.sync(); err != nil {
			return w.Failed(err)
		}
		c.Draws = w.draws.written
	} else if name := filepath.Join(w.Dir, DrawsFile); c.Result != nil && exists(name) {
		// A killed run may have left rows that this result does not count.
		if err := os.Truncate(name, w.kept.Bytes); err != nil {
			return w.Failed(err)
		}
	}
	return w.Failed(w.commit(c))
}

func (w *Writer) commit(c *Checkpoint) error {
	if w.number == 0 {
		if err := w.writeManifest(); err != nil {
			return err
		}
	}
	numbers, err := checkpoints(w.Dir)
	if err != nil {
		return err
	}
	next := 1
	if numbers != nil {
		next = numbers[0] + 1
	}
	c.Format, c.Program, c.Manifest = w.manifest.format(), Program(), w.manifestCRC
	if c.Library.Heating > 0 { // a reader of format 1 would sample another library
		c.Format = 2
	}
	if err := atomicfile.Write(checkpointFile(w.Dir, next), 0o666, c.encode); err != nil {
		return err
	}
	for _, n := range numbers {
		if name := checkpointFile(w.Dir, n); n > w.number {
			err = errors.Join(err, os.Rename(name, name+".damaged"))
		} else if n < w.number {
			_ = os.Remove(name) // Windows refuses while a reader has it; the next commit tries again
		}
	}
	w.number, w.kept = next, c.Draws
	return err
}

func (w *Writer) writeManifest() error {
	w.manifest.Format, w.manifest.Program = w.manifest.format(), Program()
	var text bytes.Buffer
	if err := WriteJSON(&text, w.manifest); err != nil {
		return err
	}
	w.manifestCRC = crc32.ChecksumIEEE(text.Bytes())
	return atomicfile.WriteBytes(filepath.Join(w.Dir, ManifestFile), 0o666, text.Bytes())
}

// Replace writes a whole merged run, with the draws that source adds. Until
// source has succeeded, the directory keeps what it had.
func (w *Writer) Replace(c *Checkpoint, source func(add func(Draw) error) error) error {
	draft, err := atomicfile.Prepare(filepath.Join(w.Dir, DrawsFile), 0o666, func(out io.Writer) (err error) {
		c.Draws, err = writeDraws(out, w.manifest.Model.Names(), source)
		return err
	})
	if err != nil {
		return err
	}
	defer draft.Discard()
	if err := w.commit(c); err != nil {
		return err
	}
	return draft.Commit()
}

// Close gives up the directory.
func (w *Writer) Close() (err error) {
	if w.draws != nil {
		err = w.draws.file.Close()
	}
	return errors.Join(err, w.lock.Close())
}

// bufferSize, in bytes, makes the cost of system calls small beside that of formatting numbers.
const bufferSize = 1 << 16

// WriteJSON writes a value for people and programs to read.
func WriteJSON[T any](out io.Writer, value T) error {
	e := json.NewEncoder(out)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	return e.Encode(value)
}
