package simd

import (
	"syscall"
	"unsafe"
)

// flushInstructions makes every core fetch code afresh, by the call that Apple prescribes.
func flushInstructions(code []byte) {
	_, _, _ = callLibSystem(invalidateAddress, uintptr(unsafe.Pointer(&code[0])), uintptr(len(code)), 0)
}

// invalidateAddress is that of a jump to sys_icache_invalidate. The assembly sets it.
var invalidateAddress uintptr

//go:cgo_import_dynamic libc_sys_icache_invalidate sys_icache_invalidate "/usr/lib/libSystem.B.dylib"

// callLibSystem calls a C function on the system's stack, with no cgo. golang.org/x/sys/unix enters by the same door.
//
//go:linkname callLibSystem syscall.syscall
func callLibSystem(function, a1, a2, a3 uintptr) (r1, r2 uintptr, err syscall.Errno)
