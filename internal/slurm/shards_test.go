package slurm

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPrepareLeavesAUsersFileAlone(t *testing.T) {
	for content, ours := range map[string]bool{
		"{\"tasks\": 12}\n": true, `{"ta`: true, "": true, "mine": false, `{"tasks":3,"owner":"me"}`: false,
	} {
		j := Job{Dir: t.TempDir()}
		if err := os.WriteFile(filepath.Join(j.Dir, planFile), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := j.Prepare(); (err == nil) != ours {
			t.Errorf("with %q in %s, the error is %v", content, planFile, err)
		}
	}
}
