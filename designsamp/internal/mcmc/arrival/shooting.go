package arrival

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// shooter makes the trials of one chain.
type shooter struct {
	b     *Block
	lane  int
	chain *Chain
	prior float64
	// yield waits until a leg has been run. It returns false if the block has given up.
	yield func(*leg) bool
	leg   leg

	// The trial under way.
	trial  Trial
	design []float64
	shots  []shot
	// steps counts its time steps.
	steps int
}

// Trial is the settings of one move: any of chain's but shooting anywhere, and shifting.
type Trial struct {
	Kind   chain.Kind
	Size   float64
	Alpha  float64
	Window chain.Window
	// Leap is as in chain.Move.
	Leap chain.Leap
}

// shot is the trial of one path. It keeps the frames kept and kept+1, which fix a position and a momentum.
type shot struct {
	path *Path
	kept int
	// offset displaces those two in a leap, and is otherwise nil.
	offset []float64
	// canvas holds the new frames. ahead counts those from kept+1 on.
	canvas canvas
	ahead  int
	// transit is the steps from the last frame in A to kept.
	transit int
	// joined is the whole new path, whose frames are the canvas's.
	joined Path
}

// errAbandoned ends a coroutine whose block has given up.
var errAbandoned = errors.New("the trial was abandoned")

// follow runs a leg from the frame here, whose neighbour behind is given, and returns the state that ended it.
func (s *shooter) follow(behind, here []float64, l leg) (dynamics.State, error) {
	t, n := &s.b.track, s.b.m.Coordinates
	simd.Scatter(t.path.X(0), s.lane, behind[:n])
	simd.Scatter(t.path.X(1), s.lane, here[:n])
	simd.Scatter(t.designs, s.lane, s.design)
	l.alpha = s.trial.Alpha
	s.leg = l
	running := s.yield(&s.leg)
	if !running {
		return dynamics.Lost, errAbandoned
	}
	s.steps += s.leg.frames + leastChunk
	return s.leg.end, s.leg.err
}

// verdictOf is that of a leg which should have ended in want. If it ran out of room, the verdict is full.
func verdictOf(end, want dynamics.State, full chain.Verdict) chain.Verdict {
	switch end {
	case want:
		return chain.Accepted
	case dynamics.Between:
		return full
	case dynamics.InA:
		return chain.OutsideB
	case dynamics.InB:
		return chain.OutsideA
	case dynamics.InRival:
		return chain.Diverted
	}
	return chain.NotFinite
}

// aim chooses the frames that a shot keeps, and returns the number of choices.
func (s *shooter) aim(sh *shot, p *Path) int {
	first, choices := s.trial.Window.Frames(p.Leave, s.b.Last(p))
	sh.offset = nil
	sh.path, sh.kept = p, first+s.b.m.Rand.IntN(choices)
	return choices
}

// leap draws the offset of a shot, and returns its part of the log acceptance ratio.
func (s *shooter) leap(sh *shot) (logRatio float64) {
	from := make([]float64, s.b.m.Coordinates)
	floats.AddScaled(from, 0.5, s.b.Positions(sh.path, sh.kept))
	floats.AddScaled(from, 0.5, s.b.Positions(sh.path, sh.kept+1))
	sh.offset, logRatio = s.trial.Leap(s.b.m.Rand, from)
	return logRatio
}

// cross regrows the transition of a shot. One of more than allowed steps could not be accepted, and is cut short.
func (s *shooter) cross(sh *shot, allowed float64) (chain.Verdict, error) {
	b, old := s.b, sh.path.Frames
	earlier, later := b.frame(old, sh.kept), b.frame(old, sh.kept+1)
	if offset := sh.offset; offset != nil {
		earlier = floats.AddTo(make([]float64, len(offset)), earlier[:len(offset)], offset)
		later = floats.AddTo(make([]float64, len(offset)), later[:len(offset)], offset)
	}
	// Each side has one frame more than its steps.
	most, full := b.Longest, chain.TooLong
	if allowed+1 < float64(b.Longest) {
		most, full = int(allowed+1), chain.Metropolis
	}
	sh.canvas.begin((sh.kept + mostChunk) * b.width)
	if s.trial.Kind == chain.Backward {
		sh.canvas.add(old[(sh.kept+1)*b.width:])
	} else {
		forward := leg{canvas: &sh.canvas, old: old, at: sh.kept + 1, direction: 1, visits: 1, most: most}
		end, err := s.follow(earlier, later, forward)
		if v := verdictOf(end, dynamics.InB, full); v != chain.Accepted {
			return v, err
		}
	}
	sh.ahead = len(sh.canvas.frames()) / b.width
	if s.trial.Kind == chain.Forward {
		sh.transit = sh.kept - sh.path.Leave
		return chain.Accepted, nil
	}
	if full == chain.Metropolis {
		most -= sh.ahead - 1
	}
	backward := leg{canvas: &sh.canvas, old: old, at: sh.kept, direction: -1, visits: 1, most: most}
	end, err := s.follow(later, earlier, backward)
	sh.transit = s.leg.frames - 1
	return verdictOf(end, dynamics.InA, full), err
}

// settle grows the past of a shot, on from its last frame in A. That completes its path, but for the energy.
func (s *shooter) settle(sh *shot) (chain.Verdict, error) {
	b, transition := s.b, sh.canvas.frames()
	sh.canvas.extend(-b.width, -1) // the leg passes through that frame again
	end, err := s.follow(b.frame(transition, 1), b.frame(transition, 0), leg{
		canvas: &sh.canvas, old: sh.path.Frames, at: sh.kept - sh.transit, direction: -1,
		visits: b.past(s.design) + 1, most: b.Longest - sh.transit,
	})
	if end.IsProduct() {
		return chain.Unsettled, err
	}
	if end != dynamics.InA {
		return verdictOf(end, dynamics.InA, chain.TooLong), err
	}
	p := &sh.joined
	*p = Path{Frames: sh.canvas.frames(), Leave: s.leg.frames - 1}
	p.Heat = b.heat(p.Frames, 1, p.Leave-s.leg.weighed) - s.leg.heat
	return chain.Accepted, err
}

// install makes a shot the chain's path, and leaves it the old path's memory.
func (s *shooter) install(sh *shot) {
	p := sh.path
	if s.trial.Kind == chain.Forward {
		p.Frames = append(p.Frames[:(sh.kept+1)*s.b.width], sh.canvas.frames()...)
		return
	}
	sh.joined.room, sh.canvas = sh.canvas.room, canvas{room: p.room}
	*p = sh.joined
}

// head is Machine.Head of a path's first two frames, the first of which has the given energy.
func (b *Block) head(first, second []float64, energy float64) float64 {
	weight := -energy / b.m.KT
	for i, k := range b.m.Coefficients {
		g := first[b.m.Coordinates+i]
		weight += g*(second[i]-first[i])/(2*b.m.KT*k.Gain) - g*g*(1-k.C)/(1+k.C)/(2*k.Variance())
	}
	return weight
}

// heat is Machine.Heat of the frames from to to, both included. Their neighbours must be there.
func (b *Block) heat(frames []float64, from, to int) (heat float64) {
	if from > to {
		return 0
	}
	n, width := b.m.Coordinates, b.width
	size := (to-from)*width + 1
	for i, k := range b.m.Coefficients {
		at := from*width + i
		before, after, g := frames[at-width:][:size], frames[at+width:][:size], frames[at+n:][:size]
		work := 0.0
		for j := 0; j < len(g); j += width {
			work += g[j] * (after[j] - before[j])
		}
		heat += work / (2 * b.m.KT * k.Gain)
	}
	return heat
}

// gain is the change in log weight that a settled shot makes, apart from the choice
// of its frames. The weight of a path that was grown backward is its head and its heat.
func (s *shooter) gain(sh *shot) float64 {
	b, p, width := s.b, &sh.joined, s.b.width
	p.Energy = s.energy(p)
	upTo := func(p *Path, kept int) float64 {
		return b.head(p.Frames, p.Frames[width:], p.Energy) + p.Heat + b.heat(p.Frames, p.Leave+1, kept)
	}
	return upTo(p, p.Leave+sh.transit) - upTo(sh.path, sh.kept)
}

// energy is that of a path's first frame under the trial design.
func (s *shooter) energy(p *Path) float64 {
	b := s.b
	simd.Scatter(b.points, s.lane, b.Positions(p, 0))
	simd.Scatter(b.pointDesigns, s.lane, s.design)
	return b.m.Energies(b.points, b.pointDesigns)[s.lane]
}

// guess is what the gains of a design move or a leap would add up to, were the integrator
// exact: the change of −βU at the shooting points. It changes sign with the move.
func (s *shooter) guess(shots []shot) (sum float64) {
	b := s.b
	for some := range slices.Chunk(shots, lanes/2) {
		for k, sh := range some {
			earlier, later := b.frame(sh.path.Frames, sh.kept), b.frame(sh.path.Frames, sh.kept+1)
			for i := range b.points {
				middle := (earlier[i] + later[i]) / 2
				b.points[i][2*k], b.points[i][2*k+1] = middle, middle
			}
			for i, shift := range sh.offset {
				b.points[i][2*k+1] += shift
			}
			simd.Scatter(b.pointDesigns, 2*k, s.chain.Design)
			simd.Scatter(b.pointDesigns, 2*k+1, s.design)
		}
		energies := b.m.Energies(b.points, b.pointDesigns)
		for k := range some {
			sum += (energies[2*k] - energies[2*k+1]) / b.m.KT
		}
	}
	if !system.Finite(sum) {
		return 0
	}
	return sum
}
