package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

func TestDo(t *testing.T) {
	for _, threads := range []int{1, 3, 100} {
		runs := make([]int, 20)
		err := Do(len(runs), threads, func(i int) error { runs[i]++; return nil })
		if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("%d threads: the tasks ran %v times: %v", threads, runs, err)
		}
		err = Do(len(runs), threads, func(i int) error {
			if i >= 7 {
				panic(i)
			}
			return nil
		})
		if fmt.Sprint(err) != "a function panicked: 7" {
			t.Errorf("%d threads: %v is not the first failure", threads, err)
		}
	}
}

func protect(t *testing.T, f func()) *Panic {
	p, ok := errors.AsType[*Panic](Protect(func() error { f(); return nil }))
	if !ok {
		t.Fatal("no Panic came back")
	}
	return p
}

func TestOurPanicShowsItsStack(t *testing.T) {
	for where, f := range map[string]func(){
		"simd.Scatter":     func() { simd.Scatter(nil, 0, []float64{1}) },
		"parallel.Do":      func() { _ = Do(-1, 1, nil) },
		"simd.(*Runner).R": func() { new(simd.Runner).Run(1, nil) },
	} {
		p := protect(t, f)
		if !strings.Contains(p.Error(), where) || !errors.As(p, new(runtime.Error)) {
			t.Errorf("a panic in %s gave %v", where, p)
		}
	}
}

// Test files count as the user's code.
func TestUsersPanicIsShort(t *testing.T) {
	var none []int
	for want, f := range map[string]func(){
		"broken":                         func() { panic("broken") },
		"strings: negative Repeat count": func() { _ = strings.Repeat("x", len(none)-1) },
		"runtime error: index out of range [5] with length 0": func() { none[5]++ },
		// The interpreter catches each panic, and raises its own.
		"again": func() {
			defer func() { _ = recover(); panic("again") }()
			simd.Scatter(nil, 0, []float64{1})
		},
	} {
		p := protect(t, f)
		if p.Error() != "a function panicked: "+want || !strings.Contains(string(p.Stack), t.Name()) {
			t.Errorf("got %q, want %q; the stack is %s", p, want, p.Stack)
		}
	}
	if p := protect(t, func() { panic(context.Canceled) }); !errors.Is(p, context.Canceled) {
		t.Errorf("%v hides its cause", p)
	}
}

func TestInLibrary(t *testing.T) {
	for function, want := range map[string]bool{
		"runtime.gopanic": true, "math/rand/v2.(*Rand).IntN": true, "gonum.org/v1/gonum/mat.NewDense": true,
		"slices.Min[...]": true, "main.main.func1": false, "example.com/model.Energy": false,
	} {
		if inLibrary(function) != want {
			t.Errorf("inLibrary(%s) is not %v", function, want)
		}
	}
}
