package simd

// flushInstructions makes every core fetch code afresh.
//
//go:noescape
func flushInstructions(code []byte)
