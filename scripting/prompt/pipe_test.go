package prompt

import (
	"bufio"
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/designsamp/designsamp/designsamp/models"
)

func piped(t *testing.T, input string) (string, error) {
	t.Helper()
	var out strings.Builder
	err := Run(t.Context(), strings.NewReader(input), &out, &out)
	return out.String(), err
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestPipedInputPrintsOnlyResults(t *testing.T) {
	const script = "// Comment\nε := 2\nfunc f(x int) int {\n\treturn x *\n\t\tε\n}\n\nf(3)\nlen(`a\n:b`)\nf(4)"
	windows := strings.ReplaceAll(script, "\n", "\r\n")
	for name, input := range map[string]string{
		"plain": script, "CRLF": windows, "BOM": "\ufeff" + windows,
		"UTF-16LE": inUTF16("\ufeff"+windows, binary.LittleEndian), "UTF-16BE": inUTF16("\ufeff"+script, binary.BigEndian),
	} {
		if got, err := piped(t, input); got != "6\n4\n8\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestPipedInput(t *testing.T) {
	for _, c := range []struct{ input, want, wantErr string }{
		{"", "", ""},
		{"1\n\nnowhere\n2\n", "1\n", "starts on line 3"},
		{"func f() {\n", "", "starts on line 1"},
		{"1\n\"\xb5\"\n", "1\n", "line 2: the text is neither UTF-8"},
		{"1\n:quit\n2\n", "1\n", ""},
		{"x := 1\n:reset\nx\n", "", "undefined: x"},
		{"1\nexit\n2\n", "1\n", ""},
		{"quit()\n2\n", "", ""},
		{"exit(3)\n", "", "exit status 3"},
		{"exit := 5\nexit\nfunc help() int { return 6 }\nhelp()\n", "5\n6\n", ""},
		{"help\n", help, ""},
		{"help()\n?\n", help + help, ""},
		{"help(math.Exp)\nmath.Exp?\n?math.Exp\n", strings.Repeat("func math.Exp(x float64) float64\n", 3), ""},
		{"// Why?\nds.sample?\n", "", "did you mean ds.Sample?"},
		{"for x in xs:\n    print(x)\n", "", "hint: "},
		{":sav x\n", "", "unknown command :sav"},
		{":load\n", "", "needs a file name"},
		{":load no-such.go\n", "", "no-such.go"},
		{"// A program.\npackage main\nimport \"fmt\"\nfunc main() { later() }\nfunc later() { fmt.Println(7) }\n", "7\n", ""},
	} {
		got, err := piped(t, c.input)
		if got != c.want || (err == nil) != (c.wantErr == "") || err != nil && !strings.Contains(err.Error(), c.wantErr) {
			t.Errorf("%q: got %q, %v; want %q, %s", c.input, got, err, c.want, c.wantErr)
		}
	}
}

func TestPipedErrorsWaitOneLineForTheirCheck(t *testing.T) {
	const fails, report = "n, err := strconv.Atoi(`x`)\n", "stdin:1:11: unchecked error from strconv.Atoi: "
	const message = "strconv.Atoi: parsing \"x\": invalid syntax\n"
	for rest, want := range map[string]string{
		"\n// Check it.\nif err != nil {\n\tfmt.Println(`seen`)\n}\n": "seen\n",
		"": report + message, ":quit\n": report + message, "n\nn\n": report + message + "0\n0\n",
		"n, err = strconv.Atoi(`1`)\nerr\n": report + message + "<nil>\n",
	} {
		if got, err := piped(t, fails+rest); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", rest, got, err, want)
		}
	}

	stdin, feed := io.Pipe()
	reports, stderr := io.Pipe()
	done := make(chan error)
	go func() { done <- Run(t.Context(), stdin, io.Discard, stderr) }()
	_, _ = io.WriteString(feed, fails)
	got, _ := bufio.NewReader(reports).ReadString('\n')
	feed.Close()
	if err := <-done; got != report+message || err != nil {
		t.Errorf("with the pipe left open: got %q, %v", got, err)
	}
}

func TestTimeOnALineOfItsOwnWaitsForTheNextInput(t *testing.T) {
	got, err := piped(t, "%%time\nfor range 2 {\n\tfmt.Print(1)\n}\n")
	if !strings.HasPrefix(got, "11Wall time: ") || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestPipedInputIsAnsweredLineByLine(t *testing.T) {
	stdin, feed := io.Pipe()
	answers, stdout := io.Pipe()
	done := make(chan error)
	go func() { done <- Run(t.Context(), stdin, stdout, io.Discard) }()
	_, _ = io.WriteString(feed, "6*7\n")
	answer, _ := bufio.NewReader(answers).ReadString('\n')
	feed.Close()
	if err := <-done; answer != "42\n" || err != nil {
		t.Errorf("got %q, %v", answer, err)
	}
}

func TestSaveRepeatsTheWorkAndSparesOtherFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	if _, err := piped(t, "k := 2\n:save \"my work.go\"\nk = 3\nfmt.Println(k)\n:save my work.go\n"); err != nil {
		t.Fatal(err)
	}
	if _, err := piped(t, ":save my work.go\n"); err == nil || !strings.Contains(err.Error(), ":save!") {
		t.Errorf("saving over an earlier session's file: %v", err)
	}
	if got, err := piped(t, ":load my work.go\nk + 1\n:save! my work.go\n"); got != "3\n4\n" || err != nil {
		t.Errorf("loading: got %q, %v", got, err)
	}
}

func TestCommandsComplete(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("models/old", 0o777); err != nil {
		t.Fatal(err)
	}
	s := &session{}
	if err := s.start(nil); err != nil {
		t.Fatal(err)
	}
	for typed, want := range map[string]string{":re": ":reset ", ":load m": ":load models/", ":save models/o": ":save models/old/", ":doc ds.Langev": ":doc ds.Langevin"} {
		if start, candidates := s.complete(typed, len(typed)); len(candidates) != 1 || typed[:start]+candidates[0] != want {
			t.Errorf("%q completes from %d to %q, want %q", typed, start, candidates, want)
		}
	}
}

func TestHistoryOutlivesTheSessionAndIsSearched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "history")
	first := loadHistory(path)
	for _, entry := range []string{"well(1)\n", "func well() {\n}\n", "cage\n", "cage\n", "\n"} {
		first.remember(entry)
	}
	h := loadHistory(path)
	if want := []string{"well(1)", "func well() {↵}", "cage"}; !slices.Equal(h.entries, want) {
		t.Fatalf("entries = %q, want %q", h.entries, want)
	}
	later, _ := h.search("well")
	earlier, _ := h.search(later)
	if _, more := h.search(earlier); later != h.entries[1] || earlier != h.entries[0] || more {
		t.Errorf("found %q, then %q, then more: %v", later, earlier, more)
	}
}

func TestAModelPrintsAsItsDefinition(t *testing.T) {
	want := strings.TrimSuffix(models.Well().String(), "\n") + "\n"
	if got, err := piped(t, "m := models.Well()\nm\n&m\n"); got != want+want || err != nil {
		t.Errorf("got %q, %v; want twice %q", got, err, want)
	}
}

func TestAResultPrintsAlikeThroughItsPointer(t *testing.T) {
	const rate = "r := &ds.RateResult{Rate: 0.5}\n"
	want, _ := piped(t, rate+"r\n")
	if got, err := piped(t, rate+"*r\n"); got != want || strings.Contains(got, "Rate:") || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestAPlotIsSavedAndItsPathPrinted(t *testing.T) {
	t.Chdir(t.TempDir())
	got, err := piped(t, "p := ds.NewPanel(`x`, `y`)\n_ = p.Curve(math.Sin, 0, 3)\np\n")
	if png, _ := os.ReadFile("plot-1.png"); got != "Plot saved to plot-1.png\n" || err != nil || !strings.HasPrefix(string(png), "\x89PNG") {
		t.Errorf("got %q, %v, and a file of %d bytes", got, err, len(png))
	}
}
