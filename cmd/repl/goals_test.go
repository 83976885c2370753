package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// TestMain makes the test binary the command itself, for tests that kill it.
func TestMain(m *testing.M) {
	if os.Getenv("AS_REPL") != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestKilledLandscapeResumesToTheSameResult(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "landscape doublewell --t-obs 0 --points 9 --precision 0.06 --chains 16 --json --out "
	want := expectLine(t, true, line+"whole", `"ladder"`)
	pieces := func(dir string) int {
		found, _ := filepath.Glob(filepath.Join(dir, workDir, "*", "piece-*.bin"))
		return len(found)
	}
	for _, saved := range []int{2, pieces("whole") - 2} { // among the nodes of brute force, and in the walk
		program, err := os.Executable()
		child := exec.Command(program, strings.Fields(line+"killed")...)
		child.Env = append(os.Environ(), "AS_REPL=1")
		if err := errors.Join(err, child.Start()); err != nil {
			t.Fatal(err)
		}
		for waited := 0; pieces("killed") < saved && waited < 60000; waited++ {
			time.Sleep(time.Millisecond)
		}
		if err := child.Process.Kill(); err != nil || child.Wait() == nil || pieces("killed") < saved {
			t.Fatalf("the command was not killed on its way, with %d of %d pieces; %v", pieces("killed"), saved, err)
		}
	}
	if got := expectLine(t, true, line+"killed", "nodes"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestOneDirectoryServesManyQuestions(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "rate doublewell --t-obs 0 --precision 0.2 --out out h="
	for _, h := range []string{"1", "1.1", "1"} {
		expectLine(t, true, line+h, "h="+h+":")
	}
	if questions, err := os.ReadDir(filepath.Join("out", workDir)); len(questions) != 2 {
		t.Errorf("got the directories %v; %v", questions, err)
	}
}

func TestSubmitAndMergeALandscape(t *testing.T) {
	t.Chdir(t.TempDir())
	script := expectLine(t, true,
		"submit landscape doublewell h --of 1/B --points 2 --precision 0.05 --tasks 4 --out out --print -- -p long", "-p long")
	if !strings.Contains(script, "landscape") || !strings.Contains(script, "--of=1/B --points=2 --precision=0.1 doublewell h") {
		t.Errorf("the script lacks an option:\n%s", script)
	}
	expectLine(t, true, "submit rate doublewell --precision 0.005 --tasks 4 --out fine --print", "--merged-precision=0.005")
	expectLine(t, true, "rate doublewell h=1 --precision 0.2 --merged-precision 0.005 --json", `"dt": 0.001`)
	expectLine(t, false, "submit rate doublewell g=1 --tasks 2 --out other --print", `no parameter "g"`)
	expectLine(t, false, "submit landscape doublewell --of 1/C --tasks 2 --out other --print", `"C"`)
	var nodes [3][]ds.Node
	read := func(text string) []ds.Node {
		var r ds.LandscapeResult
		if err := json.Unmarshal([]byte(text), &r); err != nil {
			t.Fatal(err)
		}
		return r.Nodes
	}
	for i := range 2 {
		nodes[i] = read(expectLine(t, true, fmt.Sprintf(
			"landscape doublewell h --of 1/B --points 2 --precision 0.1 --chains 16 --json --shard %d --out out/shard-%[1]d", i), ""))
	}
	expectLine(t, false, "merge out", "missing shards: 2-3")
	expectLine(t, false, "submit rate doublewell --t-obs 0 --tasks 4 --out out --print", "another question")
	nodes[2] = read(expectLine(t, true, "merge out --partial --json", `"kind": "partial"`))
	for i, merged := range nodes[2] {
		a, b := nodes[0][i], nodes[1][i]
		between := min(a.Rate, b.Rate) < merged.Rate && merged.Rate < max(a.Rate, b.Rate)
		if !between || merged.Error >= max(a.Error, b.Error) || math.Abs(merged.Value*merged.Rate-1) > 1e-9 {
			t.Errorf("%+v and %+v merged into %+v", a, b, merged)
		}
	}
	if _, err := os.Stat(filepath.Join("out", "landscape.png")); err != nil {
		t.Error(err)
	}
}

func TestOptimizeTakesGoals(t *testing.T) {
	tier.Long(t)
	const line = "optimize doublewell --precision 0.2 --chains 16 --json "
	expectLine(t, true, line+"--maximize -log(B)", `"h": 3`)
	var fit ds.OptimizeResult
	err := json.Unmarshal([]byte(expectLine(t, true, line+"--target B=0.01 h=1", "best")), &fit)
	// The search and the check are each good to a fifth, or better.
	if err != nil || math.Abs(math.Log(fit.Rate.Rate/0.01)) > 4*math.Hypot(0.2, 0.1) || fit.Best["h"] == 1 {
		t.Errorf("got %+v; %v", fit, err)
	}
	for rest, want := range map[string]string{
		"--target B=1 --target B=2": "the targets conflict", "--target B": "product=rate", "--target C=1": "not a product",
		"--target B=1 --maximize B": "give one", "--maximize h": "names no rate", "h=2": "only --target",
		"--maximize B --L 2": "fastest design alone",
	} {
		expectLine(t, false, line+rest, want)
	}
}
