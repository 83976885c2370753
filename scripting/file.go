package scripting

import (
	"context"
	"fmt"
	"go/ast"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/textfile"
	"github.com/designsamp/designsamp/scripting/internal/source"
)

// RunFile runs a script: a Go program, or inputs as Script writes them, whose
// values it prints. What the script defines is kept. Like go run, it refuses a
// file with a package clause and no main function.
func (in *Interpreter) RunFile(ctx context.Context, path string) error {
	parts, err := readParts(path)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(parts, acts) {
		if len(parts) == 1 && source.IsFile(parts[0].Text) {
			return fmt.Errorf("%s has no main function, so there is nothing to run; "+
				"if it declares a Model, try: repl sample %[1]s", path)
		}
		in.bridge.Note(path + " has no statements and no main function, so only its declarations are evaluated")
	}
	return in.evalParts(ctx, path, parts, true)
}

// LoadFile is RunFile for a file that need only declare things, such as a model
// file. Its main function, if it has one, runs.
func (in *Interpreter) LoadFile(ctx context.Context, path string) error {
	return in.load(ctx, path, true)
}

func (in *Interpreter) load(ctx context.Context, path string, runMain bool) error {
	parts, err := readParts(path)
	if err != nil {
		return err
	}
	return in.evalParts(ctx, path, parts, runMain)
}

func readParts(path string) ([]source.Part, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s is empty", path)
	}
	return source.Split(text), nil
}

// acts reports whether part has a statement or a main function. A part that does
// not parse counts too, so that its syntax error is what the user sees.
func acts(part source.Part) bool {
	input, err := source.Parse("script", part.Line, part.Text)
	return err != nil || len(input.Statements) > 0 || slices.ContainsFunc(input.Decls, func(d ast.Decl) bool {
		f, ok := d.(*ast.FuncDecl)
		return ok && f.Recv == nil && f.Name.Name == "main"
	})
}

func (in *Interpreter) evalParts(ctx context.Context, path string, parts []source.Part, runMain bool) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	defer in.reportUnchecked(false)
	for _, part := range parts {
		result, err := in.eval(ctx, Input{Text: part.Text, Name: path, Line: part.Line, Continued: true}, runMain)
		if err != nil || result.exited {
			return err
		}
		if runMain {
			result.show(in.bridge)
		}
	}
	return nil
}
