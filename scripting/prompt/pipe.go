package prompt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/designsamp/designsamp/internal/textfile"
	"github.com/designsamp/designsamp/scripting"
)

// checkWithin is how long an error waits for a line that checks it. Whoever feeds the
// pipe may be waiting to hear from this one before sending the next.
const checkWithin = time.Second

// pipe runs each input as soon as it is complete, and stops at the first error:
// what follows might otherwise compute with a stale definition.
func (s *session) pipe(ctx context.Context, stdin io.Reader) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop)
	if err := s.start(strings.NewReader("")); err != nil {
		return err
	}
	defer s.interpreter.Flush()
	inputs := &inputReader{source: bufio.NewReader(stdin)}
	for {
		first := inputs.lines + 1
		overdue := time.AfterFunc(checkWithin, s.interpreter.Flush)
		text, err := await(ctx, inputs.next)
		overdue.Stop()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		input := scripting.Input{Text: text, Name: "stdin", Line: first, Continued: true}
		if err := s.execute(ctx, input); err != nil {
			return fmt.Errorf("in the input that starts on line %d:\n%w", first, err)
		}
	}
}

// inputReader cuts a stream into inputs.
type inputReader struct {
	source *bufio.Reader
	lines  int
}

// next returns a command, complete lines of Go, or, from a package clause on,
// the rest of the stream: a program's declarations may come in any order.
func (r *inputReader) next() (string, error) {
	var input strings.Builder
	for {
		line, err := r.line()
		input.WriteString(line)
		text := input.String()
		switch {
		case errors.Is(err, io.EOF) && text != "":
			return text, nil
		case err != nil:
			return "", err
		case isCommand(text), !isProgram(text) && !scripting.Incomplete(text):
			return text, nil
		}
	}
}

func (r *inputReader) line() (string, error) {
	if r.lines == 0 {
		// The decoder looks far ahead, which would stall a program that feeds
		// a line and waits for the answer. So plain ASCII goes without it.
		if head, _ := r.source.Peek(2); len(head) == 2 && (head[0] >= utf8.RuneSelf || head[0] == 0 || head[1] == 0) {
			r.source = bufio.NewReader(textfile.NewReader(r.source))
		}
	}
	r.lines++
	var pieces strings.Builder
	err := bufio.ErrBufferFull
	for errors.Is(err, bufio.ErrBufferFull) {
		var piece []byte
		piece, err = r.source.ReadSlice('\n')
		pieces.Write(piece)
		if pieces.Len() > textfile.MaxBytes {
			return "", fmt.Errorf("line %d: %w", r.lines, textfile.ErrTooLarge)
		}
	}
	line := pieces.String()
	if !utf8.ValidString(line) {
		return "", fmt.Errorf("line %d: the text is neither UTF-8 nor UTF-16", r.lines)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(line), err
}

func isProgram(src string) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), []byte(src), nil, 0)
	_, first, _ := s.Scan()
	return first == token.PACKAGE
}
