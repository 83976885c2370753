package display

import (
	"fmt"
	"math"
	"sync"
)

// wobble is the largest fall in a fraction that is put down to the noise of its estimate.
const wobble = 0.1

// Steady returns a function that passes reports on, one at a time, such that the
// fraction never falls under one name. A small fall is levelled out. For a larger
// one, the stage's name gains the reason.
func Steady(report func(stage string, fraction float64)) func(stage string, fraction float64) {
	var mu sync.Mutex
	var latest string
	courses := map[string]course{}
	return func(stage string, fraction float64) {
		mu.Lock()
		defer mu.Unlock()
		c := courses[stage]
		c.advance(fraction, stage != latest)
		courses[stage], latest = c, stage
		report(stage+c.reason(), c.shown)
	}
}

// course is what has become of one stage.
type course struct {
	shown     float64
	repeats   int // the times that it has started afresh
	revisions int // the times since then that its work has grown
}

// advance takes a report. resumed tells whether another stage came between it and the last.
func (c *course) advance(fraction float64, resumed bool) {
	switch {
	case math.IsNaN(fraction):
		return
	case fraction >= c.shown:
	case fraction == 0 || resumed && c.shown-fraction > wobble:
		c.repeats, c.revisions = c.repeats+1, 0
	case c.shown-fraction > wobble || c.shown >= 1:
		c.revisions++
	default:
		return
	}
	c.shown = fraction
}

func (c course) reason() (text string) {
	if c.repeats > 0 {
		text = fmt.Sprintf(", pass %d", c.repeats+1)
	}
	switch {
	case c.revisions == 1:
		text += " (needs more than estimated)"
	case c.revisions > 1:
		text += fmt.Sprintf(" (needs more than estimated, %d times)", c.revisions)
	}
	return text
}
