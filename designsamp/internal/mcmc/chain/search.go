package chain

import (
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// NotFound reports a search that did not reach B.
type NotFound struct {
	// First is the median score at the end of natural paths, and Best the highest reached.
	First, Best float64
	// LogProbability is roughly that of a natural path doing as well.
	LogProbability float64
	// Diverted is set if the paths were held back by a rival, which longer ones would be too.
	Diverted bool
	// measure says what the score is.
	measure string
}

func (e *NotFound) Error() string {
	if e.Diverted {
		return ErrDiverted.Error()
	}
	return fmt.Sprintf("no reactive path was found: %s went from %.4g for a typical path to %.4g for the best, "+
		"which is about as rare as 1e%.0f. Check that B can be reached; lengthen any TObs; "+
		"set Model.Guide to a formula that grows toward B; or give Options.FirstPath",
		e.measure, e.First, e.Best, e.LogProbability/math.Ln10)
}

const (
	// The search gives up after maxStages halvings of the probability, which reach
	// about 1e−48, or after maxStalls stages in a row that gain nothing.
	maxStages = 160
	maxStalls = 20
	// movesPerStage lets the copies that a stage makes drift apart.
	movesPerStage = 24
	// enoughArrivals ends the search, so that the chains do not all start from one path.
	enoughArrivals = Lanes / 4
	// The untuned moves renew from e^−spanRange to all of a path's frames, and
	// have 1 − Alpha from e^−alphaRange to 1, since the right scale is not known.
	spanRange, alphaRange = 5, 6
)

// Search finds reactive paths by subset simulation, from equilibrium
// configurations under the block's designs. Each stage copies the half of the
// paths that end nearest to B over the rest, then moves them all without letting
// any fall back. So the cost grows only with the logarithm of the rarity.
func (b *Block) Search(start []Row) error {
	m, p := b.Machine, b.Paths[0]
	copy(p.X(0), start)
	m.Launch(p, b.Design)
	m.Grow(p, 1, 1, m.Steps-1, b.Design)
	return b.improveFirst(b.climb)
}

// improveFirst lets improve work on the first path alone, whose positions are
// set, and then starts all L paths from the result.
func (b *Block) improveFirst(improve func() error) error {
	paths := b.Paths
	b.L, b.Paths = 1, paths[:1]
	b.Machine.Reweigh(paths[0], paths[0], b.Design)
	b.Heads[0] = b.Machine.Head(paths[0], 0, b.Design)
	err := improve()
	b.L, b.Paths = len(paths), paths
	b.level = math.Inf(1)
	if err != nil {
		return err
	}
	for l := range paths {
		copy(paths[l].Rows, paths[0].Rows)
		b.Heads[l] = b.Heads[0]
	}
	return b.Refresh()
}

func (b *Block) climb() error {
	m := b.Machine
	failure := &NotFound{Best: math.Inf(-1)}
	b.level = math.Inf(-1)
	for stage, stalls, heldStages := 0, 0, 0; ; stage++ {
		scores, arrived := b.scores()
		sorted := slices.Sorted(slices.Values(scores[:]))
		last := stage == maxStages || stalls == maxStalls || heldStages == 2*maxStalls
		if err := m.Context.Err(); err != nil {
			return err
		}
		if arrived >= enoughArrivals || last && arrived > 0 {
			b.cull(scores, math.MaxFloat64)
			return nil
		}
		if math.IsInf(sorted[Lanes-1], -1) {
			m.Witness(b.Paths[0], m.Steps, 0, b.Design)
			reason := dynamics.Reason(m.Fault)
			return fmt.Errorf("every trajectory reached a position or energy that is not finite: %s", reason)
		}
		failure.Best = max(failure.Best, sorted[Lanes-1])
		if stage == 0 {
			failure.First = sorted[Lanes/2]
		}
		if last {
			return b.describe(failure)
		}
		// Ties, which copies and flat scores make, may leave no lane above the median.
		stalls++
		if sorted[Lanes-1] > sorted[0] {
			top := slices.Index(sorted, sorted[Lanes-1])
			b.level = sorted[min(Lanes/2, top)-1]
			stalls = 0
		}
		kept := b.cull(scores, b.level)
		failure.LogProbability += math.Log(float64(kept) / Lanes)
		held, err := b.explore()
		if err != nil {
			return err
		}
		heldStages++
		if !held {
			heldStages = 0
		}
		failure.Diverted = heldStages >= maxStalls/2
	}
}

func (b *Block) describe(e *NotFound) error {
	switch m := b.Machine; {
	case m.Guide != "":
		e.measure = "the Guide at the end of a path"
	case m.InB != nil:
		e.measure = "the distance from the start at the end of a path"
	default:
		e.measure = "the gap left in B's condition at the end of a path"
		e.First, e.Best = -e.First, -e.Best
	}
	return e
}

// scores rates the end of each path: +Inf in B, and −Inf if it is lost.
func (b *Block) scores() (scores Row, arrived int) {
	r := b.Machine.Inspect(b.Paths[0].X(b.Machine.Steps), b.Design)
	diverted := b.diverted(b.Paths[0])
	for lane, state := range r.State {
		scores[lane] = r.Score[lane]
		switch {
		case diverted[lane]: // it has got nowhere
			scores[lane] = min(scores[lane], b.Machine.Inspect(b.Paths[0].X(0), b.Design).Score[lane])
		case state&dynamics.InB != 0:
			scores[lane] = math.Inf(1)
			arrived++
		case state == dynamics.Lost || !(scores[lane] < math.MaxFloat64):
			scores[lane] = math.Inf(-1)
		}
	}
	return scores, arrived
}

// cull replaces the lanes that are not above level, and returns how many were.
func (b *Block) cull(scores Row, level float64) int {
	var kept []int
	for lane, s := range scores {
		if s > level {
			kept = append(kept, lane)
		}
	}
	for lane, s := range scores {
		if s <= level {
			b.CopyLane(lane, b, kept[lane%len(kept)])
		}
	}
	return len(kept)
}

// explore makes untuned moves, with settings spread over many scales. It reports whether a rival held the paths back.
func (b *Block) explore() (held bool, err error) {
	const often = Lanes / 4 // of the few moves in a stage that take a path further
	rng, undone := b.Machine.Rand, 0
	for i := range movesPerStage {
		scale := math.Exp(-spanRange * rng.Float64())
		mv := Move{Kind: [...]Kind{Forward, TwoWay, Shift}[i%3], To: 1}
		switch mv.Kind {
		case Forward:
			mv.From = 1 - scale
		case Shift:
			mv.To = scale / 2
		default:
			for lane := range mv.Alpha {
				mv.Alpha[lane] = 1 - math.Exp(-alphaRange*rng.Float64())
			}
		}
		n, err := b.doClearOfRivals(&mv)
		if err != nil {
			return false, err
		}
		undone += n
	}
	return undone >= often, nil
}
