package simd

// processorBackends needs no test, since Go itself runs on no arm64 processor without NEON.
func processorBackends() []Backend { return []Backend{NEON} }

// call is as on amd64.
//
//go:noescape
func call(code *byte, args *arguments)
