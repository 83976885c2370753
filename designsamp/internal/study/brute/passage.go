package brute

import (
	"errors"
	"iter"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// ErrTrapped means that the mean first-passage time is out of reach, or infinite.
var ErrTrapped = errors.New("some trajectories stay out of B far longer than the others, so the mean " +
	"first-passage time is out of reach, or infinite. They may fall into a trap or escape; add that region to A or B, " +
	"put up a wall, or set Model.TObs")

const (
	// patience is the longest passage, in units of a typical one.
	patience = 300
	// widest is the largest ratio of the passage times' standard deviation to their mean.
	widest = 5
	// Lanes fall idle at the end of a round, which wastes about 40 passages a block.
	// So a round has at least leastRound, or with a deadline hurry times fewer.
	leastRound, hurry = 400, 8
	// firstPassages give a rate to about 6%, from which the rest is planned.
	firstPassages = 256
	// The survival is kept up to about five typical passages.
	bins, binWidth = 41, 0.125
)

// Passages sums first-passage times, in steps. A trajectory that is lost adds
// its time, and no arrival.
type Passages struct {
	Arrivals     int64
	sum, squares float64
	// diverted counts those that ended in a rival, whose times are part of the sums, and add up to divertedSum.
	diverted, divertedSum float64
	// ended counts the arrivals by their time, in bins of binWidth typical passages.
	ended [bins]int64
}

func (p *Passages) add(q Passages) {
	p.Arrivals += q.Arrivals
	p.sum += q.sum
	p.squares += q.squares
	p.diverted += q.diverted
	p.divertedSum += q.divertedSum
	for i, n := range q.ended {
		p.ended[i] += n
	}
}

func (p *Passages) count(steps float64) {
	p.sum += steps
	p.squares += steps * steps
}

// Spread is the standard deviation of the times over their mean, which is 1 for an exponential wait.
func (p Passages) Spread() estimate.Number {
	ends := Passages{Arrivals: p.Arrivals + int64(p.diverted), sum: p.sum, squares: p.squares}
	n := float64(ends.Arrivals)
	spread := ends.Rate(1).Relative() * math.Sqrt(n)
	return estimate.Number{Value: spread, Error: spread / math.Sqrt(n)}
}

// Survival yields the share that had not arrived by each of some numbers of steps.
func (p Passages) Survival(typical float64) iter.Seq2[float64, estimate.Number] {
	return func(yield func(float64, estimate.Number) bool) {
		n, left := float64(p.Arrivals), p.Arrivals
		for i := 0; i < bins && left > 0; i++ {
			share := float64(left) / n
			more := yield(float64(i)*binWidth*typical, estimate.Number{Value: share, Error: math.Sqrt(share * (1 - share) / n)})
			if !more {
				return
			}
			left -= p.ended[i]
		}
	}
}

// Rate is the share that reached B over the mean time, for the time step dt.
func (p Passages) Rate(dt float64) estimate.Number {
	n := float64(p.Arrivals)
	k := n / p.sum
	scatter := p.squares/n*k*k - 1 + 2*k*p.divertedSum/n // Σ (arrived − k·time)² / n
	return estimate.Number{Value: k / dt, Error: k / dt * math.Sqrt(max(scatter, 0)/(n-1))}
}

// timer is the mcmc.Subject whose move is one passage in a block. The number that
// a round starts is fixed beforehand and each is followed to its end, because
// stopping at a set time would favour the short ones.
type timer struct {
	blocks []*block
	sums   []Passages
	// typical is the steps of a passage, roughly, and round the passages in a round.
	typical float64
	round   int64
}

func (t *timer) Round() int64 { return t.round }

func (t *timer) Move(i int, n int64) error {
	return t.blocks[i].passages(n, t.typical, &t.sums[i])
}

func (t *timer) total() (all Passages) {
	for _, sum := range t.sums {
		all.add(sum)
	}
	return all
}

// FirstPassage times trajectories until they first reach B, which takes roughly so many steps.
func (r *Runner) FirstPassage(b mcmc.Budget, typical float64) (Passages, error) {
	t := &timer{blocks: r.blocks, sums: make([]Passages, len(r.blocks)), typical: typical}
	t.round = max(int64(lanes*roundWork/(r.engine.StepWork()*t.typical)), leastRound)
	if !b.Deadline.IsZero() {
		t.round /= hurry
	}
	relative := func() float64 {
		all := t.total()
		if all.diverted > 0 && all.Arrivals < fewest {
			return math.NaN()
		}
		return all.Rate(1).Relative()
	}
	usable := func() (bool, error) {
		arrivals := t.total().Arrivals
		err := r.CheckLost(arrivals)
		if err == nil && t.total().Spread().Value > widest {
			err = ErrTrapped
		}
		return t.total().diverted == 0 || arrivals >= fewest, err
	}
	d := r.driver
	d.Subject = t
	least := min(t.round, firstPassages/int64(len(r.blocks))+1)
	err := d.Measure(b, mcmc.Measurement{Least: least, Error: relative, Usable: usable}, 0)
	return t.total(), err
}

// passages follows n trajectories to a product, each lane taking the next when it is free.
func (b *block) passages(n int64, typical float64, into *Passages) error {
	m, states, pool := b.m, make([]simd.Row, b.chunk), b.m.NewPath(1)
	var age [lanes]float64 // the steps to frame 1, and 0 in an idle lane
	used := lanes
	busy := 0
	for {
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
			age[lane] = 1
			used++
			busy++
			n--
		}
		if busy == 0 {
			return nil
		}
		m.Grow(b.path, 1, 1, b.chunk, b.design)
		if b.scannedSteps < scanned*m.Steps && busy == lanes {
			b.jumps.Scan(b.path, b.chunk, b.design)
			b.scannedSteps += b.chunk
		}
		m.Watch(states, b.path, 1, b.design)
		if m.Cancelled() {
			return m.Context.Err()
		}
		for lane, most := range highest(states) {
			switch {
			case age[lane] == 0:
				continue
			case age[lane] > patience*typical:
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
				return m.Overlap(b.path.X(1+j), b.design, lane)
			case dynamics.Lost:
				b.lost++
				m.Witness(b.path, 1+j, lane, b.design)
				into.count(t)
			case dynamics.InRival:
				into.count(t)
				into.diverted++
				into.divertedSum += t
			default:
				into.count(t)
				into.Arrivals++
				into.ended[min(int(t/typical/binWidth), bins-1)]++
			}
			age[lane] = 0
			busy--
		}
		copy(b.path.Frames(0, 2), b.path.Frames(b.chunk, 2))
	}
}

// highest is at least 2 in the lanes where some state is, and below 2 in the others.
// Of the states' codes, only those from 2 up set the top bit of the exponent.
func highest(states []simd.Row) (most simd.Row) {
	const topExponentBit = 1 << 62
	for lane := 0; lane < lanes; lane += 4 {
		var a, b, c, d uint64
		for j := range states {
			s := states[j][lane:][:4]
			a |= math.Float64bits(s[0])
			b |= math.Float64bits(s[1])
			c |= math.Float64bits(s[2])
			d |= math.Float64bits(s[3])
		}
		for i, bits := range [4]uint64{a, b, c, d} {
			most[lane+i] = math.Float64frombits(bits & topExponentBit)
		}
	}
	return most
}
