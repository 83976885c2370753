package arrival

import (
	"errors"
	"slices"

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
}

// shot is the trial of one path. It keeps the frames kept and kept+1, which fix a position and a momentum.
type shot struct {
	path *Path
	kept int
	// back and forth hold the new frames outward from those two, themselves included.
	back, forth []float64
	// transit is the steps from the last frame in A to kept.
	transit int
	// joined is the whole new path.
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
	before := len(*l.frames)
	l.alpha = s.trial.Alpha
	s.leg = l
	running := s.yield(&s.leg)
	if !running {
		return dynamics.Lost, errAbandoned
	}
	s.steps += (len(*l.frames)-before)/s.b.width + leastChunk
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
	}
	return chain.NotFinite
}

// aim chooses the frames that a shot keeps, and returns the number of choices.
func (s *shooter) aim(sh *shot, p *Path) int {
	first, choices := s.trial.Window.Frames(p.Leave, s.b.Last(p))
	sh.path, sh.kept = p, first+s.b.m.Rand.IntN(choices)
	return choices
}

// cross regrows the transition of a shot. One of more than allowed steps could not be accepted, and is cut short.
func (s *shooter) cross(sh *shot, allowed float64) (chain.Verdict, error) {
	b, old := s.b, sh.path.Frames
	earlier, later := b.frame(old, sh.kept), b.frame(old, sh.kept+1)
	// Each side has one frame more than its steps.
	most, full := b.Longest*b.width, chain.TooLong
	if allowed+1 < float64(b.Longest) {
		most, full = int(allowed+1)*b.width, chain.Metropolis
	}
	sh.forth, sh.back = sh.forth[:0], sh.back[:0]
	if s.trial.Kind == chain.Backward {
		sh.forth = append(sh.forth, old[(sh.kept+1)*b.width:]...)
	} else {
		forward := leg{frames: &sh.forth, old: old, at: sh.kept + 1, direction: 1, visits: 1, most: most}
		end, err := s.follow(earlier, later, forward)
		if v := verdictOf(end, dynamics.InB, full); v != chain.Accepted {
			return v, err
		}
	}
	if s.trial.Kind == chain.Forward {
		sh.transit = sh.kept - sh.path.Leave
		return chain.Accepted, nil
	}
	if full == chain.Metropolis {
		most -= len(sh.forth) - b.width
	}
	backward := leg{frames: &sh.back, old: old, at: sh.kept, direction: -1, visits: 1, most: most}
	end, err := s.follow(later, earlier, backward)
	sh.transit = len(sh.back)/b.width - 1
	return verdictOf(end, dynamics.InA, full), err
}

// settle grows the past of a shot, on from its last frame in A.
func (s *shooter) settle(sh *shot) (chain.Verdict, error) {
	b := s.b
	behind := b.frame(sh.forth, 0)
	if sh.transit > 0 {
		behind = b.frame(sh.back, sh.transit-1)
	}
	here := b.frame(sh.back, sh.transit)
	sh.back = sh.back[:sh.transit*b.width] // the leg passes through that frame again
	end, err := s.follow(behind, here, leg{
		frames: &sh.back, old: sh.path.Frames, at: sh.kept - sh.transit, direction: -1,
		visits: b.past(s.design) + 1, most: b.Longest * b.width,
	})
	if end == dynamics.InB {
		return chain.Unsettled, err
	}
	return verdictOf(end, dynamics.InA, chain.TooLong), err
}

// install makes a shot the chain's path.
func (s *shooter) install(sh *shot) {
	if s.trial.Kind == chain.Forward {
		sh.path.Frames = append(sh.path.Frames[:(sh.kept+1)*s.b.width], sh.forth...)
		return
	}
	*sh.path, sh.joined = sh.joined, *sh.path
}

// head is Machine.Head of a path's first two frames, the first of which has the given energy.
func (b *Block) head(first, second []float64, energy float64) float64 {
	weight := -energy / b.m.KT
	for i, k := range b.m.Coefficients {
		g := first[b.m.Coordinates+i]
		weight += g*(second[i]-first[i])/(2*b.m.KT*k.Gain) - g*g*(1-k.C)/(1+k.C)/(2*k.Sigma*k.Sigma)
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

// gain joins the two sides of a shot into a path, and returns the change in log weight, apart from
// the choice of its frames. The weight of a path that was grown backward is its head and its heat.
func (s *shooter) gain(sh *shot) float64 {
	b, p := s.b, &sh.joined
	n, width := len(sh.back)/b.width, b.width
	frames := slices.Grow(p.Frames[:0], len(sh.back)+len(sh.forth))[:len(sh.back)]
	for to, from := 0, len(frames)-width; from >= 0; to, from = to+width, from-width {
		into := frames[to:][:width]
		for i, v := range sh.back[from:][:width] { //nolint:staticcheck // frames are too short for copy to pay
			into[i] = v
		}
	}
	*p = Path{Frames: append(frames, sh.forth...), Leave: n - 1 - sh.transit}
	s.weigh(p)
	upTo := func(p *Path, kept int) float64 {
		return b.head(p.Frames, p.Frames[width:], p.Energy) + p.Heat + b.heat(p.Frames, p.Leave+1, kept)
	}
	return upTo(p, n-1) - upTo(sh.path, sh.kept)
}

// weigh sets the energy and the heat of a path under the trial design.
func (s *shooter) weigh(p *Path) {
	b := s.b
	simd.Scatter(b.points, s.lane, b.Positions(p, 0))
	simd.Scatter(b.pointDesigns, s.lane, s.design)
	p.Energy = b.m.Inspect(b.points, b.pointDesigns).Energy[s.lane]
	p.Heat = b.heat(p.Frames, 1, p.Leave)
}

// guess is what the gains of a design move would add up to, were the integrator
// exact: the change of −βU at the shooting points. It changes sign with the move.
func (s *shooter) guess() (sum float64) {
	b := s.b
	for some := range slices.Chunk(s.shots, lanes/2) {
		for k, sh := range some {
			earlier, later := b.frame(sh.path.Frames, sh.kept), b.frame(sh.path.Frames, sh.kept+1)
			for i := range b.points {
				middle := (earlier[i] + later[i]) / 2
				b.points[i][2*k], b.points[i][2*k+1] = middle, middle
			}
			simd.Scatter(b.pointDesigns, 2*k, s.chain.Design)
			simd.Scatter(b.pointDesigns, 2*k+1, s.design)
		}
		energies := b.m.Inspect(b.points, b.pointDesigns).Energy
		for k := range some {
			sum += (energies[2*k] - energies[2*k+1]) / b.m.KT
		}
	}
	if !system.Finite(sum) {
		return 0
	}
	return sum
}
