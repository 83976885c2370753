package executor

import (
	"context"
	"errors"
	"reflect"
	"testing"
	"time"
)

func newExecutor(t *testing.T) *Executor { return New(func(err error) { t.Error(err) }) }

func TestAValueRunsItsFunctionsLatestCode(t *testing.T) {
	code := func(result string) *Code {
		return &Code{
			Text:  `package main; import "h"; func F(fr *h.Frame, bound, x int) int { return ` + result + ` }`,
			Types: map[string]reflect.Type{"Frame": reflect.TypeFor[Frame]()},
		}
	}
	e := newExecutor(t)
	f := e.NewFunc()
	call := f.Value(reflect.TypeFor[func(int) int](), reflect.ValueOf(10)).Interface().(func(int) int)
	for result, want := range map[string]int{"bound + x": 13, "bound * x": 30} {
		f.Set(code(result))
		var got int
		if err := e.Run(t.Context(), func() { got = call(3) }); got != want || err != nil {
			t.Errorf("%s gives %d, %v", result, got, err)
		}
	}
}

func TestAnInterruptEndsOneRunAndLetsTheLibraryFinish(t *testing.T) {
	e := newExecutor(t)
	ctx, interrupt := context.WithCancel(t.Context())
	saved := false
	err := e.Run(ctx, func() {
		library, release := e.Context(context.Background())
		interrupt()
		<-library.Done()
		saved = true
		release()
		e.Sleep(time.Hour)
	})
	if !errors.Is(err, context.Canceled) || !saved {
		t.Errorf("got %v; the library finished: %v", err, saved)
	}
	if err := e.Run(t.Context(), func() { e.Sleep(time.Millisecond) }); err != nil {
		t.Errorf("the next run got %v", err)
	}
}

func TestAGoroutineThatHadNotBegunDoesNotOutliveAnInterrupt(t *testing.T) {
	e := newExecutor(t)
	calls := 0
	late := e.Guarded(func() { calls++ })
	late()
	e.Stop()
	late()
	if calls != 1 {
		t.Errorf("it ran %d times, want once before the interrupt", calls)
	}
}
