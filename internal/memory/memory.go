// Package memory knows how much memory the process may have, so that what cannot fit is refused beforehand.
// Go cannot recover from an allocation that fails.
package memory

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// GiB is the unit of sizes in messages, in bytes.
const GiB = 1 << 30

// limit is a number of bytes, and what sets it.
type limit struct {
	bytes  float64
	source string
}

// tightest is the least of the limits that the system has.
var tightest = sync.OnceValue(func() limit {
	return least(map[string]memlimit.Provider{
		"this machine":                        memlimit.FromSystem,
		"the cgroup of this job or container": memlimit.FromCgroup,
		"ulimit":                              fromUlimit,
	})
})

// least returns the smallest limit. A source that fails sets none.
func least(sources map[string]memlimit.Provider) limit {
	smallest := limit{bytes: math.Inf(1)}
	for source, find := range sources {
		bytes, err := find()
		if err == nil && float64(bytes) < smallest.bytes {
			smallest = limit{float64(bytes), source}
		}
	}
	return smallest
}

// Limit is the most bytes that the process's data may take. It does not change while the process runs.
func Limit() float64 {
	const share = 0.9 // the rest is for the program, Go's own records, and gaps between blocks
	return share * tightest().bytes
}

// CollectNearLimit has garbage collected before it fills the limit, which by default it may, up to the size of the
// live data. It is a setting of the whole process, so it is for main. A lower $GOMEMLIMIT stays.
func CollectNearLimit() {
	if Limit() < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(Limit()))
	}
}

// Check fails if so many more bytes do not fit beside those in use. what is the subject of its message.
func Check(what string, bytes float64) error {
	if bytes+inUse() <= Limit() {
		return nil
	}
	runtime.GC() // garbage counts as in use until then
	free := Limit() - inUse()
	if bytes <= free {
		return nil
	}
	return fmt.Errorf("%s would take %.2f GiB of memory, and %s leaves %.2f",
		what, bytes/GiB, tightest().source, max(free, 0)/GiB)
}

// Shortage is the panic of Make, for callers to return as an error.
type Shortage struct{ error }

// making keeps two goroutines from counting on the same free memory.
var making sync.Mutex

// Make is make([]T, n), for sizes that only show during the work. If they do not fit, it panics with a Shortage.
func Make[T any](what string, n int) []T {
	const small = 256 << 10 // bytes, which take about as long to allocate as to check
	bytes := float64(n) * float64(reflect.TypeFor[T]().Size())
	if bytes < small {
		return make([]T, n)
	}
	making.Lock()
	defer making.Unlock()
	if Check(what, bytes) != nil {
		panic(Shortage{fmt.Errorf("%s outgrew the %.2f GiB of memory that %s leaves", what, Limit()/GiB, tightest().source)})
	}
	return make([]T, n)
}

func inUse() float64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// ReadFile is os.ReadFile, for a file that fits in memory together with what is decoded from it.
func ReadFile(name string) ([]byte, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	const copies = 2
	if err := Check("reading "+name, copies*float64(info.Size())); err != nil {
		return nil, err
	}
	return os.ReadFile(name)
}
