package kernel

import (
	"context"
	"time"
)

const (
	// lull is how long a client must have sent no cell before its "Run All" counts as sent in full.
	lull = 250 * time.Millisecond
	// clockTick allows for the rounding of a client's dates. Windows has the coarsest clock, at 16 ms.
	clockTick = 20 * time.Millisecond
)

// A stop is a failure that ends a "Run All". As in IPython, the cells that were sent
// before the client learnt of it are aborted, and those sent afterwards run.
type stop struct {
	cell    *request
	replied time.Time
}

// executeOrAbort runs a cell, unless an earlier failure has stopped it.
func (k *kernel) executeOrAbort(ctx context.Context, r *request) object {
	if k.stop.aborts(r) {
		return object{"status": "aborted"}
	}
	reply := k.execute(ctx, r)
	if reply["status"] == "error" && r.StopOnError && !r.Silent {
		k.stopAt(ctx, r)
	}
	return reply
}

// stopAt holds back the reply to a failed cell while more cells keep coming.
func (k *kernel) stopAt(ctx context.Context, cell *request) {
	for seen := int64(-1); seen != k.cellsReceived.Load(); {
		seen = k.cellsReceived.Load()
		select {
		case <-time.After(lull):
		case <-ctx.Done():
		}
	}
	k.stop = &stop{cell, time.Now()}
}

// aborts reports whether r was sent before the reply to the failed cell.
func (s *stop) aborts(r *request) bool {
	if s == nil {
		return false
	}
	if r.arrived.Before(s.replied) {
		return true
	}
	// On a busy machine or a slow network it may have been under way. The client's clock
	// need not agree with ours, so each clock measures from the failed cell.
	if r.session != s.cell.session || s.cell.sent.IsZero() {
		return false
	}
	sentAfter := r.sent.Sub(s.cell.sent)
	repliedAfter := s.replied.Sub(s.cell.arrived)
	return 0 <= sentAfter && sentAfter < repliedAfter-clockTick
}
