package split

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// climbers is the number of trajectories in a stage of placing thresholds, which gives each chance to about 6%.
	climbers = 256
	// homeShare of equilibrium in A is within each of home's heights.
	homeShare = 0.75
	// mostStages halvings reach a chance of about 1e−48.
	mostStages = 160
	// Thresholds end where about one trajectory in committed goes on to B.
	committed = 4
	// leastArrivals are needed before the chance of B is taken as known.
	leastArrivals = 8
	// With under leastRenewed of a stage rising at all, a chunk is longer than the climb, and is halved.
	leastRenewed = 0.06
	// longest is the steps after which a trajectory that is neither home nor in B counts as stranded.
	longest = system.MaxSteps
)

// ErrUnreached means that splitting did not lead to B.
var ErrUnreached = errors.New("no trajectory reached B, however far splitting took it in energy and toward B; " +
	"check that B can be reached, or set Model.Guide to a formula that grows on the way there")

// levels says where trajectories split.
type levels struct {
	// thresholds holds, by quantity, the heights beyond which a trajectory has split once, twice and so on.
	thresholds [quantities][]float64
	// top is the most times that a trajectory splits, whatever level it reaches.
	top int
	// steps is the typical length of a branch.
	steps float64
	// cost is about the steps of all the trees that one chunk at home leads to.
	cost float64
}

// of is the level that some heights have reached, given that an earlier one was.
func (l *levels) of(h heights, earlier int) int {
	level := earlier
	for k := range l.thresholds {
		for level < len(l.thresholds[k]) && h[k] > l.thresholds[k][level] {
			level++
		}
	}
	return level
}

func (l *levels) count() int { return max(len(l.thresholds[byEnergy]), len(l.thresholds[byScore])) }

// findHome sets home's heights. If A has several basins, they might leave one out, so home is then all of A.
func (f *flight) findHome() error {
	f.home = heights{math.Inf(1), math.Inf(1)}
	var seen [quantities][]float64
	for i := 0; i < climbers && f.m.Heating == 0; i++ {
		_, h, err := f.start()
		if err != nil {
			return err
		}
		for k := range seen {
			seen[k] = append(seen[k], h[k])
		}
	}
	for k, values := range seen {
		if values != nil {
			slices.Sort(values)
			f.home[k] = values[int(homeShare*climbers)]
		}
	}
	return nil
}

// record is a point at which a trajectory was higher than before.
type record struct {
	at     point
	height float64
}

// ascent places the thresholds of one quantity, each at the median height that trajectories from the last reach.
type ascent struct {
	quantity int
	// from holds the points just beyond the last threshold, which an excursion passes with the chance reach.
	from       []record
	reach      float64
	thresholds []float64
	// arrived is the chance of B by the trajectories that were left behind, which number arrivals.
	arrived  float64
	arrivals int
	// steps holds the mean length of each stage's trajectories.
	steps []float64
	// renewed is the share of trajectories that rose above their start, over the last few stages.
	renewed float64
}

// climb is what one trajectory of a stage did.
type climb struct {
	records []record
	steps   int
	// stranded is set if it ran out of patience.
	arrived, stranded bool
}

func (c *climb) top() float64 { return c.records[len(c.records)-1].height }

// findLevels places the thresholds. It gives up when stop says so, which it is asked between stages.
func (f *flight) findLevels(horizon int, stop func() bool) (*levels, error) {
	var ascents [quantities]*ascent
	for k := range ascents {
		ascents[k] = &ascent{quantity: k, reach: 1, renewed: 1}
		for range climbers {
			at, err := f.homeStart()
			if err != nil {
				return nil, err
			}
			ascents[k].from = append(ascents[k].from, record{at, math.Inf(-1)})
		}
	}
	chance := 0.0 // of B, as far as it is known
	for climbing := true; climbing; {
		climbing = false
		for _, a := range ascents {
			if a.from == nil || a.reach <= committed*chance || len(a.thresholds) >= mostStages {
				continue
			}
			if stop() {
				return nil, ErrUnreached
			}
			seen, err := a.stage(f, cmp.Or(horizon, longest))
			if err != nil {
				return nil, err
			}
			// The score may also stall, against a wall, so it decides only where the energy has no thresholds.
			decides := a.quantity == byEnergy || ascents[byEnergy].thresholds == nil
			if decides && a.renewed < leastRenewed && a.from != nil && f.chunk > 1 {
				f.chunk /= 2
				return f.findLevels(horizon, stop)
			}
			chance, climbing = max(chance, seen), true
		}
	}
	if chance == 0 {
		return nil, ErrUnreached
	}
	return levelsOf(ascents, chance, float64(f.chunk)), nil
}

// levelsOf drops the thresholds beyond which B is all but certain, and the
// first ones, so that the natural trajectories are about as much work as a level.
func levelsOf(ascents [quantities]*ascent, chance, chunk float64) *levels {
	// The last stages may linger in an intermediate, so the median stands for a level.
	stages := slices.Sorted(slices.Values(slices.Concat(ascents[byEnergy].steps, ascents[byScore].steps)))
	steps := max(stages[len(stages)/2], 4*chunk)
	first, last := int(math.Log2(steps/(4*chunk))), int(math.Ceil(-math.Log2(committed*chance)))
	l := &levels{steps: steps, cost: 2 * chunk}
	for k, a := range ascents {
		end := min(max(last, 0), len(a.thresholds))
		l.thresholds[k] = a.thresholds[min(first, end):end]
		l.cost += float64(len(l.thresholds[k])) * steps / math.Exp2(float64(first+1))
	}
	l.top = l.count()
	return l
}

// stage places one more threshold. It returns the chance of B from home, if the stages so far show it.
func (a *ascent) stage(f *flight, patience int) (chance float64, err error) {
	climbs, err := a.run(f, patience)
	if err != nil {
		return 0, err
	}
	slices.SortStableFunc(climbs, func(b, c climb) int { return cmp.Compare(b.top(), c.top()) })
	threshold := climbs[climbers/2-1].top()
	share, arrivals := a.reach/climbers, a.arrivals
	chance = a.arrived
	const memory = 0.5 // the weight of the stages before
	a.from, a.renewed = nil, memory*a.renewed
	steps, stranded := 0.0, 0
	for _, c := range climbs {
		steps += float64(c.steps) / climbers
		if c.stranded {
			stranded++
		}
		if len(c.records) > 1 {
			a.renewed += (1 - memory) / climbers
		}
		beyond := slices.IndexFunc(c.records, func(r record) bool { return r.height > threshold })
		if beyond >= 0 {
			a.from = append(a.from, c.records[beyond])
		}
		if c.arrived {
			chance += share
			arrivals++
		}
		if c.arrived && beyond < 0 {
			a.arrived += share
			a.arrivals++
		}
	}
	a.steps = append(a.steps, steps)
	a.reach = share * float64(len(a.from))
	// Ties leave fewer than half beyond, and the threshold then counts for several.
	for a.from != nil && math.Exp2(-float64(len(a.thresholds))-0.5) > a.reach {
		a.thresholds = append(a.thresholds, threshold)
	}
	if f.m.Arriving() && stranded > max(arrivals, leastArrivals) {
		return 0, ErrStranded
	}
	if arrivals < leastArrivals {
		return 0, nil
	}
	return chance, nil
}

// run follows the stage's trajectories until each is home or in B, or has taken so many steps.
func (a *ascent) run(f *flight, patience int) ([]climb, error) {
	climbs := make([]climb, climbers)
	var running [lanes]*climb
	for next := 0; ; {
		for lane := range running {
			if running[lane] == nil && next < climbers {
				running[lane] = &climbs[next]
				running[lane].records = []record{a.from[next%len(a.from)]}
				f.place(lane, running[lane].records[0].at)
				next++
			}
		}
		if running == [lanes]*climb{} {
			return climbs, nil
		}
		if err := f.advance(); err != nil {
			return nil, err
		}
		for lane, c := range running {
			if c == nil {
				continue
			}
			_, state, err := f.ending(lane)
			if err != nil {
				return nil, err
			}
			c.steps += f.chunk
			c.arrived = state == dynamics.InB
			if height := f.heights[lane][a.quantity]; state <= dynamics.InA && height > c.top() {
				c.records = append(c.records, record{pointOf(f.path, lane), height})
			}
			c.stranded = c.steps >= patience
			if state > dynamics.InA || f.atHome(lane) || c.stranded {
				running[lane] = nil
			}
		}
	}
}
