package ensemble

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// History holds the states along a block's paths, continued naturally into
// their past and future. The dynamics is stationary and reversible, so any
// window on such a trajectory is as good a path as the one it grew from.
type History struct {
	// inA and inB hold a bit for each lane, from the frame −margin on.
	inA, inB      []uint16
	margin, steps int
	scratch       dynamics.Path
	states        []simd.Row
}

const chunk = 64

// NewHistory returns room for 1¼ path lengths on each side.
func NewHistory(e *dynamics.Engine) *History {
	margin := e.Steps + e.Steps/4
	n := e.Steps + 1 + 2*margin
	return &History{make([]uint16, n), make([]uint16, n), margin, e.Steps, e.NewPath(chunk + 1), make([]simd.Row, chunk)}
}

// Record continues the first path of each chain in a block whose paths have a fixed length.
func (h *History) Record(block paths.Block) {
	b := block.(*chain.Block)
	m, p := b.Machine, b.Paths[0]
	for first := 0; first <= h.steps; first += chunk {
		m.Watch(h.states[:min(chunk, h.steps+1-first)], p, first, b.Design)
		h.store(first, 1, min(chunk, h.steps+1-first))
	}
	for _, end := range [2]struct{ frame, direction int }{{0, -1}, {h.steps, 1}} {
		copy(h.scratch.X(0), p.X(end.frame-end.direction))
		copy(h.scratch.X(1), p.X(end.frame))
		for done := 0; done < h.margin; done += chunk {
			n := min(chunk, h.margin-done)
			m.Grow(h.scratch, 1, 1, n, b.Design)
			m.Watch(h.states[:n], h.scratch, 2, b.Design)
			h.store(end.frame+end.direction*(done+1), end.direction, n)
			copy(h.scratch.Frames(0, 2), h.scratch.Frames(n, 2))
		}
	}
}

func (h *History) store(frame, direction, n int) {
	for j := range n {
		var a, b uint16
		for lane, s := range &h.states[j] {
			code := uint16(int(s))
			a, b = a|code&1<<lane, b|code>>1&1<<lane
		}
		at := h.margin + frame + j*direction
		h.inA[at], h.inB[at] = a, b
	}
}

// reactive marks the lanes that are in A at the given frame, and in B lag frames later.
func (h *History) reactive(frame, lag int) uint16 {
	return h.inA[h.margin+frame] & h.inB[h.margin+frame+lag]
}

// Windows counts the reactive paths in a lane's history whose last transition
// is the one that leaves A and arrives in B at the given frames. The ensemble
// holds each transition in proportion to that count, which favours short ones.
func (h *History) Windows(lane, leave, arrive int) (n int) {
	for end := arrive; end <= leave+h.steps && h.inA[h.margin+end]>>lane&1 == 0; end++ {
		n += int(h.reactive(end-h.steps, h.steps) >> lane & 1)
	}
	return max(n, 1)
}
