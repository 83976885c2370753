package simd

import "golang.org/x/sys/cpu"

// processorBackends lists the vector back ends whose instructions the processor has, and whose
// registers the system saves.
func processorBackends() []Backend {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return nil
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return []Backend{AVX512, AVX2}
	}
	return []Backend{AVX2}
}

// call runs generated code, which keeps Go's convention on every system and uses no stack. The runtime
// never preempts code that it does not know, so the stack does not move meanwhile.
//
//go:noescape
func call(code *byte, args *arguments)
