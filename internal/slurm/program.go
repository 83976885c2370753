package slurm

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// goRunPath matches where go run keeps a program: in its work directory, which it
// deletes on exit, or in the build cache, under any name, which it trims.
var goRunPath = regexp.MustCompile(`/(go-build\d+/b\d+/exe|[0-9a-f]{2}/[0-9a-f]{64}-d)/[^/]+$`)

// LastingProgram returns a path of the given executable that will last until the
// tasks run. That is its own, or that of a copy in dir if go run made it.
func LastingProgram(executable, dir string) (string, error) {
	if !goRunPath.MatchString(filepath.ToSlash(executable)) {
		return executable, nil
	}
	data, err := os.ReadFile(executable)
	if err != nil {
		return "", err
	}
	// A name for each build leaves queued tasks the one that they were submitted with.
	digest := sha256.Sum256(data)
	name := filepath.Join(dir, fmt.Sprintf("repl-%x", digest[:6]))
	if _, err := os.Stat(name); err == nil {
		return name, nil
	}
	return name, atomicfile.WriteBytes(name, 0o777, data)
}
