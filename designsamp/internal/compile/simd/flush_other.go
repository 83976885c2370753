//go:build (linux || darwin) && !arm64

package simd

// flushInstructions has nothing to do: x86 keeps its instruction cache in step with memory.
func flushInstructions([]byte) {}
