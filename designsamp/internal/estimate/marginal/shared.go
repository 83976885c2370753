package marginal

import (
	"runtime"
	"sync"
	"weak"
)

// Chains of one run share a library, whose error does not show in the scatter between them. Programs pass
// chains as plain slices, so sharedErrors maps the array behind a chain, weakly, to that error.
var sharedErrors sync.Map

// keyOf is the last slot of the array behind a chain, which slices of it have too.
func keyOf(chain []float64) *float64 { return &chain[:cap(chain)][cap(chain)-1] }

// Share records that the chains have an error in common: that of their mean, in units of their standard deviation.
func Share(chains [][]float64, err float64) {
	for _, chain := range chains {
		if len(chain) == 0 || !(err > 0) {
			continue
		}
		key := weak.Make(keyOf(chain))
		if _, known := sharedErrors.Swap(key, err); !known {
			runtime.AddCleanup(keyOf(chain), func(key weak.Pointer[float64]) { sharedErrors.Delete(key) }, key)
		}
	}
}

// Shared returns the largest error that Share recorded for any of the chains, or 0.
func Shared(chains [][]float64) (largest float64) {
	for _, chain := range chains {
		if len(chain) == 0 {
			continue
		}
		if err, known := sharedErrors.Load(weak.Make(keyOf(chain))); known {
			largest = max(largest, err.(float64))
		}
	}
	return largest
}
