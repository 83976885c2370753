// Package bridge stands between interpreted code and the compiled packages.
// It redirects their streams, lets an interrupt reach them, shows them the
// user's types, and translates the Go functions in models.
package bridge

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

const project = "github.com/designsamp/designsamp/designsamp"

// Bridge is the compiled packages as one interpreter sees them.
type Bridge struct {
	executor       *executor.Executor
	stdin          *input
	stdout, stderr *output
	logger         *log.Logger
	replaced       map[string]any
	told           notices
}

// New returns a bridge whose code uses these streams.
func New(e *executor.Executor, stdin io.Reader, stdout, stderr io.Writer) *Bridge {
	b := &Bridge{executor: e, stdin: &input{reader: stdin}}
	b.stdout, b.stderr = &output{writer: stdout}, &output{writer: stderr}
	b.logger = log.New(b.stderr, "", log.LstdFlags)
	exit := func(text string) {
		b.logger.Print(text)
		panic(executor.Exit(1))
	}
	b.replaced = map[string]any{
		"fmt.Print":   func(a ...any) (int, error) { return fmt.Fprint(b.stdout, a...) },
		"fmt.Println": func(a ...any) (int, error) { return fmt.Fprintln(b.stdout, a...) },
		"fmt.Printf":  func(format string, a ...any) (int, error) { return fmt.Fprintf(b.stdout, format, a...) },
		"fmt.Scan":    func(a ...any) (int, error) { return fmt.Fscan(b.stdin, a...) },
		"fmt.Scanln":  func(a ...any) (int, error) { return fmt.Fscanln(b.stdin, a...) },
		"fmt.Scanf":   func(format string, a ...any) (int, error) { return fmt.Fscanf(b.stdin, format, a...) },

		"log.Default":        func() *log.Logger { return b.logger },
		"log.Fatal":          func(a ...any) { exit(fmt.Sprint(a...)) },
		"log.Fatalln":        func(a ...any) { exit(fmt.Sprintln(a...)) },
		"log.Fatalf":         func(format string, a ...any) { exit(fmt.Sprintf(format, a...)) },
		"log.Logger.Fatal":   func(to *log.Logger, a ...any) { to.Print(a...); panic(executor.Exit(1)) },
		"log.Logger.Fatalln": func(to *log.Logger, a ...any) { to.Println(a...); panic(executor.Exit(1)) },
		"log.Logger.Fatalf": func(to *log.Logger, format string, a ...any) {
			to.Printf(format, a...)
			panic(executor.Exit(1))
		},

		".print":   func(a ...any) { fmt.Fprint(b.stderr, builtinPrint(a, "")) },
		".println": func(a ...any) { fmt.Fprintln(b.stderr, builtinPrint(a, " ")) },

		"os.Exit":    func(code int) { panic(executor.Exit(code)) },
		"time.Sleep": e.Sleep,
		"errors.As":  errorsAs,
	}
	return b
}

// Note tells the user something, on standard error.
func (b *Bridge) Note(text string) { fmt.Fprintln(b.stderr, "note:", text) }

// Warn writes lines to standard error.
func (b *Bridge) Warn(lines []string) {
	for _, line := range lines {
		fmt.Fprintln(b.stderr, line)
	}
}

// Print writes a line to standard output.
func (b *Bridge) Print(text string) { fmt.Fprintln(b.stdout, text) }

// Flush returns when all that was written to os.Stdout and os.Stderr has arrived.
func (b *Bridge) Flush() {
	b.stdout.flush()
	b.stderr.flush()
}

// Var returns a pointer to a compiled variable.
func (b *Bridge) Var(path, name string) reflect.Value {
	stream := map[string]func() **os.File{"Stdin": b.stdin.file, "Stdout": b.stdout.file, "Stderr": b.stderr.file}[name]
	if path == "os" && stream != nil {
		return reflect.ValueOf(stream())
	}
	return symbols.Value(path, name)
}

// unavailable holds the functions that would see the interpreter's own stack or memory.
var unavailable = []string{
	"runtime.Goexit", "runtime.Breakpoint", "runtime.Caller", "runtime.Callers", "runtime.Stack", "runtime.SetFinalizer",
}

// spawning holds the functions that call their last argument in a new goroutine.
var spawning = []string{"sync.WaitGroup.Go", "time.AfterFunc", "context.AfterFunc"}

// Func returns what to call in place of the compiled function or method f.
func (b *Bridge) Func(path, name string, f reflect.Value) reflect.Value {
	full := path + "." + name
	if replacement := b.replaced[full]; replacement != nil {
		f = reflect.ValueOf(replacement)
	} else if method := reflect.ValueOf(b.logger).MethodByName(name); path == "log" && method.IsValid() {
		f = method
	}
	switch top, _, _ := strings.Cut(path, "/"); {
	case slices.Contains(unavailable, full):
		panic(value.Refusal("the interpreter has no " + full + "; use go run for a program that needs it"))
	case slices.Contains(spawning, full):
		return before(f, func(args []reflect.Value) {
			callback := args[len(args)-1].Interface().(func())
			args[len(args)-1] = reflect.ValueOf(b.executor.Guarded(callback))
		})
	case strings.HasPrefix(path, project):
		return b.projectFunc(f)
	case path == "fmt" && strings.Contains(strings.ToLower(name), "scan"), top == "encoding":
		return mapAny(f, value.Encodable)
	case path == "fmt", path == "log":
		return before(f, prepareFormat(strings.HasSuffix(name, "f")))
	case path == "sort", path == "text/template", full == "reflect.Swapper":
		return mapAny(f, plain)
	case path == "reflect" && name != "DeepEqual":
		return mapAny(f, func(x any) any {
			if box, ok := value.Unbox(x); ok {
				panic(value.Refusal(fmt.Sprintf("the interpreter cannot show your type %s to %s; use %%T or a type switch",
					box.T.Name, full)))
			}
			return x
		})
	}
	return f
}

// before returns f, with its arguments first changed by edit.
func before(f reflect.Value, edit func(args []reflect.Value)) reflect.Value {
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		edit(args)
		return value.Call(f, args)
	})
}

var (
	anyType     = reflect.TypeFor[any]()
	anysType    = reflect.TypeFor[[]any]()
	contextType = reflect.TypeFor[context.Context]()
)

// mapAny returns f, with change applied to each argument of type any.
func mapAny(f reflect.Value, change func(any) any) reflect.Value {
	return before(f, func(args []reflect.Value) {
		for i, arg := range args {
			switch arg.Type() {
			case anyType:
				x := change(arg.Interface())
				args[i] = reflect.ValueOf(&x).Elem()
			case anysType:
				list := slices.Clone(arg.Interface().([]any))
				for j := range list {
					list[j] = change(list[j])
				}
				args[i] = reflect.ValueOf(list)
			}
		}
	})
}

func plain(x any) any {
	if b, ok := value.Unbox(x); ok {
		return b.V
	}
	return x
}

// errorsAs is errors.As, for targets and errors of the user's types too.
func errorsAs(err error, target any) bool {
	pointer := reflect.ValueOf(plain(target))
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		panic("errors: target must be a non-nil pointer")
	}
	x := any(err)
	if x == nil {
		return false
	}
	v, ok := reflect.ValueOf(x), reflect.TypeOf(x).AssignableTo(pointer.Type().Elem())
	if b, boxed := value.Unbox(target); boxed {
		v, ok = value.Assert(x, b.T.Elem)
	}
	if ok {
		pointer.Elem().Set(v)
		return true
	}
	if e, ok := x.(interface{ As(any) bool }); ok && e.As(target) {
		return true
	}
	switch e := x.(type) {
	case interface{ Unwrap() error }:
		return errorsAs(e.Unwrap(), target)
	case interface{ Unwrap() []error }:
		return slices.ContainsFunc(e.Unwrap(), func(err error) bool { return errorsAs(err, target) })
	}
	return false
}
