//go:build unix

package jupyter

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := replaceFile(path, []byte(content), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(path string) string {
	data, _ := os.ReadFile(path)
	return string(data)
}

// isolate moves into an empty home, with only the given scripts on the PATH.
func isolate(t *testing.T, scripts map[string]string) string {
	home, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(home)
	for name, value := range map[string]string{
		"HOME": home, "PATH": home + "/bin", "XDG_CACHE_HOME": "", "JUPYTER_DATA_DIR": home + "/data",
		"JUPYTER_PATH": "", "VIRTUAL_ENV": "", "CONDA_PREFIX": "", sourceVariable: "",
	} {
		t.Setenv(name, value)
	}
	for name, script := range scripts {
		write(t, filepath.Join(home, "bin", name), "#!/bin/sh\nPATH=/usr/bin:/bin\n"+script)
	}
	return home
}

const fakeLab = `cat "$JUPYTER_PATH/kernels/gonb/kernel.json"; echo "source=$DESIGNSAMP_SOURCE;" "$@"`

func runLab(t *testing.T, kernel string) string {
	var log strings.Builder
	files := fstest.MapFS{"a.ipynb": {Data: []byte("a")}, "b.ipynb": {Data: []byte("b")}}
	if err := (Lab{Binary: "/the/repl", Notebooks: files, Kernel: kernel, Log: &log}).Run(t.Context()); err != nil {
		return err.Error()
	}
	return log.String()
}

func TestInstallCopiesOnlyATemporaryBinary(t *testing.T) {
	home := isolate(t, nil)
	installed := func(binary string) string {
		dir, err := Install(binary, "")
		var s spec
		if err != nil || json.Unmarshal([]byte(read(home+"/data/kernels/designsamp/kernel.json")), &s) != nil {
			t.Fatalf("Install = %s, %v", dir, err)
		}
		return s.Argv[0]
	}
	if got := installed("/usr/local/bin/repl"); got != "/usr/local/bin/repl" {
		t.Errorf("the kernel runs %s", got)
	}
	binary := write(t, home+"/go-build1/b001/exe/repl", "program")
	kept := installed(binary)
	if err := os.Remove(binary); err != nil || read(kept) != "program" {
		t.Errorf("the kernel runs %s, which did not outlast the original (%v)", kept, err)
	}
}

func TestLabKeepsTheUsersNotebooks(t *testing.T) {
	home := isolate(t, map[string]string{"jupyter-lab": fakeLab})
	mine := write(t, home+"/designsamp-notebooks/a.ipynb", "my work")
	log := runLab(t, "auto")
	if read(mine) != "my work" || read(home+"/designsamp-notebooks/b.ipynb") != "b" {
		t.Errorf("after %s, a.ipynb holds %q", log, read(mine))
	}
}

func TestLabChoosesAKernelThatCanWork(t *testing.T) {
	for _, c := range []struct {
		programs, kernel string
		clone            bool
		want             string
	}{
		{"go goimports", "auto", true, `"Go (designsamp, as gonb)"`},
		{"go goimports gonb", "auto", true, `"Go (gonb)"`},
		{"go goimports gonb", "auto", true, "source=HOME; -y --ServerApp.root_dir=HOME/notebooks "},
		{"go goimports gonb", "builtin", true, `"Go (designsamp, as gonb)"`},
		{"go goimports gonb", "auto", false, `"Go (designsamp, as gonb)"`},
		{"go gonb", "auto", true, "Not using GoNB: it needs go and goimports"},
		{"go goimports", "gonb", true, "cannot use GoNB: it is not installed"},
		{"", "python", true, `unknown kernel "python"`},
	} {
		scripts := map[string]string{"jupyter-lab": fakeLab}
		for name := range strings.FieldsSeq(c.programs) {
			scripts[name] = ""
		}
		home := isolate(t, scripts)
		if c.clone {
			write(t, home+"/go.mod", "module github.com/designsamp/designsamp\r\n")
			t.Chdir(home + "/bin")
		}
		if got := strings.ReplaceAll(runLab(t, c.kernel), home, "HOME"); !strings.Contains(got, c.want) {
			t.Errorf("%+v: got\n%s", c, got)
		}
	}
}

func TestLabInstallsOnceAndRecoversFromAFailedInstall(t *testing.T) {
	isolate(t, nil)
	if got := runLab(t, "auto"); !strings.Contains(got, "nor Python") {
		t.Errorf("without Python: %s", got)
	}
	home := isolate(t, map[string]string{"python3": `case $2 in
		venv) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
		pip) test -e "$HOME/online" && echo pip ran ;;
		jupyterlab) echo lab ran ;;
	esac`})
	if got := runLab(t, "auto"); !strings.Contains(got, "needs the network") {
		t.Errorf("offline: %s", got)
	}
	write(t, home+"/online", "")
	for _, wantPip := range []bool{true, false} {
		if got := runLab(t, "auto"); strings.Contains(got, "pip ran") != wantPip || !strings.Contains(got, "lab ran") {
			t.Errorf("want pip to run: %v; got\n%s", wantPip, got)
		}
	}
}

// upgradablePython keeps its packages under its version, as Python does.
const upgradablePython = `packages=$(dirname "$0")/../lib$(cat "$HOME/version")
case $2 in
venv) rm -rf "$4" && mkdir -p "$4/bin" && ln -s "$0" "$4/bin/python" ;;
pip) mkdir "$packages" && echo pip ran ;;
jupyterlab) test -d "$packages" && echo lab ran || { echo Traceback; echo No module named jupyterlab; exit 1; } ;;
esac`

func TestLabReinstallsAfterAnUpgradeOfPython(t *testing.T) {
	home := isolate(t, map[string]string{"python3": upgradablePython})
	for i, c := range []struct {
		version            string
		installs, explains bool
	}{{"3.11", true, false}, {"3.11", false, false}, {"3.12", true, true}, {"3.12", false, false}} {
		write(t, home+"/version", c.version)
		got := runLab(t, "auto")
		installs, explains := strings.Contains(got, "pip ran"), strings.Contains(got, ": No module named jupyterlab.")
		if installs != c.installs || explains != c.explains || !strings.Contains(got, "lab ran") {
			t.Errorf("start %d, want %+v; got\n%s", i+1, c, got)
		}
	}
}

func TestLabPassesOverABrokenJupyterLab(t *testing.T) {
	home := isolate(t, map[string]string{"python3": upgradablePython, "jupyter-lab": "echo No module named zmq; exit 1"})
	write(t, home+"/version", "3.12")
	got := runLab(t, "auto")
	if !strings.Contains(got, "does not start: No module named zmq") || !strings.Contains(got, "lab ran") {
		t.Errorf("got\n%s", got)
	}
}

func TestLabStartsOnceAndKeepsAJupyterLabThatRefusesAnOption(t *testing.T) {
	for status, want := range map[string]string{"0": "-y\n", "2": "-y\n--version\n"} {
		script := `echo $1 >>"$HOME/calls"; test $1 = --version || exit ` + status
		home := isolate(t, map[string]string{"jupyter-lab": script})
		got := runLab(t, "auto")
		if calls := read(home + "/calls"); calls != want || (got == "JupyterLab: exit status 2") != (status == "2") {
			t.Errorf("status %s: calls %q, want %q; got\n%s", status, calls, want, got)
		}
	}
}

func sameJSON(t *testing.T, got, want string) {
	t.Helper()
	var a, b any
	if err := errors.Join(json.Unmarshal([]byte(got), &a), json.Unmarshal([]byte(want), &b)); err != nil {
		t.Fatalf("%v in\n%s", err, got)
	}
	if !reflect.DeepEqual(a, b) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

const (
	addedFields = `"env": {"GOFLAGS": "${GOFLAGS} -p=2"}, "metadata": {"debugger": false}, "future": [1]`
	keepingLab  = `cp -r "${JUPYTER_PATH%%:*}/kernels" "$HOME/seen"`
)

func TestLabKeepsTheMeaningOfGoNBsSpec(t *testing.T) {
	for variable, folder := range map[string]string{
		"JUPYTER_DATA_DIR": "", "JUPYTER_PATH": "", "VIRTUAL_ENV": "/share/jupyter", "CONDA_PREFIX": "/share/jupyter",
	} {
		t.Run(variable, func(t *testing.T) {
			home := isolate(t, map[string]string{"jupyter-lab": keepingLab, "go": "", "goimports": ""})
			t.Setenv(sourceVariable, home)
			t.Setenv(variable, home+"/elsewhere")
			dir := specDir(home+"/elsewhere"+folder, "gonb")
			installed := `{"argv": ["{resource_dir}/gonb", "{connection_file}"], ` + addedFields + "}"
			write(t, dir+"/gonb", "")
			write(t, dir+"/kernel.json", installed)
			t.Log(runLab(t, "gonb"))
			sameJSON(t, read(home+"/seen/gonb/kernel.json"), strings.Replace(installed, "{resource_dir}", dir, 1))
		})
	}
}

func TestAdditionsToTheBuiltInSpecAreKept(t *testing.T) {
	home := isolate(t, map[string]string{"jupyter-lab": keepingLab})
	path := write(t, home+"/data/kernels/designsamp/kernel.json", `{"argv": ["/old/repl"], `+addedFields+"}")
	if _, err := Install("/the/repl", ""); err != nil {
		t.Fatal(err)
	}
	t.Log(runLab(t, "builtin"))
	for file, tile := range map[string]string{
		path: "designsamp", home + "/seen/designsamp/kernel.json": "designsamp", home + "/seen/gonb/kernel.json": "designsamp, as gonb",
	} {
		sameJSON(t, read(file), `{"argv": ["/the/repl", "kernel", "serve", "{connection_file}"], "language": "go",
			"display_name": "Go (`+tile+`)", "interrupt_mode": "message", `+addedFields+"}")
	}
}
