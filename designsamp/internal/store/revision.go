package store

import (
	"fmt"
	"path/filepath"

	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Revision is that of today's methods. When a release corrects one, raise it and add to corrections.
const Revision = 2

// correction is a reason not to trust the work of revisions before its own.
type correction struct {
	revision int
	applies  func(work *rundir.Answer) bool
	// why completes "it was made by a method that".
	why string
}

// corrections lists the latest first.
var corrections = []correction{
	{2, isMolecular, "could misread a molecule's names, box or constraints, and did not check its time step"},
	{2, isAnswer, "could count a trajectory that blew up as a reaction, and take an edited Go function for the old one"},
}

func isAnswer(work *rundir.Answer) bool { return work.Command != SampleCommand }

func isMolecular(work *rundir.Answer) bool {
	return work.Model.Atoms != nil || work.Model.Dynamics.Kelvin != 0
}

// superseded says why stored work must not be given as a result, or is empty if it may be.
func superseded(work *rundir.Answer) string {
	for _, c := range corrections {
		if work.Revision < c.revision && c.applies(work) {
			return "was made by an earlier method, which " + c.why
		}
	}
	return ""
}

// correctedDir is the folder, in a directory of superseded work, in which the same call works afresh.
const correctedDir = "corrected"

// Caution is what to tell someone who opens the work in dir. It is empty unless that is superseded.
func Caution(dir string) string {
	work, _ := readWork(dir) // the caller reports what cannot be read
	if work == nil || superseded(work) == "" {
		return ""
	}
	advice := "The same call computes it afresh."
	inner := filepath.Join(dir, correctedDir)
	if newer, _ := readWork(inner); newer != nil {
		advice = "The corrected work is in " + inner + "."
	}
	return fmt.Sprintf("The work in %s %s. %s", dir, superseded(work), advice)
}

// currentShard returns the directory that holds a shard's work by today's methods.
func currentShard(dir string) (string, error) {
	work, err := readWork(dir)
	if err != nil || work == nil || superseded(work) == "" {
		return dir, err
	}
	inner := filepath.Join(dir, correctedDir)
	if newer, err := readWork(inner); newer == nil && err == nil {
		return "", fmt.Errorf("the shard %s %s. Run the shards again, and then merge; `repl show %[1]s` prints it as it is",
			dir, superseded(work))
	}
	return currentShard(inner)
}
