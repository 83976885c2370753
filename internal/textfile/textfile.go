// Package textfile reads text as editors and shells save it: UTF-8 or UTF-16 of
// either byte order, with or without a byte-order mark, with any line endings.
package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxBytes is the size of the largest text that is read whole. A larger one is some other file, given by mistake.
const MaxBytes = 32 << 20

// ErrTooLarge is the error of a text of over MaxBytes.
var ErrTooLarge = fmt.Errorf("the text is over the limit of %d MiB; is it the right file?", MaxBytes>>20)

// Read returns the text of a file, as Decode does. Of one that is too large, it reads only MaxBytes.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > MaxBytes {
		return "", fmt.Errorf("%s: %w", path, ErrTooLarge)
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode returns data as UTF-8 with LF line endings and no byte-order mark.
// If data is not text, the error names the line.
func Decode(data []byte) (string, error) {
	text, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	if err != nil {
		return "", err
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if !utf8.Valid(line) {
			return "", fmt.Errorf("line %d: the text is neither UTF-8 nor UTF-16; save the file as UTF-8", number)
		}
	}
	return string(text), nil
}

// NewReader is Decode for a stream, except that it passes bytes that are not
// UTF-8 through, so that a format may allow them in its comments.
func NewReader(r io.Reader) io.Reader {
	d := &reader{in: bufio.NewReader(r), line: 1}
	head, err := d.in.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		d.err = err
	}
	var mark int
	d.order, mark = detect(head)
	_, _ = d.in.Discard(mark) // cannot fail: the mark is in the buffer
	return d
}

// detect returns the UTF-16 byte order of a file that starts with head, or nil
// for UTF-8, and the length of its byte-order mark.
func detect(head []byte) (order binary.ByteOrder, mark int) {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return nil, 3
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return binary.LittleEndian, 2
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return binary.BigEndian, 2
	}
	// UTF-16 gives each ASCII character a zero high byte. Asking for a good
	// share of them keeps UTF-8 with a stray zero from being misread.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case 4*max(zeros[0], zeros[1]) <= len(head):
		return nil, 0
	case zeros[1] > zeros[0]:
		return binary.LittleEndian, 0
	default:
		return binary.BigEndian, 0
	}
}

type reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder // nil for UTF-8
	pending []byte           // the rest of a character decoded from UTF-16
	buf     [utf8.UTFMax]byte
	afterCR bool
	line    int
	err     error
}

func (d *reader) Read(p []byte) (n int, err error) {
	for n < len(p) && d.err == nil {
		var b byte
		if b, d.err = d.next(); d.err != nil {
			break
		}
		afterCR := d.afterCR
		d.afterCR = b == '\r'
		switch {
		case b == 0:
			d.err = fmt.Errorf("line %d: a zero byte: the file is not UTF-8 or UTF-16 text", d.line)
			continue
		case b == '\n' && afterCR:
			continue
		case b == '\n' || b == '\r':
			b = '\n'
			d.line++
		}
		p[n] = b
		n++
	}
	return n, d.err
}

// next returns the next byte of the text as UTF-8.
func (d *reader) next() (byte, error) {
	if d.order == nil {
		return d.in.ReadByte()
	}
	if len(d.pending) == 0 {
		r, err := d.unit()
		if err != nil {
			return 0, err
		}
		if utf16.IsSurrogate(r) {
			low, err := d.unit()
			if err != nil && !errors.Is(err, io.EOF) {
				return 0, err
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return 0, fmt.Errorf("line %d: a broken UTF-16 character", d.line)
			}
		}
		d.pending = utf8.AppendRune(d.buf[:0], r)
	}
	b := d.pending[0]
	d.pending = d.pending[1:]
	return b, nil
}

// unit reads one UTF-16 code unit.
func (d *reader) unit() (rune, error) {
	_, err := io.ReadFull(d.in, d.buf[:2])
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, fmt.Errorf("line %d: the file ends in the middle of a UTF-16 character", d.line)
	}
	if err != nil {
		return 0, err
	}
	return rune(d.order.Uint16(d.buf[:])), nil
}
