package simd

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/arm64"
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
	"github.com/designsamp/designsamp/designsamp/internal/compile/x86"
)

// Backend is a way to run kernels. All give the same results, to the bit.
type Backend string

// The back ends, fastest first.
const (
	AVX512   Backend = "avx512"
	AVX2     Backend = "avx2"
	NEON     Backend = "neon"
	Portable Backend = "portable"
)

var vectorBackends = sync.OnceValues(findVectorBackends)

// findVectorBackends lists those that this machine runs, or says why there are none.
func findVectorBackends() ([]Backend, error) {
	backends := processorBackends()
	if len(backends) == 0 {
		return nil, errors.New("this processor has neither AVX2 with FMA nor NEON")
	}
	memory, err := executable(make([]byte, 1))
	if err != nil {
		return nil, fmt.Errorf("the system gives no executable memory (%w)", err)
	}
	release(memory)
	return backends, nil
}

// Available lists the back ends that this machine runs, fastest first.
func Available() []Backend {
	backends, _ := vectorBackends()
	return append(slices.Clone(backends), Portable)
}

// Obstacle says why this machine runs no vector back end. It is nil if it runs one.
func Obstacle() error {
	_, err := vectorBackends()
	return err
}

// Choose returns the named back end. With no name it follows
// $DESIGNSAMP_BACKEND, and without that it takes the fastest.
func Choose(name string) (Backend, error) {
	if name == "" {
		name = os.Getenv("DESIGNSAMP_BACKEND")
	}
	available := Available()
	switch {
	case name == "":
		return available[0], nil
	case slices.Contains(available, Backend(name)):
		return Backend(name), nil
	}
	return "", fmt.Errorf("back end %q is not available on this machine; choose from %v", name, available)
}

// generate makes the machine code of a vector back end, on any machine.
func (b Backend) generate(code *ir.Code, lanes int) regalloc.Routine {
	if b == NEON {
		return arm64.Generate(code, lanes)
	}
	return x86.Generate(code, lanes, b == AVX512)
}

// Loop is the machine code of one iteration on a vector back end, which this machine need not run.
func (p *Program) Loop(b Backend) []byte { return b.generate(p.code, Lanes).Loop }

// SourceLoop is Program.Loop for the code of a Source.
func SourceLoop(code *ir.Code, b Backend) []byte { return b.generate(code, singleLanes).Loop }
