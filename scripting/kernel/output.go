package kernel

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/designsamp/designsamp/internal/display"
)

// textLimit is the most that a cell shows of each stream, in bytes. An endless loop of prints would hang the browser's tab.
const textLimit = 1 << 20

// output sends what a cell prints and displays to the notebook, in order.
type output struct {
	send           func(parent *request, kind string, content object)
	cell           atomic.Pointer[request]
	stdout, stderr *stream
	release        func()
	shown          sync.Map // of display ids

	stdoutBytes, stderrBytes atomic.Int64 // that the cell has printed
}

// captureOutput replaces the process's standard streams, so that compiled code
// and subprocesses print to the notebook as interpreted code does.
func captureOutput(send func(*request, string, object)) (*output, error) {
	o := &output{send: send}
	var outErr, errErr error
	o.stdout, outErr = newStream(func(text string) { o.print("stdout", &o.stdoutBytes, text) })
	o.stderr, errErr = newStream(func(text string) { o.print("stderr", &o.stderrBytes, text) })
	if err := errors.Join(outErr, errErr); err != nil {
		return nil, err
	}
	stdout, stderr, logs := os.Stdout, os.Stderr, log.Writer()
	os.Stdout, os.Stderr = o.stdout.pipe, o.stderr.pipe
	log.SetOutput(os.Stderr)
	o.release = func() {
		os.Stdout, os.Stderr = stdout, stderr
		log.SetOutput(logs)
		o.stdout.pipe.Close()
		o.stderr.pipe.Close()
	}
	return o, nil
}

// begin gives all further output to a new cell.
func (o *output) begin(cell *request) {
	o.cell.Store(cell)
	o.stdoutBytes.Store(0)
	o.stderrBytes.Store(0)
}

// print adds text to a stream, as far as the limit allows.
func (o *output) print(name string, printed *atomic.Int64, text string) {
	size := int64(len(text))
	room := textLimit - (printed.Add(size) - size)
	if room < 0 {
		return
	}
	if size <= room {
		o.publish("stream", object{"name": name, "text": text})
		return
	}
	o.publish("stream", object{"name": name, "text": strings.ToValidUTF8(text[:room], "")})
	o.publish("stream", object{"name": "stderr", "text": fmt.Sprintf(
		"\nnote: the cell goes on, but only the first %d MiB of its %s is shown; write long output to a file\n", textLimit>>20, name)})
}

// publish sends a message on behalf of the latest cell, unless that is silent.
func (o *output) publish(kind string, content object) {
	if cell := o.cell.Load(); cell == nil || !cell.Silent {
		o.send(cell, kind, content)
	}
}

func (o *output) flush() {
	o.stdout.flush()
	o.stderr.flush()
}

func (o *output) Show(out display.Output) error {
	o.flush()
	for _, b := range out.Bundles() {
		o.publish("display_data", object{"data": b, "metadata": object{}})
	}
	return nil
}

func (o *output) Update(id string, b display.Bundle) error {
	kind := "update_display_data"
	if _, again := o.shown.LoadOrStore(id, true); !again {
		o.flush()
		kind = "display_data"
	}
	o.publish(kind, object{"data": b, "metadata": object{}, "transient": object{"display_id": id}})
	return nil
}

// stream is a pipe whose content is emitted as text.
type stream struct {
	pipe *os.File
	// A flush writes mark into the pipe, and waits until it comes out.
	mark    []byte
	reached chan struct{}
}

func newStream(emit func(text string)) (*stream, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	s := &stream{pipe: w, mark: []byte("\x00" + rand.Text()), reached: make(chan struct{})}
	go func() {
		defer r.Close()
		s.forward(r, emit)
	}()
	return s, nil
}

func (s *stream) flush() {
	if _, err := s.pipe.Write(s.mark); err == nil {
		<-s.reached
	}
}

func (s *stream) forward(r io.Reader, emit func(string)) {
	defer close(s.reached)
	var pending []byte
	buf := make([]byte, 1<<16)
	for {
		n, err := r.Read(buf)
		pending = append(pending, buf[:n]...)
		for {
			text, rest, marked := bytes.Cut(pending, s.mark)
			if !marked {
				end := s.whole(pending)
				text, rest = pending[:end], pending[end:]
			}
			if pending = rest; len(text) > 0 {
				emit(string(text))
			}
			if !marked {
				if len(text) > 0 {
					// A burst of prints becomes one message: Jupyter drops
					// output beyond 1,000 messages a second.
					time.Sleep(20 * time.Millisecond)
				}
				break
			}
			s.reached <- struct{}{}
		}
		if err != nil {
			return
		}
	}
}

// whole returns the length of b without a final part of a mark or a character.
func (s *stream) whole(b []byte) int {
	for i := max(0, len(b)-len(s.mark)); i < len(b); i++ {
		if bytes.HasPrefix(s.mark, b[i:]) || !utf8.FullRune(b[i:]) {
			return i
		}
	}
	return len(b)
}
