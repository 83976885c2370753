package designsamp_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/models"
)

// The note comes once in a process, so each back end gets a process of its own.
func TestRunNamesItsBackendAndNotesTheSlowOneOnce(t *testing.T) {
	const child = "DESIGNSAMP_TEST_CHILD"
	if os.Getenv(child) != "" {
		for range 2 {
			run, err := ds.Sample(t.Context(), models.DoubleWell(), ds.Options{
				Chains: 16, Threads: 1, Moves: 64, Paper: true, Library: ds.LibraryOptions{Size: 128},
			})
			fmt.Println(run, err)
		}
		return
	}
	for _, backend := range simd.Available() {
		var stderr strings.Builder
		command := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		command.Env = append(os.Environ(), child+"=1", "DESIGNSAMP_BACKEND="+string(backend))
		command.Stderr = &stderr
		out, err := command.Output()
		if err != nil || strings.Count(string(out), "back end "+string(backend)+";") != 2 {
			t.Errorf("%s: %v, and the summaries\n%s", backend, err, out)
		}
		want := 0
		if backend == simd.Portable {
			want = 1
		}
		if strings.Count(stderr.String(), "portable back end") != want {
			t.Errorf("%s: want %d notes, and got %q", backend, want, &stderr)
		}
	}
}
