package display

import (
	"fmt"
	"math"
)

// wobble is the largest fall in a fraction that is put down to the noise of its estimate.
const wobble = 0.1

// steadier keeps a bar from falling under one name. A small fall is levelled
// out. For a larger one, the stage's name gains the reason.
type steadier struct {
	latest  string
	courses map[string]course
}

// steady takes a report, and returns what to show for it.
func (s *steadier) steady(stage string, fraction float64) (name string, shown float64) {
	if s.courses == nil {
		s.courses = map[string]course{}
	}
	c := s.courses[stage]
	c.advance(fraction, stage != s.latest)
	s.courses[stage], s.latest = c, stage
	return stage + c.reason(), c.shown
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
