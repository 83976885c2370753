//go:build !amd64 && !arm64

package simd

// No vector back end runs here, so only processorBackends is ever called.

func processorBackends() []Backend            { return nil }
func call(*byte, *arguments)                  {}
func weaveVector([]Row, int, int, *Strands)   {}
func unweaveVector([]Row, int, int, *Strands) {}
