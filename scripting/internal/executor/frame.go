package executor

import (
	"errors"
	"iter"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

// maxDepth keeps the Go stack from an overflow, which would end the process,
// and keeps it quick to unwind.
const maxDepth = 20_000

// Frame is the state of one call.
type Frame struct {
	// At points to the index in Code.Places of what is being done.
	At *int

	executor  *Executor
	turn      *turn
	code      *Code
	deferrer  *Frame // the call that deferred this one
	grace     int    // the polls that a deferred call survives after an interrupt
	failure   *Panic
	deferred  []func()
	iterators []func()
	results   []reflect.Value
}

func (c *closure) call(args []reflect.Value, deferrer *Frame) (results []reflect.Value) {
	e := c.executor
	fr := &Frame{executor: e, turn: e.turn.Load(), code: c.code.Load(), deferrer: deferrer}
	if deferrer != nil {
		fr.grace = 1000
	}
	depth := e.depth.Add(1)
	defer e.depth.Add(-1)
	if depth > maxDepth {
		panic(value.Refusal("stack overflow: more than 20,000 calls are under way; " +
			"look for endless recursion, or use a loop"))
	}
	all := append(make([]reflect.Value, 0, 1+len(c.bound)+len(args)), reflect.ValueOf(fr))
	all = append(append(all, c.bound...), args...)
	fr.failure = try(func() {
		fr.Poll()
		results = fr.code.function().Call(all)
	})
	if fr.failure != nil {
		fr.failure.passed(fr)
	}
	if fr.failure != nil || fr.deferred != nil || fr.iterators != nil {
		return fr.unwind(c.value.Type(), results)
	}
	return results
}

// unwind ends the loops over functions and runs the deferred calls.
func (fr *Frame) unwind(signature reflect.Type, results []reflect.Value) []reflect.Value {
	pending := append(fr.deferred, fr.iterators...)
	for i := len(pending) - 1; i >= 0; i-- {
		if fr.failure != nil && errors.As(fr.failure, new(Exit)) {
			break
		}
		if p := try(pending[i]); p != nil && (fr.failure == nil || fr.failure.Unwrap() == nil) {
			fr.failure = p
		}
	}
	if fr.failure != nil {
		panic(fr.failure)
	}
	if results == nil {
		for t := range signature.Outs() {
			results = append(results, reflect.Zero(t))
		}
	}
	for i, pointer := range fr.results {
		results[i] = pointer.Elem()
	}
	return results
}

// Poll panics if the call has been interrupted.
func (fr *Frame) Poll() {
	if fr.turn.stopped.Err() != nil {
		if fr.grace--; fr.grace < 0 {
			panic(errInterrupt)
		}
	}
}

// NameResults gives pointers to the named results, which deferred calls can change.
func (fr *Frame) NameResults(pointers []reflect.Value) { fr.results = pointers }

// Defer is the defer statement.
func (fr *Frame) Defer(f reflect.Value, args []reflect.Value) {
	fr.deferred = append(fr.deferred, func() {
		if c := closureOf(f); c != nil {
			c.call(args, fr)
		} else {
			value.Call(f, args)
		}
	})
}

// Recover is the built-in recover.
func (fr *Frame) Recover() any {
	if fr.failure != nil || fr.deferrer == nil || fr.deferrer.failure == nil || fr.deferrer.failure.Unwrap() != nil {
		return nil
	}
	recovered := fr.deferrer.failure.Value
	fr.deferrer.failure = nil
	return recovered
}

// Go is the go statement.
func (fr *Frame) Go(f reflect.Value, args []reflect.Value) {
	go fr.executor.guard(fr.turn, func() { value.Call(f, args) })
}

// Select is reflect.Select, cut short by an interrupt.
func (fr *Frame) Select(cases ...reflect.SelectCase) (chosen int, received reflect.Value, ok bool) {
	n := len(cases)
	if fr.grace > 0 {
		// A deferred send or receive that is ready goes ahead after an interrupt.
		if n > 0 && cases[n-1].Dir == reflect.SelectDefault {
			return reflect.Select(cases)
		}
		if chosen, received, ok = reflect.Select(append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})); chosen < n {
			return chosen, received, ok
		}
	}
	stop := reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(fr.turn.stopped.Done())}
	if chosen, received, ok = reflect.Select(append(cases, stop)); chosen == n {
		panic(errInterrupt)
	}
	return chosen, received, ok
}

// Iterate starts a loop over a function, and returns what fetches its next values.
func (fr *Frame) Iterate(f reflect.Value) func() ([]reflect.Value, bool) {
	next, stop := iter.Pull(func(yield func([]reflect.Value) bool) {
		more := true
		f.Call([]reflect.Value{reflect.MakeFunc(f.Type().In(0), func(values []reflect.Value) []reflect.Value {
			if !more {
				panic(value.Error("runtime error: range function continued iteration after function for loop body returned false"))
			}
			more = yield(values)
			return []reflect.Value{reflect.ValueOf(more)}
		})})
	})
	fr.iterators = append(fr.iterators, stop)
	return next
}

// Leave ends all but the outermost n loops over functions.
func (fr *Frame) Leave(n int) {
	for len(fr.iterators) > n {
		last := len(fr.iterators) - 1
		stop := fr.iterators[last]
		fr.iterators = fr.iterators[:last]
		stop()
	}
}
