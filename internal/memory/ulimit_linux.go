package memory

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// fromUlimit is what ulimit -v and ulimit -d leave for the heap. They count addresses and not memory,
// and Go reserves about a gigabyte of addresses that it never fills.
func fromUlimit() (uint64, error) {
	var addresses, data unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &addresses); err != nil {
		return 0, err
	}
	if err := unix.Getrlimit(unix.RLIMIT_DATA, &data); err != nil {
		return 0, err
	}
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, err
	}
	var pages uint64
	if _, err := fmt.Sscan(string(statm), &pages); err != nil {
		return 0, err
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	reserved := pages*uint64(os.Getpagesize()) - stats.HeapSys
	left := addresses.Cur - min(reserved, addresses.Cur)
	// With cgo, each thread to come reserves a stack of 8 MiB and, while there is room, one of glibc's arenas of 64.
	const threadBytes, idleThreads = 72 << 20, 8
	begun, _ := runtime.ThreadCreateProfile(nil)
	toCome := max(runtime.GOMAXPROCS(0)+idleThreads-begun, 0)
	left -= min(uint64(toCome)*threadBytes, left/2)
	return min(left, data.Cur), nil
}
