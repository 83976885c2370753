package executor

import (
	"fmt"
	"io"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"
	"weak"

	"github.com/traefik/yaegi/interp"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

// Code is one rewritten function.
type Code struct {
	// Name follows a place in a trace, as in " in energy".
	Name string
	// Text is a package main that imports "h" and declares the function F,
	// whose parameters are a *Frame, the captured variables, and the user's.
	Text string
	// Types is the content of package h.
	Types map[string]reflect.Type
	// Values holds the values of the package's variables.
	Values map[string]reflect.Value
	// Places holds the positions in the user's source that Frame.At counts, from 1.
	Places []string
	// Origin describes the user's source, for those who look at functions.
	Origin any

	once     sync.Once
	compiled reflect.Value
	err      error
}

// function compiles the code on its first call. Each function has a yaegi of
// its own, so no state of yaegi's lasts from one input to the next.
func (c *Code) function() reflect.Value {
	c.once.Do(func() {
		if p := try(func() { c.err = c.compile() }); p != nil {
			c.err = p
		}
	})
	if c.err != nil {
		panic(value.Refusal(fmt.Sprintf("the interpreter cannot run the code%s (yaegi: %v); use go run for this program",
			c.Name, c.err)))
	}
	return c.compiled
}

func (c *Code) compile() error {
	h := map[string]reflect.Value{}
	for name, t := range c.Types {
		h[name] = reflect.Zero(reflect.PointerTo(t))
	}
	yaegi := interp.New(interp.Options{Stderr: io.Discard})
	if err := yaegi.Use(interp.Exports{"h/h": h}); err != nil {
		return err
	}
	if _, err := yaegi.Eval(c.Text); err != nil {
		return err
	}
	main := yaegi.Symbols("main")["main"]
	for name, v := range c.Values {
		main[name].Set(v)
	}
	c.compiled = main["F"]
	return nil
}

// Func is a function whose code can be replaced. Values of it that were made
// earlier then run the new code.
type Func struct {
	executor *Executor
	code     atomic.Pointer[Code]
}

// NewFunc returns a function with no code yet.
func (e *Executor) NewFunc() *Func { return &Func{executor: e} }

// Set gives the function its code.
func (f *Func) Set(code *Code) { f.code.Store(code) }

// Disable makes calls of the function fail for a reason.
func (f *Func) Disable(reason string) {
	code := &Code{}
	code.once.Do(func() {
		code.compiled = reflect.ValueOf(func(...any) { panic(value.Refusal(reason)) })
	})
	f.Set(code)
}

// A closure is a function with its leading arguments: pointers to captured
// variables, or a receiver.
type closure struct {
	*Func
	bound []reflect.Value
	value reflect.Value // keeps the key in closures from being reused
}

// closures leads from the address of a func value back to its closure.
var closures sync.Map

func address(f reflect.Value) uintptr {
	return uintptr(*(*unsafe.Pointer)(value.Copy(f).Addr().UnsafePointer()))
}

// Value returns the function, with its leading arguments bound, as a func of type t.
func (f *Func) Value(t reflect.Type, bound ...reflect.Value) reflect.Value {
	c := &closure{Func: f, bound: slices.Clone(bound)}
	c.value = reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return c.call(args, nil) })
	key, ref := address(c.value), weak.Make(c)
	closures.Store(key, ref)
	runtime.AddCleanup(c, func(key uintptr) { closures.CompareAndDelete(key, ref) }, key)
	return c.value
}

func closureOf(f reflect.Value) *closure {
	if ref, ok := closures.Load(address(f)); ok {
		return ref.(weak.Pointer[closure]).Value()
	}
	return nil
}

// Inspect returns the Origin and the bound arguments of an interpreted func.
func Inspect(f reflect.Value) (origin any, bound []reflect.Value, ok bool) {
	c := closureOf(f)
	if c == nil {
		return nil, nil, false
	}
	return c.code.Load().Origin, c.bound, true
}

// Bind returns the method value of type t for a method that takes its receiver first.
func Bind(method reflect.Value, t reflect.Type, receiver reflect.Value) reflect.Value {
	receiver = value.Copy(receiver)
	if c := closureOf(method); c != nil {
		return c.Value(t, receiver)
	}
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		return value.Call(method, append([]reflect.Value{receiver}, args...))
	})
}
