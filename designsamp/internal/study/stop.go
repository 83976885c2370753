package study

import (
	"context"
	"time"

	"github.com/designsamp/designsamp/internal/clock"
)

// Begin starts the study's clock, with a time limit unless that is zero. When ctx ends, the study hurries
// to give what it has, and its own context ends a little later. Call the result when the work is over.
func (s *Study) Begin(ctx context.Context, limit time.Duration) (end func()) {
	// The round in hand gets leastGrace and one part in graceShare of the time so far, up to clock.Grace.
	const leastGrace, graceShare = 300 * time.Millisecond, 10
	began := time.Now()
	own, abandon := context.WithCancel(context.WithoutCancel(ctx))
	if ctx.Err() != nil {
		abandon()
	}
	unwatch := context.AfterFunc(ctx, func() {
		time.AfterFunc(min(leastGrace+time.Since(began)/graceShare, clock.Grace), abandon)
	})
	release := func() {}
	if limit > 0 {
		s.End = began.Add(limit)
		own, release = context.WithDeadline(own, s.End)
	}
	s.Hurry, s.Context = ctx, expiring{own}
	return func() {
		unwatch()
		release()
		abandon()
	}
}

// expiring is a context that always ends as a time limit does. Checks that this cuts short then become warnings.
type expiring struct{ context.Context }

func (e expiring) Err() error {
	if e.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

// hurried reports whether the user has asked to stop, or time has run out.
func (s *Study) hurried() bool {
	return s.Hurry != nil && s.Hurry.Err() != nil || s.Context.Err() != nil
}
