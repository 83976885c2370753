package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"

	"github.com/designsamp/designsamp/scripting/internal/zmtp"
)

// connection is the content of Jupyter's connection file.
type connection struct {
	Transport string  `json:"transport"`
	IP        string  `json:"ip"`
	Shell     int     `json:"shell_port"`
	Control   int     `json:"control_port"`
	IOPub     int     `json:"iopub_port"`
	Stdin     int     `json:"stdin_port"`
	Heartbeat int     `json:"hb_port"`
	Scheme    string  `json:"signature_scheme"`
	Key       *string `json:"key"` // empty, but not absent, turns signing off
}

func readConnection(path string) (connection, error) {
	var c connection
	data, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	switch err = json.Unmarshal(data, &c); {
	case err != nil:
	case c.Transport != "tcp" && c.Transport != "ipc":
		err = fmt.Errorf("transport is %q, not tcp or ipc", c.Transport)
	case c.IP == "":
		err = errors.New("ip is missing")
	case min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat) <= 0:
		err = errors.New("one of shell_port, control_port, iopub_port, stdin_port and hb_port is missing")
	case c.Key == nil:
		err = errors.New("key is missing")
	case *c.Key != "" && c.Scheme != "hmac-sha256":
		err = fmt.Errorf("signature_scheme is %q, not hmac-sha256", c.Scheme)
	}
	if err != nil {
		return c, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func (c connection) address(port int) (network, address string) {
	if c.Transport == "ipc" {
		return "unix", fmt.Sprintf("%s-%d", c.IP, port)
	}
	host := c.IP
	if host == "*" { // ZeroMQ's name for every interface
		host = "0.0.0.0"
	}
	return "tcp", net.JoinHostPort(host, strconv.Itoa(port))
}

// sockets are the five channels of the protocol.
type sockets struct {
	shell, control, iopub, stdin, heartbeat *zmtp.Socket
}

// listen opens the channels, until ctx ends.
func listen(ctx context.Context, c connection) (*sockets, error) {
	var failures error
	open := func(port int, kind zmtp.Kind) *zmtp.Socket {
		listener, err := net.Listen(c.address(port))
		if err != nil {
			failures = errors.Join(failures, err)
			return nil
		}
		return zmtp.Serve(ctx, listener, kind)
	}
	s := &sockets{
		iopub:     open(c.IOPub, zmtp.Publisher),
		shell:     open(c.Shell, zmtp.Router),
		control:   open(c.Control, zmtp.Router),
		stdin:     open(c.Stdin, zmtp.Router),
		heartbeat: open(c.Heartbeat, zmtp.Router),
	}
	return s, failures
}

// each passes on a socket's messages until ctx ends.
func each(ctx context.Context, socket *zmtp.Socket, handle func(frames [][]byte)) {
	for {
		select {
		case frames := <-socket.Received():
			handle(frames)
		case <-ctx.Done():
			return
		}
	}
}
