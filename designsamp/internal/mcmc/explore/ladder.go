package explore

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

const (
	// rungs is the number of softnesses that have a bias of their own. Between them it is interpolated.
	rungs = 9
	// dwell is the time at each end, as a share of that between them.
	// Only the ends do anything: one trades, and one mixes.
	dwell = 0.4
	// widestStep, as a share of the ladder, is all but an independent draw.
	widestStep = 0.6
	// damping keeps the change of an unvisited rung's bias to ln 11 at a time.
	damping = 0.1
	// leastVisits for each chain are needed before they change the bias.
	leastVisits = 48
)

// Ladder is the range of softness that scouts wander over, and what they have done there.
// A place on it runs from 0, the true energy, to 1, and is linear in the log of the softness.
type Ladder struct {
	Softest float64
	// Bias is added to the log weight at each rung, so that the scouts spread evenly.
	Bias   [rungs]float64
	Blocks []Travels
}

// Travels is where the scouts of one block have been.
type Travels struct {
	// Visits is the moves made near each rung since the bias last changed.
	Visits [rungs]float64
	// Softened marks the scouts that have been at the soft end since they were last at the true energy.
	Softened [simd.Lanes]bool
	Trips    int64
}

func (l *Ladder) softness(place float64) float64 { return math.Pow(l.Softest, min(max(place, 0), 1)) }

func (l *Ladder) place(softness float64) float64 { return math.Log(softness) / math.Log(l.Softest) }

// around returns the rung above a softness, and the share of the way to the next.
// That is linear in the softness, as the log weight nearly is.
func (l *Ladder) around(softness float64) (rung int, share float64) {
	rung = min(int(l.place(softness)*(rungs-1)), rungs-2)
	above, below := l.softness(float64(rung)/(rungs-1)), l.softness(float64(rung+1)/(rungs-1))
	return rung, (above - softness) / (above - below)
}

func (l *Ladder) bias(softness float64) float64 {
	rung, share := l.around(softness)
	return (1-share)*l.Bias[rung] + share*l.Bias[rung+1]
}

// step is a reflected Gaussian step in the place, which each end prolongs by dwell.
// Where in that stretch a scout is, is drawn afresh each time. It also returns the squared jump.
func (l *Ladder) step(rng *rand.Rand, softness, size float64) (next, jump float64) {
	const span = 1 + 2*dwell
	from := l.place(softness)
	u := from
	switch softness {
	case 1:
		u -= dwell * rng.Float64()
	case l.Softest:
		u += dwell * rng.Float64()
	}
	u = math.Abs(math.Remainder(u+dwell+widestStep*size*span*rng.NormFloat64(), 2*span)) - dwell
	next = l.softness(u)
	const perVariance = 12 // a uniform draw has a variance of a twelfth of its span squared
	return next, perVariance * estimate.Square((l.place(next)-from)/span)
}

// record counts one move of each scout of a block.
func (l *Ladder) record(block int, softness *simd.Row) {
	t := &l.Blocks[block]
	for lane, s := range softness {
		rung, share := l.around(s)
		t.Visits[rung] += 1 - share
		t.Visits[rung+1] += share
		if s == 1 && t.Softened[lane] {
			t.Trips++
		}
		t.Softened[lane] = s == l.Softest || t.Softened[lane] && s < 1
	}
}

func (l *Ladder) trips() (n int64) {
	for _, t := range l.Blocks {
		n += t.Trips
	}
	return n
}

// flatten lowers the bias where the scouts have been. It returns the least share of a rung's due visits over the most.
func (l *Ladder) flatten() (evenness float64) {
	var visits [rungs]float64
	for _, t := range l.Blocks {
		floats.Add(visits[:], t.Visits[:])
	}
	total := floats.Sum(visits[:])
	if total < float64(leastVisits*simd.Lanes*len(l.Blocks)) {
		return 0
	}
	for rung := range visits {
		due := 1.0 / (rungs - 1)
		if rung == 0 || rung == rungs-1 {
			due = due/2 + dwell
		}
		visits[rung] /= total * due / (1 + 2*dwell)
		l.Bias[rung] -= math.Log((visits[rung] + damping) / (1 + damping))
	}
	for i := range l.Blocks {
		l.Blocks[i].Visits = [rungs]float64{}
	}
	return floats.Min(visits[:]) / floats.Max(visits[:])
}
