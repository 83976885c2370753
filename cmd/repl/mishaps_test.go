//go:build linux || darwin

package main

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// roomVariable gives a command that many bytes for each file. A write past them fails as on a full disk.
const roomVariable = "DESIGNSAMP_TEST_ROOM"

const ampleRoom = 1 << 30

func init() {
	room, err := strconv.ParseUint(os.Getenv(roomVariable), 10, 64)
	if err != nil {
		if signal.Ignored(syscall.SIGHUP) { // under nohup, the commands would ignore it too
			signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
		}
		return
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: room}); err != nil {
		panic(err)
	}
}

// process is a running command.
type process struct {
	*exec.Cmd
	output *bytes.Buffer
}

func launch(t *testing.T, line, dir string, room int) process {
	t.Helper()
	args := append(strings.Fields(line), "--chains", "16", "--threads", "1", "--one-route", "--out", dir)
	p := process{exec.CommandContext(t.Context(), os.Args[0], args...), &bytes.Buffer{}}
	p.Env = append(os.Environ(), "AS_REPL=1", fmt.Sprint(roomVariable, "=", room))
	p.Stdout, p.Stderr = p.output, p.output
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func complete(t *testing.T, line, dir string) {
	t.Helper()
	if p := launch(t, line, dir, ampleRoom); p.Wait() != nil {
		t.Fatalf("%s failed:\n%s", line, p.output)
	}
}

// send ignores errors, since the process may have ended.
func (p process) send(signals ...syscall.Signal) {
	for i, s := range signals {
		if i > 0 {
			time.Sleep(50 * time.Millisecond)
		}
		_ = p.Process.Signal(s)
	}
}

func TestSignalsLeaveACheckpoint(t *testing.T) {
	tier.Long(t)
	for _, signals := range [][]syscall.Signal{{syscall.SIGHUP}, {syscall.SIGTERM, syscall.SIGTERM}, {syscall.SIGINT, syscall.SIGINT}} {
		dir := t.TempDir()
		p := launch(t, "sample doublewell --moves 1e10 --thin 10 --checkpoint 1h", dir, ampleRoom)
		written := 0
		for deadline := time.Now().Add(time.Minute); written < 2 && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
			draws, _ := os.ReadFile(filepath.Join(dir, "draws.csv")) // it is absent at first
			written = bytes.Count(draws, []byte("\n")) - 1
		}
		p.send(signals...)
		if p.Wait() == nil || !strings.Contains(p.output.String(), "to resume") {
			t.Errorf("after %v, the command ended with %v and\n%s", signals, p.ProcessState, p.output)
		}
		run, err := ds.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		if saved := len(run.Draws("h")); saved < written {
			t.Errorf("after %v, the checkpoint has %d draws of %d", signals, saved, written)
		}
	}
}

// exportsIn reads what a user would open in an output directory.
func exportsIn(t *testing.T, dir string) map[string]string {
	files := contents(t, dir)
	maps.DeleteFunc(files, func(name, _ string) bool {
		return strings.HasPrefix(name, workDir+"/") || strings.HasPrefix(name, "checkpoint-")
	})
	return files
}

// ordeal is a command that is done roughly, and then more finely with a mishap.
type ordeal struct {
	rough, fine string
	// start is a directory with the rough result.
	start string
	// before and after are the exports of the two when nothing goes wrong, and took is how long the second takes.
	before, after map[string]string
	took          time.Duration
}

func (o *ordeal) copyOfStart(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(o.start)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func newOrdeal(t *testing.T, command, rough, fine string) *ordeal {
	o := &ordeal{rough: command + " " + rough, fine: command + " " + fine, start: t.TempDir()}
	putFile(t, filepath.Join(o.start, "notes.txt"), "mine")
	complete(t, o.rough, o.start)
	dir, began := o.copyOfStart(t), time.Now()
	complete(t, o.fine, dir)
	o.took = time.Since(began)
	o.before, o.after = exportsIn(t, o.start), exportsIn(t, dir)
	if maps.Equal(o.before, o.after) {
		t.Fatalf("%s changes nothing", o.fine)
	}
	return o
}

// mishaps are the signals to send. With none, the disk fills.
var mishaps = [][]syscall.Signal{
	{syscall.SIGKILL}, nil, {syscall.SIGINT}, {syscall.SIGTERM, syscall.SIGTERM},
	{syscall.SIGINT, syscall.SIGKILL}, nil, {syscall.SIGHUP},
}

// suffer reports whether the mishap stopped the command.
func (o *ordeal) suffer(t *testing.T, signals []syscall.Signal, rng *rand.Rand) (stopped bool) {
	dir, room := o.copyOfStart(t), ampleRoom
	if signals == nil {
		room = int(math.Exp2(6 + 11*rng.Float64())) // from less than any file to more than most
	}
	p, began := launch(t, o.fine, dir, room), time.Now()
	delay := time.Duration(rng.Float64() * float64(o.took))
	timer := time.AfterFunc(delay, func() { p.send(signals...) })
	stopped = p.Wait() != nil
	if timer.Stop() && !stopped && signals != nil { // the machine is less busy now
		o.took = time.Since(began)
	}
	fail := func(format, name string) {
		t.Helper()
		t.Errorf("%s, with %v after %v and room for %d bytes: %s\n%s", o.fine, signals, delay, room, fmt.Sprintf(format, name), p.output)
	}

	left := exportsIn(t, dir)
	for name, before := range o.before {
		isOld := stopped && left[name] == before
		if name == "draws.csv" {
			isOld = stopped && strings.HasPrefix(left[name], before)
		}
		// With room for the exports but not for all the work, the JSON has one more warning.
		isUnsaved := signals == nil && strings.Contains(left[name], `"kind": "unsaved"`)
		if !isOld && !isUnsaved && left[name] != o.after[name] {
			fail("%s is neither as it was nor finished", name)
		}
	}

	complete(t, o.fine, dir)
	resumed := exportsIn(t, dir)
	for name := range maps.Keys(resumed) {
		if o.after[name] == "" {
			fail("%s is left over after resuming", name)
		}
	}
	for name, want := range o.after {
		if resumed[name] != want {
			fail("after resuming, %s is not that of an undisturbed command", name)
		}
	}
	return stopped
}

func survive(t *testing.T, trials int) {
	ordeals := []*ordeal{
		newOrdeal(t, "sample doublewell --thin 2 --checkpoint 20ms", "--moves 4000", "--moves 40000"),
		newOrdeal(t, "rate doublewell --t-obs 0", "--precision 0.2", "--precision 0.02"),
		newOrdeal(t, "landscape doublewell --t-obs 0", "--points 2 --precision 0.2", "--points 4 --precision 0.1"),
		newOrdeal(t, "optimize doublewell --t-obs 0 --L 1 --ess 200", "--precision 0.25", "--precision 0.04"),
		newOrdeal(t, "mechanism doublewell --t-obs 0", "--precision 0.25", "--precision 0.03"),
	}
	rng := rand.New(rand.NewPCG(1, 2))
	const mostTries = 20 // a signal may come too late, or the room be enough
	misses := 0
	for i := range trials { // the two lengths have no common factor, so every command meets every mishap
		o, signals := ordeals[i%len(ordeals)], mishaps[i%len(mishaps)]
		for try := 1; !o.suffer(t, signals, rng); try++ {
			misses++
			if try == mostTries {
				t.Fatalf("%v never stopped %s", signals, o.fine)
			}
		}
	}
	t.Logf("%d mishaps stopped their command, and %d more did not", trials, misses)
}

func TestFinishedWorkSurvivesSomeMishaps(t *testing.T) {
	tier.Long(t)
	survive(t, len(mishaps))
}

func TestFinishedWorkSurvives200Mishaps(t *testing.T) {
	tier.Slow(t)
	survive(t, 200)
}
