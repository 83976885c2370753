package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/filelock"
)

const (
	shardPrefix = "shard-"
	planFile    = "shards.json"
)

type plan struct {
	Tasks int `json:"tasks"`
}

// isPlan reports whether data is a plan, or what a full disk left of one.
func isPlan(data []byte) bool {
	withoutCount := strings.TrimRight(strings.Join(strings.Fields(string(data)), ""), "0123456789}")
	return strings.HasPrefix(`{"tasks":`, withoutCount)
}

// ShardDir is the directory of one task.
func ShardDir(dir string, task int) string {
	return filepath.Join(dir, shardPrefix+strconv.Itoa(task))
}

// Prepare makes the job's directory, and checks that the tasks will be able to lock files there.
// It refuses a directory in which the plan would replace a file of the user's.
func (j Job) Prepare() error {
	if err := os.MkdirAll(j.Dir, 0o777); err != nil {
		return err
	}
	name := filepath.Join(j.Dir, planFile)
	if data, err := os.ReadFile(name); err == nil && !isPlan(data) {
		return fmt.Errorf("%s was not written by designsamp, and the job would overwrite it; "+
			"move it away, or use another directory", name)
	}
	if err := filelock.Check(j.Dir); err != nil {
		return fmt.Errorf("the tasks could not lock their directories in %s: %w", j.Dir, err)
	}
	return nil
}

// Propose notes how many shards to expect of a job that may never be submitted. It
// adds none to an earlier job's, which could then not be merged; the script does so once it runs.
func (j Job) Propose() error {
	dirs, submitted, err := Shards(j.Dir)
	isFresh := dirs == nil && submitted == 0
	if err == nil && !isFresh && j.Tasks >= submitted {
		return nil
	}
	return j.record() // which also mends a damaged file
}

// record notes in the job's directory how many shards to expect.
func (j Job) record() error {
	data, err := json.Marshal(plan{j.Tasks})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(j.Dir, planFile), 0o666, append(data, '\n'))
}

// Shards lists the shard directories in dir, with the number that were submitted,
// or zero if that is not known.
func Shards(dir string) (dirs []string, submitted int, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, 0, err
	}
	for _, e := range entries {
		if number, ok := strings.CutPrefix(e.Name(), shardPrefix); ok && number != "" &&
			strings.Trim(number, "0123456789") == "" {
			dirs = append(dirs, filepath.Join(dir, e.Name()))
		}
	}
	name := filepath.Join(dir, planFile)
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return dirs, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	var p plan
	if json.Unmarshal(data, &p) != nil || p.Tasks < 1 {
		return nil, 0, fmt.Errorf(`%s is damaged; it should give the number of tasks, as in {"tasks":4}`, name)
	}
	return dirs, p.Tasks, nil
}
