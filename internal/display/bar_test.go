package display

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

type recorder struct {
	ids     []string
	bundles []Bundle
}

func (*recorder) Show(Output) error { return nil }

func (r *recorder) Update(id string, b Bundle) error {
	r.ids, r.bundles = append(r.ids, id), append(r.bundles, b)
	return nil
}

// clocked returns an Update for b that happens the given seconds after now.
func clocked(b *Bar) func(seconds float64, stage string, fraction float64) {
	start := b.lastDraw
	return func(seconds float64, stage string, fraction float64) {
		b.now = func() time.Time { return start.Add(time.Duration(seconds * float64(time.Second))) }
		b.Update(stage, fraction)
	}
}

func TestLogBarIsSparseAndEstimatesEachStageOnItsOwn(t *testing.T) {
	var out strings.Builder
	b := NewLogBar(&out, "well")
	update := clocked(b)
	update(0, "starting", 0)
	update(0, "warm-up", 0)
	update(1, "warm-up", 0.1)
	update(6, "warm-up", 0.25)
	update(7, "sampling", 0.5)
	update(127, "sampling", 0.6)
	update(150, "saving", math.NaN())
	update(160, "saving", 7)
	b.Close()
	update(400, "late", 0)
	want := `well: starting 100%
well: warm-up 25%, 18 s left
well: sampling 60%, 8 min left
well: saving 100%, 10 s so far
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

// logged returns the lines that work writes to a file in the place of standard error, on a simulated clock.
func logged(t *testing.T, work func()) []string {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	defer func(saved *os.File) { os.Stderr = saved }(os.Stderr)
	os.Stderr = file
	synctest.Test(t, func(*testing.T) { work() })
	text, err := os.ReadFile(file.Name())
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(strings.Lines(string(text)))
}

func TestOnlyLongWorkIsLoggedOnStandardError(t *testing.T) {
	calls := func(n int, each, between time.Duration) func() {
		return func() {
			for range n {
				b := NewBar("well")
				b.Update("library", 0)
				time.Sleep(each)
				b.Close()
				time.Sleep(between)
			}
		}
	}
	if lines := logged(t, calls(20, 3*time.Second, time.Minute)); len(lines) > 0 {
		t.Errorf("short calls, far apart, wrote %q", lines)
	}
	if lines := logged(t, calls(20, 3*time.Second, 0)); len(lines) < 4 || len(lines) > 7 {
		t.Errorf("a minute of short calls wrote %q", lines)
	}
	lines := logged(t, calls(1, time.Hour, 0))
	if len(lines) < 12 || len(lines) > 30 || lines[0] != "well: library 0%, 5 s so far\n" {
		t.Errorf("an hour without a report wrote %q", lines)
	}
}

func TestBarFallsOnlyWithAReason(t *testing.T) {
	b := NewLogBar(io.Discard, "well")
	defer b.Close()
	for _, c := range []struct {
		stage    string
		fraction float64
		want     string
	}{
		{"a", 0, "a 0"}, {"a", 0, "a 0"}, {"a", 0.5, "a 0.5"}, {"a", 0.45, "a 0.5"}, {"a", math.NaN(), "a 0.5"},
		{"a", 0.2, "a (needs more than estimated) 0.2"}, {"a", 1, "a (needs more than estimated) 1"},
		{"a", 0.99, "a (needs more than estimated, 2 times) 0.99"},
		{"b", 0.3, "b 0.3"}, {"a", 0.1, "a, pass 2 0.1"}, {"b", 0.4, "b 0.4"}, {"b", 0, "b, pass 2 0"},
	} {
		b.Update(c.stage, c.fraction)
		if got := fmt.Sprint(b.stage, " ", b.fraction); got != c.want {
			t.Errorf("%s at %v: got %q, want %q", c.stage, c.fraction, got, c.want)
		}
	}
}

func TestNotebookBarUpdatesOneOutputAndEmptiesIt(t *testing.T) {
	r := &recorder{}
	defer Install(r)()
	brief := NewBar("brief")
	clocked(brief)(0.01, "stage", 0.5)
	brief.Close()

	b := NewBar("<b>&")
	update := clocked(b)
	for ms := range 1000 {
		update(float64(ms)/1000, "stage", float64(ms)/1000)
	}
	b.Close()
	b.Close()
	if len(r.ids) != 5 || r.ids[0] == "" || r.ids[0] != r.ids[4] {
		t.Fatalf("ids = %q, want four drawings and an erasure of one output", r.ids)
	}
	if html := r.bundles[0]["text/html"].(string); !strings.Contains(html, "&lt;b&gt;&amp;: stage 20%, 1 s left") {
		t.Errorf("first drawing = %s", html)
	}
	if last := r.bundles[4]; last["text/html"] != "" || last["text/plain"] != "" {
		t.Errorf("closed bar = %v", last)
	}
}

func TestTerminalBarFitsAndLeavesABlankLine(t *testing.T) {
	var out strings.Builder
	b := newBar(strings.Repeat("ε\n", 100))
	b.inPlace(&out)
	update := clocked(b)
	update(1, "a", 0.5)
	b.label = "short"
	update(2, "a", 0.75)
	b.Close()
	screen := []rune(strings.Repeat(" ", 79))
	for pass := range strings.SplitSeq(out.String(), "\r") {
		if n := len([]rune(pass)); n > len(screen) || strings.Contains(pass, "\n") {
			t.Fatalf("%q leaves the line", pass)
		}
		copy(screen, []rune(pass))
	}
	if left := strings.TrimSpace(string(screen)); left != "" || !strings.Contains(out.String(), "short: a 75%, 1 s left") {
		t.Errorf("left %q after %q", left, &out)
	}
}

func TestBarIsSafeForConcurrentUse(t *testing.T) {
	var out strings.Builder
	b := NewLogBar(&out, "x")
	defer b.Close()
	b.now = func() time.Time { return b.log.began.Add(firstLineAfter) }
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() { b.Update("one", 0) })
	}
	wg.Wait()
	if out.String() != "x: one 0%\n" {
		t.Errorf("got %q", &out)
	}
}
