package prompt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/shortcut"
)

const banner = "designsamp: Go, with the library as ds. Type help for an example, exit to leave."

func (s *session) interact(ctx context.Context, tty *os.File) error {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	// The interpreter starts while the user types the first line.
	var startErr error
	started := make(chan struct{})
	go func() {
		startErr = s.start(tty)
		close(started)
	}()
	editor := newEditor(tty, s.screen(), func(src string, cursor int) (int, []string) {
		if <-started; startErr != nil {
			return cursor, nil
		}
		return s.complete(src, cursor)
	})
	fmt.Fprintln(editor.screen, banner)
	for {
		entry, err := editor.read(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if <-started; err != nil || startErr != nil {
			return errors.Join(err, startErr)
		}
		if err := s.executeEntry(ctx, entry, interrupts); err != nil {
			return err
		}
	}
}

// screen is where typing is echoed: standard error if results go to a file.
func (s *session) screen() io.Writer {
	if _, _, err := size(s.stdout); err != nil {
		return s.stderr
	}
	return s.stdout
}

// executeEntry runs what the user entered, and reports its failure. It returns
// an error only if the session must end.
func (s *session) executeEntry(ctx context.Context, entry string, interrupts <-chan os.Signal) error {
	select {
	case <-interrupts: // meant for an earlier entry
	default:
	}
	running, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-interrupts:
			cancel()
		case <-running.Done():
		}
	}()
	for _, input := range splitCommands(entry) {
		switch err := s.execute(running, scripting.Input{Text: input}); {
		case errors.Is(err, errQuit):
			return err
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case running.Err() != nil:
			fmt.Fprintln(s.stderr, "\rinterrupted")
			return nil
		case err != nil:
			fmt.Fprintln(s.stderr, err)
			return nil
		}
	}
	return nil
}

// splitCommands cuts pasted lines into commands and the stretches of Go between
// them. A stretch stays whole, so its declarations may come in any order.
func splitCommands(entry string) []string {
	var inputs []string
	var code string
	for line := range strings.Lines(entry) {
		alone := isCommand(line) || shortcut.Parse(line).Kind != shortcut.None
		if alone && !scripting.Incomplete(code) {
			inputs, code = append(inputs, code, line), ""
		} else {
			code += line
		}
	}
	return append(inputs, code)
}

func needsMore(entry string) bool {
	inputs := splitCommands(entry)
	return scripting.Incomplete(inputs[len(inputs)-1])
}
