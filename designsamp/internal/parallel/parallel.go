// Package parallel runs numbered tasks on a limited number of threads.
package parallel

import (
	"cmp"
	"sync"
	"sync/atomic"
)

// Do runs task(0) to task(n−1), and returns the error of the first that
// failed. A panic, such as one in the user's functions, becomes an error.
func Do(n, threads int, task func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	var failed atomic.Bool
	work := func() {
		for !failed.Load() {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			errs[i] = Protect(func() error { return task(i) })
			if errs[i] != nil {
				failed.Store(true)
			}
		}
	}
	var group sync.WaitGroup
	for range min(n, threads) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
	return cmp.Or(errs...)
}
