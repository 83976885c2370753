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
	return min(addresses.Cur-min(reserved, addresses.Cur), data.Cur), nil
}
