package kernel

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/designsamp/designsamp/scripting"
)

func signed(key, content string) [][]byte {
	parts := []string{`{"msg_type":"execute_request"}`, "{}", "{}", content}
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(strings.Join(parts, "")))
	frames := [][]byte{[]byte("client"), []byte("<IDS|MSG>"), hex.AppendEncode(nil, mac.Sum(nil))}
	for _, part := range parts {
		frames = append(frames, []byte(part))
	}
	return frames
}

func TestOnlyAuthenticMessagesAreRead(t *testing.T) {
	c := newCodec("key")
	good := signed("key", `{"code":"1"}`)
	if r, err := c.decode(good); err != nil || r.kind != "execute_request" || r.Code != "1" || string(r.route[0]) != "client" {
		t.Fatalf("decode = %+v, %v", r, err)
	}
	altered, unsigned := signed("key", `{"code":"2"}`), signed("key", `{"code":"3"}`)
	altered[6], unsigned[2] = []byte(`{"code":"4"}`), nil
	for name, frames := range map[string][][]byte{
		"repeated": good, "altered": altered, "unsigned": unsigned, "short": good[:5], "empty": nil,
		"another key": signed("other", `{}`), "not JSON": signed("key", `{`),
	} {
		if _, err := c.decode(frames); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestConnectionFile(t *testing.T) {
	const valid = `{"transport":"tcp", "ip":"127.0.0.1", "shell_port":1, "control_port":2, "iopub_port":3,
		"stdin_port":4, "hb_port":5, "key":"k", "signature_scheme":"hmac-sha256"}`
	for _, c := range [][3]string{
		{"", "", "tcp://127.0.0.1:1"},
		{"127.0.0.1", "::1", "tcp://[::1]:1"},
		{`"tcp", "ip":"127.0.0.1"`, `"ipc", "ip":"kernel"`, "unix://kernel-1"},
		{"127.0.0.1", "*", "tcp://0.0.0.0:1"},
		{"127.0.0.1", "", "ip is missing"},
		{`"hb_port":5,`, "", "hb_port is missing"},
		{`"key":"k",`, "", "key is missing"},
		{"sha256", "md5", `"hmac-md5"`},
		{"tcp", "udp", `"udp"`},
		{"}", "", "unexpected end"},
	} {
		path := filepath.Join(t.TempDir(), "connection.json")
		if err := os.WriteFile(path, []byte(strings.Replace(valid, c[0], c[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		conn, err := readConnection(path)
		network, address := conn.address(conn.Shell)
		got := network + "://" + address
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%q for %q: got %s, want %s", c[1], c[0], got, c[2])
		}
	}
}

func TestStreamSplitsNeitherCharactersNorMarks(t *testing.T) {
	s := &stream{mark: []byte("\x00MARK"), reached: make(chan struct{}, 2)}
	var got []string
	s.forward(iotest.OneByteReader(strings.NewReader("ε\x00MARK\x00M!")), func(text string) { got = append(got, text) })
	if strings.Join(got, "|") != "ε|\x00M!" || len(s.reached) != 1 {
		t.Errorf("emitted %q and reached %d marks", got, len(s.reached))
	}
}

func TestACellsTextIsCappedAndSaysSo(t *testing.T) {
	shown := map[any]string{}
	o := &output{send: func(_ *request, _ string, content object) { shown[content["name"]] += content["text"].(string) }}
	for range 2 {
		clear(shown)
		o.begin(&request{})
		for range 1000 {
			o.print("stdout", &o.stdoutBytes, strings.Repeat("⇌", 1000))
		}
		o.print("stderr", &o.stderrBytes, "a warning")
		if shown["stdout"] != strings.Repeat("⇌", textLimit/len("⇌")) {
			t.Errorf("%d bytes were shown", len(shown["stdout"]))
		}
		if notes := shown["stderr"]; strings.Count(notes, "first 1 MiB of its stdout") != 1 || !strings.HasSuffix(notes, "a warning") {
			t.Errorf("standard error is %q", notes)
		}
	}
}

func newTestRunner(t *testing.T, out io.Writer) *cellRunner {
	interpreter, err := scripting.New(scripting.Options{Stdout: out, Stderr: out})
	if err != nil {
		t.Fatal(err)
	}
	return newCellRunner(interpreter, out, out)
}

type cellCase struct{ cell, want, wantErr string }

// checkCells runs the cells in order, on one kernel.
func checkCells(t *testing.T, cases []cellCase) {
	t.Helper()
	var out strings.Builder
	runner := newTestRunner(t, &out)
	for _, c := range cases {
		out.Reset()
		text, err := runner.run(t.Context(), c.cell)
		got := out.String() + text
		rightErr := (err == nil) == (c.wantErr == "") && (err == nil || strings.Contains(err.Error(), c.wantErr))
		if got != c.want || !rightErr {
			t.Errorf("%q: got %q, %v; want %q, %s", c.cell, got, err, c.want, c.wantErr)
		}
	}
}

func TestCells(t *testing.T) {
	t.Setenv("CELL_TEST", "")
	checkCells(t, []cellCase{
		{cell: "// Set-up\n!*test -f go.work || \\\n go work init\n%noautoget"},
		{cell: "var k = 2.0\nfunc spring(x float64) float64 { return k * x * x }\n%%\nfmt.Println(spring(3))", want: "18\n"},
		{cell: "%%\nk := 5.0\nfmt.Println(k, spring(1))", want: "5 2\n"},
		{cell: "%%\r\nkept := 1\r\nfmt.Println(kept)", want: "1\n"},
		{cell: "%%\nkept := \"again\"\nmath.Abs(-1)", want: "1"},
		{cell: "var a = 1\n %%\nfmt.Print(a)", want: "1"},
		{cell: "%% // what runs\r\nvar a = 2\nfmt.Print(a)", want: "2"},
		{cell: "func open() {\n\n%%\nopen()", wantErr: "1:13: syntax error: this { is never closed"},
		{cell: "fmt.Print(kept)", want: "again"},
		{cell: "%%\nmath := 1\nfmt.Print(math)", want: "1"},
		{cell: "math.Sqrt(4)", want: "2"},
		{cell: "%%\ndefer fmt.Print(2)\nfmt.Print(1)\nif spring(1) > 0 { return }\nfmt.Print(3)", want: "12"},
		{cell: "func main() { fmt.Print(`main`) }", want: "main"},
		{cell: "fmt.Print(`\n%%\n!x\n`)", want: "\n%%\n!x\n"},
		{cell: "import \"os\"\n%env CELL_TEST=a b\n%%\nfmt.Print(os.Getenv(`CELL_TEST`))", want: "a b"},
		{cell: "%noautoget\n\n%%\nfmt.Println(nowhere)", wantErr: "4:13: undefined: nowhere"},
		{cell: "%%writefile x\n1", wantErr: "does not support %%writefile"},
		{cell: "%reset\nspring(1)", wantErr: "undefined: spring"},
	})
}

func TestUncheckedErrorsBelowTheMark(t *testing.T) {
	const report = ": unchecked error from strconv.Atoi: strconv.Atoi: parsing \"x\": invalid syntax\n"
	checkCells(t, []cellCase{
		{cell: "%%\nn, err := strconv.Atoi(`x`)\nfmt.Println(n)", want: "0\n" + unnumbered + ":2:11" + report},
		{cell: "%%\nfmt.Print(n)", want: "0"},
		{cell: "%%\ndefer fmt.Print()\nstrconv.Atoi(`x`)\nfmt.Print()", want: unnumbered + ":3:1" + report},
		{cell: "func main() {\n\t_, _ = strconv.Atoi(`x`)\n}", want: unnumbered + ":2:9" + report},
		{cell: "%%\nn, err = strconv.Atoi(`x`)\nif err != nil { return }"},
	})
}

// newTestKernel returns a kernel with no sockets, whose cells print to out.
func newTestKernel(t *testing.T, out io.Writer) *kernel {
	quiet, err := newStream(func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { quiet.pipe.Close() })
	unsent := &output{send: func(*request, string, object) {}, stdout: quiet, stderr: quiet}
	return &kernel{cells: newTestRunner(t, out), output: unsent}
}

func TestHelpExitAndTime(t *testing.T) {
	var out strings.Builder
	k := newTestKernel(t, &out)
	for _, c := range []struct{ code, printed, payload string }{
		{code: "help", printed: help}, {code: "?", printed: help}, {code: "%%\nhelp()", printed: help},
		{code: "%help", printed: help}, {code: "help(ds.Sample)", printed: "func ds.Sample("},
		{code: "// What is it?\n?ds.Sample", payload: "page"},
		{code: "exit()", printed: leaving, payload: "ask_exit"},
		{code: "func quit() { fmt.Print(`mine`) }"}, {code: "quit()", printed: "mine"},
		{code: "%%time\nvar a = 1\n%%\nb := 2\nfmt.Print(a + b)", printed: "3Wall time: "},
		{code: "%%\n%time b := 5\nfmt.Print(b)", printed: "Wall time: "},
		{code: "%%\ndefer fmt.Print()\n%time fmt.Print(b)", printed: "5Wall time: "},
	} {
		out.Reset()
		reply, payload := k.execute(t.Context(), &request{Code: c.code}), ""
		if list, _ := reply["payload"].([]object); len(list) > 0 {
			payload = list[0]["source"].(string)
		}
		if reply["status"] != nil || !strings.HasPrefix(out.String(), c.printed) || payload != c.payload {
			t.Errorf("%q printed %q, and replied %v", c.code, &out, reply)
		}
	}
}

// Jupyter counts every cell that it stores, whether or not the interpreter sees it.
func TestErrorsNameTheCellAsJupyterDoes(t *testing.T) {
	k := newTestKernel(t, io.Discard)
	for i, c := range []struct {
		code, want string
		silent     bool
	}{
		{code: ""},
		{code: "%reset"},
		{code: "nowhere", silent: true, want: unnumbered + ":1:1: undefined"},
		{code: "%noautoget\n\nnowhere", want: "In [3]:3:1: undefined"},
		{code: "ds.Sample?"},
		{code: "// A function.\nfunc f() {\n\tpanic(1)\n}"},
		{code: "%%\n\nf()", want: "panic: 1\n\tIn [5]:3:2 in f\n\tIn [6]:3:1"},
		{code: "\n%nothing", want: "In [7]:2: "},
		{code: "%%\ndefer f()\nif true {", want: "In [8]:3:9: syntax error"},
		{code: "\nfunc init_a() { f() }", want: "In [9]:2:17 in init_a\n\tIn [9]:1:1 in init"},
		{code: "%%\nos.Chdir(`no/such/dir`)", want: "In [10]:2:1: chdir"},
	} {
		reply := k.execute(t.Context(), &request{
			Code: c.code, StoreHistory: true, Silent: c.silent, Expressions: map[string]string{"one": "1"},
		})
		got, _ := reply["evalue"].(string)
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("request %d, %q: got %q, want %q", i, c.code, got, c.want)
		}
	}
}

func TestInitFunctionsRun(t *testing.T) {
	checkCells(t, []cellCase{
		{cell: "var n = 1\nfunc init_b() { n *= 10 }\nfunc init_a() { n++ }\n%%\nfmt.Print(n)", want: "20"},
		{cell: "%%\nfmt.Print(n)", want: "20"},
		{cell: "var n = 2\nfunc main() { fmt.Print(n) }", want: "30"},
		{cell: "%%\nvar n = 7\nfmt.Print(n)", want: "7"},
		{cell: "var table []int"},
		{cell: "func init_table() { table = append(table, n) } // no newline follows", want: meaning("n", "1:43", "1:5", "2:5")},
		{cell: "table", want: "[30]"},
		{cell: "func init_c() { fmt.Print(`c`) }\n%%\ndefer fmt.Print(`d`)", want: "cd"},
		{cell: "func init_own() { fmt.Print(`once`) }\n%%\ninit_own()", want: "once"},
		{cell: "type T int\nfunc (T) init_m() { panic(1) }\nfunc init_args(int) { panic(2) }"},
		{cell: "func init_bad() {\n\tnowhere(n)\n}", wantErr: "2:2: undefined: nowhere"},
		{cell: "func init_open() {", wantErr: ":1:18: syntax error"},
		{cell: "var n = 0\nvar table []int\nfmt.Sprint(n, table)", want: "10 [10]"},
		{cell: "%reset\nvar n = 1\nn", want: "1"},
	})
}

func TestChangeDirectory(t *testing.T) {
	home, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	sub := filepath.Join(home, "my runs")
	if err := os.Mkdir(sub, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(sub)
	for _, name := range []string{"HOME", "USERPROFILE", "GONB_DIR"} {
		t.Setenv(name, home)
	}
	checkCells(t, []cellCase{
		{cell: "%cd ~", want: home + "\n"},
		{cell: `%cd "~/my runs"`, want: sub + "\n"},
		{cell: "%cd\nfmt.Print(os.Getenv(`GONB_DIR`))", want: sub + "\n" + sub},
		{cell: "% cd\t~/", want: home + "\n"},
		{cell: "%cd ~no-such-user/runs", wantErr: "finding ~no-such-user/runs"},
	})
	me, err := user.Current()
	if err != nil {
		t.Skip("the user has no name: ", err)
	}
	got, err := expandHome("~" + me.Username + "/runs")
	if want := filepath.Join(me.HomeDir, "runs"); got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestCompletionAndHelpCountCodePoints(t *testing.T) {
	k := &kernel{cells: newTestRunner(t, io.Discard)}
	if _, err := k.cells.run(t.Context(), "func εwell(x float64) float64 { return x }"); err != nil {
		t.Fatal(err)
	}
	reply := k.complete(&request{Code: "%%\n_ = `𝛼` + εw + 1", Cursor: 15})
	if m := reply["matches"].([]string); len(m) != 1 || m[0] != "εwell" || reply["cursor_start"] != 13 || reply["cursor_end"] != 15 {
		t.Errorf("complete = %v", reply)
	}
	for cursor, want := range map[int]bool{0: false, 6: true, 15: true, 999: false} {
		if reply := k.inspect(&request{Code: "1 + εwell((2), )", Cursor: cursor}); reply["found"] != want {
			t.Errorf("inspect at %d = %v", cursor, reply)
		}
	}
}
