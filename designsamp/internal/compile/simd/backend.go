package simd

import (
	"fmt"
	"os"
	"slices"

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
	Portable Backend = "portable"
)

// Available lists the back ends that this machine runs, fastest first.
func Available() []Backend { return append(slices.Clone(vectorBackends()), Portable) }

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
func (b Backend) generate(code *ir.Code) regalloc.Routine {
	return x86.Generate(code, Lanes, b == AVX512)
}
