package scripting

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"
)

// buffer is a strings.Builder for several goroutines.
type buffer struct {
	sync.Mutex
	text string
}

func (b *buffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	b.text += string(p)
	return len(p), nil
}

func (b *buffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text
}

func (b *buffer) take() (text string) {
	b.Lock()
	defer b.Unlock()
	text, b.text = b.text, ""
	return text
}

type testSession struct {
	*Interpreter
	t          testing.TB
	out, notes buffer
}

func newSession(t testing.TB) *testSession {
	s := &testSession{t: t}
	var err error
	if s.Interpreter, err = New(Options{Stdin: strings.NewReader("12 apples\nrest\n"), Stdout: &s.out, Stderr: &s.notes}); err != nil {
		t.Fatal(err)
	}
	return s
}

// eval runs inputs, and returns what they print and the last one's value.
func (s *testSession) eval(inputs ...string) string {
	s.t.Helper()
	var result Result
	for _, input := range inputs {
		var err error
		if result, err = s.Eval(s.t.Context(), input); err != nil {
			s.t.Fatalf("%s\n%v", input, err)
		}
	}
	return s.out.take() + result.Text()
}

// play runs a transcript. A line is an input, or else what the last input must
// give: "= output", "! part of the error" or "# part of a note". An input with
// no such line must give no error and no note. ⏎ stands for a line break.
func (s *testSession) play(transcript string) {
	s.t.Helper()
	var input, out, notes string
	var err error
	for line := range strings.Lines(strings.TrimSpace(transcript) + "\n_ = 0") {
		line = strings.ReplaceAll(strings.TrimSpace(line), "⏎", "\n")
		switch kind, want, _ := strings.Cut(line, " "); kind {
		case "=":
			if strings.TrimSpace(out) != want {
				s.t.Errorf("%s\ngot %q, want %q", input, out, want)
			}
		case "!":
			if err == nil || !strings.Contains(err.Error(), want) {
				s.t.Errorf("%s\ngot the error %v, want %q", input, err, want)
			}
			err = nil
		case "#":
			first, rest, _ := strings.Cut(notes, "\n")
			if notes = rest; !strings.Contains(first, want) {
				s.t.Errorf("%s\ngot the note %q, want %q", input, first, want)
			}
		default:
			if err != nil || notes != "" {
				s.t.Fatalf("%s\nunexpected: %v %s", input, err, notes)
			}
			var result Result
			result, err = s.Eval(s.t.Context(), line)
			input, out, notes = line, s.out.take()+result.Text(), s.notes.take()
		}
	}
}

func playAll(t *testing.T, transcripts map[string]string) {
	for name, transcript := range transcripts {
		t.Run(name, func(t *testing.T) { newSession(t).play(transcript) })
	}
}

// interrupt runs an input until it prints, and then cancels it.
func (s *testSession) interrupt(input string) {
	s.t.Helper()
	ctx, cancel := context.WithCancel(s.t.Context())
	defer cancel()
	go func() {
		for s.out.String() == "" && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	if _, err := s.Eval(ctx, input); !errors.Is(err, context.Canceled) {
		s.t.Fatalf("%s\ngot the error %v", input, err)
	}
	s.out.take()
}

func TestInterrupt(t *testing.T) {
	s := newSession(t)
	s.eval(`k := 3; times := func(x int) int { return k*x }; mapped := sync.OnceValue(func() int { return times(2) })`,
		`var mu sync.Mutex; func spin() { mu.Lock(); defer func() { mu.Unlock() }(); for {} }; wrong := 0`)
	for _, input := range []string{
		`for {}`, `again: goto again`, `spin()`, `<-make(chan int)`, `time.Sleep(time.Hour)`,
		`for { func() { defer func() { recover() }(); for {} }() }`,
		`var wg sync.WaitGroup; wg.Go(spin); wg.Wait()`,
		`var wg sync.WaitGroup; wg.Add(1); wg.Wait()`,
		`for { if sort.Search(100, func(i int) bool { return times(i) >= 30 }) != 10 { wrong++ } }`,
		`for range func(yield func() bool) { for yield() {} } {}`,
	} {
		s.interrupt(`fmt.Println("started"); ` + input)
		if got := s.eval(`free := mu.TryLock(); mu.Unlock(); fmt.Sprint(times(5), mapped(), wrong, free)`); got != "15 6 0 true" {
			t.Errorf("after %s: got %s", input, got)
		}
	}
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "script.go")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestScriptRepeatsTheWork(t *testing.T) {
	s := newSession(t)
	s.play(`
		func f() int { return 1 }
		a := f()
		nonsense
		! undefined
		func f() int { return 2 }
		# a was made from the old f
		var b = 5; c := f(); d := []int{}[c]
		! out of range
		package main⏎func main() { a += 10 }
		text := ` + "`⏎// %%⏎`" + `
		fmt.Sprint(a, b, c, len(text))`)
	again := newSession(t)
	if err := again.RunFile(t.Context(), writeFile(t, s.Script())); err != nil || again.out.String() != "11 5 2 7\n" {
		t.Errorf("got %q and %v from\n%s", &again.out, err, s.Script())
	}
	if err := s.Reset(); err != nil || strings.Contains(s.Script(), ":=") {
		t.Errorf("after Reset: %v\n%s", err, s.Script())
	}
	s.play("a\n! undefined: a")
}

func TestFiles(t *testing.T) {
	const program = "package main\r\n\r\n// %%\r\nfunc main() {\r\n\tfmt.Print(`é\r\n`)\r\n\tos.Exit(3)\r\n}\r\n"
	wide := []byte{0xFF, 0xFE}
	for _, u := range utf16.Encode([]rune(program)) {
		wide = append(wide, byte(u), byte(u>>8))
	}
	for _, text := range []string{program, "\uFEFF" + program, string(wide), "#!/usr/bin/env repl\n" + program} {
		s := newSession(t)
		exit, ok := errors.AsType[*ExitError](s.RunFile(t.Context(), writeFile(t, text)))
		if !ok || exit.Status != 3 || s.out.String() != "é\n" {
			t.Errorf("%q: got %q and %v", text, &s.out, exit)
		}
	}
	path := writeFile(t, "x := 1\n// %%\n\ny := z\n")
	if err := newSession(t).RunFile(t.Context(), path); err == nil || err.Error() != path+":4:6: undefined: z" {
		t.Errorf("got %v", err)
	}
}

func TestAFileWithNothingToRunSaysSo(t *testing.T) {
	const declarations = "var n, _ = fmt.Print(\"ran\")\ntype T int\nfunc (T) main() {}\n"
	for _, c := range []struct{ text, err, out, note string }{
		{text: "package main\n" + declarations, err: "has no main function"},
		{text: "package main\nfunc init() { fmt.Print(1) }\nfunc Main() {}\n", err: "has no main function"},
		{text: "package main\nfunc mian( {}\n", err: "syntax error"},
		{text: declarations, out: "ran", note: "only its declarations"},
		{text: "// a comment\n", note: "only its declarations"},
		{text: declarations + "// %%\nfmt.Print(n)\n", out: "ran3"},
		{text: declarations + "func main() { fmt.Print(n) }\n", out: "ran3"},
	} {
		s := newSession(t)
		err := s.RunFile(t.Context(), writeFile(t, c.text))
		if (err == nil) != (c.err == "") || err != nil && !strings.Contains(err.Error(), c.err) {
			t.Errorf("%q: got the error %v, want %q", c.text, err, c.err)
		}
		if out, note := s.out.String(), s.notes.String(); out != c.out || (note == "") != (c.note == "") || !strings.Contains(note, c.note) {
			t.Errorf("%q: got %q and the note %q, want %q and %q", c.text, out, note, c.out, c.note)
		}
	}
	s := newSession(t)
	if err := s.LoadFile(t.Context(), writeFile(t, "package main\n"+declarations)); err != nil || s.out.String() != "ran" || s.notes.String() != "" {
		t.Errorf("LoadFile gave %q, the note %q and %v", &s.out, &s.notes, err)
	}
}

func TestEndlessInterfaceIsRefused(t *testing.T) {
	s := newSession(t)
	if _, err := s.Eval(t.Context(), "type I interface{ F() interface{ I } }\nvar i I\ni"); err == nil || !strings.Contains(err.Error(), "contains itself") {
		t.Errorf("got %v", err)
	}
	if r, err := s.Eval(t.Context(), "type J interface{ F() J }\nvar j J\nj == nil"); err != nil || r.Text() != "true" {
		t.Errorf("got %q and %v", r.Text(), err)
	}
}

func TestIncomplete(t *testing.T) {
	for _, src := range []string{"func f() {", "x := []int{1,\n2,", "x := 1 +", "s := `a\n", "/* a", "f(x).", "x := 1 + // more"} {
		if !Incomplete(src) {
			t.Errorf("%q is incomplete", src)
		}
	}
	for _, src := range []string{"", "// {", "x++", `s := "{"`, `f("open`, "f())", "x := 1 −", "if x {\n}\n"} {
		if Incomplete(src) {
			t.Errorf("no more lines can help %q", src)
		}
	}
}

func TestCompleteAndDoc(t *testing.T) {
	s := newSession(t)
	s.eval("type inner struct{ depth int }; type outer struct{ inner; Width int }\nfunc (*outer) Draw() {}\nvar boxes []outer; var run *ds.Run")
	for src, want := range map[string]string{
		"x := box": "boxes", "ds.Lange": "Langevin", "run.Params[0].Me": "Mean Median", "f(1, boxes[0].": "Draw Width depth inner",
		"ds.Options{L: 2, See": "Seed", "[]ds.Param{{Nam": "Name", "strco": "strconv", `"box`: "", "// box": "", "1.": "", "nothing.": "",
	} {
		start, got := s.Complete(src+" tail", len(src))
		if !slices.Equal(got, strings.Fields(want)) || len(got) > 0 && start != strings.LastIndexAny(src, " .{")+1 {
			t.Errorf("%q: got %d %q", src, start, got)
		}
	}
	for name, want := range map[string]string{
		"ds.Must": "panics if", "ds.Sample": "Sample draws designs", "Options": "Seed uint64", "ds.Options.Seed": "selects the random numbers", "run.Draws": "chain after chain",
		"models.Well": "Lennard-Jones", "ds": "transition path sampling", "math.Pi": "3.14159", "outer.Draw": "func (*outer) Draw() {}", "boxes": "var boxes []outer",
	} {
		if got, err := s.Doc(name); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s: got %q and %v", name, got, err)
		}
	}
	if _, err := s.Doc("ds.Nothing"); err == nil {
		t.Error("ds.Nothing has documentation")
	}
}

// The library calls the user's functions from several goroutines at once.
func TestConcurrentCalls(t *testing.T) {
	result, err := newSession(t).Eval(t.Context(), `
		type cell struct{ w [4]int }
		func (c *cell) at(i int) int { return c.w[i] }
		var table, byName = []cell{{[4]int{1, 2, 3, 4}}, {[4]int{5, 6, 7, 8}}}, map[bool]any{true: 100, false: 200}
		func(i int) (sum int) {
			defer func() { sum += byName[i < 4].(int) }()
			for j := range 3 { sum += table[i/4].w[i%4] + j*table[i/4].at(i%4) }
			return sum + int(math.Abs(-float64(i)))
		}`)
	if err != nil {
		t.Fatal(err)
	}
	f := result.Value.Interface().(func(int) int)
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			for range 1000 {
				if got, want := f(i), 6*(i+1)+i+100*(1+i/4); got != want {
					t.Errorf("f(%d) = %d, want %d", i, got, want)
					return
				}
			}
		})
	}
	wg.Wait()
}
