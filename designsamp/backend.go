package designsamp

import (
	"fmt"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/internal/display"
)

// noteIfSlow tells the user of the portable back end, once in the life of the process.
func noteIfSlow(backend simd.Backend) {
	if backend == simd.Portable {
		noteSlow()
	}
}

var noteSlow = sync.OnceFunc(func() {
	cause := fmt.Sprintf("as --backend, Options.Backend or $DESIGNSAMP_BACKEND asks; this machine also runs %s",
		simd.Available()[0])
	if err := simd.Obstacle(); err != nil {
		cause = "because " + err.Error()
	}
	display.Note("Using the portable back end, which gives the same results but is many times slower, " + cause + ".")
})
