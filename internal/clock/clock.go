// Package clock times one call of the library, from its first line to its last.
package clock

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Grace is the longest that work in hand may go on after a cancellation or a time limit, to leave something whole.
const Grace = 2 * time.Second

// Halt is the panic by which compiling stops when its context has ended.
type Halt struct{ Cause error }

// Clock belongs to one call.
type Clock struct {
	// Limited ends when the caller's context does, or when the time limit passes.
	Limited context.Context
	// Overdue ends one Grace after Limited, with its error as the cause. Compiling gives up then.
	// It never ends for a call that returned in time, whose result may so compile more kernels later.
	Overdue context.Context
	// end is zero if there is no limit.
	end time.Time
}

// Start starts the clock of a call, with a time limit unless that is zero. Call stop when the call returns.
func Start(ctx context.Context, limit time.Duration) (c Clock, stop func()) {
	release := func() {}
	if limit > 0 {
		c.end = time.Now().Add(limit)
		ctx, release = context.WithDeadline(ctx, c.end)
	}
	overdue, abandon := context.WithCancelCause(context.WithoutCancel(ctx))
	unwatch := context.AfterFunc(ctx, func() { time.AfterFunc(Grace, func() { abandon(ctx.Err()) }) })
	c.Limited = ctx
	c.Overdue = overdue
	return c, func() {
		unwatch()
		release()
	}
}

// Left is what remains of the time limit. It is zero only if there is no limit.
func (c Clock) Left() time.Duration {
	if c.end.IsZero() {
		return 0
	}
	return max(time.Until(c.end), time.Nanosecond)
}

// Explain says of a context's error what was not reached, as in "the first draw". It returns any other error as it is.
func (c Clock) Explain(err error, missed string) error {
	switch {
	case !errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, context.Canceled):
		return err
	case errors.Is(c.Limited.Err(), context.Canceled):
		return fmt.Errorf("stopped before %s: %w", missed, context.Canceled)
	}
	return fmt.Errorf("time ran out before %s; allow more: %w", missed, err)
}
