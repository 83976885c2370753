package dynamics

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// hardestKick is the most that the force may move a coordinate in one step, in units of its Reach. A step that
// resolves the motion gives about 1 or less. Ten give the particle 50 kT at once, and the trajectory has blown up.
const hardestKick = 10

// perHardestKick turns a scaled force into a share of the hardest kick.
func perHardestKick(k Coefficients) float64 {
	if k.Frozen() {
		return 0
	}
	return 1 / (hardestKick * k.Reach())
}

// forceResult is the result in which a step accumulates its screen.
const forceResult = 2

// screen accumulates the fourth power of the scaled force g, in hardest kicks. While the sum over some steps is below 1,
// none of them had such a kick. That costs a step less than to count kicks, and ordinary forces add next to nothing.
func (s sketch) screen(g []*expr.Node) []simd.Output {
	perSquare := func(k Coefficients) float64 { return perHardestKick(k) * perHardestKick(k) }
	square := s.weighted(perSquare, func(i int) *expr.Node { return s.Mul(g[i], g[i]) })
	return s.accumulate(forceResult, s.Mul(square, square))
}

// kicks counts the stored forces that are beyond the hardest kick. NaN is not.
func (s sketch) kicks() []simd.Output {
	g := s.stored(here)
	return s.accumulate(0, s.Sum(s.each(func(i int) *expr.Node {
		share := s.Apply(expr.Abs, s.scale(i, perHardestKick, g[i]))
		return s.Number(s.Compare(expr.Less, s.Const(1), share))
	})...))
}

// countKicks counts the kicks in n frames of p. It adds nothing to Work, by which moves are tuned.
func (m *Machine) countKicks(p Path, frame, direction, n int) Row {
	work := m.Work
	m.streams[here] = p.Stream(frame, direction)
	count := m.sum(kicks, n, nil)
	m.Work = work
	return count
}

// kicked reports whether a lane of the scaled forces g is beyond the hardest kick.
func (e *Engine) kicked(g []Row, lane int) bool {
	for i, k := range e.Coefficients {
		if math.Abs(g[i][lane]*perHardestKick(k)) > 1 {
			return true
		}
	}
	return false
}

// loseBlownUp looks at the n steps just taken from the given frame, and makes each trajectory Lost from where it
// blows up. Left finite, it could be thrown into a product, and be taken for a reaction.
//
// A lane is spared if old, which may be nil, has such a kick too: a first path that was drawn by hand must relax.
func (m *Machine) loseBlownUp(p Path, old *Path, frame, direction, n int) {
	screened := m.work[resultRow+forceResult]
	if !slices.ContainsFunc(screened[:], func(sum float64) bool { return !(sum < 1) }) {
		return
	}
	count := m.countKicks(p, frame, direction, n)
	var inherited Row
	if old != nil {
		inherited = m.countKicks(*old, frame, direction, n)
	}
	for lane := range m.Lanes() {
		if count[lane] == 0 || inherited[lane] > 0 {
			continue
		}
		blown := false
		for step := range n {
			at := frame + direction*step
			blown = blown || m.kicked(p.G(at), lane)
			for i := 0; blown && i < m.Coordinates; i++ {
				p.X(at + direction)[i][lane] = math.NaN()
			}
		}
	}
}
