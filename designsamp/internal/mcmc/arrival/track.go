package arrival

import (
	"iter"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// leg is a stretch of trajectory that a chain has asked for. It runs outward from
// the shooting point, in either direction of time, until it meets a state.
type leg struct {
	// canvas gathers what it passes through.
	canvas *canvas
	// old is the path whose noise it has the correlation alpha with, from frame at
	// on, in the direction 1 or −1. Beyond that path's end the noise is fresh.
	old           []float64
	at, direction int
	alpha         float64
	// It ends in a product, at its visits-th frame in A, or when it has over most frames.
	visits, most int

	// frames counts them. heat is that of the first weighed, in the direction of travel.
	frames, weighed int
	heat            float64
	// end is the state that ended it, or Between if it ran out of room.
	end dynamics.State
	err error
}

// track is the buffer in which all lanes are integrated.
type track struct {
	path    dynamics.Path
	states  []simd.Row
	designs []simd.Row
	// old holds the old paths' frames of the steps to come. Each lane has known steps of them, with the weight alpha.
	old          dynamics.Path
	alpha, known simd.Row
	// strands says where each lane reads or writes. spare is where it does so if its leg has no place for that.
	strands simd.Strands
	spare   [lanes][]float64
	// legs holds what each lane is at, or nil.
	legs [lanes]*leg
}

const (
	// A lane is idle for half a chunk of steps at the end of each leg, and a chunk costs a few
	// steps more than its length. The best chunk is about the root of a path's length.
	shortChunk, mostChunk = 16, 32
	// chunkValues keeps the buffers of a large system well within the second cache, down to leastChunk steps.
	chunkValues, leastChunk = 512, 8
)

func newTrack(m *dynamics.Machine, p []float64) track {
	t := track{path: m.NewPath(mostChunk + 1), states: make([]simd.Row, mostChunk), designs: dynamics.Rows(p)}
	t.old = m.NewPath(mostChunk + 1)
	for lane := range t.spare {
		t.spare[lane] = make([]float64, len(t.old.Rows))
	}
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
	best := max(int(math.Sqrt(float64(2*b.Settle))), shortChunk)
	chunk := max(min(best, mostChunk, chunkValues/b.width), leastChunk)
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
	b.recall(n)
	heat := m.Drive(t.path, t.old, n, t.designs, &t.alpha, &t.known)
	m.Watch(t.states[:n], t.path, 1, t.designs)
	inA, ends := m.Census(t.states[:n])
	if m.Cancelled() {
		return
	}
	b.deliver(n)
	for lane, l := range &t.legs {
		if l == nil {
			continue
		}
		taken, ended := n, ends[lane] > 0 || int(inA[lane]) >= l.visits
		if ended {
			taken = b.finish(n, lane, l)
		} else {
			l.visits -= int(inA[lane])
			l.heat += heat[lane]
			l.weighed += n
		}
		l.canvas.extend(taken*b.width, l.direction)
		l.frames += taken
		l.at += l.direction * taken
		if l.frames > l.most && l.end <= dynamics.InB {
			l.end, ended = dynamics.Between, true
		}
		if ended {
			t.legs[lane] = nil
		}
	}
	copy(t.path.X(0), t.path.X(n))
	copy(t.path.X(1), t.path.X(n+1))
}

// recall gathers the old paths' frames around the next n steps. The noise of a step follows from three.
func (b *Block) recall(n int) {
	t, width := &b.track, b.width
	for lane, l := range &t.legs {
		s := &t.strands[lane]
		t.alpha[lane], t.known[lane] = 0, 0
		left := l.left(width)
		if left <= 0 {
			*s = simd.Strand{Values: t.spare[lane]}
			continue
		}
		t.alpha[lane], t.known[lane] = l.alpha, float64(left)
		*s = simd.Strand{Values: l.old, At: (l.at - l.direction) * width, Step: l.direction * width}
		if left >= n {
			continue
		}
		// The strand would run off the old path, so it reads a copy that has room beyond.
		spare, size := t.spare[lane], (left+2)*width
		if l.direction > 0 {
			copy(spare, l.old[len(l.old)-size:])
			s.Values, s.At = spare, 0
		} else {
			copy(spare[len(spare)-size:], l.old)
			s.Values, s.At = spare, len(spare)-width
		}
	}
	if t.known != (simd.Row{}) {
		b.m.Backend.Weave(t.old.Frames(0, n+2), width, &t.strands)
	}
}

// left is the steps to come that draw on the old path's noise. An idle lane, whose leg is nil, has none.
func (l *leg) left(width int) int {
	switch {
	case l == nil || l.alpha == 0:
		return 0
	case l.direction > 0:
		return len(l.old)/width - 1 - l.at
	}
	return l.at
}

// deliver writes the frames of the last n steps just beyond the end of each leg.
func (b *Block) deliver(n int) {
	t := &b.track
	for lane, l := range &t.legs {
		if l == nil {
			t.strands[lane] = simd.Strand{Values: t.spare[lane]}
			continue
		}
		l.canvas.reserve(n*b.width, l.direction)
		t.strands[lane] = l.canvas.strand(b.width, l.direction)
	}
	b.m.Backend.Unweave(t.path.Frames(1, n), b.width, &t.strands)
}

// finish finds the frame that ended a leg among the last n, and returns its number from 1.
func (b *Block) finish(n, lane int, l *leg) (taken int) {
	t := &b.track
	for taken < n && l.end <= dynamics.InA && l.visits > 0 {
		l.end = dynamics.State(t.states[taken][lane])
		if l.end == dynamics.InA {
			l.visits--
		}
		taken++
	}
	switch l.end {
	case dynamics.Both:
		l.err = b.m.Overlap(t.path.X(taken), t.designs, lane)
	case dynamics.Lost:
		b.m.Witness(t.path, taken, lane, t.designs)
	}
	return taken
}
