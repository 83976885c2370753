package arrival

import (
	"iter"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// leg is a stretch of trajectory that a chain has asked for. It runs outward from
// the shooting point, in either direction of time, until it meets a state.
type leg struct {
	// frames gathers what it passes through.
	frames *[]float64
	// old is the path whose noise it has the correlation alpha with, from frame at
	// on, in the direction 1 or −1. Beyond that path's end the noise is fresh.
	old           []float64
	at, direction int
	alpha         float64
	// It ends in B, at its visits-th frame in A, or when frames holds most values.
	visits, most int

	// end is the state that ended it, or Between if it ran out of room.
	end dynamics.State
	err error
}

// track is the buffer in which all lanes are integrated.
type track struct {
	path    dynamics.Path
	states  []simd.Row
	designs []simd.Row
	// kicks holds the old noise of the steps to come, and alpha its weight.
	kicks []simd.Row
	alpha simd.Row
	// legs holds what each lane is at, or nil.
	legs [lanes]*leg
}

const (
	// A lane is idle for half a chunk of steps at the end of each leg, and a chunk costs a few
	// steps more than its length. The best chunk is about the root of a path's length.
	leastChunk, mostChunk = 8, 32
	// chunkValues keeps the buffer of a large system within the second cache.
	chunkValues = 1024
)

func newTrack(m *dynamics.Machine, p []float64) track {
	t := track{path: m.NewPath(mostChunk + 1), states: make([]simd.Row, mostChunk), designs: dynamics.Rows(p)}
	t.kicks = make([]simd.Row, mostChunk*m.Coordinates)
	simd.Broadcast(t.path.X(0), m.Start)
	simd.Broadcast(t.path.X(1), m.Start)
	return t
}

// race runs a coroutine for each lane until all have returned.
func (b *Block) race(body func(s *shooter) error) error {
	var resume [lanes]func() (*leg, bool)
	var errs [lanes]error
	for lane := range b.shooters {
		s := &b.shooters[lane]
		next, stop := iter.Pull(func(yield func(*leg) bool) {
			s.yield = yield
			errs[lane] = parallel.Protect(func() error { return body(s) })
		})
		defer stop()
		resume[lane] = next
	}
	t := &b.track
	clear(t.legs[:])
	chunk := min(max(min(int(math.Sqrt(float64(2*b.Settle))), chunkValues/b.width), leastChunk), mostChunk)
	for {
		busy := false
		for lane := range t.legs {
			if t.legs[lane] == nil {
				t.legs[lane], _ = resume[lane]()
			}
			if errs[lane] != nil {
				return errs[lane]
			}
			busy = busy || t.legs[lane] != nil
		}
		if !busy || b.m.Cancelled() {
			return b.m.Context.Err()
		}
		b.advance(chunk)
	}
}

// advance takes n steps in every lane, and frees those whose legs have ended.
func (b *Block) advance(n int) {
	m, t := b.m, &b.track
	kicks := t.kicks[:n*m.Coordinates]
	for lane, l := range &t.legs {
		t.alpha[lane] = 0
		if l != nil && l.alpha > 0 {
			t.alpha[lane] = b.recall(kicks, lane, l)
		}
	}
	m.Drive(t.path, kicks, t.designs, &t.alpha)
	m.Watch(t.states[:n], t.path, 1, t.designs)
	for lane, l := range &t.legs {
		if l == nil || m.Cancelled() {
			continue
		}
		ended := b.take(n, lane, l)
		if ended {
			t.legs[lane] = nil
		}
	}
	copy(t.path.Frames(0, 2), t.path.Frames(n, 2))
}

// recall puts in one lane of kicks the old path's noise, which follows from three of its frames. It returns its weight.
func (b *Block) recall(kicks []simd.Row, lane int, l *leg) float64 {
	lane &= lanes - 1 // spares a check of bounds in the loop
	coordinates, stride, old := b.m.Coordinates, l.direction*b.width, l.old
	left := l.at
	if l.direction > 0 {
		left = len(old)/b.width - 1 - l.at
	}
	if left <= 0 {
		return 0
	}
	known := kicks[:min(left*coordinates, len(kicks))]
	for i, k := range b.m.Coefficients {
		at := l.at*b.width + i
		here := old[at]
		behind := here - old[at-stride]
		for row := i; row < len(known); row += coordinates {
			next := old[at+stride]
			ahead := next - here
			known[row][lane] = ahead - k.C*behind - old[at+coordinates]
			here, behind = next, ahead
			at += stride
		}
		for row := len(known) + i; row < len(kicks); row += coordinates {
			kicks[row][lane] = k.Sigma * b.m.Rand.NormFloat64()
		}
	}
	return l.alpha
}

// take gives a leg its lane's frames of the last n steps, and reports whether it has ended.
func (b *Block) take(n, lane int, l *leg) (ended bool) {
	lane &= lanes - 1
	t := &b.track
	taken := n
	for j := range t.states[:n] {
		state := t.states[j][lane]
		if state == float64(dynamics.InA) {
			l.visits--
		}
		if l.visits == 0 || state > float64(dynamics.InA) {
			l.end, taken, ended = dynamics.State(state), j+1, true
			break
		}
	}
	rows := t.path.Frames(1, taken)
	size := len(*l.frames)
	*l.frames = slices.Grow(*l.frames, len(rows))[:size+len(rows)]
	into := (*l.frames)[size:][:len(rows)]
	for i := range rows {
		into[i] = rows[i][lane]
	}
	l.at += l.direction * taken
	switch {
	case l.end == dynamics.Both:
		l.err = b.m.Overlap(t.path.X(taken), lane)
	case l.end == dynamics.Lost:
		b.m.Witness(t.path, taken, lane, t.designs)
	case len(*l.frames) > l.most:
		l.end, ended = dynamics.Between, true
	}
	return ended
}
