package kernel

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/present"
	"github.com/designsamp/designsamp/scripting/internal/source"
)

// cellRunner runs cells written by GoNB's rules.
type cellRunner struct {
	interpreter    *scripting.Interpreter
	stdout, stderr io.Writer
	inits          initFuncs
	name           string // of the present cell, for messages
}

func newCellRunner(interpreter *scripting.Interpreter, stdout, stderr io.Writer) *cellRunner {
	return &cellRunner{interpreter, stdout, stderr, initFuncs{}, unnumbered}
}

// statementMark matches the line that starts a cell's statements.
var statementMark = regexp.MustCompile(`(?m)^[ \t]*%%[ \t]*(//.*)?\r?$`)

// cellLine is a line of Go, or a special line with its continuations.
type cellLine struct {
	text    string
	special string // the command, from its % or !
}

func splitCell(cell string) []cellLine {
	var lines []cellLine
	var code string
	for text := range strings.Lines(cell) {
		command := strings.TrimSpace(strings.TrimPrefix(text, "//gonb:"))
		switch last := len(lines) - 1; {
		case last >= 0 && strings.HasSuffix(lines[last].special, `\`):
			lines[last].text += text
			lines[last].special = strings.TrimSuffix(lines[last].special, `\`) + " " + command
		case statementMark.MatchString(text) && !scripting.Incomplete(source.Untimed(code)):
			lines = append(lines, cellLine{text, "%%"})
		case len(command) > 1 && strings.ContainsAny(strings.TrimPrefix(text, "//gonb:")[:1], "%!") &&
			!source.IsTimed(command) && !scripting.Incomplete(source.Untimed(code)):
			lines = append(lines, cellLine{text, command})
		default:
			lines = append(lines, cellLine{text: text})
			code += text
		}
	}
	return lines
}

// blank replaces every byte but newlines by a space.
func blank(text string) string {
	b := []byte(text)
	for i := range b {
		if b[i] != '\n' {
			b[i] = ' '
		}
	}
	return string(b)
}

// run returns the text of the cell's value, if it has one. As in GoNB, the
// special lines act before the code. Lines keep their numbers for errors.
func (c *cellRunner) run(ctx context.Context, cell string) (string, error) {
	var head, body string // above and below %%
	code := &head
	for _, line := range splitCell(strings.ReplaceAll(cell, "\r\n", "\n")) {
		switch line.special {
		case "":
			*code += line.text
			continue
		case "%%", "%main":
			code = &body
		default:
			if err := c.special(ctx, line.special); err != nil {
				return "", fmt.Errorf("%s:%d: %w", c.name, 1+strings.Count(head+body, "\n"), err)
			}
		}
		*code += strings.Repeat("\n", strings.Count(line.text, "\n"))
	}
	if strings.TrimSpace(head+body) == "" {
		return "", nil
	}

	src, bodyLine := head+body, 0
	if strings.TrimSpace(body) != "" {
		// An empty statement in place of the %% makes a var below it a statement too.
		src, bodyLine = head+";"+body, 1+strings.Count(head, "\n")
	}
	inits, due := c.inits.after(src)
	result, err := c.interpreter.Run(ctx, scripting.Input{Text: src + callAtInit(due), Name: c.name, BodyLine: bodyLine})
	if err != nil {
		return "", err
	}
	c.inits = inits
	return present.Value(result.Value, result.Text())
}
