package simd

import (
	"sync"

	"golang.org/x/sys/unix"
)

// mayGenerateCode fails in a program that is signed for the Hardened Runtime and has no entitlement to generate code.
// Such a program may be killed when it enters an unsigned page, but a request for MAP_JIT gets a plain error.
var mayGenerateCode = sync.OnceValue(func() error {
	const all = unix.PROT_READ | unix.PROT_WRITE | unix.PROT_EXEC
	page, err := unix.Mmap(-1, 0, unix.Getpagesize(), all, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_JIT)
	if err != nil {
		return err
	}
	return unix.Munmap(page)
})
