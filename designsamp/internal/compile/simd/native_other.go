//go:build !(linux && amd64)

package simd

import "github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"

// Here load gives no routine, so every program runs in portable Go.

type (
	routine      struct{}
	nativeRunner struct{}
)

func vectorBackends() []Backend                          { return nil }
func load(regalloc.Routine) *routine                     { return nil }
func (*routine) newRunner() *nativeRunner                { return nil }
func (*nativeRunner) run(int, []NoiseRow, int, []Stream) {}
func weaveVector([]Row, int, int, *Strands)              {}
func unweaveVector([]Row, int, int, *Strands)            {}
