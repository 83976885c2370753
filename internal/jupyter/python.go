package jupyter

import (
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
)

// findLab returns the command that starts JupyterLab: the user's own if it
// works, or else that of a private virtual environment.
func findLab(ctx context.Context, log io.Writer) ([]string, error) {
	path, err := exec.LookPath("jupyter-lab")
	if err != nil {
		return privateLab(ctx, log)
	}
	own := []string{path}
	err = tryLab(ctx, own)
	if err == nil {
		return own, nil
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	fmt.Fprintf(log, "Not using %s, which does not start: %v.\n", path, err)
	return privateLab(ctx, log)
}

// tryLab reports why the command cannot start JupyterLab. Only running it can
// tell: an environment's files all survive an upgrade of Python, but its link
// then leads to an interpreter that looks for packages elsewhere.
func tryLab(ctx context.Context, lab []string) error {
	args := slices.Concat(lab[1:], []string{"--version"})
	output, err := exec.CommandContext(ctx, lab[0], args...).CombinedOutput()
	text := strings.TrimSpace(string(output))
	if err == nil || text == "" {
		return err
	}
	lastLine := text[strings.LastIndexByte(text, '\n')+1:] // of a traceback, the cause
	return errors.New(lastLine)
}

// privateLab returns the command for the JupyterLab in the user's cache, which
// it installs on first use, and again whenever it has stopped working.
func privateLab(ctx context.Context, log io.Writer) ([]string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	venv := filepath.Join(cache, "designsamp", "jupyterlab")
	python := filepath.Join(venv, "bin", "python")
	if runtime.GOOS == "windows" {
		python = filepath.Join(venv, "Scripts", "python.exe")
	}
	lab := []string{python, "-m", "jupyterlab"}

	ready := filepath.Join(venv, "ready") // left by the last step of the installation
	if _, err := os.Stat(ready); err == nil {
		fault := tryLab(ctx, lab)
		if fault == nil {
			return lab, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		fmt.Fprintf(log, "The private JupyterLab no longer starts, as after an upgrade of Python: %v.\n", fault)
	}

	if err := os.MkdirAll(filepath.Dir(venv), 0o777); err != nil {
		return nil, err
	}
	// On NFS, an exclusive lock needs a file that is open for writing.
	lock := flock.New(venv+".lock", flock.SetFlag(os.O_CREATE|os.O_RDWR))
	defer lock.Close()
	locked, err := lock.TryLock()
	if err == nil && !locked { // a file system without locks is no reason to stop
		return nil, fmt.Errorf("another repl lab is setting up %s; try again when it has finished", venv)
	}
	fmt.Fprintf(log, "Installing JupyterLab into %s. This happens once.\n", venv)
	if err := installLab(ctx, venv, python, log); err != nil {
		return nil, err
	}
	return lab, os.WriteFile(ready, nil, 0o666)
}

func installLab(ctx context.Context, venv, python string, log io.Writer) error {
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
	return nil
}

func findPython(ctx context.Context) (string, error) {
	for _, name := range []string{"python3", "python", "py"} {
		if exec.CommandContext(ctx, name, "-c", "import sys; sys.exit(sys.version_info < (3, 9))").Run() == nil {
			return name, nil
		}
	}
	return "", errors.New("found neither a working jupyter-lab nor Python 3.9 or later on the PATH; install one")
}
