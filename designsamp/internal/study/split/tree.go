package split

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// batches is the number of separate tallies in a block. Each holds whole trees, so they are independent.
const batches = 32

// tally adds up trees, by their weights.
type tally struct {
	// arrived is the weight that reached B, and exposure the steps that it had to do so or, with TObs, the trees.
	arrived, exposure float64
	// stranded and lost are the weights that reached neither home nor B, or a value that is not finite.
	stranded, lost float64
	// reached is the weight that came to each level from 1 on.
	reached []float64
}

// branch is a trajectory of a tree.
type branch struct {
	tally *tally
	// level is the highest that its excursion has reached.
	level  int
	weight float64
	// away is its steps since it was home. With TObs, left is the steps until then.
	away, left int
	// The original has visits home still to make, and counts from the last counted of them on. Others have none.
	visits, counted int
	// arrived is set once it has been in B, where it has no more need to split.
	arrived bool
}

// bud is copies of a branch that wait for a lane.
type bud struct {
	branch
	at     point
	copies float64
}

// forest grows the trees of one block. Its lanes share them, depth first, so few are ever waiting.
type forest struct {
	*flight
	levels  *levels
	tallies [batches]tally
	// steps holds, by level, those of all branches times their weights.
	steps []float64
	// crossed counts, by level, the branches that have left it for a higher one.
	crossed []float64
	planted int
	buds    []bud
}

const (
	// An original first makes enough visits home to forget that it might have come from B: those of settleMemories
	// times the memory of velocities, or leastSettle steps. It then counts for windows times as many.
	settleMemories, leastSettle, windows = 3, 128, 8
)

func (f *flight) settleVisits() int {
	return max(int(settleMemories*f.m.Memory()), leastSettle) / f.chunk
}

// plant begins a tree.
func (f *forest) plant() (b bud, err error) {
	b.copies, b.weight, b.tally = 1, 1, &f.tallies[f.planted%batches]
	f.planted++
	if f.m.Arriving() {
		b.counted = windows * f.settleVisits()
		b.visits = b.counted + f.settleVisits()
		b.at, err = f.homeStart()
		return b, err
	}
	b.visits, b.counted, b.left = math.MaxInt, math.MaxInt, f.m.Steps-1
	b.tally.exposure++
	b.at, _, err = f.start()
	return b, err
}

// grow follows n trees to their ends.
func (f *forest) grow(n int64) error {
	var running [lanes]branch
	for {
		busy := 0
		for lane := range running {
			if running[lane].tally == nil && len(f.buds) == 0 && n > 0 {
				root, err := f.plant()
				if err != nil {
					return err
				}
				f.buds = append(f.buds, root)
				n--
			}
			if running[lane].tally == nil && len(f.buds) > 0 {
				running[lane] = f.sprout(lane)
			}
			if running[lane].tally != nil {
				busy++
			}
		}
		if busy == 0 {
			return nil
		}
		if err := f.advance(); err != nil {
			return err
		}
		for lane := range running {
			if running[lane].tally == nil {
				continue
			}
			ended, err := f.follow(lane, &running[lane])
			if err != nil {
				return err
			}
			if ended {
				running[lane].tally = nil
			}
		}
	}
}

// sprout starts the last bud in a lane.
func (f *forest) sprout(lane int) branch {
	last := &f.buds[len(f.buds)-1]
	f.place(lane, last.at)
	last.copies--
	if last.copies == 0 {
		f.buds = f.buds[:len(f.buds)-1]
	}
	return last.branch
}

// follow tallies a branch's last chunk, and splits it if it has climbed.
func (f *forest) follow(lane int, b *branch) (ended bool, err error) {
	steps, state, err := f.ending(lane)
	counts := b.visits <= b.counted
	b.away += steps
	b.arrived = b.arrived || state == dynamics.InB
	f.steps[b.level] += float64(f.chunk) * b.weight
	if f.m.Arriving() {
		ended = state > dynamics.InA || b.away > longest
	} else {
		ended = b.left <= f.chunk || state == dynamics.Lost
		state = dynamics.State(f.states[min(b.left, f.chunk)-1][lane])
		b.left -= f.chunk
	}
	if counts {
		b.count(steps, state, ended, f.m.Arriving())
	}
	switch {
	case ended:
	case f.atHome(lane):
		b.level, b.weight = 0, 1
		b.away, b.arrived = 0, false
		b.visits--
		ended = b.visits <= 0
	case counts && !b.arrived:
		f.split(lane, b)
	}
	return ended, err
}

func (b *branch) count(steps int, state dynamics.State, ended, arriving bool) {
	t, weight := b.tally, b.weight
	if arriving {
		t.exposure += weight * float64(steps)
	}
	switch {
	case !ended || state == dynamics.InRival:
	case state == dynamics.InB:
		t.arrived += weight
	case state == dynamics.Lost:
		t.lost += weight
	case arriving:
		t.stranded += weight
	}
}

// split doubles a branch at each threshold that it has passed, unless that level is crowded. Thresholds
// that lie too close would otherwise make the trees grow without bound.
func (f *forest) split(lane int, b *branch) {
	const crowded = 16 // times the branches of the first level, which is more than the noise of placing them
	copies := 1.0
	for level := f.levels.of(f.heights[lane], b.level); b.level < level; b.level++ {
		b.tally.reached[b.level] += b.weight
		f.crossed[b.level] += copies
		if b.level < f.levels.top && f.crossed[b.level] <= crowded*(f.crossed[0]+climbers) {
			copies *= 2
		}
	}
	if copies == 1 {
		return
	}
	b.weight /= copies
	other := *b
	other.visits = 0
	f.buds = append(f.buds, bud{other, pointOf(f.path, lane), copies - 1})
}
