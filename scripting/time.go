package scripting

import (
	"go/ast"
	"sync/atomic"
	"time"

	"github.com/designsamp/designsamp/scripting/internal/source"
)

// stopwatch returns what to call before and after some work, to print how long it takes.
func (in *Interpreter) stopwatch() (start, stop func()) {
	var began atomic.Pointer[time.Time]
	start = func() { began.Store(new(time.Now())) }
	stop = func() { in.bridge.Print("Wall time: " + rounded(time.Since(*began.Load())).String()) }
	return start, stop
}

// stopwatches returns what to call before and after statements, for each %time.
func (in *Interpreter) stopwatches(timed []source.Span) (before, after map[ast.Stmt]func()) {
	before, after = map[ast.Stmt]func(){}, map[ast.Stmt]func(){}
	for _, span := range timed {
		before[span.First], after[span.Last] = in.stopwatch()
	}
	return before, after
}

// rounded keeps three digits of d, and whole seconds at least.
func rounded(d time.Duration) time.Duration {
	unit := time.Nanosecond
	for d/unit >= 1000 && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit)
}
