// Package prompt is the interactive prompt, and its form for piped input.
package prompt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/present"
	"github.com/designsamp/designsamp/scripting/internal/shortcut"
)

// Run evaluates what stdin holds until it ends, the user quits or ctx ends.
//
// On a terminal it edits lines, carries on after errors, and takes SIGINT to
// stop the current input, so ctx should not end on that signal. Otherwise it
// prints results only, and returns the first error.
func Run(ctx context.Context, stdin io.Reader, stdout, stderr io.Writer) error {
	defer display.Install(display.Terminal{Out: stdout})()
	s := &session{stdout: stdout, stderr: stderr}
	var err error
	if tty, ok := stdin.(*os.File); ok && term.IsTerminal(int(tty.Fd())) {
		err = s.interact(ctx, tty)
	} else {
		err = s.pipe(ctx, stdin)
	}
	switch {
	case !errors.Is(err, errQuit):
		return err
	case s.status != 0:
		return &scripting.ExitError{Status: s.status}
	}
	return nil
}

var errQuit = errors.New("quit")

type session struct {
	stdout, stderr io.Writer
	interpreter    *scripting.Interpreter
	saved          map[string]string // what :save last wrote, by path
	status         int               // to leave with
}

func (s *session) start(stdin io.Reader) (err error) {
	s.saved = map[string]string{}
	s.interpreter, err = scripting.New(scripting.Options{Stdin: stdin, Stdout: s.stdout, Stderr: s.stderr})
	return err
}

// execute runs one input: a command, or Go.
func (s *session) execute(ctx context.Context, input scripting.Input) error {
	if strings.TrimSpace(input.Text) == "" {
		return nil
	}
	if isCommand(input.Text) {
		return s.command(ctx, input.Text)
	}
	switch asked := shortcut.Find(s.interpreter, input.Text); asked.Kind {
	case shortcut.Help, shortcut.Describe, shortcut.Query:
		return s.command(ctx, ":help "+asked.Topic)
	case shortcut.Exit:
		s.status = asked.Status
		return errQuit
	}
	result, err := s.interpreter.Run(ctx, input)
	if err != nil {
		return err
	}
	text, err := present.Value(result.Value, result.Text())
	if text != "" {
		fmt.Fprintln(s.stdout, strings.TrimSuffix(text, "\n"))
	}
	return err
}

// await returns the result of read, unless ctx ends first. A read from a
// terminal or a pipe cannot be cancelled, so it is then left behind.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}
