package brute

import (
	"errors"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// ErrTrapped means that the mean first-passage time is out of reach, or infinite.
var ErrTrapped = errors.New("some trajectories stay out of B far longer than the others")

const (
	// patience is the longest passage, in units of TObs/P.
	patience = 300
	// widest is the largest ratio of the passage times' standard deviation to their mean.
	widest = 5
)

// Passages sums first-passage times, in steps. A trajectory that is lost adds
// its time, and no arrival.
type Passages struct {
	Arrivals     int64
	sum, squares float64
}

func (p *Passages) add(q Passages) {
	p.Arrivals, p.sum, p.squares = p.Arrivals+q.Arrivals, p.sum+q.sum, p.squares+q.squares
}

// Rate is one over the mean time, for the time step dt.
func (p Passages) Rate(dt float64) effort.Estimate {
	n := float64(p.Arrivals)
	k := n / p.sum
	return effort.Estimate{Value: k / dt, Error: k / dt * math.Sqrt(max(p.squares/n*k*k-1, 0)/(n-1))}
}

// FirstPassage times trajectories until they first reach B. The number that a
// round starts is fixed beforehand and each is followed to its end, because
// stopping at a set time would favour the short ones.
func (r *Runner) FirstPassage(g effort.Goal) (all Passages, err error) {
	typical := float64(r.engine.Steps) / r.Estimate().Value
	// Lanes fall idle at the end of a round, which wastes about 40 passages a block.
	most := max(int64(lanes*roundWork/(r.engine.StepWork()*typical)), 400)
	if !g.Deadline.IsZero() {
		most /= 8
	}
	blocks := int64(len(r.blocks))
	for done, next := int64(0), min(most, 256/blocks+1); ; {
		n, parts := min(next-done, most), make([]Passages, blocks)
		if err := r.each(func(i int, b *block) error { return b.passages(n, patience*typical, &parts[i]) }); err != nil {
			return all, err
		}
		for _, part := range parts {
			all.add(part)
		}
		if err := r.CheckLost(min(all.Arrivals, r.Reactive())); err != nil {
			return all, err
		}
		relative := all.Rate(1).Relative()
		g.Progress(1, 1, relative)
		if relative*math.Sqrt(float64(all.Arrivals)) > widest {
			return all, ErrTrapped
		}
		if done += n; done == next {
			next = g.Next(done, relative)
		}
		if done == next || g.Late() {
			return all, nil
		}
	}
}

// passages follows n trajectories to B, each lane taking the next when it is free.
func (b *block) passages(n int64, longest float64, into *Passages) error {
	m, states, pool := b.m, make([]simd.Row, b.chunk), b.m.NewPath(1)
	var age [lanes]float64 // the steps to frame 1, and 0 in an idle lane
	for used, busy := lanes, 0; ; {
		for lane := 0; lane < lanes && n > 0 && busy < lanes; lane++ {
			if age[lane] > 0 {
				continue
			}
			if used == lanes {
				if err := b.starts.Next(); err != nil {
					return err
				}
				copy(pool.X(0), b.starts.X)
				m.Launch(pool, b.design)
				used = 0
			}
			simd.CopyLane(b.path.Frames(0, 2), lane, pool.Rows, used)
			age[lane], used, busy, n = 1, used+1, busy+1, n-1
		}
		if busy == 0 {
			return nil
		}
		m.Grow(b.path, 1, 1, b.chunk, b.design)
		if m.Watch(states, b.path, 1, b.design); m.Cancelled() {
			return m.Context.Err()
		}
		for lane, most := range highest(states) {
			switch {
			case age[lane] == 0:
				continue
			case age[lane] > longest:
				return ErrTrapped
			case most < float64(dynamics.InB):
				age[lane] += float64(b.chunk)
				continue
			}
			j := 0
			for states[j][lane] < float64(dynamics.InB) {
				j++
			}
			t := age[lane] + float64(j)
			switch dynamics.State(states[j][lane]) {
			case dynamics.Both:
				return m.Overlap(b.path.X(1+j), lane)
			case dynamics.Lost:
				b.lost++
				m.Witness(b.path, 1+j, lane, b.design)
				into.add(Passages{0, t, t * t})
			default:
				into.add(Passages{1, t, t * t})
			}
			age[lane], busy = 0, busy-1
		}
		copy(b.path.Frames(0, 2), b.path.Frames(b.chunk, 2))
	}
}

// highest is at least 2 in the lanes where some state is, and below 2 in the others.
// Of the states' codes, only those from 2 up set the top bit of the exponent.
func highest(states []simd.Row) (most simd.Row) {
	for lane := 0; lane < lanes; lane += 4 {
		var a, b, c, d uint64
		for j := range states {
			s := states[j][lane:][:4]
			a, b, c, d = a|math.Float64bits(s[0]), b|math.Float64bits(s[1]), c|math.Float64bits(s[2]), d|math.Float64bits(s[3])
		}
		for i, bits := range [4]uint64{a, b, c, d} {
			most[lane+i] = math.Float64frombits(bits & (1 << 62))
		}
	}
	return most
}
