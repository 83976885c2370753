package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// SampleCommand is the Command of a run, among the answers in a cache.
const SampleCommand = "sample"

// InCache is the directory within a cache for the work that a manifest describes.
func InCache(cache string, a rundir.Answer, c sampler.Config) (dir string, err error) {
	// People edit the functions of cached models, so these are told apart at many more points than a directory
	// records. A large model gets fewer, as each costs more.
	const raysInOneCoordinate = 1024
	a.Name = "" // it is only a label
	a.Fingerprints, err = fingerprintRays(c, max(storedRays, raysInOneCoordinate/c.Engine.Coordinates))
	if err != nil {
		return "", err
	}
	data, err := json.Marshal(a)
	digest := sha256.Sum256(data)
	return filepath.Join(cache, fmt.Sprintf("%s-%x", a.Command, digest[:8])), err
}

// CacheEntry describes one directory of a cache.
type CacheEntry struct {
	Name string
	// Work says what the directory holds. It is nil if that cannot be read, and Fault then says why.
	Work  *rundir.Answer
	Fault error
	Bytes int64
	// Written is when a file in it last changed.
	Written time.Time
}

// ListCache describes the directories of a cache, the latest first. A cache that does not exist has none.
func ListCache(cache string) ([]CacheEntry, error) {
	children, err := os.ReadDir(cache)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var entries []CacheEntry
	for _, child := range children {
		if !child.IsDir() {
			continue
		}
		dir := filepath.Join(cache, child.Name())
		entry := CacheEntry{Name: child.Name()}
		entry.Work, entry.Fault = workIn(dir)
		entry.Bytes, entry.Written = measure(dir)
		entries = append(entries, entry)
	}
	slices.SortStableFunc(entries, func(a, b CacheEntry) int { return b.Written.Compare(a.Written) })
	return entries, nil
}

func workIn(dir string) (*rundir.Answer, error) {
	answer, err := rundir.ReadAnswer(dir)
	if answer != nil || err != nil {
		return answer, err
	}
	saved, err := rundir.Read(dir)
	if err != nil {
		return nil, err
	}
	question := fmt.Sprint("with L = ", saved.Manifest.Options.L)
	return &rundir.Answer{Manifest: *saved.Manifest, Command: SampleCommand, Question: question}, nil
}

// measure returns the size of the files under dir, and the time of the latest.
// It passes over those that it cannot see, since a writer may be replacing them.
func measure(dir string) (bytes int64, written time.Time) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, _ error) error {
		if entry == nil || entry.IsDir() {
			return nil
		}
		if info, err := entry.Info(); err == nil {
			bytes += info.Size()
			written = slices.MaxFunc([]time.Time{written, info.ModTime()}, time.Time.Compare)
		}
		return nil
	})
	return bytes, written
}
