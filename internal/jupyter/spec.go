// Package jupyter registers the built-in kernel with Jupyter, and starts JupyterLab.
package jupyter

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// spec is a kernel.json: how Jupyter starts a kernel. Empty fields are left
// out, since Jupyter has defaults for them but rejects an empty interrupt_mode.
type spec struct {
	Argv          []string `json:"argv"`
	DisplayName   string   `json:"display_name,omitempty"`
	Language      string   `json:"language,omitempty"`
	InterruptMode string   `json:"interrupt_mode,omitempty"`

	others map[string]json.RawMessage // every other field, such as env and metadata
}

// builtInSpec describes the kernel that binary serves. It keeps whatever the
// user has added to the installed spec, which may be the zero value.
func builtInSpec(binary string, installed spec) spec {
	argv := []string{binary, "kernel", "serve", "{connection_file}"}
	return spec{argv, "Go (designsamp)", "go", "message", installed.others}
}

func gonbSpec(binary string) spec {
	return spec{[]string{binary, "--kernel", "{connection_file}"}, "Go (gonb)", "go", "message", nil}
}

func specDir(dataDir, name string) string { return filepath.Join(dataDir, "kernels", name) }

// readSpec returns the spec in dir, in a form that means the same when written
// elsewhere. It returns the zero value if dir has none that Jupyter could use.
func readSpec(dir string) spec {
	data, err := os.ReadFile(filepath.Join(dir, "kernel.json"))
	if err != nil {
		return spec{}
	}
	var s spec
	if err := errors.Join(json.Unmarshal(data, &s), json.Unmarshal(data, &s.others)); err != nil {
		return spec{}
	}
	for _, known := range []string{"argv", "display_name", "language", "interrupt_mode"} {
		delete(s.others, known)
	}
	for i, arg := range s.Argv {
		s.Argv[i] = strings.ReplaceAll(arg, "{resource_dir}", dir)
	}
	return s
}

// findSpec returns the installed spec of this name, or the zero value.
func findSpec(name string) spec {
	for _, dataDir := range dataDirs() {
		dir, err := filepath.Abs(specDir(dataDir, name))
		if err != nil {
			continue
		}
		s := readSpec(dir)
		if len(s.Argv) > 0 {
			return s
		}
	}
	return spec{}
}

func (s spec) write(dir string) error {
	known, err := json.Marshal(s)
	if err != nil {
		return err
	}
	fields := maps.Clone(s.others)
	if err := json.Unmarshal(known, &fields); err != nil {
		return err
	}
	data, err := json.MarshalIndent(fields, "", "  ")
	if err != nil {
		return err
	}
	return replaceFile(filepath.Join(dir, "kernel.json"), append(data, '\n'), 0o644)
}

// replaceFile makes the folder too. It is safe even over a running binary.
func replaceFile(path string, data []byte, mode os.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, mode, data)
}

// userDataDir is where Jupyter looks for the user's own kernels.
func userDataDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	switch {
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case runtime.GOOS == "windows":
		dir, err := os.UserConfigDir()
		return filepath.Join(dir, "jupyter"), err
	case os.Getenv("XDG_DATA_HOME") != "":
		return filepath.Join(os.Getenv("XDG_DATA_HOME"), "jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}

// dataDirs lists where Jupyter looks for kernels, in its order: JUPYTER_PATH,
// the active Python environment, the user's folder, and the system's. Conda's
// base environment counts as part of the system.
func dataDirs() []string {
	under := func(variable string, path ...string) string {
		if os.Getenv(variable) == "" {
			return ""
		}
		return filepath.Join(os.Getenv(variable), filepath.Join(path...))
	}
	dirs := filepath.SplitList(os.Getenv("JUPYTER_PATH"))
	dirs = append(dirs, under("VIRTUAL_ENV", "share", "jupyter"))
	conda := under("CONDA_PREFIX", "share", "jupyter")
	if os.Getenv("CONDA_DEFAULT_ENV") != "base" {
		dirs = append(dirs, conda)
	}
	if user, err := userDataDir(); err == nil {
		dirs = append(dirs, user)
	}
	dirs = append(dirs, conda)
	if runtime.GOOS != "windows" {
		dirs = append(dirs, "/usr/local/share/jupyter", "/usr/share/jupyter")
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return dir == "" })
}

// Install registers binary as the kernel "designsamp", for the user or else for
// the Python environment at prefix, and returns the kernel's directory. A
// binary that will not last, such as that of "go run", is copied there.
func Install(binary, prefix string) (string, error) {
	dataDir, err := filepath.Join(prefix, "share", "jupyter"), error(nil)
	if prefix == "" {
		dataDir, err = userDataDir()
	}
	dir, absErr := filepath.Abs(specDir(dataDir, "designsamp"))
	if err := errors.Join(err, absErr); err != nil {
		return "", err
	}
	if temporary(binary) {
		data, err := os.ReadFile(binary)
		if err != nil {
			return "", err
		}
		binary = filepath.Join(dir, filepath.Base(binary))
		if err := replaceFile(binary, data, 0o755); err != nil {
			return "", err
		}
	}
	return dir, builtInSpec(binary, readSpec(dir)).write(dir)
}

// temporary reports whether path is in the temporary directory, or in the go
// command's work directory or cache, whose entries end in "-d".
func temporary(path string) bool {
	return strings.HasPrefix(path, filepath.Clean(os.TempDir())+string(filepath.Separator)) ||
		strings.Contains(path, "go-build") || strings.HasSuffix(filepath.Dir(path), "-d")
}
