package prompt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/textfile"
	"github.com/designsamp/designsamp/scripting/internal/shortcut"
)

const help = `Type Go, and press Enter. ` + shortcut.Primer + `
NAME?        describe a name, such as ds.Options or run.Draws; also help(NAME)
%time CODE   say how long a line takes
:load FILE   run a script, and keep what it defines
:save FILE   write a script that repeats the work so far (:save! overwrites)
:reset       forget all definitions
exit         leave, as does Ctrl-D

Tab completes names and fields. Up recalls an entry, and Ctrl-R finds one that
contains what you typed. Ctrl-C stops the running input and keeps your definitions.
`

var commandNames = []string{":doc", ":help", ":load", ":quit", ":reset", ":save"}

func isCommand(input string) bool {
	return strings.HasPrefix(strings.TrimSpace(input), ":")
}

func (s *session) command(ctx context.Context, input string) error {
	input = strings.TrimSpace(input)
	name := strings.Fields(input)[0]
	arg := strings.TrimSpace(input[len(name):])
	switch name {
	case ":load", ":save", ":save!":
		if arg == "" {
			return fmt.Errorf("%s needs a file name, as in %[1]s work.go", name)
		}
		if name == ":load" {
			return s.interpreter.LoadFile(ctx, filePath(arg))
		}
		return s.save(filePath(arg), name == ":save!")
	case ":doc", ":help":
		text, err := help, error(nil)
		if arg != "" {
			text, err = s.interpreter.Doc(arg)
		} else if name == ":doc" {
			err = errors.New(":doc needs a name, as in :doc ds.Sample")
		}
		if err == nil {
			fmt.Fprintln(s.stdout, strings.TrimRight(text, "\n"))
		}
		return err
	case ":reset":
		if arg != "" {
			return errors.New(":reset forgets everything, and takes no argument")
		}
		return s.interpreter.Reset()
	case ":quit", ":q", ":exit":
		return errQuit
	}
	return fmt.Errorf("unknown command %s; the commands are %s", name, strings.Join(commandNames, " "))
}

// filePath reads a file name as a shell would: without quotes, and with ~ for home.
func filePath(arg string) string {
	if n := len(arg); n > 2 && arg[0] == arg[n-1] && strings.ContainsAny(arg[:1], "\"'`") {
		arg = arg[1 : n-1]
	}
	if rest, ok := strings.CutPrefix(arg, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return home + string(filepath.Separator) + rest
		}
	}
	return arg
}

// save replaces no file but one that it wrote itself, unless forced.
func (s *session) save(path string, force bool) error {
	old, err := textfile.Read(path)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	absent := errors.Is(err, fs.ErrNotExist)
	ours := err == nil && (old == "" || old == s.saved[path])
	if !absent && !ours && !force {
		return fmt.Errorf("%s exists; choose another name, or overwrite it with :save! %[1]s", path)
	}
	script := s.interpreter.Script()
	if err := atomicfile.WriteBytes(path, 0o666, []byte(script)); err != nil {
		return err
	}
	s.saved[path] = script
	return nil
}

// complete returns what can replace src[start:cursor]: commands, the files of
// :load and :save, or Go names.
func (s *session) complete(src string, cursor int) (start int, candidates []string) {
	if !isCommand(src[:cursor]) {
		return s.interpreter.Complete(src, cursor)
	}
	name, arg, hasArg := strings.Cut(strings.TrimLeft(src[:cursor], " "), " ")
	arg = strings.TrimLeft(arg, " ")
	switch {
	case !hasArg:
		for _, command := range commandNames {
			if strings.HasPrefix(command, name) {
				candidates = append(candidates, command+" ")
			}
		}
		return cursor - len(name), candidates
	case name == ":doc" || name == ":help":
		start, candidates = s.interpreter.Complete(arg, len(arg))
		return cursor - len(arg) + start, candidates
	}
	dir, base := filepath.Split(arg)
	entries, _ := os.ReadDir(filepath.Clean(filePath(dir))) // no directory, no candidates
	for _, entry := range entries {
		switch {
		case !strings.HasPrefix(entry.Name(), base):
		case entry.IsDir():
			candidates = append(candidates, entry.Name()+"/")
		default:
			candidates = append(candidates, entry.Name())
		}
	}
	return cursor - len(base), candidates
}
