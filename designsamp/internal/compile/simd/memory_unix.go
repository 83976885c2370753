//go:build linux || darwin

package simd

import "golang.org/x/sys/unix"

// mapCode copies code to pages of its own, and then trades the right to write them for the right to run them.
func mapCode(code []byte) ([]byte, error) {
	if err := mayGenerateCode(); err != nil {
		return nil, err
	}
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	copy(memory, code)
	if err := unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		release(memory)
		return nil, err
	}
	flushInstructions(memory)
	return memory, nil
}

func release(memory []byte) { _ = unix.Munmap(memory) }
