package topology

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
)

// MaxLine is the most bytes in a line. The formats' own have about 80.
const MaxLine = 1 << 16

// tidy removes what copying from a web page, or joining files, leaves in a line.
var tidy = strings.NewReplacer("\u00a0", " ", "\u2212", "-", "\ufeff", "", "\x1a", "", "\n", "")

// Line is a line of text, without its end.
type Line struct {
	Text   string
	Number int
	// Unended is set if the file stops in this line.
	Unended bool
}

// Scan gives take each line of a text, and then calls finish. It adds the line's number to their errors.
func Scan(text io.Reader, take func(Line) error, finish func() (File, error)) (File, error) {
	lines := bufio.NewReaderSize(text, MaxLine)
	var line Line
	located := func(err error) (File, error) { return File{}, fmt.Errorf("line %d: %w", max(line.Number, 1), err) }
	for !line.Unended {
		bytes, err := lines.ReadSlice('\n')
		line.Unended = errors.Is(err, io.EOF)
		if err != nil && !line.Unended && !errors.Is(err, bufio.ErrBufferFull) {
			return File{}, err
		}
		if len(bytes) == 0 {
			break
		}
		line.Number++
		if errors.Is(err, bufio.ErrBufferFull) {
			return located(fmt.Errorf("longer than %d bytes; is this a file of coordinates?", MaxLine))
		}
		line.Text = tidy.Replace(string(bytes))
		if strings.Contains(line.Text, "\x1b[") {
			return located(errors.New("this line has a terminal's colour codes; remove them"))
		}
		if err := take(line); err != nil {
			return located(err)
		}
	}
	f, err := finish()
	if err != nil {
		return located(err)
	}
	return f, nil
}

// Columns returns the trimmed text from one column of a line to another, which count from 1.
func Columns(line string, first, last int) string {
	return strings.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
}
