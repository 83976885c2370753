//go:build unix

package prompt

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// TestMain makes the test binary act as the prompt when asked to.
func TestMain(m *testing.M) {
	if os.Getenv("PROMPT_TEST_CHILD") == "" {
		os.Exit(m.Run())
	}
	if err := Run(context.Background(), os.Stdin, os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// user sits at a pseudo-terminal.
type user struct {
	tb     testing.TB
	cmd    *exec.Cmd
	tty    *os.File
	output chan string
	unread string
}

// sit starts a program in dir, which also holds its history.
func sit(tb testing.TB, dir string, argv []string, env ...string) *user {
	u := &user{tb: tb, cmd: exec.Command(argv[0], argv[1:]...), output: make(chan string, 1024)}
	u.cmd.Dir = dir
	u.cmd.Env = append([]string{"PROMPT_TEST_CHILD=1", "TERM=xterm", "DESIGNSAMP_HISTORY=history"}, env...)
	var err error
	if u.tty, err = pty.StartWithSize(u.cmd, &pty.Winsize{Rows: 40, Cols: 120}); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(u.close)
	go func() {
		defer close(u.output)
		buf := make([]byte, 4096)
		for {
			n, err := u.tty.Read(buf)
			if u.output <- string(buf[:n]); err != nil {
				return
			}
		}
	}()
	u.see(firstPrompt)
	return u
}

func sitAtPrompt(t *testing.T, dir string, env ...string) *user {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return sit(t, dir, []string{self}, env...)
}

func (u *user) close() {
	_ = u.cmd.Process.Kill()
	_ = u.cmd.Wait()
	u.tty.Close()
}

func (u *user) press(keys string) {
	if _, err := u.tty.WriteString(keys); err != nil {
		u.tb.Fatal(err)
	}
}

// see waits for a pattern, and returns the output up to its end.
func (u *user) see(pattern string) string {
	u.tb.Helper()
	re, patience := regexp.MustCompile(pattern), time.After(2*time.Minute)
	for {
		if at := re.FindStringIndex(u.unread); at != nil {
			seen := u.unread[:at[1]]
			u.unread = u.unread[at[1]:]
			return seen
		}
		select {
		case text, open := <-u.output:
			if !open {
				u.tb.Fatalf("the prompt exited before showing %q:\n%s", pattern, u.unread)
			}
			u.unread += text
		case <-patience:
			u.tb.Fatalf("never saw %q in:\n%s", pattern, u.unread)
		}
	}
}

// submit presses keys and Enter, and waits until the entry is running.
func (u *user) submit(keys string) {
	u.tb.Helper()
	u.press(keys + "\r")
	u.see(`\x1b\[\?2004l`)
}

// answer returns what is printed before the next prompt.
func (u *user) answer() string {
	u.tb.Helper()
	text, _, _ := strings.Cut(u.see(`\x1b\[\?2004h`+firstPrompt), "\x1b[?2004h")
	return strings.TrimSpace(text)
}

func (u *user) enter(keys, want string) {
	u.tb.Helper()
	u.submit(keys)
	if got := u.answer(); got != want {
		u.tb.Fatalf("%q printed %q, want %q", keys, got, want)
	}
}

func pasted(text string) string {
	return pasteStart + strings.ReplaceAll(text, "\n", "\r") + pasteEnd
}

func TestEditing(t *testing.T) {
	const up, left = "\x1b[A", "\x1b[D"
	dir := t.TempDir()
	u := sitAtPrompt(t, dir)
	u.enter("func twice(x int) int { // comment\rreturn 2*x\r}", "")
	u.enter(up+left+left+"*x", "")
	u.enter("twice(3)", "18")

	u.enter("εwell := struct{ Depth, Depot int }{5, 6}", "")
	u.press("εw\t")
	u.see("ell")
	u.press(".Dep\t")
	u.see(`Depot +Depth`)
	u.press("t\t")
	u.see("Depth")
	u.enter("", "5")

	u.enter(pasted("func a() int { return b() }\nfunc b() int {\n\tε\t:= 7\n\treturn ε\n}\na()\n"), "7")
	u.press("func never() {\rhalf a line\x03")
	u.answer()
	u.submit("panic(`boom`)")
	if got := u.answer(); !strings.Contains(got, "boom") || strings.Contains(got, "goroutine") {
		t.Errorf("a panic printed %q", got)
	}
	u.enter("a()\x01twice(\x05)", "98")
	u.press("\x04")
	if err := u.cmd.Wait(); err != nil {
		t.Errorf("Ctrl-D: %v", err)
	}

	u = sitAtPrompt(t, dir)
	u.enter("func tw\x12", "")
	u.enter("twice(4)", "32")
	u.submit("for x in xs:")
	u.see("hint: ")
	u.answer()
	u.submit("run, err := ds.Open(`no/such/run`)")
	u.see("unchecked error from ds.Open")
	u.answer()
	u.submit("exit")
	if err := u.cmd.Wait(); err != nil {
		t.Errorf("exit: %v", err)
	}
}

func TestDumbTerminalGetsNoEscapes(t *testing.T) {
	u := sitAtPrompt(t, t.TempDir(), "TERM=dumb")
	u.press("6 *\n7\n")
	if got := u.see("42\r\n" + firstPrompt); strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
}

// BenchmarkStartUp times the real binary to its prompt and to its first
// answer, against a shell that only prints the prompt.
func BenchmarkStartUp(b *testing.B) {
	dir := b.TempDir()
	binary := filepath.Join(dir, "repl")
	if out, err := exec.Command("go", "build", "-o", binary, "../../cmd/repl").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	var shell, prompt, answer time.Duration
	for b.Loop() {
		start := time.Now()
		u := sit(b, dir, []string{"sh", "-c", "printf '" + firstPrompt + "'"})
		shell += time.Since(start)
		u.close()

		start = time.Now()
		u = sit(b, dir, []string{binary})
		prompt += time.Since(start)
		u.enter("6*7", "42")
		answer += time.Since(start)
		u.close()
	}
	b.ReportMetric(1000*prompt.Seconds()/float64(b.N), "ms-to-prompt")
	b.ReportMetric(1000*answer.Seconds()/float64(b.N), "ms-to-answer")
	b.ReportMetric(prompt.Seconds()/shell.Seconds(), "x-shell")
}
