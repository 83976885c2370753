package bridge

import (
	"bytes"
	"crypto/rand"
	"io"
	"os"
	"sync"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

func pipe() (r, w *os.File) {
	r, w, err := os.Pipe()
	if err != nil {
		panic(value.Refusal(err.Error()))
	}
	return r, w
}

// input is standard input. If it is not a file, a pipe is made for it when
// code first mentions os.Stdin.
type input struct {
	reader io.Reader
	mu     sync.Mutex
	asFile *os.File
}

func (in *input) Read(p []byte) (int, error) {
	in.mu.Lock()
	r := in.reader
	in.mu.Unlock()
	return r.Read(p)
}

func (in *input) file() **os.File {
	in.mu.Lock()
	defer in.mu.Unlock()
	if f, ok := in.reader.(*os.File); ok && in.asFile == nil {
		in.asFile = f
	} else if in.asFile == nil {
		from := in.reader
		r, w := pipe()
		in.reader, in.asFile = r, r
		go func() {
			defer w.Close()
			_, _ = io.Copy(w, from) // a failure reads as the end of input
		}()
	}
	return &in.asFile
}

// output is standard output or error. If it is not a file, a pipe is made for
// it when code first mentions it as one.
type output struct {
	writer  io.Writer
	writing sync.Mutex

	mu      sync.Mutex
	asFile  *os.File
	pipe    *os.File
	marker  []byte        // written to the pipe by flush
	drained chan struct{} // receives when the marker comes out
}

func (o *output) Write(p []byte) (int, error) {
	o.flush()
	return o.write(p)
}

func (o *output) write(p []byte) (int, error) {
	o.writing.Lock()
	defer o.writing.Unlock()
	return o.writer.Write(p)
}

func (o *output) file() **os.File {
	o.mu.Lock()
	defer o.mu.Unlock()
	if f, ok := o.writer.(*os.File); ok && o.asFile == nil {
		o.asFile = f
	} else if o.asFile == nil {
		var r *os.File
		r, o.pipe = pipe()
		o.asFile, o.marker, o.drained = o.pipe, []byte("\x00"+rand.Text()), make(chan struct{})
		go o.drain(r)
	}
	return &o.asFile
}

func (o *output) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.pipe != nil {
		_, _ = o.pipe.Write(o.marker) // if the user closed the pipe, drained is closed too
		<-o.drained
	}
}

func (o *output) drain(r *os.File) {
	defer close(o.drained)
	defer r.Close()
	var pending []byte
	buffer := make([]byte, 1<<15)
	for {
		n, err := r.Read(buffer)
		text, rest, found := bytes.Cut(append(pending, buffer[:n]...), o.marker)
		// The end of what was read may be the start of a marker.
		if i := bytes.LastIndexByte(text, 0); !found && err == nil && i >= 0 && bytes.HasPrefix(o.marker, text[i:]) {
			text, rest = text[:i], text[i:]
		}
		_, _ = o.write(text) // nobody is there to be told
		if pending = rest; found {
			_, _ = o.write(rest)
			pending = nil
			o.drained <- struct{}{}
		}
		if err != nil {
			return
		}
	}
}
