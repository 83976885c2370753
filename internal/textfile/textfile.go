// Package textfile reads text as editors and shells save it: UTF-8, or UTF-16 with a byte-order mark,
// with any line endings.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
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
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	return transform.NewReader(decoded, &lineEnds{})
}

// lineEnds turns CRLF and CR into LF. It fails at a zero byte, which no text has.
type lineEnds struct {
	afterCR bool
	lines   int
}

func (l *lineEnds) Reset() { *l = lineEnds{} }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for i, b := range src {
		if written == len(dst) {
			return written, i, transform.ErrShortDst
		}
		afterCR := l.afterCR
		l.afterCR = b == '\r'
		switch {
		case b == 0:
			return written, i, fmt.Errorf("line %d: a zero byte: the file is not text, "+
				"or is UTF-16 with no byte-order mark; save it as UTF-8", l.lines+1)
		case b == '\n' && afterCR:
			continue
		case b == '\n' || b == '\r':
			b = '\n'
			l.lines++
		}
		dst[written] = b
		written++
	}
	return written, len(src), nil
}
