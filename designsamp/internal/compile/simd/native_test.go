package simd

import (
	"io"
	"runtime"
	"runtime/pprof"
	"sync"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// The runtime interrupts threads to collect garbage and to profile, and meanwhile unmaps the code of dead programs.
// Neither may disturb a register or the stack of code that it does not know.
func TestCodeSurvivesTheRuntime(t *testing.T) {
	if pprof.StartCPUProfile(io.Discard) == nil { // else the test's own profile is running
		defer pprof.StopCPUProfile()
	}
	const workers, programs, iterations = 3, 8, 20000
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for k := range programs {
				g := expr.New()
				next := g.Add(g.Load(0, 0), g.Const(float64(k+1)))
				sum := make([]Row, 1)
				Compile(Outputs(0, 0, next), Available()[0]).NewRunner().Run(iterations, nil, Stream{Rows: sum})
				if want := Fill(float64((k + 1) * iterations)); sum[0] != want {
					t.Errorf("got %v, want %v", sum[0], want)
				}
				runtime.GC()
			}
		})
	}
	group.Wait()
}

func TestRefusedMemoryLeavesPortableGo(t *testing.T) {
	defer func(before func([]byte) ([]byte, error)) { executable = before }(executable)
	executable = func([]byte) ([]byte, error) { return nil, io.ErrClosedPipe }
	if backends, err := findVectorBackends(); len(backends) > 0 || err == nil {
		t.Errorf("found %v, and the obstacle %v", backends, err)
	}
	out := make([]Row, 1)
	Compile(Outputs(0, 0, expr.New().Const(7)), AVX2).NewRunner().Run(1, nil, Stream{Rows: out})
	if out[0] != Fill(7) {
		t.Errorf("got %v", out[0])
	}
}

// A test that took the fall-back would prove nothing about a system.
func TestThisMachineRunsItsProcessorsBackends(t *testing.T) {
	if len(processorBackends()) > 0 && Obstacle() != nil {
		t.Error(Obstacle())
	}
}
