package kernel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/designsamp/designsamp/scripting/internal/shortcut"
)

const help = `Type Go, and press Shift-Enter. ` + shortcut.Primer + `
NAME?          describe a name, such as ds.Options; also help(NAME) and Shift-Tab
%time CODE     say how long a line takes; %%time does so for the cell
!COMMAND       run a shell command
%cd [DIR]      change or print the working directory
%env NAME VAL  set an environment variable
%reset         forget all definitions

For notebooks that must also run on GoNB, another kernel for Go:
  A line %% starts the statements of a cell.
  A function named init_NAME runs before the statements of the cell that declares it.
  Its lines about modules (!*go ..., %autoget, %noautoget, %goworkfix, %track) do
  nothing here, since the library is built in.
`

const leaving = "The kernel keeps your values until it is shut down. In JupyterLab, that is in the Kernel menu.\n"

// answer prints what a shortcut asks for. The answer to a query is returned instead, for the pager.
func (c *cellRunner) answer(asked shortcut.Shortcut) (page string, err error) {
	text := help
	switch asked.Kind {
	case shortcut.Query:
		return c.interpreter.Doc(asked.Topic)
	case shortcut.Describe:
		text, err = c.interpreter.Doc(asked.Topic)
	case shortcut.Exit:
		text = leaving
	}
	if err == nil {
		_, err = fmt.Fprintln(c.stdout, strings.TrimRight(text, "\n"))
	}
	return "", err
}

// special runs a line that starts with % or !.
func (c *cellRunner) special(ctx context.Context, line string) error {
	if command, ok := strings.CutPrefix(line, "!*"); ok {
		if !strings.Contains(command, "go work") {
			fmt.Fprintf(c.stderr, "skipped %s: the built-in kernel has no build folder\n", line)
		}
		return nil
	}
	if command, ok := strings.CutPrefix(line, "!"); ok {
		return c.shell(ctx, command)
	}
	name, arg := splitCommand(line)
	switch name {
	case "%autoget", "%noautoget", "%goworkfix", "%track", "%untrack":
		return nil
	case "%help":
		_, err := io.WriteString(c.stdout, help)
		return err
	case "%reset":
		if arg == "go.mod" {
			return nil
		}
		if arg != "" {
			return errors.New("%reset forgets everything, and takes no name")
		}
		clear(c.inits)
		return c.interpreter.Reset()
	case "%env":
		i := strings.IndexAny(arg, " \t=")
		if i < 1 {
			return errors.New("%env needs a name and a value")
		}
		return os.Setenv(arg[:i], unquote(strings.TrimSpace(arg[i+1:])))
	case "%cd":
		return c.changeDir(unquote(arg))
	}
	return fmt.Errorf("the built-in kernel does not support %s; %%help lists what it does", line)
}

// splitCommand parts a line that starts with % into its name and the rest. As
// in GoNB, blanks and tabs are alike, and may follow the %.
func splitCommand(line string) (name, arg string) {
	command := strings.TrimSpace(line[1:])
	end := strings.IndexAny(command, " \t")
	if end < 0 {
		return "%" + command, ""
	}
	return "%" + command[:end], strings.TrimSpace(command[end:])
}

// changeDir moves to dir, unless that is empty, and prints where the kernel is.
func (c *cellRunner) changeDir(dir string) error {
	dir, err := expandHome(cmp.Or(dir, "."))
	if err != nil {
		return err
	}
	if err := os.Chdir(dir); err != nil {
		return err
	}
	dir, err = exportDir()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(c.stdout, dir)
	return err
}

// exportDir returns the working directory, and puts it where cells written for
// GoNB look for it.
func exportDir() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return dir, os.Setenv("GONB_DIR", dir)
}

// expandHome replaces a leading ~ or ~name by that user's home directory.
func expandHome(path string) (string, error) {
	if !strings.HasPrefix(path, "~") {
		return path, nil
	}
	name, rest, _ := strings.Cut(filepath.ToSlash(path[1:]), "/")
	if name == "" {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	account, err := user.Lookup(name)
	if err != nil {
		return "", fmt.Errorf("finding %s: %w", path, err)
	}
	return filepath.Join(account.HomeDir, rest), nil
}

func unquote(s string) string {
	if unquoted, err := strconv.Unquote(s); err == nil {
		return unquoted
	}
	return s
}

// shell runs a command. As in GoNB, its failure is reported, and the cell goes on.
func (c *cellRunner) shell(ctx context.Context, command string) error {
	cmd := exec.CommandContext(ctx, "sh", "-c", command)
	if runtime.GOOS == "windows" {
		cmd = exec.CommandContext(ctx, "cmd", "/C", command)
	} else if bash, err := exec.LookPath("bash"); err == nil {
		cmd = exec.CommandContext(ctx, bash, "-c", command)
	}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = c.stdout, c.stderr, 500*time.Millisecond
	interruptGroup(cmd)
	err := cmd.Run()
	if _, failed := errors.AsType[*exec.ExitError](err); failed && ctx.Err() == nil {
		fmt.Fprintln(c.stderr, err)
		return nil
	}
	return err
}
