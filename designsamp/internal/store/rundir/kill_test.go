//go:build unix

package rundir_test

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/tier"
)

// victim is a run of many rounds, with a checkpoint after each.
func victim(dir string) (ds.Model, ds.Options) {
	m, o := fixtureModel(), options(dir, 24000)
	m.TObs, o.Chains, o.Checkpoint, o.Thin, o.Library.Size = 2, 16, 1, 2, 1024
	return m, o
}

// TestMain makes the test binary the victim when RUN_DIR is set. It prints a line a round.
func TestMain(m *testing.M) {
	dir := os.Getenv("RUN_DIR")
	if dir == "" {
		os.Exit(m.Run())
	}
	if size, err := strconv.ParseUint(os.Getenv("MOST_BYTES"), 10, 64); err == nil {
		must(0, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: size}))
	}
	model, o := victim(dir)
	o.Progress = func(p ds.Progress) { fmt.Println(p.Stage, p.Fraction) }
	if err := failure(model, o); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

func child(dir string, env ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(append(os.Environ(), "RUN_DIR="+dir), env...)
	return cmd
}

func TestSurvivesKills(t *testing.T) {
	tier.Long(t)
	wantDir := t.TempDir()
	straight := child(wantDir)
	reports := strings.Split(strings.TrimSpace(string(must(straight.Output()))), "\n")
	round := (straight.ProcessState.UserTime() + straight.ProcessState.SystemTime()) / time.Duration(len(reports))

	// One run is killed again and again, each time up to a round after a random
	// report, half of them before the first draw. If it gets to the end all the
	// same, another takes its place.
	rng, dir, stages := rand.New(rand.NewPCG(1, 2)), t.TempDir(), map[string]int{}
	warm := slices.IndexFunc(reports, func(r string) bool { return strings.HasPrefix(r, "sampling") })
	var moments []int
	for range 10 {
		moments = append(moments, rng.IntN(warm), warm+rng.IntN((len(reports)-warm)*3/4))
	}
	slices.Sort(moments)
	for kills, tries, reached := 0, 0, 0; kills < len(moments); tries++ {
		if tries == 100 {
			t.Fatalf("only %d kills were in time", kills)
		}
		cmd := child(dir)
		lines := bufio.NewScanner(must(cmd.StdoutPipe()))
		must(0, cmd.Start())
		for lines.Scan() && reached < moments[kills] && slices.Index(reports, lines.Text()) < moments[kills] {
		}
		time.Sleep(time.Duration(rng.Float64() * float64(round)))
		_ = cmd.Process.Kill() // it may have ended
		last := lines.Text()
		for lines.Scan() {
			last = lines.Text()
		}
		reached = max(reached, slices.Index(reports, last))
		switch err := cmd.Wait(); {
		case err == nil:
			checkSameDraws(t, dir, wantDir)
			dir, reached = t.TempDir(), 0
		case cmd.ProcessState.ExitCode() != -1:
			t.Fatalf("after %d kills: %s", kills, last)
		default:
			kills++
			stages[strings.Fields(reports[reached])[0]]++
			if saved, err := rundir.Read(dir); err == nil && saved.Skipped != nil {
				t.Errorf("a kill left a damaged checkpoint: %v", saved.Skipped)
			}
		}
	}
	if t.Logf("kills by stage, in %d reports: %v", len(reports), stages); stages["first"]+stages["warm-up"] == 0 || stages["sampling"] == 0 {
		t.Error("a stage had no kill")
	}
	m, o := victim(dir)
	checkSameRun(t, sample(t, m, o), must(ds.Open(wantDir)))
	checkSameDraws(t, dir, wantDir)

	t.Run("and a full disk", func(t *testing.T) { testFullDisk(t, wantDir) })
}

func testFullDisk(t *testing.T, wantDir string) {
	m, o := victim(t.TempDir())
	checkStopped := func(err error, cause string) {
		t.Helper()
		wantError(t, err, cause, "The last checkpoint in "+o.Dir+" is good")
		if run := must(ds.Open(o.Dir)); !warns(run, "stopped") || warns(run, "recovered") || !strings.HasSuffix(string(drawsOf(o.Dir)), "\n") {
			t.Errorf("after %q the directory is not a whole, unfinished run:\n%v", cause, run)
		}
		if left := must(filepath.Glob(filepath.Join(o.Dir, "*.tmp"))); left != nil {
			t.Errorf("%v was left to fill the disk", left)
		}
	}
	// Room runs out in the middle of the draws.
	out, err := child(o.Dir, fmt.Sprint("MOST_BYTES=", len(drawsOf(wantDir))/2)).Output()
	checkStopped(fmt.Errorf("%s: %w", out, err), "file too large")
	// Then there is none at all.
	out, err = child(o.Dir, "MOST_BYTES=100").Output()
	checkStopped(fmt.Errorf("%s: %w", out, err), "file too large")
	checkSameRun(t, sample(t, m, o), must(ds.Open(wantDir)))
	checkSameDraws(t, o.Dir, wantDir)
}
