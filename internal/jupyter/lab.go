package jupyter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

const (
	tour = "00-tour.ipynb"
	// embedding is the Go file that a clone has among its notebooks.
	embedding = "embed.go"
	// sourceVariable tells a notebook's set-up cell where the library is.
	sourceVariable = "DESIGNSAMP_SOURCE"
)

// Lab describes a JupyterLab session.
type Lab struct {
	// Binary is the program that serves the built-in kernel.
	Binary string
	// Notebooks are copied into Dir if it lacks them.
	Notebooks fs.FS
	// Dir is the folder to open. The default is notebooks in the clone that
	// holds the working directory, or else designsamp-notebooks.
	Dir string
	// Kernel is "gonb", "builtin", or "auto" for GoNB wherever it can work.
	Kernel string
	// Args are passed to JupyterLab.
	Args []string
	// Log receives notices and JupyterLab's own output.
	Log io.Writer
}

// Run serves the notebooks until JupyterLab exits or ctx ends.
func (l Lab) Run(ctx context.Context) error {
	dir, source, err := l.locate()
	if err != nil {
		return err
	}
	kernel, err := l.chooseKernel(source)
	if err != nil {
		return err
	}
	return withLab(ctx, l.Log, func(lab []string) error { return l.serve(ctx, lab, kernel, dir, source) })
}

// serve opens dir with the command lab.
func (l Lab) serve(ctx context.Context, lab []string, kernel spec, dir, source string) error {
	copied, err := copyMissing(dir, l.Notebooks)
	if err != nil {
		return fmt.Errorf("copying the notebooks: %w", err)
	}
	if copied > 0 {
		fmt.Fprintf(l.Log, "Copied %d of the tutorial notebooks to %s.\n", copied, dir)
	}

	// The notebooks ask for the kernel "gonb". For this session alone, that
	// name means the chosen kernel, so JupyterLab has nothing to ask.
	private, err := os.MkdirTemp("", "designsamp-lab-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(private)
	alias := kernel
	if alias.DisplayName == l.builtIn().DisplayName {
		alias.DisplayName = "Go (designsamp, as gonb)" // the launcher has a tile for each name
	}
	if err := alias.write(specDir(private, "gonb")); err != nil {
		return err
	}
	if err := l.builtIn().write(specDir(private, "designsamp")); err != nil {
		return err
	}
	jupyterPath := private
	if old := os.Getenv("JUPYTER_PATH"); old != "" {
		jupyterPath += string(os.PathListSeparator) + old
	}

	args := []string{
		"-y", "--ServerApp.root_dir=" + dir, "--LabApp.default_url=/lab/tree/" + tour,
		"--MappingKernelManager.default_kernel_name=gonb",
	}
	if dir == filepath.Join(source, "notebooks") {
		args = append(args, hideFlags(embedding)...)
	}
	if os.Geteuid() == 0 {
		args = append(args, "--allow-root")
	}
	name := cmp.Or(kernel.DisplayName, "gonb")
	fmt.Fprintf(l.Log, "Opening %s with the kernel %s. Ctrl-C stops JupyterLab.\n", dir, name)
	// Closing the terminal stops JupyterLab too, except under nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, syscall.SIGHUP)
		defer stop()
	}
	cmd := exec.CommandContext(ctx, lab[0], slices.Concat(lab[1:], args, l.Args)...)
	// With a TERM and no display, Python opens a text browser such as w3m, which takes the terminal and cannot show JupyterLab.
	cmd.Env = append(os.Environ(), "JUPYTER_PATH="+jupyterPath, sourceVariable+"="+source, "TERM=")
	cmd.Stdout, cmd.Stderr = l.Log, l.Log
	stopGently(cmd)
	cmd.WaitDelay = 15 * time.Second
	if err := cmd.Run(); err != nil && !errors.Is(ctx.Err(), context.Canceled) {
		return fmt.Errorf("JupyterLab: %w", err)
	}
	return nil
}

// hideFlags keeps a file out of JupyterLab's listing. They replace its own list of names to hide, so they repeat that.
func hideFlags(name string) (flags []string) {
	for _, glob := range []string{name, "__pycache__", "*.pyc", "*.pyo", ".DS_Store", "*~"} {
		flags = append(flags, "--ContentsManager.hide_globs="+glob)
	}
	return flags
}

// locate returns the folder to open, and the library's source if there is any.
func (l Lab) locate() (dir, source string, err error) {
	cwd, err := os.Getwd()
	if err != nil {
		return "", "", err
	}
	clone := checkout(cwd)
	switch {
	case l.Dir != "":
		dir = l.Dir
	case clone != "":
		dir = filepath.Join(clone, "notebooks")
	case filepath.Base(cwd) == "designsamp-notebooks":
		dir = cwd
	default:
		dir = "designsamp-notebooks"
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return "", "", err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return "", "", fmt.Errorf("%s is a file; name its folder", dir)
	}
	if source = os.Getenv(sourceVariable); source != "" {
		source, err = filepath.Abs(source)
		return dir, source, err
	}
	if source = checkout(dir); source == "" {
		source = clone
	}
	return dir, source, nil
}

func (l Lab) chooseKernel(source string) (spec, error) {
	if l.Kernel == "builtin" {
		return l.builtIn(), nil
	}
	if l.Kernel != "auto" && l.Kernel != "gonb" {
		return spec{}, fmt.Errorf("unknown kernel %q; use auto, gonb or builtin", l.Kernel)
	}
	gonb, installed := findGoNB()
	_, goErr := exec.LookPath("go")
	_, goimportsErr := exec.LookPath("goimports")
	var obstacle string
	switch {
	case !installed:
		obstacle = "it is not installed"
	case goErr != nil || goimportsErr != nil:
		obstacle = "it needs go and goimports on the PATH"
	case source == "":
		obstacle = "it needs the library's source: start in a clone, or set " + sourceVariable
	default:
		return gonb, nil
	}
	if l.Kernel == "gonb" {
		return spec{}, errors.New("cannot use GoNB: " + obstacle)
	}
	if installed {
		fmt.Fprintf(l.Log, "Not using GoNB: %s.\n", obstacle)
	}
	return l.builtIn(), nil
}

func (l Lab) builtIn() spec { return builtInSpec(l.Binary, findSpec("designsamp")) }

// findGoNB looks among the installed kernels, and then on the PATH.
func findGoNB() (spec, bool) {
	installed := findSpec("gonb")
	if len(installed.Argv) > 0 {
		if _, err := exec.LookPath(installed.Argv[0]); err == nil {
			return installed, true
		}
	}
	path, err := exec.LookPath("gonb")
	s := gonbSpec(path)
	s.others = installed.others
	return s, err == nil
}
