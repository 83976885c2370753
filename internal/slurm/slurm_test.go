//go:build unix

package slurm

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestScriptPassesEveryNameWhole(t *testing.T) {
	const odd = `a b'c"d$(touch made)` + "`touch made`;*\\é#%s"
	dir := filepath.Join(t.TempDir(), odd)
	program := filepath.Join(dir, "repl")
	job := Job{Tasks: 4, Dir: dir, WorkDir: dir, Command: []string{program, "sample", "--start=" + odd + "\nx", odd}}
	if err := job.Prepare(); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(program, []byte("#!/bin/sh\nprintf '%s|' \"$PWD\" \"$@\"; exit 3\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	script, err := job.Script()
	if err != nil {
		t.Fatal(err)
	}
	cmd := inBash(t, script)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID=2", "SLURM_CPUS_PER_TASK=3", "SLURM_CPUS_ON_NODE=4")
	out, err := cmd.Output()
	want := []string{dir, "sample", "--threads", "3", "--chains", "48", job.Command[2], odd, "--shard", "2", "--out", ShardDir(dir, 2), ""}
	if got := strings.Split(string(out), "|"); !slices.Equal(got, want) || cmd.ProcessState.ExitCode() != 3 {
		t.Errorf("the task ran %q and ended with %v; want %q and the program's status", got, err, want)
	}
	if _, submitted, err := Shards(dir); submitted != 4 || err != nil {
		t.Errorf("Shards gave %d, %v; want 4", submitted, err)
	}
}

func TestLineBreakCannotEndADirective(t *testing.T) {
	for _, job := range []Job{{Dir: "/a\nb"}, {Dir: "/a", Options: []string{"--comment=a\nb"}}} {
		job.Command = []string{"repl", "sample"}
		if script, err := job.Script(); err == nil {
			t.Errorf("got the script\n%s", script)
		}
	}
}

func TestTaskUsesTheCoresItWasGiven(t *testing.T) {
	script, err := Job{Tasks: 1, Dir: t.TempDir(), WorkDir: "/", Command: []string{"echo", "sample"}}.Script()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ perTask, onNode, want string }{
		{"", "", "--threads 1 --chains 16 "},
		{"", "8", "--threads 8 --chains 128 "},
		{"2", "8", "--threads 2 --chains 32 "},
		{"8", "2", "--threads 2 --chains 32 "},
	} {
		cmd := inBash(t, script)
		cmd.Env = append(os.Environ(),
			"SLURM_ARRAY_TASK_ID=0", "SLURM_CPUS_PER_TASK="+c.perTask, "SLURM_CPUS_ON_NODE="+c.onNode)
		if out, err := cmd.CombinedOutput(); err != nil || !strings.HasPrefix(string(out), "sample "+c.want) {
			t.Errorf("%+v: got %q, %v", c, out, err)
		}
	}
}

func TestOnlyAnAcceptedJobAddsShards(t *testing.T) {
	bin := t.TempDir()
	t.Setenv("PATH", bin)
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	job := Job{Dir: t.TempDir(), Command: []string{"repl", "sample"}}
	expect := func(after string, want int) {
		t.Helper()
		if _, submitted, err := Shards(job.Dir); submitted != want || err != nil {
			t.Errorf("after %s, %d shards are expected (%v); want %d", after, submitted, err, want)
		}
	}
	submit := func(tasks int, option string, succeeds bool) {
		t.Helper()
		job.Tasks, job.Options = tasks, []string{option}
		if err := job.Submit(t.Context(), io.Discard, io.Discard); (err == nil) != succeeds {
			t.Errorf("submitting with %s gave %v", option, err)
		}
	}
	propose := func(tasks int) {
		t.Helper()
		job.Tasks = tasks
		if err := job.Propose(); err != nil {
			t.Fatal(err)
		}
	}

	propose(2000)
	expect("printing a first script", 2000)
	propose(2)
	expect("printing a smaller one", 2)
	submit(2000, "--hold", false)
	expect("finding no sbatch", 2)

	const sbatch = "#!/bin/sh\n[ \"$1\" != --bad ] && [ -z \"$SLURM_CPUS_PER_TASK\" ]\n"
	if err := os.WriteFile(filepath.Join(bin, "sbatch"), []byte(sbatch), 0o777); err != nil {
		t.Fatal(err)
	}
	submit(4, "--hold", true)
	expect("an acceptance", 4)
	submit(2000, "--bad", false)
	expect("a refusal", 4)
	submit(2000, "--test-only", true)
	expect("a trial", 4)
	propose(2000)
	expect("printing a larger script", 4)
}

func TestProgramOutlivesGoRun(t *testing.T) {
	for name, lasts := range map[string]bool{
		"go-build1234/b001/exe/repl":                           false,
		"any-cache/ab/" + strings.Repeat("ab", 32) + "-d/repl": false,
		"go-builds/bin/repl":                                   true,
	} {
		executable := filepath.Join(t.TempDir(), name)
		if err := os.MkdirAll(filepath.Dir(executable), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(executable, []byte("#!/bin/sh\necho here\n"), 0o777); err != nil {
			t.Fatal(err)
		}
		program, err := LastingProgram(executable, t.TempDir())
		if err != nil || (program == executable) != lasts {
			t.Fatalf("%s became %s, %v", name, program, err)
		}
		if lasts {
			continue
		}
		if err := os.Remove(executable); err != nil {
			t.Fatal(err)
		}
		if out, err := exec.Command(program).Output(); string(out) != "here\n" {
			t.Errorf("the copy of %s gave %q, %v", name, out, err)
		}
	}
}

// inBash is the command that runs a script. It skips the test on a machine with no bash.
func inBash(t *testing.T, script string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("a batch script needs bash")
	}
	return exec.Command("bash", "-c", script)
}
