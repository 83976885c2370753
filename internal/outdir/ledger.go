package outdir

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/filelock"
)

const (
	ledgerFile = ".exports.json"
	lockFile   = ".exports.lock"
)

// ledger is what we have exported into a directory. One process has it open at a time.
type ledger struct {
	file    string
	text    []byte
	entries map[string]entry
	lock    io.Closer
}

// entry is the ledger's record of one set.
type entry struct {
	Standing
	// Files has the SHA-256 of each file, or two of them while it is being replaced.
	Files map[string][]string `json:"files"`
	// unlisted is set if the files are a result that the ledger has no record of.
	unlisted bool
}

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// open waits for the directory's ledger, and reads it.
func (s Set) open() (*ledger, error) {
	const patience, pause = time.Minute, 10 * time.Millisecond // a holder only writes a few files
	l := &ledger{file: s.file(ledgerFile), entries: map[string]entry{}}
	for start := time.Now(); ; time.Sleep(pause) {
		lock, err := filelock.Try(s.file(lockFile))
		if !errors.Is(err, filelock.ErrHeld) {
			l.lock = lock // nil if the directory is read-only, or its file system has no locks
			break
		}
		if time.Since(start) > patience {
			return nil, fmt.Errorf("another command has been writing to %s for a minute; wait for it, or stop it", s.dir)
		}
	}
	var err error
	l.text, err = os.ReadFile(l.file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		l.close()
		return nil, err
	}
	if json.Unmarshal(l.text, &l.entries) != nil || l.entries == nil { // a damaged ledger vouches for nothing
		l.entries = map[string]entry{}
	}
	return l, nil
}

func (l *ledger) close() {
	if l.lock != nil {
		_ = l.lock.Close()
	}
}

func (s Set) entryIn(l *ledger) entry {
	e, listed := l.entries[s.key]
	if !listed && s.unlisted != nil {
		e.Standing, e.unlisted = s.unlisted()
	}
	if len(s.present()) == 0 { // the user has deleted the result
		return entry{}
	}
	return e
}

// record sets an entry, or removes it if it has no files. It writes nothing if that changes nothing.
func (l *ledger) record(key string, e entry) error {
	l.entries[key] = e
	if len(e.Files) == 0 {
		delete(l.entries, key)
	}
	text, err := json.MarshalIndent(l.entries, "", "  ")
	if err != nil || bytes.Equal(text, l.text) {
		return err
	}
	l.text = text
	return atomicfile.WriteBytes(l.file, 0o666, text)
}
