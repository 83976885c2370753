package rundir

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/designsamp/designsamp/internal/memory"
)

// The files of a run directory, besides its checkpoints.
const (
	ManifestFile = "run.json"
	DrawsFile    = "draws.csv"
	SummaryFile  = "summary.json"
	PathsDir     = "paths"
	lockFile     = ".lock"
)

const checkpointName = "checkpoint-%06d.bin"

// ErrNoRun means that a directory is absent, or that nothing was saved in it yet.
var ErrNoRun = errors.New("holds no saved run")

// Saved is a run as of its newest good checkpoint.
type Saved struct {
	Dir        string
	Manifest   *Manifest
	Checkpoint *Checkpoint
	// Skipped describes each newer checkpoint, all of which are damaged.
	Skipped []string

	number int
}

// Read reads a run but for its draws. It changes nothing, and a writer may be at work.
func Read(dir string) (s *Saved, err error) {
	const tries = 5 // a writer may replace the checkpoints under us, but seldom twice running
	for range tries {
		before, _ := checkpoints(dir)
		s, err = read(dir, before)
		if err == nil && s.Skipped == nil {
			break
		}
		if after, _ := checkpoints(dir); slices.Equal(before, after) {
			break
		}
	}
	return s, err
}

// checkpoints lists their numbers, newest first.
func checkpoints(dir string) (numbers []int, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		var n int
		_, err := fmt.Sscanf(e.Name(), "checkpoint-%d.bin", &n)
		if err == nil && e.Name() == fmt.Sprintf(checkpointName, n) {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	slices.Reverse(numbers)
	return numbers, err
}

func checkpointFile(dir string, number int) string {
	return filepath.Join(dir, fmt.Sprintf(checkpointName, number))
}

func exists(file string) bool {
	_, err := os.Lstat(file)
	return err == nil
}

func damaged(file string, cause error) error {
	if _, ok := errors.AsType[*newerError](cause); ok {
		return fmt.Errorf("%s %w", file, cause)
	}
	return fmt.Errorf("%s is damaged: %w. Nothing was changed; restore it from a copy, or use another directory",
		file, cause)
}

func read(dir string, numbers []int) (*Saved, error) {
	file := filepath.Join(dir, ManifestFile)
	data, err := memory.ReadFile(file)
	switch {
	case errors.Is(err, fs.ErrNotExist) && numbers == nil:
		return nil, fmt.Errorf("%s %w", dir, ErrNoRun)
	case errors.Is(err, fs.ErrNotExist):
		return nil, damaged(dir, errors.New("it has checkpoints but no "+ManifestFile))
	case err != nil:
		return nil, err
	}
	s := &Saved{Dir: dir}
	s.Manifest, err = decodeJSON[Manifest](data)
	if err != nil {
		return nil, damaged(file, err)
	}
	if numbers == nil { // a checkpoint comes before the first draw
		if exists(filepath.Join(dir, DrawsFile)) {
			return nil, damaged(dir, errors.New("it has draws but no checkpoint"))
		}
		return nil, fmt.Errorf("%s %w", dir, ErrNoRun)
	}
	var failure error
	for _, s.number = range numbers {
		name := checkpointFile(dir, s.number)
		content, err := memory.ReadFile(name)
		if err != nil {
			return nil, err
		}
		c, err := decodeCheckpoint(content)
		if _, newer := errors.AsType[*newerError](err); newer {
			return nil, damaged(name, err)
		}
		if err == nil && c.Manifest != crc32.ChecksumIEEE(data) {
			const cause = "its checksum is not the one in %s, so it was changed, or they are of different runs"
			return nil, damaged(file, fmt.Errorf(cause, filepath.Base(name)))
		}
		if err == nil {
			err = c.fit(s.Manifest)
		}
		if err == nil {
			s.Checkpoint = c
			return s, nil
		}
		s.Skipped = append(s.Skipped, fmt.Sprintf("%s is damaged: %v", name, err))
		if failure == nil {
			failure = damaged(name, fmt.Errorf("%w, and no earlier checkpoint is good", err))
		}
	}
	return nil, failure
}

// ReadManifest returns the manifest of a run's directory, or nil if nothing was saved in it yet.
func ReadManifest(dir string) (*Manifest, error) {
	file := filepath.Join(dir, ManifestFile)
	if numbers, _ := checkpoints(dir); numbers == nil || !exists(file) { // Read says what is wrong, if anything is
		return nil, nil
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	m, err := decodeJSON[Manifest](data)
	if err != nil {
		return nil, damaged(file, err)
	}
	return m, nil
}
