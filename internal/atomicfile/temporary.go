package atomicfile

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	temporaryPrefix = ".designsamp-"
	temporarySuffix = ".tmp"
	// abandonedAfter is far longer than a live writer leaves its file untouched, and than clocks on a cluster differ.
	abandonedAfter = time.Hour
)

// swept holds the directories that this process has cleared of abandoned files.
var swept sync.Map

// temporaryBeside returns a name that no other writer has, in the directory of target.
// The first call for a directory removes what killed writers left there.
func temporaryBeside(target string) string {
	dir, _ := filepath.Split(target)
	if _, done := swept.LoadOrStore(dir, true); !done {
		sweep(dir)
	}
	return dir + temporaryPrefix + rand.Text() + temporarySuffix
}

// sweep takes a directory that ends in a separator, or is empty. It is only tidying, so it ignores errors.
func sweep(dir string) {
	entries, _ := os.ReadDir(dir + ".")
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), temporaryPrefix) || !strings.HasSuffix(entry.Name(), temporarySuffix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.Remove(dir + entry.Name())
		}
	}
}
