// Package executor runs rewritten functions on yaegi, and supplies what the
// rewriting took out of yaegi's hands: calls, closures, defer, panics,
// goroutines and interruption.
package executor

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

const (
	// windDown is how long the library may take to end its work after an
	// interrupt, before the callbacks that it is waiting for are stopped.
	windDown = 400 * time.Millisecond
	// patience is how long compiled code that cannot be stopped is waited for.
	patience = 300 * time.Millisecond
)

// Interrupted is the error of a run whose context ended.
type Interrupted struct{ Cause error }

func (e Interrupted) Error() string {
	if errors.Is(e.Cause, context.Canceled) {
		return "interrupted"
	}
	return fmt.Sprint("interrupted: ", e.Cause)
}

func (e Interrupted) Unwrap() error { return e.Cause }

// Executor runs the code of one interpreter.
type Executor struct {
	report  func(error)
	turn    atomic.Pointer[turn]
	depth   atomic.Int64
	running atomic.Bool
}

// A turn lasts from one interrupt to the next. Each call belongs to the turn
// that it began in, and ends with it.
type turn struct {
	asked   context.Context // ends first, and with it the library's work
	ask     context.CancelCauseFunc
	stopped context.Context // ends the interpreted code
	stop    context.CancelFunc
	heeding atomic.Int64 // calls that asked will end
}

// New returns an executor. It passes to report the panics of goroutines that
// outlive their input.
func New(report func(error)) *Executor {
	e := &Executor{report: report}
	e.nextTurn()
	return e
}

func (e *Executor) nextTurn() {
	t := &turn{}
	t.asked, t.ask = context.WithCancelCause(context.Background())
	t.stopped, t.stop = context.WithCancel(context.Background())
	e.turn.Store(t)
}

// Stop ends all goroutines that interpreted code has left running.
func (e *Executor) Stop() {
	t := e.turn.Load()
	t.ask(context.Canceled)
	t.stop()
	e.nextTurn()
}

// Run calls f, and returns its panic as an error. When ctx ends, so does all
// interpreted code, and the error wraps that of ctx.
func (e *Executor) Run(ctx context.Context, f func()) error {
	t := e.turn.Load()
	e.running.Store(true)
	defer e.running.Store(false)
	done := make(chan error, 1)
	go func() { done <- protect(f) }()
	select {
	case err := <-done:
		if ctx.Err() == nil && t.asked.Err() == nil {
			return err
		}
		done <- err
	case <-ctx.Done():
	case <-t.asked.Done():
	}
	t.ask(Interrupted{ctx.Err()})
	defer e.nextTurn()
	if t.heeding.Load() > 0 {
		select {
		case <-t.stopped.Done():
		case <-time.After(windDown):
		}
	}
	t.stop()
	for {
		select {
		case <-done:
			return context.Cause(t.asked)
		case <-time.After(patience):
			// The library heeds its context, and may be saving its work.
			if t.heeding.Load() == 0 {
				return fmt.Errorf("%w; a compiled call that cannot be stopped goes on in the background", context.Cause(t.asked))
			}
		}
	}
}

// Context returns a context for a call into the library, which also ends on an
// interrupt. The call must be followed by release.
func (e *Executor) Context(parent context.Context) (ctx context.Context, release func()) {
	t := e.turn.Load()
	t.heeding.Add(1)
	ctx, cancel := context.WithCancel(parent)
	forget := context.AfterFunc(t.asked, cancel)
	return ctx, func() {
		forget()
		cancel()
		if t.heeding.Add(-1) == 0 && t.asked.Err() != nil {
			t.stop()
		}
	}
}

// Sleep is time.Sleep, cut short by an interrupt.
func (e *Executor) Sleep(d time.Duration) {
	select {
	case <-time.After(d):
	case <-e.turn.Load().stopped.Done():
		panic(errInterrupt)
	}
}

// Guarded returns f, to be called at the base of a goroutine. It does nothing if an interrupt comes first.
// A panic in it ends the running input, as it would end a compiled program.
func (e *Executor) Guarded(f func()) func() {
	t := e.turn.Load()
	return func() { e.guard(t, f) }
}

func (e *Executor) guard(t *turn, f func()) {
	if t.stopped.Err() != nil {
		return
	}
	switch err := protect(f); {
	case err == nil || errors.Is(err, errInterrupt):
	case e.running.Load():
		t.ask(err)
	default:
		e.report(err)
	}
}

func protect(f func()) error {
	if p := try(f); p != nil {
		return p
	}
	return nil
}
