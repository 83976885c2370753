package zmtp

import (
	"bytes"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"
)

// patience ends a test that would otherwise hang.
const patience = 20 * time.Second

// The start of a connection by libzmq's DEALER with the identity "me".
var hello = "\xff\x00\x00\x00\x00\x00\x00\x00\x03\x7f\x03\x01NULL" + string(make([]byte, 48)) +
	"\x04\x2b\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER\x08Identity\x00\x00\x00\x02me"

// serve starts a socket on loopback, which echoes if it is a Router.
func serve(t *testing.T, kind Kind) (*Socket, string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := Serve(t.Context(), listener, kind)
	go func() {
		for {
			select {
			case frames := <-s.Received():
				s.Send(frames)
			case <-t.Context().Done():
				return
			}
		}
	}()
	return s, listener.Addr().String()
}

// dial opens a connection, and sends some bytes.
func dial(t *testing.T, address, sent string) net.Conn {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(conn, sent); err != nil {
		t.Fatal(err)
	}
	return conn
}

// expect reads until want has come.
func expect(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	var got bytes.Buffer
	for !bytes.HasSuffix(got.Bytes(), []byte(want)) {
		if _, err := io.CopyN(&got, conn, 1); err != nil {
			t.Fatalf("got %q and %v, want %q", &got, err, want)
		}
	}
}

// checkEcho sends short, empty and long frames.
func checkEcho(t *testing.T, address string) {
	t.Helper()
	message := "\x01\x01a" + "\x01\x00" + "\x01\xff" + strings.Repeat("b", 255) +
		"\x02\x00\x00\x00\x00\x00\x00\x01\x00" + strings.Repeat("c", 256)
	expect(t, dial(t, address, hello+message), message)
}

func TestIdleAndBrokenPeersHoldUpNoOther(t *testing.T) {
	_, address := serve(t, Router)
	other := strings.TrimSuffix(hello, "me") + "it"
	for _, sent := range []string{"", hello[:10], hello[:70], other + "\x01\x05ab", other + "\x04\x00"} {
		dial(t, address, sent)
	}
	for _, sent := range []string{
		string(make([]byte, 64)),                       // no greeting
		hello[:64] + "\x04\x08\x05READY\xffx",          // a property cut short
		other + "\x02\x00\x00\x00\x00\x40\x00\x00\x00", // a frame of 1 GiB
		other + strings.Repeat("\x01\x00", maxFrames),  // a message without end
	} {
		if _, err := io.ReadAll(dial(t, address, sent)); err != nil {
			t.Errorf("after %q the connection was not closed: %v", sent, err)
		}
	}
	checkEcho(t, address)
}

func TestAnAnnouncedSizeTakesNoMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, size := range []string{"\x00\x00\x00\x00\x03\x00\x00\x00", "\xff\xff\xff\xff\xff\xff\xff\xff"} {
		if _, _, err := readFrame(bytes.NewBufferString("\x02"+size+"short"), maxBytes); err == nil {
			t.Errorf("a frame of size %q was read from five bytes", size)
		}
	}
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 1<<24 {
		t.Errorf("five bytes took %d", taken)
	}
}

func TestHeartbeatsAreAnsweredAndNotDelivered(t *testing.T) {
	const beat, answer = "\x04\x09\x04PING\x00\x0aid", "\x04\x07\x04PONGid"
	_, address := serve(t, Router)
	expect(t, dial(t, address, hello+beat+"\x00\x01x"), answer+"\x00\x01x")

	publisher, address := serve(t, Publisher)
	subscribers := []net.Conn{dial(t, address, hello+"\x00\x01\x01"+beat), dial(t, address, hello+beat)}
	for _, conn := range subscribers {
		expect(t, conn, answer)
	}
	publisher.Send([][]byte{[]byte("topic"), []byte("news")})
	for _, conn := range subscribers {
		expect(t, conn, "\x01\x05topic\x00\x04news")
	}
}

func TestASubscriberThatDoesNotReadHoldsUpNoOther(t *testing.T) {
	const beat, answer = "\x04\x07\x04PING\x00\x0a", "\x04\x05\x04PONG"
	publisher, address := serve(t, Publisher)
	stalled, reader := dial(t, address, hello+beat), dial(t, address, hello+beat)
	expect(t, stalled, answer)
	expect(t, reader, answer)
	const moreThanBuffersHold = 32 << 20
	publisher.Send([][]byte{make([]byte, moreThanBuffersHold)})
	publisher.Send([][]byte{[]byte("last")})
	if _, err := io.CopyN(io.Discard, reader, moreThanBuffersHold); err != nil {
		t.Fatal(err)
	}
	expect(t, reader, "\x00\x04last")
}

func TestAClientThatConnectsAgainGetsItsReplies(t *testing.T) {
	s, address := serve(t, Router)
	expect(t, dial(t, address, hello+"\x00\x011"), "\x00\x011")
	again := dial(t, address, hello+"\x00\x012")
	expect(t, again, "\x00\x012")
	s.Send([][]byte{[]byte("me"), []byte("3")})
	expect(t, again, "\x00\x013")
}
