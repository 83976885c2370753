package jupyter

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// checkout returns the root of the clone of designsamp that holds dir, or "".
func checkout(dir string) string {
	for {
		data, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
		if words := strings.Fields(string(data)); len(words) > 1 && words[1] == "github.com/designsamp/designsamp" {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
		dir = filepath.Dir(dir)
	}
}

// copyMissing copies into dir the files that it lacks, and returns how many.
func copyMissing(dir string, files fs.FS) (int, error) {
	entries, err := fs.ReadDir(files, ".")
	if err := errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return 0, err
	}
	copied := 0
	for _, entry := range entries {
		data, err := fs.ReadFile(files, entry.Name())
		if err != nil {
			return copied, err
		}
		err = atomicfile.Create(filepath.Join(dir, entry.Name()), 0o666, data)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return copied, err
		}
		copied++
	}
	return copied, nil
}
