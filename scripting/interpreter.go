// Package scripting interprets Go for the prompt, scripts, model files and the
// built-in Jupyter kernel.
//
// Each input is type-checked as Go, rewritten into a small subset of the
// language, and run by yaegi. What cannot be given Go's meaning is refused.
package scripting

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/designsamp/designsamp/scripting/internal/bridge"
	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/lower"
	"github.com/designsamp/designsamp/scripting/internal/session"
	"github.com/designsamp/designsamp/scripting/internal/source"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

// Options holds the streams of interpreted code. Nil is the process's own.
type Options struct {
	Stdin io.Reader
	// Stderr also receives the interpreter's notes.
	Stdout, Stderr io.Writer
}

// Interpreter evaluates Go, one input after another. It is safe for concurrent
// use: inputs take turns, and Complete and Doc do not wait for them.
type Interpreter struct {
	executor *executor.Executor
	bridge   *bridge.Bridge
	state    atomic.Pointer[session.State]

	mu     sync.Mutex
	linker *lower.Linker
	ledger *watch.Ledger
	count  int      // the inputs given to Eval
	inputs []string // what has run
}

// Input is some Go for Run, and where it comes from.
type Input struct {
	Text string
	// Name and Line say in messages where Text starts. The defaults are "input N" for the Nth input, and 1.
	Name string
	Line int
	// BodyLine, unless 0, is the line of Text on which the body of a function starts, as below a cell's %%.
	// What its statements declare hides a declaration, a package or a built-in, and does not replace it.
	BodyLine int
	// Continued says that the next input is already written, as in a script, and may check an error
	// that this one assigns. The report of such an error then waits for that input, or for Flush.
	Continued bool
}

// ExitError is the error of an input that called os.Exit or log.Fatal. Status 0
// is not an error.
type ExitError struct{ Status int }

// Error gives the status.
func (e *ExitError) Error() string { return executor.Exit(e.Status).Error() }

// New returns an interpreter with nothing defined.
func New(options Options) (*Interpreter, error) {
	in := &Interpreter{ledger: &watch.Ledger{}}
	in.executor = executor.New(func(err error) { in.bridge.Note("a goroutine ended with " + err.Error()) })
	in.bridge = bridge.New(in.executor, cmp.Or[io.Reader](options.Stdin, os.Stdin),
		cmp.Or[io.Writer](options.Stdout, os.Stdout), cmp.Or[io.Writer](options.Stderr, os.Stderr))
	return in, in.Reset()
}

// Reset forgets all definitions, and stops the goroutines that inputs started.
func (in *Interpreter) Reset() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.executor.Stop()
	in.state.Store(session.New())
	in.bridge.Warn(in.ledger.Take())
	in.ledger = &watch.Ledger{}
	in.linker, in.count, in.inputs = lower.NewLinker(in.executor, in.bridge, in.ledger), 0, nil
	return nil
}

// Eval runs one input: a Go file, or any mix of imports, declarations and
// statements. A main function that the input declares runs once, at its end.
//
// Nothing runs unless the whole input is valid. If it then panics, or ctx ends,
// its declarations and the statements that finished are kept. A final call's
// error result, if not nil, is returned as the error. Any other error that a
// call returns, and that nothing reads, is reported on standard error.
func (in *Interpreter) Eval(ctx context.Context, src string) (Result, error) {
	return in.Run(ctx, Input{Text: src})
}

// Run is Eval for an input with a name, or one of a series.
func (in *Interpreter) Run(ctx context.Context, input Input) (Result, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.count++
	input.Text = strings.TrimPrefix(input.Text, "\uFEFF")
	input.Name, input.Line = cmp.Or(input.Name, fmt.Sprint("input ", in.count)), max(input.Line, 1)
	return in.eval(ctx, input, true)
}

func (in *Interpreter) eval(ctx context.Context, src Input, runMain bool) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, executor.Interrupted{Cause: err}
	}
	input, err := source.Parse(src.Name, src.Line, src.Text)
	if err != nil {
		return Result{}, err
	}
	input.BodyLine = src.BodyLine
	change, err := in.state.Load().Check(input)
	if err != nil {
		return Result{}, err
	}
	if !runMain {
		change.Main = nil
	}
	program, err := in.link(change.After)
	if err != nil {
		return Result{}, err
	}
	var done atomic.Int64
	var outcome outcome
	before, after := in.stopwatches(input.Timed)
	run, err := program.Input(lower.Input{
		Info: change.Info, Initialisers: change.Initialisers, Inits: change.Inits,
		Statements: change.Statements, Promoted: change.Promoted, Main: change.Main, Before: before, After: after,
		Done: func(steps int) { done.Store(int64(steps)) }, Result: outcome.receive,
	})
	if err != nil {
		return Result{}, err
	}
	program.Install()
	if change.Steps() > 0 {
		in.bridge.Warn(in.ledger.TakeIgnored(change.Reads))
		defer in.reportUnchecked(src.Continued)
	}
	for _, note := range change.Pitfalls() {
		in.bridge.Note(note)
	}
	var result Result
	var failed error
	err = in.executor.Run(ctx, func() {
		start, stop := in.stopwatch()
		start()
		run()
		if input.TimeAll {
			stop()
		}
		result, failed = outcome.result(change) // may call the user's String method
	})
	in.bridge.Flush()
	err = in.blame(err)
	in.commit(change, int(done.Load()), err == nil)

	var exit executor.Exit
	switch {
	case err == nil:
		return result, failed
	case !errors.As(err, &exit):
		return Result{}, err
	case exit != 0:
		return Result{}, &ExitError{int(exit)}
	}
	return Result{exited: true}, nil
}

func (in *Interpreter) link(s *session.State) (*lower.Program, error) {
	return in.linker.Link(lower.Definitions{Package: s.Package, Info: s.Info, Funcs: s.Funcs(), Broken: s.Broken})
}

// commit keeps what the first steps of an input defined. One that ended well with steps to go has returned early.
func (in *Interpreter) commit(change *session.Change, steps int, endedWell bool) {
	state, notes := change.Commit(steps)
	if endedWell {
		notes = append(notes, change.Returned(steps)...)
		steps = change.Steps() // the script returns at the same place
	}
	in.linker.Keep(state.Variables())
	if state != change.After {
		if program, err := in.link(state); err != nil {
			notes = append(notes, err.Error())
		} else {
			program.Install()
		}
	}
	in.state.Store(state)
	for _, note := range notes {
		in.bridge.Note(note)
	}
	if text := strings.TrimSpace(change.Script(steps)); text != "" {
		in.inputs = append(in.inputs, text)
	}
}

// Script returns a script for RunFile that repeats the work so far. It leaves
// out the inputs, and the parts of inputs, that failed.
func (in *Interpreter) Script() string {
	in.mu.Lock()
	defer in.mu.Unlock()
	var b strings.Builder
	b.WriteString("// A designsamp script, for \"repl run\" or \":load\". Each %% starts an input.\n")
	for _, input := range in.inputs {
		b.WriteString("\n" + source.Separator + "\n" + input + "\n")
	}
	return b.String()
}

// Incomplete reports whether src needs more lines: it has an open bracket, raw
// string or comment, or ends in an operator.
func Incomplete(src string) bool { return source.Incomplete(src) }
