package clock

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOverdueFollowsTheLimitByOneGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		c, stop := Start(t.Context(), time.Minute)
		defer stop()
		time.Sleep(20 * time.Second)
		if c.Left() != 40*time.Second {
			t.Errorf("%v are left after a third of a minute", c.Left())
		}
		<-c.Overdue.Done()
		if time.Since(began) != time.Minute+Grace || c.Left() <= 0 {
			t.Errorf("overdue after %v, with %v left", time.Since(began), c.Left())
		}
		err := c.Explain(context.Cause(c.Overdue), "the end")
		if !errors.Is(err, context.DeadlineExceeded) || !strings.HasPrefix(err.Error(), "time ran out before the end") {
			t.Errorf("the error is %v", err)
		}
	})
}

func TestACallThatReturnedIsNeverOverdue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		c, stop := Start(ctx, time.Second)
		stop()
		cancel()
		time.Sleep(time.Hour)
		if c.Overdue.Err() != nil {
			t.Error("its result could compile no more kernels")
		}
	})
}

func TestExplainTellsAStopFromOtherErrors(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c, stop := Start(ctx, 0)
	defer stop()
	cancel()
	if err := c.Explain(ctx.Err(), "the end"); !strings.HasPrefix(err.Error(), "stopped before the end") {
		t.Errorf("the error is %v", err)
	}
	if err := c.Explain(io.EOF, "the end"); err.Error() != io.EOF.Error() {
		t.Errorf("another error became %v", err)
	}
}
