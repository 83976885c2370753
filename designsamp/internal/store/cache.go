package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/display"
)

// inCache finds the request's directory in a cache, or else names a new one.
func (r Request) inCache(cache string) (*Place, error) {
	name, err := r.cacheName()
	if err != nil {
		return nil, err
	}
	// Go functions that agree near the start share a name, though their trajectories tell them apart.
	p, err := r.inspect(filepath.Join(cache, name))
	for n := 2; isOtherWork(err); n++ {
		p, err = r.inspect(filepath.Join(cache, fmt.Sprintf("%s-%d", name, n)))
	}
	if err != nil || p.files != nil {
		return p, err
	}
	return cmp.Or(r.ofEarlierRevision(cache), p), nil
}

func isOtherWork(err error) bool {
	_, is := errors.AsType[*otherWorkError](err)
	return is
}

// cachePrefix begins the names that this revision gives to a command's directories.
func (r Request) cachePrefix() string { return fmt.Sprintf("%s-r%d-", r.Work.Command, Revision) }

func (r Request) cacheName() (string, error) {
	work := r.Work
	work.Name = "" // it is only a label
	if r.AnyChains {
		work.Options.Chains = 0 // so that another machine finds the same directory
	}
	data, err := json.Marshal(work)
	digest := sha256.Sum256(data)
	return fmt.Sprintf("%s%x", r.cachePrefix(), digest[:8]), err
}

// ofEarlierRevision looks for the same work among the directories that other revisions named.
// It returns nil if there is none to use, and says so if that is because the work is superseded.
func (r Request) ofEarlierRevision(cache string) *Place {
	names, _ := list(cache) // what cannot be read is of no use here, and ListCache reports it
	for _, name := range names {
		if !strings.HasPrefix(name, r.Work.Command+"-") || strings.HasPrefix(name, r.cachePrefix()) {
			continue
		}
		dir := filepath.Join(cache, name)
		have, _ := readWork(dir)
		if have == nil || !r.repeats(have) {
			continue
		}
		if why := superseded(have); why != "" {
			display.Note(fmt.Sprintf("The work in %s %s. It stays as it is, and this call computes afresh.", dir, why))
			return nil
		}
		inDoubt := have.Revision == 0 && len(have.Fingerprints) > 0 // it has neither sources nor probes of its Go functions
		if p, err := r.inspect(dir); err == nil && !inDoubt {
			return p
		}
	}
	return nil
}

// CacheEntry describes one directory of a cache.
type CacheEntry struct {
	Name string
	// Work says what the directory holds. It is nil if that cannot be read, and Fault then says why.
	Work  *rundir.Answer
	Fault error
	// Superseded is set if the work is by a method that has since been corrected.
	Superseded bool
	Bytes      int64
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
		entry.Work, entry.Fault = describeWork(dir)
		entry.Superseded = entry.Work != nil && superseded(entry.Work) != ""
		entry.Bytes, entry.Written = measure(dir)
		entries = append(entries, entry)
	}
	slices.SortStableFunc(entries, func(a, b CacheEntry) int { return b.Written.Compare(a.Written) })
	return entries, nil
}

// describeWork is readWork for a directory that should have some.
func describeWork(dir string) (*rundir.Answer, error) {
	work, err := readWork(dir)
	if work == nil && err == nil {
		_, err = rundir.Read(dir) // it says what is lacking
		return nil, cmp.Or(err, rundir.ErrNoRun)
	}
	return work, err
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
