package arrival

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// segment is the frames of a path that each lane takes at once, when the lanes share one path.
const segment = 16

// reweigh is the test of a design step that keeps every path's positions.
func (s *shooter) reweigh(logRatio float64) chain.Verdict {
	b := s.b
	slack := logRatio + b.m.Rand.ExpFloat64()
	simd.Broadcast(b.pointDesigns, s.design)
	for l := range s.chain.Paths {
		sh := &s.shots[l]
		sh.path = &s.chain.Paths[l]
		old := sh.path.Frames
		v := s.restate(sh)
		if v != chain.Accepted {
			return v
		}
		p := &sh.joined
		p.Energy, p.Heat = s.energy(p), b.heat(p.Frames, 1, p.Leave)
		next := b.frame(old, 1)
		slack += b.head(p.Frames, next, p.Energy) - b.head(old, next, sh.path.Energy) + b.noiseGain(old, p.Frames)
	}
	return decide(slack)
}

// restate puts the path of a shot, with its forces under the trial design, in joined.
// It must have the same last frame in A there, and as many before.
func (s *shooter) restate(sh *shot) chain.Verdict {
	b, old := s.b, sh.path.Frames
	n, last, inA := b.m.Coordinates, b.Last(sh.path), 0
	sh.canvas.begin(0)
	sh.canvas.add(old)
	sh.joined = Path{Frames: sh.canvas.frames(), Leave: sh.path.Leave}
	for first := 0; first <= last; first += lanes * segment {
		count := min(last+1-first, lanes*segment)
		rows := (count + lanes - 1) / lanes
		for j := range rows * lanes {
			simd.Scatter(b.spread.X(1+j/lanes), j%lanes, b.frame(old, min(first+j, last))[:n])
		}
		states := b.spreadStates[:rows]
		b.m.ReweighSteps(b.spread, b.spread, 1, rows, b.pointDesigns) // only for its forces
		b.m.Watch(states, b.spread, 1, b.pointDesigns)
		for j := range count {
			simd.Gather(b.frame(sh.joined.Frames, first+j)[n:], b.spread.G(1+j/lanes), j%lanes)
			state, at := dynamics.State(states[j/lanes][j%lanes]), first+j
			switch {
			case (state == dynamics.InB) != (at == last) || state > dynamics.InB:
				return chain.OutsideB
			case state == dynamics.InA && at <= sh.path.Leave:
				inA++
			case state == dynamics.InA || at == 0 || at == sh.path.Leave:
				return chain.OutsideA
			}
		}
		s.steps += count
	}
	if inA != b.past(s.design)+1 {
		return chain.OutsideA
	}
	return chain.Accepted
}

// noiseGain is the change in the log probability of all steps but the first, from one set of forces to another.
func (b *Block) noiseGain(old, frames []float64) (gain float64) {
	n, width := b.m.Coordinates, b.width
	for i, k := range b.m.Coefficients {
		sum := 0.0
		for at := width + i; at+width < len(old); at += width {
			kick := old[at+width] - old[at] - k.C*(old[at]-old[at-width]) - old[at+n]
			change := frames[at+n] - old[at+n]
			sum += change * (kick - change/2)
		}
		gain += sum / k.Variance()
	}
	return gain
}
