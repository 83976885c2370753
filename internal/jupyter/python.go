package jupyter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// errBroken marks the failure of a JupyterLab that cannot start at all.
var errBroken = errors.New("does not start")

// withLab calls serve with the command that starts JupyterLab: the user's own
// if it works, or else that of a private virtual environment, which it makes on
// first use, and again whenever that has stopped working.
func withLab(ctx context.Context, log io.Writer, serve func(lab []string) error) error {
	if path, err := exec.LookPath("jupyter-lab"); err == nil {
		own := []string{path}
		err := diagnose(ctx, own, serve(own))
		if !errors.Is(err, errBroken) {
			return err
		}
		fmt.Fprintf(log, "Not using %s, which %v.\n", path, err)
	}

	cache, err := os.UserCacheDir()
	if err != nil {
		return err
	}
	venv := filepath.Join(cache, "designsamp", "jupyterlab")
	python := filepath.Join(venv, "bin", "python")
	if runtime.GOOS == "windows" {
		python = filepath.Join(venv, "Scripts", "python.exe")
	}
	private := []string{python, "-m", "jupyterlab"}
	if _, err := os.Stat(filepath.Join(venv, readyFile)); err == nil {
		err := diagnose(ctx, private, serve(private))
		if !errors.Is(err, errBroken) {
			return err
		}
		fmt.Fprintf(log, "The private JupyterLab %v. An upgrade of Python does this.\n", err)
	}
	if err := installLab(ctx, venv, python, log); err != nil {
		return err
	}
	return serve(private)
}

// diagnose returns the outcome of a session, or errBroken if it failed because
// the command cannot start JupyterLab.
//
// Only running it can tell: an environment's files all survive an upgrade of
// Python, but its link then leads to an interpreter that looks for packages
// elsewhere. That takes as long as a start, so it waits for a failure.
func diagnose(ctx context.Context, lab []string, outcome error) error {
	if outcome == nil {
		return nil
	}
	args := slices.Concat(lab[1:], []string{"--version"})
	output, err := exec.CommandContext(ctx, lab[0], args...).CombinedOutput()
	if err == nil || ctx.Err() != nil {
		return outcome
	}
	text := cmp.Or(strings.TrimSpace(string(output)), err.Error())
	lastLine := text[strings.LastIndexByte(text, '\n')+1:] // of a traceback, the cause
	return fmt.Errorf("%w: %s", errBroken, lastLine)
}

// readyFile is left in the environment by the last step of its installation.
const readyFile = "ready"

func installLab(ctx context.Context, venv, python string, log io.Writer) error {
	if err := os.MkdirAll(filepath.Dir(venv), 0o777); err != nil {
		return err
	}
	// On NFS, an exclusive lock needs a file that is open for writing.
	lock := flock.New(venv+".lock", flock.SetFlag(os.O_CREATE|os.O_RDWR))
	defer lock.Close()
	locked, err := lock.TryLock()
	if err == nil && !locked { // a file system without locks is no reason to stop
		return fmt.Errorf("another repl lab is setting up %s; try again when it has finished", venv)
	}
	fmt.Fprintf(log, "Installing JupyterLab into %s. This happens once.\n", venv)
	run := func(name string, args ...string) error {
		cmd := exec.CommandContext(ctx, name, args...)
		cmd.Stdout, cmd.Stderr = log, log
		return cmd.Run()
	}
	system, err := findPython(ctx)
	if err != nil {
		return err
	}
	if err := run(system, "-m", "venv", "--clear", venv); err != nil {
		return fmt.Errorf("making a virtual environment (Debian and Ubuntu need the package python3-venv): %w", err)
	}
	err = run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "jupyterlab>=4,<5")
	if err != nil {
		return fmt.Errorf("installing JupyterLab, which needs the network once: %w", err)
	}
	return atomicfile.WriteBytes(filepath.Join(venv, readyFile), 0o666, nil)
}

func findPython(ctx context.Context) (string, error) {
	for _, name := range []string{"python3", "python", "py"} {
		if exec.CommandContext(ctx, name, "-c", "import sys; sys.exit(sys.version_info < (3, 9))").Run() == nil {
			return name, nil
		}
	}
	return "", errors.New("found neither a working jupyter-lab nor Python 3.9 or later on the PATH; install one")
}
