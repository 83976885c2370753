package arrival

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/internal/memory"
)

// canvas holds the frames of a trial in the order of time. It grows at either end, so a path that
// is shot both ways is whole when its legs end, and is never copied.
type canvas struct {
	room     []float64
	from, to int
}

func (c *canvas) frames() []float64 { return c.room[c.from:c.to] }

// begin empties the canvas. It expects about so many values before the shooting point.
func (c *canvas) begin(before int) {
	const leeway = 2 // few trials are that many times as long as their path
	c.from = min(leeway*before, len(c.room)-len(c.room)/spareShare)
	c.to = c.from
}

// spareShare is such that one part in so many of the room is kept free, which makes moves within it rare.
const spareShare = 4

// reserve makes room for so many values at one end: the later for the direction 1, the earlier for −1.
func (c *canvas) reserve(values, direction int) {
	free := c.from
	if direction > 0 {
		free = len(c.room) - c.to
	}
	if free >= values {
		return
	}
	frames := c.frames()
	needed := len(frames) + values
	if needed > len(c.room)-len(c.room)/spareShare {
		c.room = memory.Make[float64]("the paths", 2*needed)
	}
	c.from = 0
	if direction < 0 {
		c.from = len(c.room) - len(frames)
	}
	c.to = c.from + copy(c.room[c.from:], frames)
}

// strand is where the next frames at one end go, outward. There must be room for them.
func (c *canvas) strand(width, direction int) simd.Strand {
	if direction > 0 {
		return simd.Strand{Values: c.room, At: c.to, Step: width}
	}
	return simd.Strand{Values: c.room, At: c.from - width, Step: -width}
}

// extend takes in so many values at one end.
func (c *canvas) extend(values, direction int) {
	if direction > 0 {
		c.to += values
	} else {
		c.from -= values
	}
}

// add copies frames to the later end.
func (c *canvas) add(frames []float64) {
	c.reserve(len(frames), 1)
	c.to += copy(c.room[c.to:], frames)
}
