// Package basin measures what natural trajectories say of A's surroundings: how
// long a visit takes to settle, and how much more than Z_A has its last visit there.
//
// Time here is counted in frames spent in A. Seen only there, a trajectory that
// starts at equilibrium in A stays so, however slowly the rest of the basin fills.
// Let h be the chance that a settled frame in A is the last before B, S the
// chance of surviving until settled, and R the mean steps from a frame in A to the
// next. Paths that end on arrival weigh Z_A·S·h in all, and k·Δt = h/R. So their
// normaliser is Z_A·S·R, and S·R is the factor that is fitted here.
package basin

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const lanes = simd.Lanes

// Span says how far trajectories are followed.
type Span struct {
	// A trajectory has settled after From frames in A, and ends after To, or in a product.
	From, To int
	// Steps, unless zero, also ends it.
	Steps int
}

// Journey is what became of one trajectory.
type Journey struct {
	// InA is its frames in A, and Steps its length, of which Early came before it had settled.
	InA, Steps, Early int
	// Away is the steps since it was last in A.
	Away int
	// End is a product or Lost if it ended so.
	End dynamics.State
	// Score is that of its last frame, if it ended in A and the walker is Scoring.
	Score float64
}

// Walker follows natural trajectories, each lane at its own design and pace.
type Walker struct {
	// Jumps, if set, is shown the trajectories.
	Jumps   *jump.Detector
	Scoring bool

	m       *dynamics.Machine
	designs []simd.Row
	path    dynamics.Path
	states  []simd.Row
}

// NewWalker returns a walker whose lanes have the given designs.
func NewWalker(m *dynamics.Machine, designs []simd.Row) *Walker {
	const chunkValues, least, most = 192, 8, 32 // a chunk stays in the first cache, and is worth a call
	chunk := min(max(chunkValues/m.Coordinates, least), most)
	return &Walker{m: m, designs: designs, path: m.NewPath(chunk + 1), states: make([]simd.Row, chunk)}
}

// patience is the longest stay away from both states, in steps. No path could hold a longer one.
const patience = system.MaxSteps

// TrapError reports a trajectory that reached neither state.
type TrapError struct{ where string }

func (e *TrapError) Error() string {
	return fmt.Sprintf("a trajectory left A and reached neither A nor B in %d steps, %s. It has fallen into a trap or "+
		"escaped, so there is no rate constant; add that region to A or B, put up a wall, or set Model.TObs",
		patience, e.where)
}

// Follow runs trajectories until no lane has more. seed puts the first two frames of a lane's next into
// the path that it is given, or returns false. The first frame counts as one in A.
func (w *Walker) Follow(
	span Span, seed func(p dynamics.Path, lane int) (bool, error), done func(lane int, j Journey),
) error {
	m := w.m
	var journeys [lanes]Journey
	var busy, finished [lanes]bool
	for {
		for lane := range lanes {
			if busy[lane] || finished[lane] {
				continue
			}
			more, err := seed(w.path, lane)
			if err != nil {
				return err
			}
			busy[lane], finished[lane], journeys[lane] = more, !more, Journey{InA: 1}
		}
		if !slices.Contains(busy[:], true) {
			return nil
		}
		n := len(w.states)
		m.Grow(w.path, 1, 1, n, w.designs)
		m.Watch(w.states, w.path, 1, w.designs)
		inA, ends := m.Census(w.states)
		if m.Cancelled() {
			return m.Context.Err()
		}
		if w.Jumps != nil && !slices.Contains(finished[:], true) { // an idle lane may stray anywhere
			w.Jumps.Scan(w.path, n, w.designs)
		}
		for lane := range lanes {
			if !busy[lane] {
				continue
			}
			ended, err := w.take(lane, span, &journeys[lane], int(inA[lane]), ends[lane] > 0)
			if err != nil {
				return err
			}
			if ended {
				busy[lane] = false
				done(lane, journeys[lane])
			}
		}
		copy(w.path.Frames(0, 2), w.path.Frames(n, 2))
	}
}

// take adds a lane's last steps to its journey, and reports whether that has ended.
// Of those steps, inA were in A, and with stopped one was in a product or at fault.
func (w *Walker) take(lane int, span Span, j *Journey, inA int, stopped bool) (ended bool, err error) {
	settles := j.InA <= span.From && inA > span.From-j.InA
	eventful := stopped || settles || inA > span.To-j.InA
	if !eventful {
		w.pass(lane, span, j, inA)
	}
	for k := 0; eventful && k < len(w.states); k++ {
		j.Steps++
		j.Away++
		if j.InA <= span.From {
			j.Early++
		}
		state := dynamics.State(w.states[k][lane&(lanes-1)])
		switch state {
		case dynamics.Between:
			continue
		case dynamics.InA:
			if j.InA == span.To && w.Scoring {
				j.Score = w.m.Inspect(w.path.X(1+k), w.designs).Score[lane]
			}
			if j.InA == span.To {
				return true, nil
			}
			j.InA++
			j.Away = 0
			continue
		case dynamics.Both:
			return true, w.m.Overlap(w.path.X(1+k), w.designs, lane)
		case dynamics.Lost:
			w.m.Witness(w.path, 1+k, lane, w.designs)
		}
		j.End = state
		return true, nil
	}
	if j.Away > patience {
		const shown = 9
		x := simd.Gather(make([]float64, min(w.m.Coordinates, shown)), w.path.X(1), lane)
		p := simd.Gather(make([]float64, len(w.designs)), w.designs, lane)
		return true, &TrapError{fmt.Sprintf("ending at the positions starting %.4g for %s", x, w.m.Space.Format(p))}
	}
	return span.Steps > 0 && j.Steps >= span.Steps, nil
}

// pass adds steps in which a journey neither settled nor ended, without looking at each.
func (w *Walker) pass(lane int, span Span, j *Journey, inA int) {
	n := len(w.states)
	j.Steps += n
	if j.InA <= span.From {
		j.Early += n
	}
	j.InA += inA
	if inA == 0 {
		j.Away += n
		return
	}
	j.Away = 0
	for w.states[n-1-j.Away][lane] != float64(dynamics.InA) {
		j.Away++
	}
}

// Tally adds up journeys from equilibrium in A.
type Tally struct {
	// Started counts them all, and Early their steps and EarlyInA their frames in A before settling.
	Started, Early, EarlyInA float64
	// Settled counts those that did, and the rest is of what they did afterwards.
	Settled, Steps, InA, Arrived float64
	// Transit sums the durations of those arrivals, and Lost counts the journeys that were not finite.
	Transit, Lost float64
	// Diverted counts the settled journeys that ended in a rival.
	Diverted float64
}

// Add adds another tally.
func (t *Tally) Add(u Tally) {
	*t = Tally{
		t.Started + u.Started, t.Early + u.Early, t.EarlyInA + u.EarlyInA,
		t.Settled + u.Settled, t.Steps + u.Steps, t.InA + u.InA, t.Arrived + u.Arrived,
		t.Transit + u.Transit, t.Lost + u.Lost, t.Diverted + u.Diverted,
	}
}

func (t *Tally) count(span Span, j Journey) {
	t.Started++
	t.Early += float64(j.Early)
	t.EarlyInA += float64(min(j.InA, span.From))
	if j.End == dynamics.Lost {
		t.Lost++
	}
	if j.InA <= span.From {
		return
	}
	t.Settled++
	t.Steps += float64(j.Steps - j.Early)
	t.InA += float64(j.InA - span.From)
	if j.End == dynamics.InB {
		t.Arrived++
		t.Transit += float64(j.Away)
	}
	if j.End == dynamics.InRival {
		t.Diverted++
	}
}

// Factor is S·R. It is zero if no journey settled.
func (t Tally) Factor() float64 {
	if t.Settled == 0 {
		return 0
	}
	return t.Settled / t.Started * t.Steps / t.InA
}

// Source is a walker whose trajectories start at equilibrium in A.
type Source struct {
	*Walker
	Tallies [lanes]Tally
	Starts  *equilibrium.Sampler

	// pool holds the first two frames of a start for each lane, and fresh marks those not yet used.
	pool  dynamics.Path
	fresh [lanes]bool
}

// NewSource reaches equilibrium in A under each lane's design, from a configuration there.
func NewSource(m *dynamics.Machine, designs, start []simd.Row) (*Source, error) {
	starts, err := equilibrium.New(m, designs, start)
	return &Source{Walker: NewWalker(m, designs), Starts: starts, pool: m.NewPath(1)}, err
}

// Run starts trajectories in each lane while more says so of its tally, and follows each to its end.
func (s *Source) Run(span Span, more func(t *Tally) bool) error {
	seed := func(p dynamics.Path, lane int) (bool, error) {
		if !more(&s.Tallies[lane]) {
			return false, nil
		}
		if !s.fresh[lane] {
			if err := s.Starts.Next(); err != nil {
				return false, err
			}
			copy(s.pool.X(0), s.Starts.X)
			s.m.Launch(s.pool, s.designs)
			for i := range s.fresh {
				s.fresh[i] = true
			}
		}
		s.fresh[lane] = false
		simd.CopyLane(p.Frames(0, 2), lane, s.pool.Rows, lane)
		return true, nil
	}
	return s.Follow(span, seed, func(lane int, j Journey) { s.Tallies[lane].count(span, j) })
}

// Window is the span over which the factor of paths that settle for so many frames is measured.
func Window(settle int) Span {
	const least = 128 // frames, which are worth the cost of a start
	return Span{From: settle, To: settle + max(settle, least)}
}
