package main

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/textfile"
)

func TestSizesPastALimitAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	size := int64(5e9)
	if runtime.GOOS == "windows" { // where the file would take up that much of the disk
		size = 2 * textfile.MaxBytes
	}
	if err := errors.Join(os.WriteFile("huge.go", nil, 0o666), os.Truncate("huge.go", size)); err != nil {
		t.Fatal(err)
	}
	expectLine(t, false, "rate huge.go", "huge.go: the text is over the limit of 32 MiB")
	expectLine(t, false, "run huge.go", "huge.go: the text is over the limit of 32 MiB")
	expectLine(t, false, "submit doublewell --tasks 1000000000000 --out job --print", "no Slurm job array holds")
}

// limited runs a line in a process that ulimit allows 2.25 GiB of addresses, of which Go itself takes about one.
func limited(t *testing.T, line string) (string, error) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux enforces ulimit -v")
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	run := func(line string) (string, error) {
		child := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -v 2359296 && exec "$0" `+line, program)
		child.Env = append(os.Environ(), "AS_REPL=1", "GOMAXPROCS=2")
		out, err := child.CombinedOutput()
		return string(out), err
	}
	if out, err := run("--version"); err != nil {
		t.Skipf("the program cannot start within the limit, as under the race detector or an emulator: %.200s", out)
	}
	return run(line)
}

func TestPathsPastTheMemoryLimitAreRefused(t *testing.T) {
	for _, line := range []string{
		"sample doublewell --t-obs 999 --chains 128",
		"sample doublewell --t-obs 999 --chains 16", // these fit, but not with the copies that a run makes
		"mechanism doublewell --t-obs 999 --chains 16",
	} {
		out, err := limited(t, line)
		if err == nil || !strings.Contains(out, "ulimit leaves") || !strings.Contains(out, "Model.TObs") {
			t.Errorf("%s gave %v and\n%.1000s", line, err, out)
		}
	}
	if out, err := limited(t, "sample doublewell --ess 100 --chains 16"); err != nil {
		t.Errorf("a run that fits gave %v and\n%.1000s", err, out)
	}
}
