package kernel

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"
)

// writeConnection writes a connection file with free ports on loopback, and returns it with the shell's address.
func writeConnection(t *testing.T) (file, shell string) {
	fields := object{"transport": "tcp", "ip": "127.0.0.1", "key": ""}
	for _, channel := range []string{"control", "iopub", "stdin", "hb", "shell"} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		fields[channel+"_port"] = listener.Addr().(*net.TCPAddr).Port
		shell = listener.Addr().String()
	}
	data, _ := json.Marshal(fields)
	file = filepath.Join(t.TempDir(), "connection.json")
	if err := os.WriteFile(file, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return file, shell
}

// client talks to a kernel's shell channel. The tests in .ci/jupyter do so through ZeroMQ itself.
type client struct {
	t    *testing.T
	conn net.Conn
}

// The flags of a frame on ZeroMQ's wire.
const moreFrames, longFrame, commandFrame = 1, 2, 4

// connect waits for a kernel to listen, leaves an idle connection to it, and opens a second.
func connect(t *testing.T, shell string) client {
	deadline := time.Now().Add(time.Minute)
	c := client{t: t}
	for opened := 0; opened < 2; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", shell); err == nil {
			t.Cleanup(func() { conn.Close() })
			c.conn = conn
			opened++
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
	c.check(c.conn.SetDeadline(deadline))
	greeting := [64]byte{0: 0xFF, 9: 0x7F, 10: 3, 12: 'N', 'U', 'L', 'L'}
	c.check(binary.Write(c.conn, binary.BigEndian, greeting))
	c.writeFrame(commandFrame, "\x05READY")
	c.read(len(greeting))
	c.lastFrame()
	return c
}

func (c client) check(err error) {
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c client) read(size int) []byte {
	data := make([]byte, size)
	_, err := io.ReadFull(c.conn, data)
	c.check(err)
	return data
}

func (c client) writeFrame(flags byte, body string) {
	header := binary.BigEndian.AppendUint64([]byte{flags | longFrame}, uint64(len(body)))
	_, err := c.conn.Write(append(header, body...))
	c.check(err)
}

func (c client) lastFrame() []byte {
	for {
		header := c.read(2)
		size := uint64(header[1])
		if header[0]&longFrame != 0 {
			size = binary.BigEndian.Uint64(append(header[1:], c.read(7)...))
		}
		if body := c.read(int(size)); header[0]&moreFrames == 0 {
			return body
		}
	}
}

// send asks for a cell to be run. The client's clock is an hour behind.
func (c client) send(code string, sent time.Time) {
	date := sent.Add(-time.Hour).UTC().Format("2006-01-02T15:04:05.000Z")
	header := fmt.Sprintf(`{"msg_type":"execute_request","session":"s","date":%q}`, date)
	for _, frame := range []string{delimiter, "", header, "{}", "{}"} {
		c.writeFrame(moreFrames, frame)
	}
	c.writeFrame(0, fmt.Sprintf(`{"code":%q,"user_expressions":{"model":"model"}}`, code))
}

func (c client) reply() (content object) {
	c.check(json.Unmarshal(c.lastFrame(), &content))
	return content
}

func TestRunAllStopsAtAFailedCell(t *testing.T) {
	t.Setenv("GONB_DIR", "")
	file, shell := writeConnection(t)
	ended := make(chan error)
	go func() { ended <- Serve(t.Context(), file) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	c := connect(t, shell)

	runAll := time.Now()
	for _, code := range []string{"model := 1", "model := nowhere", "model = 2"} {
		c.send(code, runAll)
	}
	replies := []object{c.reply(), c.reply(), c.reply()}
	c.send("model = 3", runAll.Add(time.Millisecond)) // held up until after the failure's reply
	replies = append(replies, c.reply())
	if replies[0]["status"] != "ok" || replies[1]["status"] != "error" {
		t.Errorf("the first two replies are %v", replies[:2])
	}
	for _, reply := range replies[2:] {
		if !reflect.DeepEqual(reply, object{"status": "aborted"}) {
			t.Errorf("a cell after the failure got %v", reply)
		}
	}

	c.send("model *= 10", time.Now())
	reply := c.reply()
	if fmt.Sprint(reply["execution_count"], reply["user_expressions"]) != "3 map[model:map[data:map[text/plain:10] metadata:map[] status:ok]]" {
		t.Errorf("a cell sent after the reply got %v", reply)
	}
}

func TestOnlyTheFailedClientsOwnDatesAbort(t *testing.T) {
	start := time.Now()
	s := &stop{&request{session: "a", sent: start, arrived: start}, start.Add(time.Second)}
	late := start.Add(2 * time.Second)
	for name, r := range map[string]*request{
		"another client":      {session: "b", sent: start, arrived: late},
		"no date":             {session: "a", arrived: late},
		"a clock set back":    {session: "a", sent: start.Add(-time.Minute), arrived: late},
		"a date rounded down": {session: "a", sent: s.replied.Add(-15 * time.Millisecond), arrived: late},
	} {
		if s.aborts(r) {
			t.Errorf("%s: aborted", name)
		}
	}
}
