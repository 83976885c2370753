package designsamp_test

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	modulePrefix = "github.com/designsamp/designsamp/"
	inner        = "designsamp/internal/"
	// shared holds the packages that know nothing of the science. Any layer may import them.
	shared = "internal/"
)

// layers lists groups of packages, lowest first. A name that ends in / takes in the packages below it, and the
// longest name wins. A package may import from its own group and from lower layers, but not from the groups beside it.
var layers = [][]string{
	{shared},
	{inner + "parallel", inner + "random", inner + "exact"},
	{inner + "compile/"},
	{inner + "estimate/"},
	{inner + "physics/"},
	{inner + "format/", inner + "chart/", inner + "estimate/judge"},
	{inner + "partition/"},
	{inner + "mcmc/"},
	{inner + "study/", inner + "store/"},
	{inner + "format2"},
	{"designsamp"},
	{"designsamp/models"},
	{"designsamp/figures"},
	{"scripting/", "notebooks"},
	{"cmd/", "examples", "docker"},
	{inner + "benchtool"},
}

// layerOf returns a package's layer and group. The layer is −1 if the table has no place for it.
func layerOf(pkg string) (layer int, group string) {
	layer = -1
	for i, groups := range layers {
		for _, g := range groups {
			holds := pkg == g || strings.HasSuffix(g, "/") && strings.HasPrefix(pkg+"/", g)
			if holds && len(g) > len(group) {
				layer, group = i, g
			}
		}
	}
	return layer, group
}

func mayImport(from, to string) bool {
	fromLayer, fromGroup := layerOf(from)
	toLayer, toGroup := layerOf(to)
	return toLayer >= 0 && (toLayer < fromLayer || toGroup == fromGroup)
}

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	var complaints strings.Builder
	list := exec.Command("go", append([]string{"list"}, args...)...)
	list.Stderr = &complaints
	out, err := list.Output()
	if err != nil {
		t.Fatal(err, complaints.String())
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestImportsPointDown(t *testing.T) {
	// go test repeats a cached result unless something that the test itself read has changed.
	if err := filepath.WalkDir("..", func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
		t.Fatal(err)
	}
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "../...") {
		paths := strings.Fields(line)
		from := strings.TrimPrefix(paths[0], modulePrefix)
		if layer, _ := layerOf(from); layer < 0 {
			t.Errorf("%s is in no layer; give it one in layers_test.go", from)
			continue
		}
		for _, path := range paths[1:] {
			if to, ours := strings.CutPrefix(path, modulePrefix); ours && !mayImport(from, to) {
				t.Errorf("%s must not import %s", from, to)
			}
		}
	}
}

func TestLayersRefuseWrongImports(t *testing.T) {
	for _, pair := range [][2]string{
		{inner + "compile/expr", inner + "physics/system"},
		{inner + "estimate", inner + "estimate/judge"},
		{inner + "physics/system", inner + "estimate/judge"},
		{inner + "study/slope", inner + "store"},
		{inner + "store/rundir", inner + "study"},
		{inner + "chart", inner + "partition/mbar"},
		{inner + "store", "designsamp"},
		{"designsamp", "designsamp/models"},
		{"designsamp", inner + "unlisted"},
		{"internal/display", inner + "random"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("%s is allowed to import %s", pair[0], pair[1])
		}
	}
}

func TestLibraryNeedsNoInterpreter(t *testing.T) {
	heavy := func(path string) bool { return strings.Contains(path, "yaegi") }
	deps := goList(t, "-deps", ".")
	if i := slices.IndexFunc(deps, heavy); i >= 0 {
		t.Errorf("designsamp depends on %s", deps[i])
	}
}
