package scripting

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/tier"
)

// goRun runs source files as one compiled program.
func goRun(t *testing.T, sources ...string) string {
	t.Helper()
	dir, args := t.TempDir(), []string{"run"}
	for i, src := range sources {
		args = append(args, filepath.Join(dir, fmt.Sprintf("part%d.go", i)))
		if err := os.WriteFile(args[i+1], []byte(src), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, &stderr)
	}
	return string(out)
}

var casePattern = regexp.MustCompile(`(?m)^func (case\w+)\(\)`)

// compare runs each function named case... compiled and interpreted. Every
// source gets an interpreter of its own, after the prelude.
func compare(t *testing.T, prelude string, sources []string) {
	driver := "package main\nimport \"fmt\"\nfunc main() {\n"
	for _, match := range casePattern.FindAllStringSubmatch(strings.Join(sources, "\n"), -1) {
		driver += match[1] + "(); fmt.Print(\"\\x00\")\n"
	}
	wants := strings.Split(goRun(t, append([]string{prelude, driver + "}"}, sources...)...), "\x00")
	for _, src := range sources {
		s := newSession(t)
		s.eval(prelude, src)
		for _, match := range casePattern.FindAllStringSubmatch(src, -1) {
			got, want := strings.Split(s.eval(match[1]+"()"), "\n"), strings.Split(wants[0], "\n")
			if wants = wants[1:]; len(want) < 2 {
				t.Errorf("%s prints nothing", match[1])
			}
			for i := range want {
				if len(got) != len(want) || got[i] != want[i] {
					t.Errorf("%s, line %d of %d (interpreted: of %d)\ncompiled:    %s\ninterpreted: %s", match[1], i+1, len(want), len(got), want[i], got[min(i, len(got)-1)])
					break
				}
			}
		}
	}
}

func generated(seed uint64, n int) (sources []string) {
	for i := range n {
		g := generator{rand.New(rand.NewPCG(seed, uint64(i)))}
		sources = append(sources, "package main\nimport \"math\"\nvar _ = math.Pi\n"+g.program(fmt.Sprint("case", i)))
	}
	return sources
}

func TestProgramsPrintWhatGoPrints(t *testing.T) {
	paths, _ := filepath.Glob("testdata/programs/*.go")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	n := 4
	if tier.RunsLong() {
		n = 25
	}
	sources := generated(1, n)
	for _, path := range paths {
		src, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, string(src))
	}
	compare(t, generatedPrelude, sources)
}

func TestManyGeneratedPrograms(t *testing.T) {
	tier.Slow(t)
	compare(t, generatedPrelude, generated(2, 120))
}

var ownLines = regexp.MustCompile(`(?m)^(note: |.*: unchecked error from ).*\n`)

// printed returns what a program wrote, without the interpreter's own lines.
func printed(s *testSession) string {
	return s.out.String() + ownLines.ReplaceAllString(s.notes.String(), "")
}

// The Go distribution's own tests of the language check themselves, and print
// nothing when they pass.
func TestGoLanguageTests(t *testing.T) {
	tier.Slow(t)
	root, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	dir := filepath.Join(strings.TrimSpace(string(root)), "test")
	if _, missing := os.Stat(dir); err != nil || missing != nil {
		t.Skip("this Go installation has no test directory")
	}
	for _, name := range strings.Fields(`235 align bigalg char_lit closure1 closure2 complit compos const const3 const4 const8 defer escape float_lit
		float_lit2 floatcmp for func func5 func6 func7 func8 if indirect initcomma int_lit intcvt iota literal method
		method3 method5 method7 range range3 reorder simassign string_lit stringrange switch typeswitch varinit
		ken/array ken/cplx1 ken/divmod ken/embed ken/for ken/interfun ken/ptrvar ken/range ken/shift ken/slicearray
		ken/sliceslice ken/strvar interface/embed interface/receiver typeparam/list typeparam/ordered typeparam/struct`) {
		s := newSession(t)
		if err := s.RunFile(t.Context(), filepath.Join(dir, name+".go")); err != nil || printed(s) != "" {
			t.Errorf("%s: %v\n%s%s", name, err, &s.out, &s.notes)
		}
	}
}
