package parallel

import (
	"fmt"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/memory"
)

// Panic is a panic that Protect has stopped.
type Panic struct {
	Value any
	Stack []byte
	// Internal is set if designsamp raised it, and not the user's code or the interpreter that runs that.
	Internal bool
}

func (p *Panic) Error() string {
	message := fmt.Sprintf("a function panicked: %v", p.Value)
	if p.Internal {
		message += fmt.Sprintf("\nThis arose inside designsamp. Please put this stack in a bug report:\n%s", p.Stack)
	}
	return message
}

// Unwrap returns the value, if it is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// Refusal is the panic of a stand-in for a user's function, which has no other way to fail. It is no bug.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Protect calls f, and turns a panic into a *Panic. A clock.Halt, or a shortage of memory for paths, gives a plain error.
func Protect(f func() error) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case clock.Halt:
			err = r.Cause
		case memory.Shortage:
			err = fmt.Errorf("%w; lower Options.Chains or Options.L, or any Model.TObs", r)
		default:
			_, refused := r.(Refusal)
			err = &Panic{Value: r, Stack: debug.Stack(), Internal: !refused && raisedHere()}
		}
	}()
	return f()
}

// raisedHere reports whether the panic under way came from designsamp, or from a library that it called.
func raisedHere() bool {
	const skip = 3        // Callers, raisedHere and the deferred function
	var calls [64]uintptr // no library nests deeper; if one does, the stack is shown
	frames := runtime.CallersFrames(calls[:runtime.Callers(skip, calls[:])])
	root := strings.TrimSuffix(reflect.TypeFor[Panic]().PkgPath(), "/internal/parallel")
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if !inLibrary(f.Function) {
			ours := strings.HasPrefix(f.Function, root+"/") || strings.HasPrefix(f.Function, root+".")
			return ours && !strings.HasSuffix(f.File, "_test.go")
		}
	}
	return true
}

// inLibrary reports whether a function is gonum's or the standard library's, whose panics are their caller's fault.
func inLibrary(function string) bool {
	first, _, nested := strings.Cut(function, "/")
	if !nested {
		first, _, _ = strings.Cut(function, ".")
	}
	// Standard paths have no dot in their first element, but the user's own module may have none either.
	info, ok := debug.ReadBuildInfo()
	own := first == "main" || ok && strings.HasPrefix(info.Main.Path+"/", first+"/")
	return first == "gonum.org" || !own && !strings.Contains(first, ".")
}
